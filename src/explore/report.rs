//! Results in words, as rows that both the command line and the IDE show.

use crate::explain::brief;
use crate::game::{Game, JointMove};
use crate::syntax::Span;
use crate::wording::counted;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Heading,
    Good,
    Bad,
    /// Something is left open.
    Caution,
    Faint,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Row {
    pub tone: Tone,
    pub text: String,
    /// The play that the row speaks of.
    pub play: Option<Vec<JointMove>>,
    /// The rule that the row speaks of.
    pub span: Option<Span>,
}

impl Row {
    pub fn new(tone: Tone, text: impl Into<String>) -> Row {
        Row { tone, text: text.into(), play: None, span: None }
    }

    /// An indented row that spells out a play.
    pub fn of_play(game: &Game, label: &str, moves: &[JointMove]) -> Row {
        let text = format!("  {label}: {}", brief::history(game, moves));
        Row { play: Some(moves.to_vec()), ..Row::new(Tone::Plain, text) }
    }

    /// The play that shows a fault or a difference.
    pub fn of_evidence(game: &Game, moves: &[JointMove], is_shortest: bool) -> Row {
        let play = if is_shortest { "a shortest play" } else { "a play" };
        Row::of_play(game, &format!("{play}, {}", counted(moves.len(), "step")), moves)
    }
}
