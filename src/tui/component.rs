//! What every pane and dialog is: a component, which owns its state and its keys.
//!
//! No component knows another. What they share lies on the [`Desk`]. To get anything else done, a
//! component leaves a [`Request`] there. After each input the app takes the requests in order: every
//! pane hears each of them, and then the app does its own part.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use crossterm::event::MouseEvent;
use ratatui::layout::Position as Cell;
use ratatui::text::Span as Styled;

use super::actions::Action;
use super::commands::Command;
use super::dialog::Wish;
use super::draw::Canvas;
use super::editor::Editor;
use super::panes::Topic;
use super::perspective::Changed;
use super::project::Project;
use super::{Desk, Hint, Key, Pane, Theme};
use crate::check::Analysis;
use crate::files::Opened;
use crate::game::Role;
use crate::ide::Alias;
use crate::syntax::{Expr, Source, Span};

pub trait Component: Any {
    /// A key is offered here before the table of commands is asked. True if it was taken.
    fn key(&mut self, key: Key, desk: &mut Desk) -> bool;

    fn paste(&mut self, _text: &str, _desk: &mut Desk) {}

    /// A click or the wheel, in the screen's coordinates.
    fn mouse(&mut self, _event: MouseEvent, _desk: &mut Desk) {}

    /// A command is offered to the pane with the `focus`, and then to the others until one takes it.
    fn run(&mut self, _command: Command, _focus: Pane, _desk: &mut Desk) -> bool {
        false
    }

    /// Every pane hears every request, and acts on those that concern it.
    fn hear(&mut self, _request: &Request, _desk: &mut Desk) {}

    /// Drops what was shown for the position or the rules before.
    fn reset(&mut self, _change: Changed, _desk: &mut Desk) {}

    /// Takes in finished work. It is called after each input and before each frame.
    fn poll(&mut self, _desk: &mut Desk) {}

    /// Whether letters go to a line of text in it rather than to commands.
    fn is_typing(&self) -> bool {
        false
    }

    /// Whether keys should wait for what it is about to show. None if they never do.
    fn is_unsettled(&self, _desk: &Desk) -> Option<bool> {
        None
    }

    /// Whether the line that an action needs is still to come. None stands for moving the selection.
    fn awaits_line(&self, _action: Option<Action>, _desk: &Desk) -> bool {
        false
    }

    /// Whether it has work of its own under way, and shows its progress.
    fn is_busy(&self) -> bool {
        false
    }

    fn cancel(&mut self) {}

    /// False for a pane that has nothing to say in this game. It then gets no tab.
    fn has_content(&self, _desk: &Desk) -> bool {
        true
    }

    /// What follows the pane's name in its tab while it is not in front.
    fn badge(&self, _desk: &Desk, _theme: &Theme) -> Option<Styled<'static>> {
        None
    }

    /// What the strip below the panes should say for it. While the user `is_typing`, letters are no keys.
    fn remark(&self, _desk: &Desk, _is_typing: bool, _theme: &Theme) -> Option<Styled<'static>> {
        None
    }

    /// What follows the pane's name in its border, such as "step 2".
    fn title(&self, _desk: &Desk) -> String {
        String::new()
    }

    /// How many rows it would fill at a width, without its border.
    fn height(&self, _width: usize, _desk: &Desk) -> usize {
        usize::MAX
    }

    /// How many of those rows it should get before any pane gets more than its own least.
    fn least_height(&self) -> usize {
        1
    }

    /// How many columns it needs before it would rather stand alone than beside another pane.
    fn width(&self, _desk: &Desk) -> usize {
        0
    }

    /// What to press next, the most useful first.
    fn hints(&self, desk: &Desk) -> Vec<Hint>;

    /// Returns where the cursor goes, if there is text to type.
    fn draw(&mut self, canvas: &mut Canvas, desk: &Desk) -> Option<Cell>;
}

/// A dialog on its way to be opened, or open. It is shared so that a request can be copied.
pub type Dialog = Rc<RefCell<dyn Component>>;

/// What to do to the texts once the user has chosen or agreed.
pub type Then = Rc<dyn Fn(&mut Editor, &mut Project)>;

/// What a component needs of the rest of the IDE.
#[derive(Clone)]
pub enum Request {
    Focus(Pane),
    /// A message that stays until the next key.
    Message(String),
    Error(String),
    /// Open a dialog over the panes, in the place of any other.
    Open(Dialog),
    /// Close the dialog.
    Close,
    /// Open the prompt that was closed last again, and say what is wrong with its text.
    Reject(String),
    /// Go on with what a dialog was opened for.
    Do(Then),
    Run(Command),
    /// Use the theme of this name or path.
    Theme(String),
    /// Scroll the editor to a place in the running rules and mark it, or remove the mark.
    Highlight(Option<Span>),
    /// Focus the editor with the cursor at a place in the running rules.
    Edit(Span),
    /// Put a play into the timeline and go to its end.
    OpenPlay(Source),
    /// The same, but go to one of its steps and leave the focus alone.
    EnterPlay(Source, usize),
    /// Ask for a file name and write this text to it.
    SavePlay(String),
    /// Focus the editor with the cursor at an offset of a document, and remember the way back.
    Jump {
        file: usize,
        offset: usize,
    },
    /// Bring a document to the front and scroll there. The cursor stays.
    Reveal {
        file: usize,
        offset: usize,
    },
    Explain(Topic),
    /// Play as the role of this name.
    Sit(Expr),
    /// Play the chosen moves, or go to Moves if some are missing.
    PlayOn,
    /// Show this role of the running game apart from the others, with the cursor on it.
    FindRole(Role),
    /// Look for a play after which a formula holds, or the rule at a place fires.
    FindPlay(Topic),
    /// Look for edits that grant a wish.
    Repair(Wish),
    /// Run these rules, which have no errors.
    Load(Arc<Analysis>),
    /// Evaluate again what was cancelled.
    Retry,
    /// A document took on the text of its file. Its cursor may have been waiting for its line.
    Reloaded {
        file: usize,
        was_displaced: bool,
    },
    /// Another text has taken the place of the documents from this one on.
    NewDocument(usize),
    /// The game's own plays are these now.
    SetPlays(Vec<Source>),
    /// Something has a new name in the editor, which the play is to take along with the rules.
    Renamed(Alias),
    /// The running rules are no longer those of the file.
    MarkStale,
    /// Look for a difference between the running rules and these.
    Compare(Source),
    /// Start anew with this game. Nothing is unsaved.
    OpenGame(Opened),
    /// Nothing is unsaved.
    Quit,
}

impl Request {
    pub fn project(action: impl Fn(&mut Project) + 'static) -> Request {
        Request::editor(move |_, project| action(project))
    }

    pub fn editor(action: impl Fn(&mut Editor, &mut Project) + 'static) -> Request {
        Request::Do(Rc::new(action))
    }

    pub fn open(dialog: impl Component) -> Request {
        Request::Open(Rc::new(RefCell::new(dialog)))
    }
}
