//! The evaluation panes, and what they have in common.

mod histories;
mod knowledge;
mod moves;
mod plays;
mod query;
mod state;
mod steps;
mod why;
mod worlds;

use std::collections::BTreeSet;

use crossterm::event::MouseEvent;
use ratatui::layout::Position as Cell;

pub use query::Purpose;
pub use steps::step_label;

use super::session::{Change, Session};
use crate::game::{JointMove, Position, Role};
use crate::syntax::{self, Expr, Span};
use crate::tui::draw::{self, Canvas};
use crate::tui::{Hint, Key, Pane};

/// The formula that a line of a pane stands for.
pub struct Subject {
    pub formula: Expr,
    pub holds: Option<bool>,
}

/// What can be explained.
#[derive(Clone)]
pub enum Question {
    Formula(Expr),
    /// A formula about the step that led here, such as a percept.
    LastStep(Expr),
    /// The literal at a place in the rules.
    Place(Span),
    /// Why a role cannot rule out another history.
    History(Role, Vec<JointMove>),
}

/// One pane. `at` is the session's current position.
pub trait View {
    /// Drops what was shown for the position or the rules before.
    fn reset(&mut self, change: Change, at: &Position, session: &mut Session);

    /// Takes in finished work that drawing alone would not.
    fn poll(&mut self, _at: &Position, _session: &mut Session) {}

    /// True if the pane took the key.
    fn key(&mut self, key: Key, at: &Position, session: &mut Session) -> bool;

    fn mouse(&mut self, event: MouseEvent, at: &Position, session: &mut Session);

    fn paste(&mut self, _text: &str, _at: &Position, _session: &mut Session) {}

    fn is_typing(&self) -> bool {
        false
    }

    /// Whether keys should wait for what the pane is about to show.
    fn is_awaited(&self) -> bool {
        false
    }

    /// Goes to what is selected.
    fn enter(&mut self, _at: &Position, _session: &mut Session) {}

    /// Goes to the position that the selected line speaks of, if that is another.
    fn locate(&self, _session: &mut Session) {}

    fn subject(&self, _at: &Position, _session: &Session) -> Option<Subject> {
        None
    }

    fn question(&self, at: &Position, session: &Session) -> Option<Question> {
        self.subject(at, session).map(|subject| Question::Formula(subject.formula))
    }

    fn title(&self, _at: &Position, _session: &Session) -> String {
        String::new()
    }

    /// How many rows the pane would fill.
    fn height(&self, width: usize, at: &Position, session: &Session) -> usize;

    fn hints(&self, at: &Position, session: &Session) -> Vec<Hint>;

    /// Returns the cursor's place if a prompt is open.
    fn draw(&mut self, canvas: &mut Canvas, at: &Position, session: &Session) -> Option<Cell>;
}

#[derive(Default)]
pub struct Panes {
    pub moves: moves::Moves,
    pub state: state::State,
    knowledge: knowledge::Knowledge,
    histories: histories::Histories,
    pub why: why::Why,
    worlds: worlds::Worlds,
    pub query: query::Query,
    steps: steps::Steps,
    pub plays: plays::Plays,
}

/// The panes of [`Panes::all`], in its order.
const SHOWN: [Pane; 9] = {
    use Pane::*;
    [Moves, State, Knowledge, Histories, Why, Worlds, Query, Timeline, Plays]
};

impl Panes {
    pub fn all(&mut self) -> [&mut dyn View; 9] {
        let Panes { moves, state, knowledge, histories, why, worlds, query, steps, plays } = self;
        [moves, state, knowledge, histories, why, worlds, query, steps, plays]
    }

    pub fn get(&self, pane: Pane) -> Option<&dyn View> {
        let Panes { moves, state, knowledge, histories, why, worlds, query, steps, plays } = self;
        let all: [&dyn View; 9] =
            [moves, state, knowledge, histories, why, worlds, query, steps, plays];
        all.into_iter().nth(SHOWN.iter().position(|&shown| shown == pane)?)
    }

    pub fn get_mut(&mut self, pane: Pane) -> Option<&mut dyn View> {
        self.all().into_iter().nth(SHOWN.iter().position(|&shown| shown == pane)?)
    }
}

pub fn draw_no_game(canvas: &mut Canvas, session: &Session) {
    let theme = canvas.theme;
    match &session.trouble {
        _ if session.is_travelling() => canvas.paragraph("loading…", theme.dimmed),
        Some(error) if !session.stale => canvas.paragraph(&draw::unavailable(error), theme.error),
        _ => canvas.paragraph("The game runs once it is saved without errors.", theme.dimmed),
    }
}

/// The symbols in these expressions, for completion.
fn vocabulary<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Vec<String> {
    let mut names = BTreeSet::new();
    for expr in exprs {
        expr.walk(&mut |part| names.extend((!part.is_variable).then_some(part.name)));
    }
    names.into_iter().map(|name| syntax::printable(name.as_str()).into_owned()).collect()
}
