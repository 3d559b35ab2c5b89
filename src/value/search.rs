//! Estimates by Monte Carlo tree search over information sets, with a tree for each player (Cowling,
//! Powley and Whitehouse, "Information set Monte Carlo tree search", 2012).
//!
//! Each play starts from a history that the searching player cannot rule out, drawn by its odds. A
//! player chooses by its tree until it meets an information set without results, and at random from
//! there. The plays of a *round* run side by side, so none can learn from another; they spread out
//! because each adds noise to the mean of every move, the less the more often that move was tried.
//!
//! The budget is a number of steps, set from what the first steps of the game cost. Unlike the work
//! of the search itself, that does not depend on what earlier questions have left in the caches.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::{Outlook, graph, move_worths};
use crate::control::Control;
use crate::error::Result;
use crate::game::{
    Game, InfoSet, InfoSets, LANES, PILOT_PLAYS, Position, Role, Scores, Steering, Term, draw,
    parallel,
};

/// So many histories stand for a player's class.
const HISTORIES: usize = 64;
/// A play that is not over by then has no goals.
const MOST_STEPS: usize = 1000;
/// A round has as many plays as leave the budget for this many rounds.
const ROUNDS: f64 = 20.0;
const FEWEST_PLAYS: usize = 16;
/// An estimate grows this many trees, whatever the number of threads.
const TREES: usize = 2;
/// The noise on the mean of one play, as a part of the range of the goals.
const NOISE: f64 = 0.6;

pub struct Searcher {
    /// Of one step of one play, in a block of [`PILOT_PLAYS`].
    step_work: u64,
}

/// The goals of some plays, summed.
#[derive(Debug, Clone, Copy, Default)]
struct GoalSum {
    plays: f64,
    goals: f64,
}

impl GoalSum {
    fn add(&mut self, other: GoalSum) {
        (self.plays, self.goals) = (self.plays + other.plays, self.goals + other.goals);
    }

    /// Counts `prior` as one more play.
    fn mean_with(&self, prior: f64) -> f64 {
        (self.goals + prior) / (self.plays + 1.0)
    }
}

/// One role in one play of a round.
#[derive(Clone, Default)]
struct Descent {
    /// Nothing once it has left its tree.
    key: Option<InfoSet>,
    /// The sums that its goal goes to.
    visited: Vec<usize>,
    /// Its move at the start.
    first_move: Option<usize>,
    has_moved: bool,
}

struct SearchTrees {
    roles: usize,
    rng: Rng,
    keys: InfoSets,
    /// By information set and number of moves, where its sums start: one for all moves, and one each.
    nodes: FxHashMap<(InfoSet, usize), usize>,
    sums: Vec<GoalSum>,
    /// By play and role.
    descents: Vec<Descent>,
    noise: f64,
}

/// By role, the sum for each of its moves at the start, or one for all if it has no choice. Later
/// rounds weigh more, since they are better played.
type RootSums = Vec<Vec<GoalSum>>;

impl Steering for SearchTrees {
    fn pick(&mut self, play: usize, role: Role, choices: usize) -> usize {
        let descent = &mut self.descents[play * self.roles + role];
        let Some(key) = descent.key.filter(|_| choices > 1) else {
            return draw(&mut self.rng, choices);
        };
        let node = *self.nodes.entry((key, choices)).or_insert_with(|| {
            self.sums.resize(self.sums.len() + 1 + choices, GoalSum::default());
            self.sums.len() - 1 - choices
        });
        let (all, moves) = (self.sums[node], &self.sums[node + 1..][..choices]);
        let chosen = if all.plays == 0.0 {
            descent.key = None;
            draw(&mut self.rng, choices)
        } else {
            let mut score = |sum: &GoalSum| {
                let bell = self.rng.f64() + self.rng.f64() + self.rng.f64() - 1.5;
                sum.mean_with(all.goals / all.plays)
                    + 2.0 * bell * self.noise / (sum.plays + 1.0).sqrt()
            };
            place_of_highest(moves.iter().map(&mut score))
        };
        descent.visited.extend([node, node + 1 + chosen]);
        descent.first_move = descent.first_move.or((!descent.has_moved).then_some(chosen));
        chosen
    }

