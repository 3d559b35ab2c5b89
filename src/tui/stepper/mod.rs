//! The running game in the IDE: the play so far, its evaluation and the panes that show it.

mod actions;
mod job;

use std::sync::Arc;

use crossterm::event::MouseEvent;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position as Cell, Rect};

pub use actions::{ACTIONS, Action};
pub use job::{Job, Wake};

use super::{Hint, Key, Pane, Theme};
use crate::check::Analysis;
use crate::game::Options;
use crate::syntax::{Source, Span};

/// What the stepper needs of the rest of the IDE.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Request {
    /// Scroll the editor to a place in the loaded rules and mark it, or remove the mark.
    Highlight(Option<Span>),
    /// Focus the editor with the cursor at a place in the loaded rules.
    Edit(Span),
    Focus(Pane),
    /// Bring a tab to the front without moving the focus.
    Reveal(Pane),
    /// Ask for a file name and write this text to it.
    SavePlay(String),
    Message(String),
    Error(String),
}

pub struct Stepper;

impl Stepper {
    pub fn new(options: Options, wake: Wake) -> Stepper {
        Stepper
    }

    /// Rules without errors: the play so far is replayed on them. For another game, start anew.
    pub fn load(&mut self, analysis: Arc<Analysis>) {}

    /// The saved rules have errors, so what is shown comes from the last good ones.
    pub fn mark_stale(&mut self) {}

    /// The game's own plays, which are checked now and after each load.
    pub fn set_plays(&mut self, plays: Vec<Source>) {}

    /// Puts a play into the timeline and goes to its end; also before the first load.
    pub fn open_play(&mut self, play: Source) {}

    /// Takes in finished work. Call it after each wake and each input, before drawing.
    pub fn poll(&mut self) -> Vec<Request> {
        Vec::new()
    }

    /// While it is, the strip shows progress and should be redrawn now and then.
    pub fn busy(&self) -> bool {
        false
    }

    pub fn cancel(&mut self) {}

    /// Offers a key before the table of commands does: true if the pane took it.
    pub fn key(&mut self, pane: Pane, key: Key) -> bool {
        false
    }

    pub fn run(&mut self, action: Action, pane: Pane) {}

    pub fn paste(&mut self, pane: Pane, text: &str) {}

    /// A click or the wheel over a pane, in the screen's coordinates.
    pub fn mouse(&mut self, pane: Pane, event: MouseEvent) {}

    /// Explains the literal at a place in the loaded rules.
    pub fn explain_at(&mut self, place: Span) {}

    /// Each rule of the loaded rules that was judged, and whether it fires at this position.
    pub fn fired(&mut self) -> &[(Span, bool)] {
        &[]
    }

    /// What follows the pane's name in its border, such as "step 2".
    pub fn title(&self, pane: Pane) -> String {
        String::new()
    }

    /// How many rows the pane would fill, without its border.
    pub fn wanted_height(&self, pane: Pane, width: u16) -> u16 {
        0
    }

    pub fn hints(&self, pane: Pane) -> Vec<Hint> {
        Vec::new()
    }

    pub fn has_content(&self, pane: Pane) -> bool {
        true
    }

    pub fn strip_height(&self) -> u16 {
        1
    }

    /// The play on one line, with progress and the watches.
    pub fn draw_strip(&mut self, area: Rect, buffer: &mut Buffer, theme: &Theme) {}

    /// Draws the inside of a pane. Returns where the cursor goes if a prompt is open.
    pub fn draw(
        &mut self,
        pane: Pane,
        area: Rect,
        buffer: &mut Buffer,
        focused: bool,
        theme: &Theme,
    ) -> Option<Cell> {
        None
    }
}
