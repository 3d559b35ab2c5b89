//! Every legal play that reaches a terminal position.

#[cfg(test)]
mod tests;
mod text;

use std::ops::ControlFlow;
use std::sync::Arc;

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::game::{Game, JointMove, MoveTable, Term, WorldId, WorldList};
use crate::prove::{self, Objective, Question, Search, SearchLimits, Stop, shortest_lasso};
use crate::wording::counted;

pub const MAX_PLAYS: u64 = 1_000_000;
/// So many states of each step are watched for one that comes back.
const SAMPLED_STATES: usize = 256;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Solution {
    pub moves: Vec<JointMove>,
    /// By role.
    pub goals: Vec<Vec<Term>>,
}

/// The solutions, held as worlds and spelt out only on demand.
pub struct Solutions {
    game: Game,
    layers: Vec<(WorldList, Arc<MoveTable>)>,
    max_plays: Option<u64>,
    /// How many plays end within the steps searched.
    pub count: BigUint,
    /// Whether every history was followed to its end, which makes `count` the total.
    pub is_complete: bool,
    /// Why there may be solutions that [`Solutions::plays`] does not give.
    pub limit: Option<Error>,
    /// If plays go on for ever and none ends: how many different positions they have.
    circling: Option<usize>,
}

/// Searches until no history is left or more than `max_plays` have ended.
pub fn solve(
    game: &Game,
    max_plays: Option<u64>,
    max_steps: usize,
    control: &Control,
) -> Result<Solutions> {
    let (layers, count, is_complete, limit, circling) = Default::default();
    let solutions =
        Solutions { game: game.clone(), layers, max_plays, count, is_complete, limit, circling };
    let limits = SearchLimits::exhaustive(max_steps);
    let mut solver = Solver { solutions, limits, control, states: Some(FxHashSet::default()) };
    let objective = Objective { counts_plays: true, ..Objective::default() };
    let ruling = prove::decide(game, &mut solver, objective, &limits, control)?;
    control.check()?;
    let limit = match ruling.coverage.stop {
        Stop::Steps(_) => {
            let what = format!("some plays have not ended after {}", counted(max_steps, "step"));
            Some(Error::Limit { what, limit: Limit::Steps })
        }
        _ => solver.solutions.limit.or(ruling.limit()),
    };
    Ok(Solutions { limit, ..solver.solutions })
}

struct Solver<'a> {
    solutions: Solutions,
    limits: SearchLimits,
    control: &'a Control,
    /// Some of each step, until one has come back.
    states: Option<FxHashSet<Vec<Term>>>,
}

impl Question for Solver<'_> {
    fn examine(&mut self, search: &Search) -> Result<ControlFlow<()>> {
        let (found, worlds) = (&mut self.solutions, &search.last().worlds);
        let move_table = &search.last().move_table;
        found.count += ends(worlds, move_table).map(|end| worlds.count(end)).sum::<BigUint>();
        found.is_complete = (0..worlds.len()).all(|world| move_table.joint_count(world) == 0);
        found.layers.push((worlds.clone(), move_table.clone()));
        if let Some(most) = found.max_plays.filter(|&most| found.count > most.into()) {
            let what = format!("the game has more than {}", counted(most, "play"));
            found.limit = Some(Error::Limit { what, limit: Limit::Plays });
            return Ok(ControlFlow::Break(()));
        }
        // Counting cannot merge steps. So a state that comes back calls for a search that can.
        if found.count == BigUint::ZERO
            && !found.is_complete
            && self.states.take_if(|it| has_repeat(worlds, it)).is_some()
        {
            let (mut question, objective) = (Circling(None, self.control), Objective::default());
            prove::decide(&found.game, &mut question, objective, &self.limits, self.control)?;
            (found.circling, found.is_complete) = (question.0, question.0.is_some());
        }
        Ok(found.circling.map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(())))
    }
}

/// Finds how many positions the game has, if plays go on for ever and none ends.
struct Circling<'a>(Option<usize>, &'a Control);

impl Question for Circling<'_> {
    fn examine(&mut self, search: &Search) -> Result<ControlFlow<()>> {
        let end = ends(&search.last().worlds, &search.last().move_table).next();
        Ok(end.map_or(ControlFlow::Continue(()), |_| ControlFlow::Break(())))
    }

    fn take_stock(&mut self, search: &Search, _: bool) -> Result<()> {
        if search.coverage.is_exhaustive() && shortest_lasso(search, self.1)?.is_some() {
            self.0 = Some(search.coverage.positions);
        }
        Ok(())
    }
}

impl Solutions {
    /// Shortest first.
    pub fn plays(&self) -> impl Iterator<Item = Solution> {
        let roles = 0..self.game.roles().len();
        let all = self.layers.iter().flat_map(move |(worlds, move_table)| {
            let roles = roles.clone();
            ends(worlds, move_table).flat_map(move |end| {
                let goals: Vec<_> =
                    roles.clone().map(|r| move_table.goals(end, r).to_vec()).collect();
                let count = u64::try_from(worlds.count(end)).unwrap_or(u64::MAX);
                (0..count).map(move |index| Solution {
                    moves: worlds.history(end, &index.into()),
                    goals: goals.clone(),
                })
            })
        });
        all.take(self.max_plays.and_then(|most| most.try_into().ok()).unwrap_or(usize::MAX))
    }
}

fn ends(worlds: &WorldList, move_table: &MoveTable) -> impl Iterator<Item = WorldId> {
    (0..worlds.len()).filter(|&world| move_table.is_terminal(world))
}

/// Adds some states of a step to those of earlier steps, and says whether one was there.
fn has_repeat(worlds: &WorldList, earlier: &mut FxHashSet<Vec<Term>>) -> bool {
    let sampled = (0..worlds.len()).step_by(worlds.len().div_ceil(SAMPLED_STATES).max(1));
    let states: Vec<Vec<Term>> = sampled.map(|world| worlds.facts(world).to_vec()).collect();
    let has_repeat = states.iter().any(|state| earlier.contains(state));
    earlier.extend(states);
    has_repeat
}