    fn watches(&self, play: usize, role: Role) -> bool {
        self.descents[play * self.roles + role].key.is_some()
    }

    fn observe(&mut self, play: usize, role: Role, observed: (&[Term], &[Term])) {
        let descent = &mut self.descents[play * self.roles + role];
        (descent.key, descent.has_moved) =
            (descent.key.map(|key| self.keys.after(key, observed)), true);
    }
}

fn place_of_highest(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().max_by(|one, other| one.1.total_cmp(&other.1)).map_or(0, |best| best.0)
}

impl Searcher {
    pub fn new(game: &Game, control: &Control) -> Result<Searcher> {
        Ok(Searcher { step_work: game.work_per_random_step(control)? })
    }

    /// What a listed position is likely to take.
    pub fn position_work(&self) -> u64 {
        self.step_work / 2
    }

    /// The number of the role's move that is most surely good.
    pub fn choose(
        &self,
        at: &Position,
        role: Role,
        work: u64,
        seed: u64,
        control: &Control,
    ) -> Result<usize> {
        let (control, mut rng) = (control.quiet(), Rng::with_seed(seed));
        let starts = starts(at, role, graph::is_public(at, &control)?, &mut rng, &control)?;
        let sums = self.grow(&starts, work, rng, &control)?.0.swap_remove(role);
        let least = sums.iter().filter(|it| it.plays > 0.0).map(|it| it.goals / it.plays);
        let least = least.fold(f64::MAX, f64::min);
        // A move that was seldom tried is taken for a poor one.
        let doubt = sums.iter().map(|it| it.plays).sum::<f64>() / (4 * sums.len()) as f64;
        let scores = sums.iter().map(|it| (it.goals + doubt * least) / (it.plays + doubt));
        Ok(place_of_highest(scores).min(at.legal(role).len() - 1))
    }

    pub fn estimate(
        &self,
        at: &Position,
        roles: &[Role],
        work: u64,
        seed: u64,
        control: &Control,
    ) -> Result<Vec<Outlook>> {
        // Where all know the state, one search serves them all.
        let is_public = graph::is_public(at, control)?;
        let searches = roles.chunks(if is_public { roles.len().max(1) } else { 1 });
        let (work, mut outlooks) = (work / searches.len().max(1) as u64, Vec::new());
        for roles in searches {
            let mut rng = Rng::with_seed(seed);
            let starts = starts(at, roles[0], is_public, &mut rng, &control.quiet())?;
            let rngs = [(); TREES].map(|()| rng.fork());
            let trees =
                parallel::map(TREES, 1, |it| self.grow(&starts, work, rngs[it].clone(), control))?;
            for &role in roles {
                let (mut moves, mut all) =
                    (vec![GoalSum::default(); at.legal(role).len().max(1)], GoalSum::default());
                for (tree, _) in &trees {
                    moves.iter_mut().zip(&tree[role]).for_each(|(sum, &more)| sum.add(more));
                    tree[role].iter().for_each(|&more| all.add(more));
                }
                let value = all.goals / all.plays;
                let worth = |it: GoalSum| if it.plays > 0.0 { it.goals / it.plays } else { value };
                let moves = move_worths(at.legal(role), |it| {
                    (moves[it].plays / all.plays, worth(moves[it]))
                });
                outlooks.push(Outlook {
                    role,
                    value,
                    moves,
                    plays: trees.iter().map(|it| it.1).sum(),
                });
            }
        }
        Ok(outlooks)
    }

