//! The sequence form of a game (von Stengel, "Efficient computation of behavior strategies", 1996).
//!
//! A *sequence* is one of a player's moves at one of its information sets, and so stands for all of
//! its own moves on the way there; sequence 0 is the empty one. A *behaviour* gives each sequence
//! its share at its information set, and a *plan* the product of the shares on the way. A player's
//! expected goal is linear in each plan. So what each of its sequences earns against the others'
//! plans is one sparse product, and its best response is one more sweep from the last decision back.

use std::ops::Range;

use crate::error::Result;
use crate::game::parallel;

/// A number for each player and each of its sequences.
pub type Profile = Vec<Vec<f64>>;

/// Smaller games are not worth a thread.
pub const PARALLEL_SIZE: usize = 4096;

/// An information set at which a player has a choice.
#[derive(Debug, Clone, Copy)]
pub struct Decision {
    /// The sequence that leads here.
    pub parent: u32,
    first: u32,
    end: u32,
}

impl Decision {
    #[inline]
    pub fn sequences(&self) -> Range<usize> {
        self.first as usize..self.end as usize
    }
}

/// Visits each decision as its parent and its sequences. Most have few moves, and with their number
/// as a constant the loops over them become straight vector code.
#[inline(always)]
pub fn sweep<'a>(
    decisions: impl Iterator<Item = &'a Decision>,
    mut visit: impl FnMut(usize, Range<usize>),
) {
    for decision in decisions {
        let (parent, own) = (decision.parent as usize, decision.sequences());
        match own.len() {
            2 => visit(parent, own.start..own.start + 2),
            3 => visit(parent, own.start..own.start + 3),
            4 => visit(parent, own.start..own.start + 4),
            _ => visit(parent, own),
        }
    }
}

/// One player's part.
#[derive(Default, Clone)]
pub struct PlayerForm {
    /// Each comes after the one that leads to it.
    pub decisions: Vec<Decision>,
    /// The entries of each own sequence end here.
    row_ends: Vec<u32>,
    /// By entry, the goal times its chance, and the sequence of each other player.
    payoffs: Vec<f64>,
    others: Vec<u32>,
}

/// The ends of all plays, in the order in which they were added.
#[derive(Default)]
pub struct Leaves {
    pub chances: Vec<f64>,
    /// These two by leaf and player.
    pub sequences: Vec<u32>,
    pub goals: Vec<f64>,
}

pub struct SequenceForm {
    pub players: Vec<PlayerForm>,
    pub leaves: Leaves,
}

impl PlayerForm {
    pub fn sequence_count(&self) -> usize {
        self.decisions.last().map_or(1, |last| last.end as usize)
    }

    pub fn add_decision(&mut self, parent: u32, moves: usize) -> Decision {
        let first = self.sequence_count() as u32;
        let decision = Decision { parent, first, end: first + moves as u32 };
        self.decisions.push(decision);
        decision
    }

    pub fn uniform(&self) -> Vec<f64> {
        let mut behaviour = vec![1.0; self.sequence_count()];
        for own in self.decisions.iter().map(Decision::sequences) {
            behaviour[own.clone()].fill(1.0 / own.len() as f64);
        }
        behaviour
    }

    pub fn fill_plan(&self, behaviour: &[f64], plan: &mut [f64]) {
        sweep(
            self.decisions.iter(),
            #[inline(always)]
            |parent, own| {
                let reach = plan[parent];
                for (plan, share) in plan[own.clone()].iter_mut().zip(&behaviour[own]) {
                    *plan = reach * share;
                }
            },
        );
    }

    /// Turns what each sequence earns at once into what it earns with the best moves after it.
    pub fn respond(&self, earnings: &mut [f64]) {
        for decision in self.decisions.iter().rev() {
            earnings[decision.parent as usize] += highest(&earnings[decision.sequences()]);
        }
    }
}

impl SequenceForm {
    pub fn new(players: usize) -> SequenceForm {
        SequenceForm { players: vec![PlayerForm::default(); players], leaves: Leaves::default() }
    }

    /// With each player's sequence and goal.
    pub fn add_leaf(&mut self, chance: f64, ends: impl Iterator<Item = (u32, f64)>) {
        self.leaves.chances.push(chance);
        for (sequence, goal) in ends {
            self.leaves.sequences.push(sequence);
            self.leaves.goals.push(goal);
        }
    }

