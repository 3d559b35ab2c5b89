//! Backward induction, for games in which all players can always tell the state.
//!
//! Each vertex is a small game of its own, whose goals are the values of the next vertices. Chance is
//! a mean. Where several players choose at once, an equilibrium of that one step is found by regret
//! minimisation. Of moves that are equally good, a lone chooser takes those that do best if all
//! others go on at random, so that it leaves them room to err.

use smallvec::SmallVec;

use super::graph::{Branch, GameGraph, Vertex};
use super::sequence_form::{SequenceForm, gain, highest, is_as_good, normalise};
use super::{Outlook, ValueOptions, move_worths, regret};
use crate::control::Control;
use crate::error::Result;
use crate::game::{Role, parallel};

const VERTICES_PER_PIECE: usize = 1024;
/// For one step in which players choose at once, and each unit of effort.
const STAGE_ITERATIONS: u64 = 20_000;

/// What one player expects at a vertex.
#[derive(Debug, Clone, Copy, Default)]
struct Expectation {
    value: f64,
    /// With a best response to how the others play.
    response: f64,
    /// With its own play, against random players.
    against_random: f64,
}

type MoveShares = SmallVec<[f64; 16]>;

pub struct Induction {
    pub graph: GameGraph,
    /// By depth, world and player.
    expectations: Vec<Vec<Expectation>>,
    /// For one step. The gains of a play's steps add up.
    stage_within: f64,
    stage_iterations: u64,
}

impl Induction {
    pub fn of(graph: GameGraph, options: &ValueOptions, control: &Control) -> Result<Induction> {
        let widths: Vec<usize> = graph.widths().collect();
        let mut solved = Induction {
            expectations: vec![Vec::new(); widths.len()],
            stage_within: options.within / (widths.len() * graph.players.len().max(1)) as f64,
            stage_iterations: options.scaled(STAGE_ITERATIONS),
            graph,
        };
        let quiet = control.quiet();
        for (depth, &width) in widths.iter().enumerate().rev() {
            control.report("steps", (widths.len() - depth) as u64, Some(widths.len() as u64));
            let pieces = parallel::map(width.div_ceil(VERTICES_PER_PIECE), 2, |piece| {
                let mut found = Vec::new();
                for world in (piece * VERTICES_PER_PIECE..width).take(VERTICES_PER_PIECE) {
                    let vertex = Vertex { depth: depth as u32, world: world as u32 };
                    solved.expect(vertex, &mut found, &quiet)?;
                }
                quiet.check().map(|()| found)
            })?;
            solved.expectations[depth] = pieces.concat();
        }
        Ok(solved)
    }

    fn at(&self, vertex: Vertex, player: usize) -> Expectation {
        let count = self.graph.players.len();
        self.expectations[vertex.depth as usize][vertex.world as usize * count + player]
    }

    pub fn gains(&self) -> Vec<f64> {
        let root = (0..self.graph.players.len()).map(|player| self.at(self.graph.root, player));
        root.map(|it| gain(it.response, it.value)).collect()
    }

    /// Appends each player's expectation.
    fn expect(
        &self,
        vertex: Vertex,
        found: &mut Vec<Expectation>,
        control: &Control,
    ) -> Result<()> {
        if self.graph.targets(vertex).is_empty() {
            let goals = self.graph.goals(vertex).iter().map(|&goal| f64::from(goal));
            found.extend(goals.map(|it| Expectation {
                value: it,
                response: it,
                against_random: it,
            }));
            return Ok(());
        }
        let shares = self.stage(vertex, control)?;
        for (player, &role) in self.graph.players.iter().enumerate() {
            let mut all = Expectation { response: f64::NEG_INFINITY, ..Expectation::default() };
            for (one, share) in self.by_move(vertex, player, &shares).iter().zip(&shares[role]) {
                all.value += share * one.value;
                all.response = all.response.max(one.response);
                all.against_random += share * one.against_random;
            }
            found.push(all);
        }
        Ok(())
    }

    /// Visits each joint move as the number of each role's move, with the vertex that it leads to.
    fn each_joint(
        &self,
        from: Vertex,
        shares: &[MoveShares],
        mut visit: impl FnMut(&[usize], Vertex),
    ) {
        let mut choices = SmallVec::<[usize; 8]>::from_elem(0, shares.len());
        for &world in self.graph.targets(from) {
            visit(&choices, Vertex { depth: from.depth + 1, world });
            for (choice, moves) in choices.iter_mut().zip(shares).rev() {
                *choice = if *choice + 1 == moves.len() { 0 } else { *choice + 1 };
                if *choice > 0 {
                    break;
                }
            }
        }
    }

