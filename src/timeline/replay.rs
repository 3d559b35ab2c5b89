//! Replays steps on a game and checks what a play expects.

use super::{Entry, Fault, Play, Step};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Game, Position};
use crate::syntax::{self, Diagnostic, Expr, Source};
use crate::wording::counted;

/// What came of checking a play file.
#[derive(Default)]
pub struct Outcome {
    /// How many steps were played.
    pub steps: usize,
    /// How many `expect` lines held.
    pub held: usize,
    /// Each with the position it speaks of, which an error in the text lacks.
    /// A step that cannot be played is the last.
    pub faults: Vec<(Option<Position>, Fault)>,
    /// About `expect` lines that held, but perhaps only through a slip.
    pub warnings: Vec<Diagnostic>,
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
        control.enter(format!("step {}", at.step() + 1));
        match step.resolve(&at) {
            Ok(moves) => at = at.play(&moves, control)?,
            Err(fault) => return Ok((at, Some(*fault))),
        }
        reached(&at)?;
    }
    Ok((at, None))
}

/// How far a play goes without a fault, and that fault unless it is the end.
pub fn first_fault(
    start: &Position,
    play: &Play,
    control: &Control,
) -> Result<(Position, Option<Fault>)> {
    replay(start, play, control, |_, _, fault| fault)
}

/// `expected` hears of each `expect` line, with its fault if it has one. The replay ends at a fault
/// that it returns, or at a step that cannot be played.
fn replay<'a>(
    start: &Position,
    play: &'a Play,
    control: &Control,
    mut expected: impl FnMut(&Position, &'a Expr, Option<Fault>) -> Option<Fault>,
) -> Result<(Position, Option<Fault>)> {
    let (mut at, mut fault) = (start.clone(), None);
    for entry in &play.entries {
        match entry {
            Entry::Step(step) => match step.resolve(&at) {
                Ok(moves) => at = at.play(&moves, control)?,
                Err(unplayable) => fault = Some(*unplayable),
            },
            Entry::Expect(formula) => fault = expected(&at, formula, unmet(&at, formula, control)?),
        }
        if fault.is_some() {
            break;
        }
    }
    Ok((at, fault))
}

impl Outcome {
    /// Replays a whole play and checks its `expect` lines; one that fails does not stop it.
    pub fn of(source: &Source, game: &Game, control: &Control) -> Result<Outcome> {
        match Play::parse(source) {
            Ok(play) => Outcome::of_play(&play, game, control),
            Err(errors) => {
                let fault = |diagnostic| (None, Fault { diagnostic, question: None });
                Ok(Outcome {
                    faults: errors.into_iter().map(fault).collect(),
                    ..Outcome::default()
                })
            }
        }
    }

    fn of_play(play: &Play, game: &Game, control: &Control) -> Result<Outcome> {
        let (mut faults, mut held) = (Vec::new(), Vec::new());
        let (at, last) = replay(&game.start(control)?, play, control, |at, formula, fault| {
            match fault {
                Some(fault) => faults.push((Some(at.clone()), fault)),
                None => held.push(formula),
            }
            None
        })?;
        faults.extend(last.map(|fault| (Some(at.clone()), fault)));
        let notation = syntax::notation(play.source.text());
        let warnings = game.analysis().review_formulas(held.iter().copied(), notation);
        Ok(Outcome { steps: at.step(), held: held.len(), faults, warnings })
    }

    pub fn passed(&self) -> bool {
        self.faults.is_empty()
    }

    /// Such as `4 steps, 8 expectations held`.
    pub fn summary(&self) -> String {
        if self.faults.iter().any(|(at, _)| at.is_none()) {
            return format!("{} in the text", counted(self.faults.len(), "error"));
        }
        let mut parts = vec![counted(self.steps, "step")];
        if self.held > 0 {
            parts.push(format!("{} held", counted(self.held, "expectation")));
        }
        if !self.passed() {
            parts.push(counted(self.faults.len(), "failure"));
        }
        parts.join(", ")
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
