//! The commands of the panes that show the running game, and their keys.

use crossterm::event::KeyCode;

use crate::tui::{Entry, Hint, Key, Pane, Scope};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Play,
    Choose,
    PlayRandom,
    Back,
    Forward,
    ToStart,
    ToEnd,
    NextBranch,
    PreviousBranch,
    Why,
    Repair,
    ToRule,
    Filter,
    ToggleElsewhere,
    ToggleBoard,
    WhyStep,
    NextView,
    TrueView,
    ToggleK,
    Unfold,
    FindRole,
    Enter,
    Ask,
    Watch,
    Expect,
    RunUntil,
    Find,
    SavePlay,
    Show(Pane),
    Retry,
}

impl Action {
    pub fn opens_prompt(self) -> bool {
        matches!(self, Action::Filter | Action::Ask | Action::RunUntil)
    }
}

const MOVES: Scope = Scope::In(&[Pane::Moves]);
const PLAYING: Scope = Scope::In(&[Pane::Moves, Pane::State, Pane::Knowledge, Pane::Story]);
const JUMPING: Scope =
    Scope::In(&[Pane::Histories, Pane::Why, Pane::Worlds, Pane::Timeline, Pane::Plays]);
const ENTER: Key = Key::plain(KeyCode::Enter);
const BACKSPACE: Key = Key::plain(KeyCode::Backspace);

#[rustfmt::skip]
pub const ACTIONS: &[Entry<Action>] = &[
    Entry::new(Action::Play, PLAYING, &[ENTER], "Play the chosen moves"),
    Entry::new(Action::Choose, MOVES, &[Key::char(' ')], "Choose a move without playing it"),
    Entry::new(Action::PlayRandom, Scope::Panes, &[Key::char('r')], "Play a random joint move"),
    Entry::new(Action::Back, Scope::Panes, &[BACKSPACE, Key::char('[')], "Step back"),
    Entry::new(Action::Forward, Scope::Panes, &[Key::char(']')], "Step forward again"),
    Entry::new(Action::ToStart, Scope::Panes, &[Key::char('<')], "Go to the start of the play"),
    Entry::new(Action::ToEnd, Scope::Panes, &[Key::char('>')], "Go to the end of the play"),
    Entry::new(Action::NextBranch, Scope::Panes, &[Key::char('}')], "Go to the next branch"),
    Entry::new(Action::PreviousBranch, Scope::Panes, &[Key::char('{')], "Go to the previous branch"),
    Entry::new(Action::Why, Scope::Panes, &[Key::char('w')], "Explain why, or why not"),
    Entry::new(Action::WhyStep, Scope::Panes, &[Key::char('W')], "Explain what this step changed"),
    Entry::new(Action::Repair, Scope::Panes, &[Key::char('F')], "Repair: list edits that turn this around"),
    Entry::new(Action::ToRule, Scope::In(&[Pane::Why]), &[Key::char('e')], "Edit the rule of this line"),
    Entry::new(Action::Filter, MOVES, &[Key::char('/')], "Filter the moves, or type any move"),
    Entry::new(Action::ToggleElsewhere, MOVES, &[Key::char('.')], "Show or hide moves that are not legal here"),
    Entry::new(Action::ToggleBoard, Scope::Panes, &[Key::char('b')], "Show the state as a board or as a list"),
    Entry::new(Action::NextView, Scope::Panes, &[Key::char('o')], "Show the state as the next role knows it"),
    Entry::new(Action::TrueView, Scope::Panes, &[Key::char('O')], "Show the state as it is"),
    Entry::new(Action::ToggleK, Scope::Panes, &[Key::char('k')], "Show knowledge as a table, or as the knows facts (K)"),
    Entry::new(Action::Unfold, Scope::In(&[Pane::Knowledge]), &[Key::char(' ')], "Unfold or fold rows that are alike"),
    Entry::new(Action::FindRole, Scope::Panes, &[Key::char('@')], "Find a role by its name"),
    Entry::new(Action::Enter, JUMPING, &[ENTER], "Go to the selected history, world, step or play"),
    Entry::new(Action::Ask, Scope::Panes, &[Key::char(':')], "Ask a query"),
    Entry::new(Action::Watch, Scope::Panes, &[Key::char('+')], "Watch the selected formula, or stop"),
    Entry::new(Action::Expect, Scope::Panes, &[Key::char('!')], "Expect the selected formula here, or stop"),
    Entry::new(Action::RunUntil, Scope::Panes, &[Key::char('*')], "Run until a formula holds"),
    Entry::new(Action::Find, Scope::Panes, &[Key::char('f')], "Find a play in which the selected line holds"),
    Entry::new(Action::SavePlay, Scope::Panes, &[Key::char('S')], "Save the play"),
    Entry::new(Action::Show(Pane::Worlds), Scope::Panes, &[Key::char('g'), Key::char('7')], "Go to Worlds, the graph"),
    Entry::new(Action::Show(Pane::Timeline), Scope::Panes, &[Key::char('t'), Key::char('8')], "Go to Timeline"),
    Entry::new(Action::Show(Pane::Plays), Scope::Panes, &[Key::char('p'), Key::char('9')], "Go to Plays, the game's tests"),
    Entry::new(Action::Retry, Scope::Panes, &[Key::char('R')], "Evaluate again what was cancelled"),
];

pub fn hint(action: Action, label: &'static str) -> Hint {
    Hint::of(ACTIONS, action, label)
}

/// The name of an action's key, for messages.
pub fn key(action: Action) -> String {
    hint(action, "").key
}
