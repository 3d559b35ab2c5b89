//! Asks for a line of text at the bottom of the screen.

use std::path::{Path, PathBuf};

use crossterm::event::KeyCode;
use ratatui::layout::Position as Cell;

use crate::files::disk;
use crate::tui::component::{Component, Request, then};
use crate::tui::draw::Canvas;
use crate::tui::{Desk, Hint, Input, Key, Typed};

/// What to do with the text. A [`Request::Reject`], now or later, brings the prompt back.
type Submit = Box<dyn Fn(&str) -> Request>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Text,
    /// Tab completes file names.
    Path,
    /// Typing selects the first match after this offset, and the arrows go through the matches.
    Search(usize),
}

pub struct Prompt {
    label: &'static str,
    input: Input,
    pub kind: Kind,
    /// Typed paths start from here.
    folder: PathBuf,
    submit: Submit,
}

/// The file that a typed path names.
pub fn resolve(folder: &Path, typed: &str) -> PathBuf {
    match typed.strip_prefix("~/").zip(dirs::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None => folder.join(typed),
    }
}

impl Prompt {
    pub fn new(
        (label, kind): (&'static str, Kind),
        proposal: &str,
        desk: &mut Desk,
        submit: impl Fn(&str) -> Request + 'static,
    ) -> Prompt {
        let (folder, submit) = (desk.folder.clone(), Box::new(submit));
        let mut prompt = Prompt { label, input: Input::default(), kind, folder, submit };
        prompt.input.propose(proposal);
        if proposal.is_empty() || kind != Kind::Path {
            prompt.changed(desk);
        }
        prompt
    }

    fn changed(&mut self, desk: &mut Desk) {
        let typed = self.input.text().to_owned();
        match self.kind {
            Kind::Text => {}
            Kind::Search(from) => {
                desk.request(Request::Do(then(move |app| app.search(typed.clone(), from))))
            }
            Kind::Path => {
                let folder = &typed[..typed.rfind('/').map_or(0, |at| at + 1)];
                let names = disk::names_in(&resolve(&self.folder, folder));
                self.input
                    .complete_lines(names.iter().map(|name| format!("{folder}{name}")).collect());
            }
        }
    }

    fn is_search(&self) -> bool {
        matches!(self.kind, Kind::Search(_))
    }
}

impl Component for Prompt {
    fn key(&mut self, key: Key, desk: &mut Desk) -> bool {
        if self.is_search() && matches!(key.code, KeyCode::Up | KeyCode::Down | KeyCode::F(3)) {
            let forward = key.code != KeyCode::Up && key.modifiers.is_empty();
            desk.request(Request::Do(then(move |app| app.find_next(forward))));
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
        let matches = self.is_search().then(|| Hint::new("↑↓", "matches"));
        matches.into_iter().chain([Hint::new("Enter", "accept")]).collect()
    }

    fn draw(&mut self, canvas: &mut Canvas, _: &Desk) -> Option<Cell> {
        let label = format!(" {}", self.label);
        Some(self.input.draw(&label, canvas.area, canvas.buffer, canvas.theme))
    }
}