    /// Sorts the leaves into each player's rows. Those that only chance tells apart become one entry.
    pub fn finish(&mut self) -> Result<()> {
        let (count, Leaves { chances, sequences, goals }) = (self.players.len(), &self.leaves);
        let per_thread = if chances.len() < PARALLEL_SIZE { usize::MAX } else { 1 };
        self.players = parallel::map(count, per_thread, |player| {
            let mut form = self.players[player].clone();
            let all = |leaf: u32| &sequences[leaf as usize * count..][..count];
            let payoff = |leaf: u32| chances[leaf as usize] * goals[leaf as usize * count + player];
            let paying = (0..chances.len() as u32).filter(|&leaf| payoff(leaf) != 0.0);
            let other = (player + 1) % count;
            let mut order: Vec<_> =
                paying.map(|it| (all(it)[player], all(it)[other], it)).collect();
            order.sort_unstable();
            form.row_ends = vec![0; form.sequence_count()];
            for alike in order.chunk_by(|one, next| all(one.2) == all(next.2)) {
                let (own, _, leaf) = alike[0];
                form.payoffs.push(alike.iter().map(|it| payoff(it.2)).sum());
                form.others.extend((0..count).filter(|&it| it != player).map(|it| all(leaf)[it]));
                form.row_ends[own as usize] = form.payoffs.len() as u32;
            }
            for row in 1..form.row_ends.len() {
                form.row_ends[row] = form.row_ends[row].max(form.row_ends[row - 1]);
            }
            Ok(form)
        })?;
        Ok(())
    }

    /// The numbers that one sweep over all players reads.
    pub fn size(&self) -> usize {
        let size = |it: &PlayerForm| it.others.len().max(it.payoffs.len()) + 4 * it.row_ends.len();
        self.players.iter().map(size).sum()
    }

    pub fn filled(&self, value: f64) -> Profile {
        self.players.iter().map(|it| vec![value; it.sequence_count()]).collect()
    }

    pub fn plans(&self, behaviours: &Profile) -> Profile {
        let mut plans = self.filled(1.0);
        for ((form, behaviour), plan) in self.players.iter().zip(behaviours).zip(&mut plans) {
            form.fill_plan(behaviour, plan);
        }
        plans
    }

    /// What each of a player's sequences earns against these plans, in the plays that end with it.
    pub fn fill_earnings(&self, player: usize, plans: &Profile, earnings: &mut [f64]) {
        let PlayerForm { row_ends, payoffs, others, .. } = &self.players[player];
        let mut start = 0;
        let rows =
            row_ends.iter().map(|&end| std::mem::replace(&mut start, end as usize)..end as usize);
        if let [_, _] = plans[..] {
            let plan = &plans[1 - player][..];
            for (earning, row) in earnings.iter_mut().zip(rows) {
                let entries = payoffs[row.clone()].iter().zip(&others[row]);
                *earning = entries.map(|(payoff, &other)| payoff * plan[other as usize]).sum();
            }
            return;
        }
        let rivals = plans[..player].iter().chain(&plans[player + 1..]);
        let rivals: Vec<&[f64]> = rivals.map(|plan| &plan[..]).collect();
        let entry = |entry: usize| {
            let reaches = rivals.iter().zip(&others[entry * rivals.len()..]);
            reaches.fold(payoffs[entry], |payoff, (plan, &other)| payoff * plan[other as usize])
        };
        earnings.iter_mut().zip(rows).for_each(|(earning, row)| *earning = row.map(entry).sum());
    }

    pub fn earnings(&self, player: usize, plans: &Profile) -> Vec<f64> {
        let mut earnings = vec![0.0; plans[player].len()];
        self.fill_earnings(player, plans, &mut earnings);
        earnings
    }

    /// By player, how much more its best response earns than its own behaviour.
    pub fn gains(&self, behaviours: &Profile) -> Vec<f64> {
        let plans = self.plans(behaviours);
        let gain = |(player, form): (usize, &PlayerForm)| {
            let mut earnings = self.earnings(player, &plans);
            let own = dot(&earnings, &plans[player]);
            form.respond(&mut earnings);
            gain(earnings[0], own)
        };
        self.players.iter().enumerate().map(gain).collect()
    }
}

/// The difference, without what is only rounding.
pub fn gain(best: f64, own: f64) -> f64 {
    if is_as_good(own, best) { 0.0 } else { best - own }
}

pub fn is_as_good(value: f64, best: f64) -> bool {
    value >= best - 1e-13 * best.abs()
}

#[inline(always)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

#[inline]
pub fn highest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

/// Makes shares of weights that are not negative; equal ones if all are zero.
#[inline(always)]
pub fn normalise(weights: &mut [f64]) {
    match weights.iter().sum::<f64>() {
        total if total > f64::MIN_POSITIVE => weights.iter_mut().for_each(|it| *it *= 1.0 / total),
        _ => weights.fill(1.0 / weights.len() as f64),
    }
}
