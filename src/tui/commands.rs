//! The table of commands, from which bindings, palette, help and manual all come.

use std::sync::LazyLock;

use crossterm::event::{KeyCode, KeyModifiers};

use super::actions::{self, Action};
use super::panes::explore;
use super::{Key, KeyBinding, KeyScope, Pane};
use crate::editor::Motion;
use crate::syntax::Notation;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Command {
    File(FileCommand),
    Window(Window),
    Edit(Editing),
    Code(Code),
    Step(Action),
    Explore(explore::ExploreAction),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileCommand {
    Save,
    SaveAs,
    Run,
    Parameter,
    Open,
    New,
    OpenPlay,
    EditPlay,
    OpenStrategy,
    Other,
    Quit,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Window {
    Help,
    Palette,
    Leave,
    Cancel,
    Focus(Pane),
    NextPane,
    PreviousPane,
    Zoom,
    Theme,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Editing {
    Undo,
    Redo,
    Copy,
    Cut,
    Paste,
    SelectAll,
    BreakLine,
    Indent,
    Outdent,
    Comment,
    Duplicate,
    Erase(Motion),
    Go(Motion),
    Page(isize),
    Find,
    FindNext(bool),
    Replace,
    GoToLine,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Code {
    Explain,
    FindPlay,
    Complete,
    Fix,
    Problem(bool),
    Definition,
    Back,
    References,
    Rename,
    Outline,
    Partner,
    Keywords,
    Fold,
    Format(Option<Notation>),
}

pub const ANY: KeyScope = KeyScope::Everywhere;
pub const PANES: KeyScope = KeyScope::Panes;
const EDITOR: KeyScope = KeyScope::In(&[Pane::Editor]);
const TEXT: KeyScope = KeyScope::In(&[Pane::Editor, Pane::Problems]);

const fn key(code: KeyCode) -> Key {
    Key::plain(code)
}

const fn ctrl(code: KeyCode) -> Key {
    Key::plain(code).with(KeyModifiers::CONTROL)
}

const fn alt(code: KeyCode) -> Key {
    Key::plain(code).with(KeyModifiers::ALT)
}

const fn shift_f(number: u8) -> Key {
    Key::f(number).with(KeyModifiers::SHIFT)
}

macro_rules! table {
    ($($action:expr, $scope:expr, $keys:expr, $title:literal;)*) => {
        &[$(KeyBinding::new($action, $scope, &$keys, $title)),*]
    };
}
pub(super) use table;

const FILES: &[KeyBinding<FileCommand>] = table! {
    FileCommand::Save, ANY, [Key::ctrl('s')], "Save and run";
    FileCommand::SaveAs, ANY, [Key::alt('s')], "Save as";
    FileCommand::Run, ANY, [Key::f(5)], "Run the edited rules without saving";
    FileCommand::Parameter, ANY, [Key::char('='), Key::alt('=')], "Change a parameter of the game";
    FileCommand::Open, ANY, [Key::ctrl('o')], "Open a game";
    FileCommand::New, ANY, [Key::ctrl('n')], "Start a new game from the template";
    FileCommand::OpenPlay, ANY, [], "Open a play";
    FileCommand::EditPlay, ANY, [Key::alt('e')], "Edit a play beside the game";
    FileCommand::OpenStrategy, ANY, [], "Open a strategy for this game";
    FileCommand::Other, ANY, [Key::ctrl('t')], "Switch between game, strategy and play";
    FileCommand::Quit, ANY, [Key::ctrl('q')], "Quit";
};

const WINDOW: &[KeyBinding<Window>] = table! {
    Window::Help, ANY, [Key::f(1), Key::char('?')], "Show the help";
    Window::Palette, ANY, [Key::ctrl('p')], "Search all commands";
    Window::Leave, ANY, [key(KeyCode::Esc)], "Go to Moves, or cancel what is running";
    Window::Cancel, PANES, [Key::ctrl('c')], "Cancel what is running";
    Window::NextPane, ANY, [key(KeyCode::Tab), Key::f(6)], "Go to the next pane";
    Window::PreviousPane, ANY, [key(KeyCode::BackTab), shift_f(6)], "Go to the previous pane";
    Window::Zoom, ANY, [Key::char('z'), Key::alt('z')], "Fill the screen with the pane, or come back";
    Window::Theme, ANY, [Key::alt('t')], "Choose a theme";
};

const EDITING: &[KeyBinding<Editing>] = table! {
    Editing::Undo, ANY, [Key::ctrl('z')], "Undo";
    Editing::Redo, ANY, [Key::ctrl('y')], "Redo";
    Editing::Copy, EDITOR, [Key::ctrl('c')], "Copy the selection or the line";
    Editing::Cut, EDITOR, [Key::ctrl('x')], "Cut the selection or the line";
    Editing::Paste, EDITOR, [Key::ctrl('v')], "Paste what was copied here";
    Editing::SelectAll, EDITOR, [Key::ctrl('a')], "Select all";
    Editing::Find, ANY, [Key::ctrl('f')], "Find";
    Editing::FindNext(true), ANY, [Key::f(3)], "Find the next";
    Editing::FindNext(false), ANY, [Key::alt('n'), shift_f(3)], "Find the previous";
    Editing::Replace, ANY, [Key::ctrl('r')], "Find and replace";
    Editing::GoToLine, ANY, [Key::ctrl('g')], "Go to a line";
    Editing::Comment, EDITOR, [Key::ctrl('/'), Key::alt(';')], "Comment lines out or in";
    Editing::Duplicate, EDITOR, [Key::ctrl('d')], "Duplicate lines";
    Editing::BreakLine, EDITOR, [key(KeyCode::Enter)], "Start an indented line";
    Editing::Indent, EDITOR, [key(KeyCode::Tab)], "Indent, or go to the next argument";
    Editing::Outdent, EDITOR, [key(KeyCode::BackTab)], "Outdent";
    Editing::Erase(Motion::Left), EDITOR, [key(KeyCode::Backspace)], "Erase to the left";
    Editing::Erase(Motion::Right), EDITOR, [key(KeyCode::Delete)], "Erase to the right";
    Editing::Erase(Motion::WordLeft), EDITOR, [Key::ctrl('w'), alt(KeyCode::Backspace)],
        "Erase a word to the left";
    Editing::Erase(Motion::WordRight), EDITOR, [ctrl(KeyCode::Delete)],
        "Erase a word to the right";
};

const CURSOR: &[KeyBinding<Editing>] = table! {
    Editing::Go(Motion::Left), EDITOR, [key(KeyCode::Left)], "Move left";
    Editing::Go(Motion::Right), EDITOR, [key(KeyCode::Right)], "Move right";
    Editing::Go(Motion::Lines(-1)), EDITOR, [key(KeyCode::Up)], "Move up";
    Editing::Go(Motion::Lines(1)), EDITOR, [key(KeyCode::Down)], "Move down";
    Editing::Go(Motion::WordLeft), EDITOR, [ctrl(KeyCode::Left), Key::alt('b')], "Move a word left";
    Editing::Go(Motion::WordRight), EDITOR, [ctrl(KeyCode::Right), Key::alt('f')], "Move a word right";
    Editing::Go(Motion::LineStart), EDITOR, [key(KeyCode::Home)], "Move to the start of the line";
    Editing::Go(Motion::LineEnd), EDITOR, [key(KeyCode::End)], "Move to the end of the line";
    Editing::Page(-1), EDITOR, [key(KeyCode::PageUp)], "Move a page up";
    Editing::Page(1), EDITOR, [key(KeyCode::PageDown)], "Move a page down";
    Editing::Go(Motion::Start), EDITOR, [ctrl(KeyCode::Home)], "Move to the start of the file";
    Editing::Go(Motion::End), EDITOR, [ctrl(KeyCode::End)], "Move to the end of the file";
};

const RULES: &[KeyBinding<Code>] = table! {
    Code::Explain, EDITOR, [Key::ctrl('e'), Key::alt('w')], "Explain the literal under the cursor";
    Code::FindPlay, EDITOR, [Key::alt('p')], "Find a play in which this rule fires";
    Code::Complete, EDITOR, [Key::ctrl(' ')], "Complete the name";
    Code::Fix, TEXT, [Key::ctrl('k'), alt(KeyCode::Enter)], "Apply the problem's quick fix";
    Code::Problem(true), ANY, [Key::f(8)], "Go to the next problem";
    Code::Problem(false), ANY, [shift_f(8)], "Go to the previous problem";
    Code::Definition, EDITOR, [Key::f(12), Key::ctrl('b')], "Go to the definition";
    Code::Back, EDITOR, [alt(KeyCode::Left)], "Go back to before the jump";
    Code::References, EDITOR, [shift_f(12), Key::ctrl('u')], "List the references";
    Code::Rename, EDITOR, [Key::f(2)], "Rename";
    Code::Outline, ANY, [Key::ctrl('l')], "List the rules in an outline";
    Code::Partner, EDITOR, [Key::alt('m')], "Go to the matching parenthesis";
    Code::Keywords, ANY, [Key::alt('k')], "Look up a keyword";
    Code::Fold, ANY, [Key::alt('o')], "Unfold or fold the rows of tables";
    Code::Format(None), ANY, [Key::alt('l')], "Format the file";
    Code::Format(Some(Notation::Prefix)), ANY, [], "Convert to prefix notation";
    Code::Format(Some(Notation::Infix)), ANY, [], "Convert to infix notation";
};

/// What the IDE is mostly for, with the few commands that each use takes. They lead every list.
pub const MAIN_USES: [(&str, &[Command]); 3] = [
    (
        "Write a game",
        &[
            Command::Window(Window::Focus(Pane::Editor)),
            Command::File(FileCommand::Save),
            Command::Code(Code::Problem(true)),
            Command::File(FileCommand::Open),
        ],
    ),
    (
        "Step through it",
        &[
            Command::Step(Action::Play),
            Command::Step(Action::Back),
            Command::Step(Action::PlayRandom),
            Command::Step(Action::Seat),
        ],
    ),
    (
        "Ask why a move is or is not legal",
        &[Command::Step(Action::Why), Command::Step(Action::Filter), Command::Code(Code::Explain)],
    ),
];

/// A heading with its commands.
pub type Chapter = (&'static str, Vec<KeyBinding<Command>>);

fn section<A: Copy>(title: &'static str, of: &[KeyBinding<A>], wrap: fn(A) -> Command) -> Chapter {
    let wrapped =
        |it: &KeyBinding<A>| KeyBinding::new(wrap(it.action), it.scope, it.keys, it.title);
    (title, of.iter().map(wrapped).collect())
}

pub static SECTIONS: LazyLock<Vec<Chapter>> = LazyLock::new(|| {
    let [moving, asking, views] = actions::GROUPS;
    let mut groups = [
        section("Moves and the timeline", moving, Command::Step),
        section("Queries, tests and repair", asking, Command::Step),
        section("Asking about all plays", explore::ACTIONS, Command::Explore),
        section("Views of the game", views, Command::Step),
        section("Files", FILES, Command::File),
        section("Panes", &[WINDOW, Pane::COMMANDS].concat(), Command::Window),
        section("Rules", RULES, Command::Code),
        section("Editing", EDITING, Command::Edit),
        section("The cursor (Shift selects)", CURSOR, Command::Edit),
    ];
    let mut take = |command: &Command| {
        let mut lists = groups.iter_mut().map(|(_, entries)| entries);
        lists.find_map(|entries| entries.extract_if(.., |it| it.action == *command).next())
    };
    let main =
        MAIN_USES.map(|(title, commands)| (title, commands.iter().filter_map(&mut take).collect()));
    main.into_iter().chain(groups).collect()
});

pub fn entries() -> impl Iterator<Item = &'static KeyBinding<Command>> {
    SECTIONS.iter().flat_map(|(_, entries)| entries)
}

/// What a key does in a pane. In the editor, a letter is typed instead.
pub fn bound(key: Key, pane: Pane) -> Option<Command> {
    if pane == Pane::Editor && key.typed().is_some() {
        return None;
    }
    let fitting = entries().filter(|entry| entry.scope.covers(pane) && entry.keys.contains(&key));
    fitting.min_by_key(|entry| !matches!(entry.scope, KeyScope::In(_))).map(|entry| entry.action)
}

/// The key to show for a command: the first that runs it in this pane, else its first.
pub fn key_of(command: Command, pane: Pane) -> Option<Key> {
    let keys = entries().find(|entry| entry.action == command)?.keys;
    keys.iter().find(|&&key| bound(key, pane) == Some(command)).or(keys.first()).copied()
}
