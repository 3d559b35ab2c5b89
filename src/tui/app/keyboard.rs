//! Routes keys and pasted text: to a dialog, the focused pane, or the table of commands.

use std::time::Instant;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::App;
use crate::tui::commands::{self, Command, FileCommand};
use crate::tui::{Key, KeyScope, Pane};

impl App {
    pub(super) fn key(&mut self, key: Key) {
        (self.message, self.last_key) = (None, Instant::now());
        let command = commands::bound(key, self.desk.focus);
        if command == Some(Command::File(FileCommand::Quit)) {
            self.dialog = None;
        } else if let Some(dialog) = &mut self.dialog {
            let key = if key == Key::ctrl('c') { Key::plain(KeyCode::Esc) } else { key };
            dialog.borrow_mut().key(key, &mut self.desk);
            return;
        }
        self.desk.project.is_fresh = false;
        if !self.panes.key(self.desk.focus, key, &mut self.desk)
            && let Some(command) = command
        {
            self.run(command);
        }
    }

    /// Terminals send Alt with a key as Esc and that key, so the two cannot be told apart when they
    /// come in one read. Unless Alt gives the key a meaning here, it is two keys.
    pub(super) fn is_two_keys(&self, event: KeyEvent) -> bool {
        let key = Key::from(event);
        let is_typing = self.dialog.is_some() || self.panes[self.desk.focus].is_typing();
        let may_follow_escape = match key.code {
            KeyCode::Char(_) => true,
            KeyCode::Backspace | KeyCode::Enter => !is_typing,
            _ => false,
        };
        // Windows reports keys as they are.
        cfg!(unix)
            && may_follow_escape
            && key.modifiers == KeyModifiers::ALT
            && commands::bound(key, self.desk.focus).is_none()
    }

    pub(super) fn paste(&mut self, text: &str) {
        self.last_key = Instant::now();
        match &mut self.dialog {
            Some(dialog) => dialog.borrow_mut().paste(text, &mut self.desk),
            None => self.panes.paste(self.desk.focus, text, &mut self.desk),
        }
    }

    /// From the palette, a command may first need the focus in a pane where it works.
    pub(super) fn run(&mut self, command: Command) {
        let entries = || commands::entries().filter(|entry| entry.action == command);
        if !entries().any(|entry| entry.scope.covers(self.desk.focus)) {
            match entries().next().map(|entry| entry.scope) {
                Some(KeyScope::In(panes)) => self.set_focus(panes[0]),
                _ if matches!(command, Command::Step(_)) => self.set_focus(Pane::Moves),
                _ => {}
            }
        }
        match command {
            Command::File(command) => self.desk.project.run(command),
            Command::Window(command) => self.window_command(command),
            _ => self.panes.run(command, self.desk.focus, &mut self.desk),
        }
    }
}
