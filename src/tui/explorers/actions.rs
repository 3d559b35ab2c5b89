//! The commands that ask about all plays of the game, and their keys.

use crossterm::event::KeyCode;

use crate::tui::{Entry, Key, Pane, Scope};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Solve,
    Verify,
    Simulate,
    Diff,
    DiffWithOpened,
    Further,
    Open,
}

const HERE: Scope = Scope::In(&[Pane::Explore]);

pub const ACTIONS: &[Entry<Action>] = &[
    Entry::new(Action::Solve, Scope::Panes, &[Key::char('s')], "Solve: list the plays that end"),
    Entry::new(Action::Verify, Scope::Panes, &[Key::char('v')], "Verify: look for faults in play"),
    Entry::new(Action::Simulate, Scope::Panes, &[Key::char('m')], "Simulate: score random plays"),
    Entry::new(Action::Diff, Scope::Panes, &[Key::char('d')], "Diff against another game"),
    Entry::new(
        Action::DiffWithOpened,
        Scope::Panes,
        &[Key::char('D')],
        "Diff against the game as it was opened",
    ),
    Entry::new(Action::Further, HERE, &[Key::char('x')], "Explore again, ten times as far"),
    Entry::new(
        Action::Open,
        HERE,
        &[Key::plain(KeyCode::Enter)],
        "Load the selected play, or go to the selected rule",
    ),
];