    /// Also gives the number of plays.
    fn grow(
        &self,
        starts: &[Position],
        work: u64,
        rng: Rng,
        control: &Control,
    ) -> Result<(RootSums, u64)> {
        let (game, quiet) = (starts[0].game(), control.quiet());
        let roles = game.roles().len();
        let (keys, nodes, sums, descents) = Default::default();
        let mut trees = SearchTrees { roles, rng, keys, nodes, sums, descents, noise: 0.0 };
        let mut key_at = |start: &Position, role: Role| {
            let steps = start.path().into_iter().skip(1).map(|at| at.observed_by(role));
            let key = steps.fold(InfoSet::initial(role), |key, step| trees.keys.after(key, step));
            Some(key).filter(|_| game.random() != Some(role))
        };
        let first_keys: Vec<Vec<_>> = starts
            .iter()
            .map(|start| (0..roles).map(|role| key_at(start, role)).collect())
            .collect();
        let moves = |role| starts.iter().map(|it| it.legal(role).len()).fold(1, usize::max);
        let mut root: RootSums = (0..roles).map(|it| vec![GoalSum::default(); moves(it)]).collect();
        let (mut scores, mut lowest, mut highest) = (Scores::new(game), f64::MAX, f64::MIN);
        // Lanes share work about as the square root of their number, but plays with knowledge run alone.
        let side_by_side = |plays: usize| match game.uses_knowledge() {
            true => plays as f64,
            false => (plays as f64 * PILOT_PLAYS as f64).sqrt(),
        };
        let (mut spent, mut width, mut played) = (0.0, FEWEST_PLAYS, 0);
        for round in (1..).map(f64::from) {
            let chosen: Vec<usize> =
                (0..width).map(|_| draw(&mut trees.rng, starts.len())).collect();
            let descent = |&key| Descent { key, ..Descent::default() };
            trees.descents =
                chosen.iter().flat_map(|&it| first_keys[it].iter().map(descent)).collect();
            let from: Vec<&Position> = chosen.iter().map(|&it| &starts[it]).collect();
            let plays = game.steered_playouts(&from, &mut trees, MOST_STEPS, &quiet)?;
            for (play, descents) in plays.iter().zip(trees.descents.chunks(roles)) {
                for role in game.players() {
                    // GDL gives nothing to a player who has no goal.
                    let goal = scores.single(&play.goals[role]).map_or(0.0, f64::from);
                    (lowest, highest) = (lowest.min(goal), highest.max(goal));
                    let Descent { visited, first_move, .. } = &descents[role];
                    visited
                        .iter()
                        .for_each(|&it| trees.sums[it].add(GoalSum { plays: 1.0, goals: goal }));
                    root[role][first_move.unwrap_or(0)]
                        .add(GoalSum { plays: round, goals: round * goal });
                }
            }
            trees.noise = NOISE * (highest - lowest).max(1.0);
            let steps = plays.iter().map(|play| play.steps + 1).sum::<usize>();
            let play_work = (steps as u64 * self.step_work) as f64 / width as f64;
            (spent, played) = (spent + play_work * side_by_side(width), played + width as u64);
            control.report("plays", played, None);
            if spent >= work as f64 {
                break;
            }
            while width < LANES && play_work * side_by_side(2 * width) * ROUNDS <= work as f64 {
                width *= 2;
            }
        }
        Ok((root, played))
    }
}

/// Positions that look like this one to the role, each about as often as it is likely.
fn starts(
    at: &Position,
    role: Role,
    is_public: bool,
    rng: &mut Rng,
    control: &Control,
) -> Result<Vec<Position>> {
    if is_public {
        return Ok(vec![at.clone()]);
    }
    // The order in which a class is kept may depend on the actual history, but not on this one.
    let at = &at.stand_in(role, control)?;
    let drawn = at.histories(role, control)?.draw(HISTORIES, rng, control)?;
    let (mut starts, mut last) = (Vec::new(), at.clone());
    for history in drawn {
        last = last.switch_to(&history, control)?;
        if last.legal(role) == at.legal(role) && last.is_terminal() == at.is_terminal() {
            starts.push(last.clone());
        }
    }
    // Only a flawed game has look-alikes in which the role has other moves.
    Ok(if starts.is_empty() { vec![last] } else { starts })
}
