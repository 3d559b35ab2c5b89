//! Every legal play that reaches a terminal position.

#[cfg(test)]
mod tests;

use std::ops::ControlFlow;
use std::sync::Arc;

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::cycles::shortest_lasso;
use super::search::{Search, first_history};
use super::{Row, Tone};
use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::game::{Game, JointMove, MoveTable, Role, Term, WorldId, WorldList, brief};
use crate::wording::{counted, grouped};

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
    let mut solutions = Solutions {
        game: game.clone(),
        layers: Vec::new(),
        max_plays,
        count: BigUint::ZERO,
        is_complete: false,
        limit: None,
        circling: None,
    };
    match solutions.search(max_steps, control) {
        Err(error @ Error::Limit { .. }) if !solutions.layers.is_empty() => {
            solutions.limit = Some(error);
        }
        outcome => outcome?,
    }
    Ok(solutions)
}

impl Solutions {
    fn search(&mut self, max_steps: usize, control: &Control) -> Result<()> {
        let mut worlds = self.game.all_worlds(false)?;
        let mut sampled = Some(FxHashSet::default());
        loop {
            let step = worlds.step();
            control.enter(format!("step {step}, {} so far", counted(&self.count, "play")));
            let move_table = worlds.move_table(control)?;
            self.count += ends(&worlds, &move_table).map(|end| worlds.count(end)).sum::<BigUint>();
            self.is_complete = (0..worlds.len()).all(|w| move_table.joint_count(w) == 0);
            self.layers.push((worlds.clone(), move_table));
            if let Some(most) = self.max_plays.filter(|&most| self.count > most.into()) {
                let what = format!("the game has more than {}", counted(most, "play"));
                return Err(Error::Limit { what, limit: Limit::Plays });
            }
            if self.is_complete {
                return Ok(());
            }
            // Counting cannot merge steps. So a state that comes back calls for a search that can.
            if self.count == BigUint::ZERO
                && sampled.take_if(|it| has_repeat(&worlds, it)).is_some()
            {
                self.circling = positions_if_none_ends(&self.game, max_steps, control)?;
                if self.circling.is_some() {
                    self.is_complete = true;
                    return Ok(());
                }
            }
            if step == max_steps {
                let what = format!("some plays have not ended after {}", counted(step, "step"));
                return Err(Error::Limit { what, limit: Limit::Steps });
            }
            worlds = worlds.successors(None, control)?;
        }
    }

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

    /// How many plays there are or, with none, where the last histories died.
    pub fn summary(&self) -> Vec<Row> {
        let plays = counted(&self.count, "play");
        if !self.is_complete {
            let steps = counted(self.layers.len() - 1, "step");
            vec![Row::new(
                Tone::Caution,
                format!("{plays} of up to {steps}; longer ones were not followed."),
            )]
        } else if let Some(positions) = self.circling {
            let verdict = format!(
                "No play reaches a terminal position, so there is no plan: plays go round in \
                 circles, through {} in all.",
                counted(positions, "position")
            );
            vec![Row::new(Tone::Caution, verdict)]
        } else if self.count == BigUint::ZERO {
            self.obituary()
        } else {
            vec![Row::new(Tone::Good, format!("{plays} in all."))]
        }
    }

    fn obituary(&self) -> Vec<Row> {
        let histories =
            |worlds: &WorldList| (0..worlds.len()).map(|w| worlds.count(w)).sum::<BigUint>();
        let (last, move_table) = self.layers.last().expect("the initial layer is there");
        let stuck = self.game.roles().iter().enumerate().filter(|&(role, _)| {
            (0..last.len()).any(|world| move_table.legal(world, role).is_empty())
        });
        let verdict = format!(
            "No play reaches a terminal position: the last {} died at step {}, with no legal move for {}.",
            counted(histories(last), "history"),
            last.step(),
            brief::terms(&self.game, &stuck.map(|(_, &name)| name).collect::<Vec<_>>()),
        );
        let counts: Vec<_> = self.layers.iter().map(|layer| grouped(histories(&layer.0))).collect();
        vec![
            Row::new(Tone::Caution, verdict),
            Row::new(Tone::Plain, format!("  histories by step: {}", counts.join(" › "))),
            Row::of_play(&self.game, "one of the last", &first_history(last, 0)),
        ]
    }
}

impl Solution {
    /// The moves, and then each player's goal.
    pub fn row(self, game: &Game) -> Row {
        let score = |role: Role| {
            format!("{} {}", game.show_role(role), brief::terms(game, &self.goals[role]))
        };
        let scored = game.players().filter(|&role| !self.goals[role].is_empty());
        let scores: Vec<String> = scored.map(score).collect();
        let mut text = brief::history(game, &self.moves);
        if !scores.is_empty() {
            text += &format!("  ⇒ {}", scores.join(", "));
        }
        Row { play: Some(self.moves), ..Row::new(Tone::Plain, text) }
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

/// How many positions the game has, if it can be shown that none of them is terminal.
fn positions_if_none_ends(
    game: &Game,
    max_steps: usize,
    control: &Control,
) -> Result<Option<usize>> {
    let mut search = Search::new(game, false, &[], max_steps, control)?;
    search.run(u64::MAX, control, |search| {
        let has_end = ends(&search.last().worlds, &search.last().move_table).next().is_some();
        Ok(if has_end { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })?;
    let goes_on = search.coverage.is_exhaustive() && shortest_lasso(&search, control)?.is_some();
    Ok(goes_on.then_some(search.coverage.positions))
}
