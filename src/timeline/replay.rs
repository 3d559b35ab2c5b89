//! Replays steps on a game and checks what a play expects.

use super::{Entry, Fault, Play, Step};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Game, Position};
use crate::syntax::{self, Expr};

/// What came of replaying a play.
pub struct Report {
    /// The last position reached.
    pub end: Position,
    /// How many `expect` lines held.
    pub met: usize,
    /// Each with the position it speaks of. A step that cannot be played is the last.
    pub faults: Vec<(Position, Fault)>,
}

/// Plays steps one after another and hands over each new position.
/// A step that cannot be played ends the replay and is the result.
pub fn follow<'a, E: From<Error>>(
    from: &Position,
    steps: impl IntoIterator<Item = &'a Step>,
    control: &Control,
    mut reached: impl FnMut(&Position) -> Result<(), E>,
) -> Result<(Position, Option<Fault>), E> {
    let mut at = from.clone();
    for step in steps {
        match step.resolve(&at) {
            Ok(moves) => at = at.play(&moves, control)?,
            Err(fault) => return Ok((at, Some(*fault))),
        }
        reached(&at)?;
    }
    Ok((at, None))
}

impl Play {
    /// Replays the whole play and checks its `expect` lines; one that fails does not stop it.
    pub fn check(&self, game: &Game, control: &Control) -> Result<Report> {
        let mut report = Report { end: game.start(control)?, met: 0, faults: Vec::new() };
        for entry in &self.entries {
            match entry {
                Entry::Step(step) => match step.resolve(&report.end) {
                    Ok(moves) => report.end = report.end.play(&moves, control)?,
                    Err(fault) => {
                        report.faults.push((report.end.clone(), *fault));
                        break;
                    }
                },
                Entry::Expect(formula) => match unmet(&report.end, formula, control)? {
                    Some(fault) => report.faults.push((report.end.clone(), fault)),
                    None => report.met += 1,
                },
            }
        }
        Ok(report)
    }
}

fn unmet(at: &Position, formula: &Expr, control: &Control) -> Result<Option<Fault>> {
    match at.probe(&[], control).holds(formula) {
        Ok(true) => Ok(None),
        Ok(false) => {
            let shown = syntax::show(formula, at.game().analysis().notation);
            let message = match at.step() {
                0 => format!("{shown} does not hold at the start"),
                step => format!("{shown} does not hold after step {step}"),
            };
            Ok(Some(Fault::new("failed-expect", formula.span, message, Some(formula.clone()))))
        }
        Err(Error::Invalid(message)) => {
            Ok(Some(Fault::new("bad-formula", formula.span, message, None)))
        }
        Err(error) => Err(error),
    }
}
