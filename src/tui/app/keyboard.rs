//! Routes keys and pasted text: to a dialog, the focused pane, or the table of commands.

use std::time::Instant;

use crossterm::event::KeyCode;

use super::App;
use crate::tui::commands::{self, Command, File};
use crate::tui::component::Component;
use crate::tui::{Key, Pane, Scope};

impl App {
    pub(super) fn key(&mut self, key: Key) {
        (self.message, self.last_key) = (None, Instant::now());
        let command = commands::bound(key, self.focus);
        if command == Some(Command::File(File::Quit)) {
            self.dialog = None;
        } else if let Some(dialog) = &mut self.dialog {
            let key = if key == Key::ctrl('c') { Key::plain(KeyCode::Esc) } else { key };
            dialog.borrow_mut().key(key, &mut self.desk);
            return;
        }
        self.desk.project.is_fresh = false;
        if !self.pane_key(key)
            && let Some(command) = command
        {
            self.run(command);
        }
    }

    /// Returns whether the focused pane took the key.
    fn pane_key(&mut self, key: Key) -> bool {
        match self.focus {
            Pane::Editor => self.editor.key(key, &mut self.desk),
            Pane::Explore => self.desk.explorers.key(key),
            Pane::Problems if key == Key::plain(KeyCode::Enter) => {
                self.desk.project.edit_chosen_problem();
                true
            }
            Pane::Problems => {
                let has_moved = self.desk.problems.key(key, &mut self.desk.project);
                if has_moved {
                    self.desk.project.show_chosen_problem();
                }
                has_moved
            }
            pane => self.desk.stepper.key(pane, key),
        }
    }

    pub(super) fn paste(&mut self, text: &str) {
        self.last_key = Instant::now();
        match &mut self.dialog {
            Some(dialog) => dialog.borrow_mut().paste(text, &mut self.desk),
            None => match self.focus {
                Pane::Editor => self.editor.paste(text, &mut self.desk),
                Pane::Explore | Pane::Problems => {}
                pane => self.desk.stepper.paste(pane, text),
            },
        }
    }

    /// From the palette, a command may first need the focus in a pane where it works.
    pub(super) fn run(&mut self, command: Command) {
        let entries = || commands::entries().filter(|entry| entry.action == command);
        if !entries().any(|entry| entry.scope.covers(self.focus)) {
            match entries().next().map(|entry| entry.scope) {
                Some(Scope::In(panes)) => self.set_focus(panes[0]),
                _ if matches!(command, Command::Step(_)) => self.set_focus(Pane::Moves),
                _ => {}
            }
        }
        match command {
            Command::File(command) => self.desk.project.run(command),
            Command::Window(command) => self.window_command(command),
            Command::Edit(_) | Command::Code(_) => {
                self.editor.run(command, self.focus, &mut self.desk);
            }
            Command::Step(action) => {
                let is_own = !matches!(self.focus, Pane::Explore | Pane::Problems);
                self.desk.stepper.run(action, if is_own { self.focus } else { Pane::Moves });
            }
            Command::Explore(action) => self.desk.explorers.run(action),
        }
    }
}
