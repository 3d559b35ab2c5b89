//! The commands of the evaluation panes, and their keys.

use crossterm::event::KeyCode;

use crate::tui::{Entry, Key, Pane, Scope};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Play,
    PlayRandom,
    Back,
    Forward,
    ToStart,
    ToEnd,
    NextBranch,
    PreviousBranch,
    Why,
    Filter,
    ToggleElsewhere,
    ToggleBoard,
    Enter,
    Ask,
    Watch,
    Expect,
    RunUntil,
    SavePlay,
    Retry,
}

const MOVES: Scope = Scope::In(&[Pane::Moves]);
const PLAYING: Scope = Scope::In(&[Pane::Moves, Pane::State, Pane::Knowledge]);
const JUMPING: Scope = Scope::In(&[Pane::Histories, Pane::Why, Pane::Worlds, Pane::Timeline]);
const ENTER: Key = Key::plain(KeyCode::Enter);
const BACKSPACE: Key = Key::plain(KeyCode::Backspace);

pub const ACTIONS: &[Entry<Action>] = &[
    Entry::new(Action::Play, PLAYING, &[ENTER], "Play the chosen moves"),
    Entry::new(Action::PlayRandom, Scope::Panes, &[Key::char('r')], "Play a random joint move"),
    Entry::new(Action::Back, Scope::Panes, &[BACKSPACE, Key::char('[')], "Step back"),
    Entry::new(Action::Forward, Scope::Panes, &[Key::char(']')], "Step forward again"),
    Entry::new(Action::ToStart, Scope::Panes, &[Key::char('<')], "Go to the start of the play"),
    Entry::new(Action::ToEnd, Scope::Panes, &[Key::char('>')], "Go to the end of the play"),
    Entry::new(Action::NextBranch, Scope::Panes, &[Key::char('}')], "Go to the next branch"),
    Entry::new(
        Action::PreviousBranch,
        Scope::Panes,
        &[Key::char('{')],
        "Go to the previous branch",
    ),
    Entry::new(Action::Why, Scope::Panes, &[Key::char('w')], "Explain why, or why not"),
    Entry::new(Action::Filter, MOVES, &[Key::char('/')], "Filter the moves, or type any move"),
    Entry::new(
        Action::ToggleElsewhere,
        MOVES,
        &[Key::char('.')],
        "Show or hide the moves that are not legal here",
    ),
    Entry::new(
        Action::ToggleBoard,
        Scope::In(&[Pane::State]),
        &[Key::char('b')],
        "Show the state as a board or as a list",
    ),
    Entry::new(Action::Enter, JUMPING, &[ENTER], "Go to the selected history, world or step"),
    Entry::new(Action::Ask, Scope::Panes, &[Key::char(':')], "Ask a query"),
    Entry::new(Action::Watch, Scope::Panes, &[Key::char('+')], "Watch a formula, or stop watching"),
    Entry::new(Action::Expect, Scope::Panes, &[Key::char('!')], "Expect a formula at this step"),
    Entry::new(Action::RunUntil, Scope::Panes, &[Key::char('*')], "Run until a formula holds"),
    Entry::new(Action::SavePlay, Scope::Panes, &[Key::char('S')], "Save the play"),
    Entry::new(Action::Retry, Scope::Panes, &[], "Evaluate again what was cancelled"),
];
