//! Asks for a line of text at the bottom of the screen.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::{App, Dialog};
use crate::tui::project::disk;
use crate::tui::{Input, Key, Typed};

/// On an error, which says what is wrong with the text, the prompt stays open.
type Submit = Rc<dyn Fn(&mut App, &str) -> Result<(), String>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Text,
    /// Tab completes file names.
    Path,
    /// Typing selects the first match after this offset.
    Search(usize),
}

pub struct Prompt {
    pub label: &'static str,
    pub input: Input,
    pub kind: Kind,
    submit: Submit,
}

impl App {
    pub(super) fn prompt(
        &mut self,
        (label, kind): (&'static str, Kind),
        proposal: &str,
        submit: impl Fn(&mut App, &str) -> Result<(), String> + 'static,
    ) {
        let mut input = Input::default();
        input.propose(proposal);
        self.dialog = Some(Dialog::Prompt(Prompt { label, input, kind, submit: Rc::new(submit) }));
        if proposal.is_empty() || kind != Kind::Path {
            self.prompt_changed();
        }
    }

    pub(super) fn prompt_path(
        &mut self,
        label: &'static str,
        proposal: &str,
        submit: impl Fn(&mut App, &Path) -> Result<(), String> + 'static,
    ) {
        self.prompt((label, Kind::Path), proposal, move |app, typed| match typed.trim() {
            "" => Err("Type a file name, or press Esc.".into()),
            typed => submit(app, &app.resolve(typed)),
        });
    }

    pub(super) fn resolve(&self, typed: &str) -> PathBuf {
        match typed.strip_prefix("~/").zip(dirs::home_dir()) {
            Some((rest, home)) => home.join(rest),
            None => self.folders.working.join(typed),
        }
    }

    /// How the user would type a path.
    pub(super) fn shorten(&self, path: &Path) -> String {
        path.strip_prefix(&self.folders.working).unwrap_or(path).display().to_string()
    }

    pub(super) fn prompt_key(&mut self, key: Key) {
        if self.search_key(key) {
            return;
        }
        let Some(Dialog::Prompt(prompt)) = &mut self.dialog else { return };
        let before = prompt.input.text().to_owned();
        match prompt.input.key(key) {
            Typed::Cancelled => self.dialog = None,
            Typed::Submitted(text) => {
                let (submit, open) = (prompt.submit.clone(), self.dialog.take());
                if let Err(error) = submit(self, &text) {
                    self.dialog = open;
                    self.fail(error);
                }
            }
            // Tab goes on through the same names, unless it has led into a folder.
            _ if prompt.input.is_cycling() || prompt.input.text() == before => {}
            _ => self.prompt_changed(),
        }
    }

    pub(super) fn prompt_paste(&mut self, text: &str) {
        if let Some(Dialog::Prompt(prompt)) = &mut self.dialog {
            prompt.input.paste(text);
            self.prompt_changed();
        }
    }

    fn prompt_changed(&mut self) {
        let Some(Dialog::Prompt(prompt)) = &self.dialog else { return };
        let typed = prompt.input.text().to_owned();
        match prompt.kind {
            Kind::Text => {}
            Kind::Search(from) => self.search(typed, from),
            Kind::Path => {
                let folder = &typed[..typed.rfind('/').map_or(0, |at| at + 1)];
                let names = disk::names_in(&self.resolve(folder));
                if let Some(Dialog::Prompt(prompt)) = &mut self.dialog {
                    prompt.input.complete_lines(
                        names.iter().map(|name| format!("{folder}{name}")).collect(),
                    );
                }
            }
        }
    }
}
