//! The commands of the panes that show the running game, and their keys.

use crossterm::event::KeyCode;

use crate::tui::commands::{ANY, PANES, table};
use crate::tui::{Hint, Key, KeyBinding, KeyScope, Pane};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Play,
    Choose,
    PlayRandom,
    Seat,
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
    ToggleWorths,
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
    /// Those that need the real play, and so are refused while the user plays as a role.
    pub const ALL_SEEING: &[Action] = &[
        Action::NextBranch,
        Action::PreviousBranch,
        Action::Repair,
        Action::NextView,
        Action::TrueView,
        Action::ToggleK,
        Action::FindRole,
        Action::Expect,
        Action::RunUntil,
        Action::SavePlay,
    ];

    /// Whether it opens a prompt or a dialog.
    pub fn asks_for_input(self) -> bool {
        use Action::*;
        matches!(self, Filter | Ask | RunUntil | Seat | FindRole | SavePlay | Repair)
    }

    /// Whether it acts on the selected line of the pane that has the focus.
    pub fn needs_line(self) -> bool {
        use Action::*;
        matches!(self, Why | Repair | ToRule | Enter | Unfold | Watch | Expect | Find)
    }
}

const MOVES: KeyScope = KeyScope::In(&[Pane::Moves]);
const PLAYING: KeyScope = KeyScope::In(&[Pane::Moves, Pane::State, Pane::Knowledge, Pane::Story]);
const JUMPING: KeyScope =
    KeyScope::In(&[Pane::Histories, Pane::Why, Pane::Worlds, Pane::Timeline, Pane::Plays]);
pub const ENTER: Key = Key::plain(KeyCode::Enter);
const BACKSPACE: Key = Key::plain(KeyCode::Backspace);

pub const GROUPS: [&[KeyBinding<Action>]; 3] = [MOVING, ASKING, VIEWS];

const MOVING: &[KeyBinding<Action>] = table! {
    Action::Play, PLAYING, [ENTER], "Play the chosen moves";
    Action::Choose, MOVES, [Key::char(' ')], "Choose a move without playing it";
    Action::PlayRandom, PANES, [Key::char('r')], "Play at random where none is chosen";
    Action::Seat, PANES, [Key::char('a')], "Play as a role, or lift the curtain";
    Action::Filter, MOVES, [Key::char('/')], "Find or type a move, legal or not";
    Action::ToggleElsewhere, MOVES, [Key::char('.')], "Show or hide moves that are not legal here";
    Action::Back, PANES, [BACKSPACE, Key::char('[')], "Step back";
    Action::Forward, PANES, [Key::char(']')], "Step forward again";
    Action::ToStart, PANES, [Key::char('<')], "Go to the start of the play";
    Action::ToEnd, PANES, [Key::char('>')], "Go to the end of the play";
    Action::NextBranch, PANES, [Key::char('}')], "Go to the next branch";
    Action::PreviousBranch, PANES, [Key::char('{')], "Go to the previous branch";
    Action::Enter, JUMPING, [ENTER], "Go to the selected history, world, step or play";
    Action::RunUntil, PANES, [Key::char('*')], "Run until a formula holds";
    Action::Show(Pane::Timeline), PANES, [Key::char('t'), Key::char('8')], "Go to Timeline";
    Action::Retry, ANY, [Key::f(9), Key::char('R')], "Evaluate again what was cancelled";
};

const ASKING: &[KeyBinding<Action>] = table! {
    Action::Why, PANES, [Key::char('w')], "Explain why, or why not";
    Action::WhyStep, PANES, [Key::char('W')], "Explain what this step changed";
    Action::Ask, PANES, [Key::char(':')], "Ask a query";
    Action::Watch, PANES, [Key::char('+')], "Watch the selected formula, or stop";
    Action::Expect, PANES, [Key::char('!')], "Expect the selected formula here, or stop";
    Action::SavePlay, PANES, [Key::char('S')], "Save the play";
    Action::Show(Pane::Plays), ANY, [Key::char('p'), Key::char('9'), Key::f(7)], "Go to Plays, the game's tests";
    Action::Find, PANES, [Key::char('f')], "Find a play in which the selected line holds";
    Action::Repair, PANES, [Key::char('F')], "Repair: list edits that turn this around";
    Action::ToRule, KeyScope::In(&[Pane::Why, Pane::Plays]), [Key::char('e')], "Edit the rule or the play of this line";
};

const VIEWS: &[KeyBinding<Action>] = table! {
    Action::NextView, PANES, [Key::char('o')], "Show the state as the next role knows it";
    Action::TrueView, PANES, [Key::char('O')], "Show the state as it is";
    Action::Show(Pane::Worlds), PANES, [Key::char('g'), Key::char('7')], "Go to Worlds, the graph";
    Action::ToggleWorths, PANES, [Key::char('$')], "Show or hide what the game and each move are worth";
    Action::ToggleBoard, PANES, [Key::char('b')], "Show the state as a board or as a list";
    Action::ToggleK, PANES, [Key::char('k')], "Show knowledge as a table, or as the knows facts (K)";
    Action::Unfold, KeyScope::In(&[Pane::Knowledge]), [Key::char(' ')], "Unfold or fold rows that are alike";
    Action::FindRole, PANES, [Key::char('@')], "Find a role by its name";
};

pub fn hint(action: Action, label: &'static str) -> Hint {
    Hint::of(GROUPS.into_iter().flatten(), action, label)
}

/// The name of an action's first key, for messages. Those that may show while the user is in the
/// editor have one that is no letter.
pub fn key(action: Action) -> String {
    hint(action, "").key
}
