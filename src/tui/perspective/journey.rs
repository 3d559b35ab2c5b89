//! The work of getting from one position to another.

use super::backstage::{Cue, Sight};
use crate::control::Control;
use crate::error::Error;
use crate::explore;
use crate::game::{Ending, Position};
use crate::syntax::{self, Expr};
use crate::timeline::{self, Step};

/// How many steps "run until" plays before it gives up.
pub const LONGEST_RUN: usize = 1000;

/// Where a journey ended. What it reached before an error or a cancel is kept.
pub struct Arrival {
    pub end: Position,
    pub error: Option<Error>,
    /// For the status line.
    pub remark: Option<String>,
    /// What a seated user has of the play, unless it is over.
    pub sight: Option<Sight>,
    /// Whether the other roles have played on from where the journey was to end.
    pub has_gone_on: bool,
    /// Whether they found that the play can go no further.
    pub is_over: bool,
    /// A seated user's move that leaves the strategy, and so cannot be played on these rules.
    pub stray: Option<Expr>,
}

impl Arrival {
    pub fn at(end: Position) -> Arrival {
        Arrival {
            end,
            error: None,
            remark: None,
            sight: None,
            has_gone_on: false,
            is_over: false,
            stray: None,
        }
    }
}

/// Plays steps until one is not legal.
pub fn follow(from: Position, steps: &[Step], control: &Control) -> Arrival {
    let mut arrival = Arrival::at(from.clone());
    let followed = timeline::follow(&from, steps, control, |reached| {
        control.report("steps", (reached.step() - from.step()) as u64, Some(steps.len() as u64));
        arrival.end = reached.clone();
        control.check()
    });
    Arrival { error: followed.err(), ..arrival }
}

/// Plays forced or random moves until a formula holds.
pub fn run_until(from: Position, formula: &Expr, seed: u64, control: &Control) -> Arrival {
    let shown = syntax::show(formula, from.game().analysis().notation);
    let (mut at, mut random, mut holds) = (from.clone(), fastrand::Rng::with_seed(seed), false);
    let ending = at.play_on(LONGEST_RUN, control, |at| {
        control.report("steps", (at.step() - from.step()) as u64, None);
        holds = explore::verdict(at, None, formula, control)? == Some(true);
        Ok(at.random_moves(&mut random).filter(|_| !holds))
    });
    let remark = ending.map(|ending| match ending {
        _ if holds => format!("{shown} holds at step {}", at.step()),
        Ending::Stopped => format!("{shown} did not hold within {LONGEST_RUN} steps"),
        _ => format!("the play ended, and {shown} never held"),
    });
    match remark {
        Ok(remark) => Arrival { remark: Some(remark), ..Arrival::at(at) },
        Err(Error::Cancelled) => {
            Arrival { remark: Some(format!("stopped at step {}", at.step())), ..Arrival::at(at) }
        }
        Err(error) => Arrival { error: Some(error), ..Arrival::at(at) },
    }
}

/// Like [`follow`], with the cue for the other roles. They do not play on from a play that was cut short.
pub fn follow_with_cue(
    from: Position,
    steps: &[Step],
    cue: Cue,
    control: &Control,
) -> (Arrival, Cue) {
    let (last, arrival) = (from.step() + steps.len(), follow(from, steps, control));
    let is_whole = arrival.end.step() == last;
    (arrival, if is_whole { cue } else { Cue::Stay })
}