    /// What a player expects after each of its moves, if the other roles have these shares.
    fn by_move(
        &self,
        vertex: Vertex,
        player: usize,
        shares: &[MoveShares],
    ) -> SmallVec<[Expectation; 16]> {
        let role = self.graph.players[player];
        let mut moves = SmallVec::from_elem(Expectation::default(), shares[role].len());
        let at_random = shares[role].len() as f64 / self.graph.targets(vertex).len() as f64;
        self.each_joint(vertex, shares, |choices, target| {
            let others = (0..shares.len()).filter(|&other| other != role);
            let reach: f64 = others.map(|other| shares[other][choices[other]]).product();
            let (sum, next): (&mut Expectation, _) =
                (&mut moves[choices[role]], self.at(target, player));
            sum.value += reach * next.value;
            sum.response += reach * next.response;
            sum.against_random += at_random * next.against_random;
        });
        moves
    }

    /// By role, the shares of its moves at a vertex where play goes on.
    fn stage(&self, vertex: Vertex, control: &Control) -> Result<SmallVec<[MoveShares; 3]>> {
        let (graph, roles) = (&self.graph, 0..self.graph.game().roles().len());
        let sizes = roles.map(|role| graph.legal(vertex, role).len());
        let mut shares: SmallVec<[MoveShares; 3]> =
            sizes.map(|size| SmallVec::from_elem(1.0 / size as f64, size)).collect();
        let choosers = (0..graph.players.len()).filter(|&it| shares[graph.players[it]].len() > 1);
        match choosers.collect::<SmallVec<[usize; 4]>>()[..] {
            [] => {}
            [player] => {
                let moves = self.by_move(vertex, player, &shares);
                let own = &mut shares[graph.players[player]];
                own.fill(1.0);
                for measure in [|it: &Expectation| it.value, |it: &Expectation| it.against_random] {
                    let worth =
                        |(it, &is_in): (_, &f64)| if is_in > 0.0 { measure(it) } else { f64::MIN };
                    let worths: MoveShares = moves.iter().zip(&*own).map(worth).collect();
                    let best = highest(&worths);
                    own.iter_mut()
                        .zip(worths)
                        .for_each(|(it, worth)| *it = is_as_good(worth, best).into());
                }
                normalise(own);
            }
            ref choosers => {
                let mut form = SequenceForm::new(choosers.len());
                for (own, &player) in form.players.iter_mut().zip(choosers) {
                    own.add_decision(0, shares[graph.players[player]].len());
                }
                let chance = graph.game().random().map_or(1.0, |random| shares[random][0]);
                self.each_joint(vertex, &shares, |choices, target| {
                    let end = |&it: &usize| {
                        (1 + choices[graph.players[it]] as u32, self.at(target, it).value)
                    };
                    form.add_leaf(chance, choosers.iter().map(end));
                });
                form.finish()?;
                let solution =
                    regret::solve(&form, self.stage_within, self.stage_iterations, control)?;
                for (behaviour, &player) in solution.behaviours.iter().zip(choosers) {
                    shares[graph.players[player]].copy_from_slice(&behaviour[1..]);
                }
            }
        }
        Ok(shares)
    }

    /// Of the role's legal moves, where play goes on.
    pub fn shares(&self, path: &[Branch], role: Role, control: &Control) -> Result<Vec<f64>> {
        Ok(self.stage(self.graph.end_of(path), &control.quiet())?[role].to_vec())
    }

    pub fn outlook(&self, path: &[Branch], role: Role, control: &Control) -> Result<Outlook> {
        let (vertex, player) = (self.graph.end_of(path), self.graph.player(role));
        let mut outlook =
            Outlook { role, value: self.at(vertex, player).value, moves: Vec::new(), plays: 0 };
        if !self.graph.is_terminal(vertex) {
            let shares = self.stage(vertex, &control.quiet())?;
            let (moves, legal) =
                (self.by_move(vertex, player, &shares), self.graph.legal(vertex, role));
            outlook.moves = move_worths(legal, |it| (shares[role][it], moves[it].response));
        }
        Ok(outlook)
    }
}
