//! Reads a command's play file, replays it, and reports what is wrong with it.

use super::{Failure, load, progress, report};
use crate::control::Control;
use crate::explore::Judgement;
use crate::game::{Game, Position};
use crate::prove::SearchLimits;
use crate::syntax::Source;
use crate::timeline::{self, Fault, Play};

/// The position at the end of a play, or the initial one. `expect` lines are not checked.
pub fn position(game: &Game, play: Option<&str>) -> Result<Position, Failure> {
    walk(game, play, |_, _| Ok(()))
}

/// Hands over the initial position and the one after each step, and returns the last.
pub fn walk(
    game: &Game,
    play: Option<&str>,
    mut reached: impl FnMut(&Position, &Control) -> Result<(), Failure>,
) -> Result<Position, Failure> {
    let play = play.map(|argument| parse(&load::source(argument)?)).transpose()?;
    let mut has_warned = false;
    let (end, fault) = progress::watched(|control| {
        let mut reached = |position: &Position| {
            has_warned = has_warned || report::warn_of_cheating_at(position, control)?;
            reached(position, control)
        };
        let start = game.start(control)?;
        reached(&start)?;
        let Some(play) = &play else { return Ok((start, None)) };
        timeline::follow(&start, play.steps(), control, reached)
    })?;
    match play.zip(fault) {
        Some((play, fault)) => {
            Err(complain(&describe(&play.source, &end, &fault, &SearchLimits::default())))
        }
        None => Ok(end),
    }
}

pub fn parse(source: &Source) -> Result<Play, Failure> {
    Play::parse(source).map_err(|errors| complain(&load::render(&errors, source)))
}

fn complain(text: &str) -> Failure {
    load::report(text);
    Failure::Reported
}

/// A fault with its line of the play, its why-not and its counterexample.
pub fn describe(source: &Source, at: &Position, fault: &Fault, limits: &SearchLimits) -> String {
    let place = load::render(std::slice::from_ref(&fault.diagnostic), source);
    let cause = cause(at, fault, limits, true).unwrap_or_default();
    format!(
        "{}\n{cause}{}",
        place.trim_end(),
        fault.claim.as_deref().map(evidence).unwrap_or_default()
    )
}

/// The why-not of a fault that has one.
pub fn cause(at: &Position, fault: &Fault, limits: &SearchLimits, colour: bool) -> Option<String> {
    Some(match progress::watched(|control| fault.why(at, limits, control))? {
        Ok(tree) => tree.text(colour),
        Err(error) => format!("no explanation: {error}\n"),
    })
}

/// The play file that shows the verdict on a claim, after a blank line; nothing if there is none.
pub fn evidence(claim: &Judgement) -> String {
    let play = progress::watched(|control| Play::showing(claim, control));
    play.map(|play| format!("\n{}", play.source.text())).unwrap_or_default()
}
