//! Asks for a line of text at the bottom of the screen.

use crossterm::event::KeyCode;
use ratatui::layout::Position as Cell;

use crate::files::{Folders, disk};
use crate::tui::component::{Component, Request};
use crate::tui::draw::Canvas;
use crate::tui::{Desk, Hint, Input, Key, Typed};

/// What to do with the text. A [`Request::Reject`], now or later, brings the prompt back.
type OnText = Box<dyn Fn(&str) -> Request>;

enum PromptKind {
    Text,
    /// Tab completes file names.
    Path(Folders),
    /// Each change to the text is told, and the arrows go through the matches.
    Search {
        changed: OnText,
        step: Box<dyn Fn(bool) -> Request>,
    },
}

pub struct Prompt {
    label: String,
    input: Input,
    kind: PromptKind,
    submit: OnText,
}

impl Prompt {
    pub fn new(
        label: impl Into<String>,
        proposal: &str,
        submit: impl Fn(&str) -> Request + 'static,
    ) -> Prompt {
        let mut input = Input::default();
        input.propose(proposal);
        Prompt { label: label.into(), input, kind: PromptKind::Text, submit: Box::new(submit) }
    }

    pub fn completing_paths(mut self, folders: Folders) -> Prompt {
        if self.input.text().is_empty() {
            list_names(&mut self.input, &folders);
        }
        Prompt { kind: PromptKind::Path(folders), ..self }
    }

    /// `step` is told whether to go forward.
    pub fn searching(
        self,
        changed: impl Fn(&str) -> Request + 'static,
        step: impl Fn(bool) -> Request + 'static,
    ) -> Prompt {
        let (changed, step) = (Box::new(changed), Box::new(step));
        Prompt { kind: PromptKind::Search { changed, step }, ..self }
    }

    fn changed(&mut self, desk: &mut Desk) {
        match &self.kind {
            PromptKind::Text => {}
            PromptKind::Path(folders) => list_names(&mut self.input, folders),
            PromptKind::Search { changed, .. } => desk.request(changed(self.input.text())),
        }
    }
}

/// Offers the names in the folder that has been typed so far.
fn list_names(input: &mut Input, folders: &Folders) {
    let folder = &input.text()[..input.text().rfind('/').map_or(0, |at| at + 1)];
    let names = disk::names_in(&folders.resolve(folder));
    input.complete_lines(names.iter().map(|name| format!("{folder}{name}")).collect());
}

impl Component for Prompt {
    fn key(&mut self, key: Key, desk: &mut Desk) -> bool {
        if let PromptKind::Search { step, .. } = &self.kind
            && matches!(key.code, KeyCode::Up | KeyCode::Down | KeyCode::F(3))
        {
            let forward = key.code != KeyCode::Up && key.modifiers.is_empty();
            desk.request(step(forward));
            return true;
        }
        let before = self.input.text().to_owned();
        match self.input.key(key) {
            Typed::Cancelled => desk.request(Request::Close),
            Typed::Submitted(text) => {
                desk.request(Request::Close);
                desk.request((self.submit)(&text));
            }
            // Tab goes on through the same names, unless it has led into a folder.
            _ if self.input.is_cycling() || self.input.text() == before => {}
            _ => self.changed(desk),
        }
        true
    }

    fn paste(&mut self, text: &str, desk: &mut Desk) {
        self.input.paste(text);
        self.changed(desk);
    }

    fn hints(&self, _: &Desk) -> Vec<Hint> {
        let matches =
            matches!(self.kind, PromptKind::Search { .. }).then(|| Hint::new("↑↓", "matches"));
        matches.into_iter().chain([Hint::new("Enter", "accept")]).collect()
    }

    fn draw(&mut self, canvas: &mut Canvas, _: &Desk) -> Option<Cell> {
        let label = format!(" {}", self.label);
        Some(self.input.draw(&label, canvas.area, canvas.buffer, canvas.theme))
    }
}
