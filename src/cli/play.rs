//! Reads a command's play file, replays it, and reports what is wrong with it.

use super::{Failure, load, progress, report};
use crate::control::Control;
use crate::explain;
use crate::game::{Game, Position};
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
        Some((play, fault)) => Err(complain(&describe(&play.source, &end, &fault))),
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

/// A fault with its line of the play and its why-not.
pub fn describe(source: &Source, at: &Position, fault: &Fault) -> String {
    let place = load::render(std::slice::from_ref(&fault.diagnostic), source);
    format!("{}\n{}", place.trim_end(), cause(at, fault, true).unwrap_or_default())
}

/// The why-not of a fault that has one.
pub fn cause(at: &Position, fault: &Fault, colour: bool) -> Option<String> {
    let question = fault.question.as_ref()?;
    Some(match progress::watched(|control| explain::why(at, &[], question, control)) {
        Ok(tree) => tree.text(colour),
        Err(error) => format!("no explanation: {error}\n"),
    })
}
