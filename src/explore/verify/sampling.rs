//! Inspects random plays, where a game is too large to search to its end.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::finding::Kind;
use super::inspector::{Inspector, Visit};
use super::{endless, views};
use crate::error::Result;
use crate::explore::cycles::Lasso;
use crate::explore::{Monitor, Trial};
use crate::game::{Ending, Game, JointMove, Playout, Position};

/// Only this many plays are gone through position by position, which is slow: to compare what
/// roles see, or else just to look for a state that comes twice.
const COMPARED: usize = 100;
const REPLAYED: usize = 8;

/// Gives a play that did not end, if there was one.
pub fn inspect(
    trial: Trial,
    compare_views: bool,
    inspector: &mut Inspector,
    monitor: &Monitor,
) -> Result<Option<Vec<JointMove>>> {
    let mut unfinished = None;
    for (index, batch) in trial.batches(inspector.game, true, monitor).enumerate() {
        let mut plays: Vec<Playout> = batch?.into_iter().map(|(_, play)| play).collect();
        for play in &plays {
            let visit =
                Visit { step: play.steps, is_shortest: false, play: &|| play.moves.clone() };
            match play.ending {
                Ending::Terminal => {
                    for (role, goals) in play.goals.iter().enumerate() {
                        inspector.end(role, goals, visit);
                    }
                }
                Ending::DeadEnd(role) => inspector.dead_end(role, visit),
                Ending::StepLimit => _ = unfinished.get_or_insert_with(visit.play),
            }
        }
        if index == 0 {
            // The longest plays are the likeliest to have gone round in a circle.
            plays.sort_by_key(|play| Reverse(play.steps));
            replay(&plays, compare_views, inspector, monitor)?;
        }
    }
    Ok(unfinished)
}

fn replay(
    plays: &[Playout],
    compare: bool,
    inspector: &mut Inspector,
    monitor: &Monitor,
) -> Result<()> {
    let game = inspector.game;
    let mut views = views::Sampled::default();
    let plays = &plays[..plays.len().min(if compare { COMPARED } else { REPLAYED })];
    for (index, play) in plays.iter().enumerate() {
        let may_loop = !game.uses_knowledge() && inspector.wants(Kind::Endless, None, usize::MAX);
        if !compare && !may_loop {
            break;
        }
        monitor.enter(format!("replaying {} of {} plays", index + 1, plays.len()));
        let positions = positions(game, &play.moves, monitor)?;
        if compare {
            views.inspect(&positions, inspector);
        }
        if may_loop && let Some(lasso) = first_repeat(&positions) {
            inspector.keep(endless(lasso, false));
        }
    }
    Ok(())
}

fn positions(game: &Game, moves: &[JointMove], monitor: &Monitor) -> Result<Vec<Position>> {
    let mut positions = vec![game.start(&monitor.control)?];
    for (step, joint) in moves.iter().enumerate() {
        positions.push(positions[step].play(joint, &monitor.control)?);
    }
    Ok(positions)
}

fn first_repeat(positions: &[Position]) -> Option<Lasso> {
    let mut steps = FxHashMap::default();
    positions.iter().find_map(|position| {
        let entry = steps.insert(position.state(), position.step())?;
        Some(Lasso { moves: position.history(), entry })
    })
}
