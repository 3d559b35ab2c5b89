//! Whether two descriptions are the same game along every play.

mod combine;
mod difference;
mod spelling;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;
use std::sync::Arc;

pub use difference::Difference;

use super::search::{Coverage, Search, first_history};
use super::{Limits, Monitor, Row, Tone};
use crate::error::{Error, Result};
use crate::game::{Game, JointMove, Options, Playout};
use crate::wording::counted;

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Comparison {
    /// The rules themselves are the same, so nothing was played.
    SameRules,
    Same {
        positions: usize,
    },
    Different {
        difference: Difference,
        is_shortest: bool,
    },
    /// No difference turned up, but not everything was searched.
    Undecided {
        coverage: Coverage,
        sampled: u64,
    },
}

pub fn diff(first: &Game, second: &Game, limits: &Limits, monitor: &Monitor) -> Result<Comparison> {
    let games = [first, second];
    let proven = |difference| Comparison::Different { difference, is_shortest: true };
    if let Some(difference) = difference::in_roles(games) {
        return Ok(proven(difference));
    }
    if spelling::have_same_rules(first.analysis(), second.analysis()) {
        return Ok(Comparison::SameRules);
    }
    monitor.enter("combining the games".to_owned());
    // The combined game wraps each fluent once more.
    let max_term_depth = first.options().max_term_depth.saturating_add(1);
    let options = Options { max_term_depth, ..first.options().clone() };
    let both = Game::new(Arc::new(combine::combine(games)), options, &monitor.control)?;

    let mut separating = None;
    let search = Search::run(&both, false, limits, monitor, |layer, move_table| {
        let world = layer.fresh.ones().find(|&world| !move_table.goals(world, 0).is_empty());
        separating = world.map(|world| first_history(&layer.worlds, world));
        if world.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    let coverage = search.coverage.clone();
    drop(search);
    if let Some(moves) = separating {
        let unconfirmed = "internal error: the play that separates the games does not replay";
        let difference = confirm(&both, games, &moves, monitor)?;
        return difference.map(proven).ok_or_else(|| Error::Invalid(unconfirmed.to_owned()));
    }
    if let Some(difference) = difference::in_information(games) {
        return Ok(proven(difference));
    }
    if coverage.is_exhaustive() {
        return Ok(Comparison::Same { positions: coverage.positions });
    }
    Ok(match sample(&both, games, limits, monitor)? {
        Some(difference) => Comparison::Different { difference, is_shortest: false },
        None => Comparison::Undecided { coverage, sampled: limits.games },
    })
}

fn sample(
    both: &Game,
    games: [&Game; 2],
    limits: &Limits,
    monitor: &Monitor,
) -> Result<Option<Difference>> {
    for batch in limits.trial().batches(both, true, monitor) {
        let plays = batch?.into_iter().map(|(_, play)| play);
        let mut plays: Vec<Playout> =
            plays.filter(|play| play.goals.iter().any(|goals| !goals.is_empty())).collect();
        plays.sort_by_key(|play| play.steps);
        for play in plays {
            // A difference elsewhere can change what is known here, so a play may not confirm.
            if let Some(difference) = confirm(both, games, &play.moves, monitor)? {
                return Ok(Some(difference));
            }
        }
    }
    Ok(None)
}

/// Replays a play of the combined game in the games themselves.
fn confirm(
    both: &Game,
    games: [&Game; 2],
    moves: &[JointMove],
    monitor: &Monitor,
) -> Result<Option<Difference>> {
    monitor.enter("replaying in both games".to_owned());
    let translate =
        |joint: &JointMove| joint.iter().map(|&choice| games[0].term(&both.expr(choice))).collect();
    let moves: Vec<JointMove> = moves.iter().map(translate).collect::<Result<_>>()?;
    difference::along(games, &moves, &monitor.control)
}

impl Comparison {
    /// The limit that left the question open.
    pub fn limit(&self) -> Option<Error> {
        let Comparison::Undecided { coverage, .. } = self else { return None };
        coverage.limit()
    }

    /// The verdict in one sentence.
    pub fn message(&self) -> String {
        match self {
            Comparison::SameRules => "The same game: both have the same rules.".to_owned(),
            Comparison::Same { positions } => {
                format!("The same game. Exhaustive: {} in all.", counted(positions, "position"))
            }
            Comparison::Different { difference, .. } => match difference.moves.len() {
                0 => format!("Not the same game: {}.", difference.message),
                step => format!("Not the same game: at step {step} {}.", difference.message),
            },
            Comparison::Undecided { coverage, sampled } => {
                format!("No difference found. {}", coverage.extent(*sampled))
            }
        }
    }

    pub fn rows(&self, first: &Game) -> Vec<Row> {
        match self {
            Comparison::Different { difference, is_shortest } => {
                let play = Row::of_evidence(first, &difference.moves, *is_shortest);
                let verdict = Row::new(Tone::Bad, self.message());
                if matches!(difference.kind, "roles" | "information") {
                    return vec![verdict];
                }
                vec![Row { play: play.play.clone(), ..verdict }, play]
            }
            Comparison::Undecided { .. } => vec![Row::new(Tone::Caution, self.message())],
            _ => vec![Row::new(Tone::Good, self.message())],
        }
    }
}
