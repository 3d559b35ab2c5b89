//! Keeps what is typed while the position is about to change, and does it afterwards, so that
//! quick fingers get the same result however long a step takes.

use crossterm::event::KeyCode;

use super::actions::{self, Action};
use super::{Request, Stepper};
use crate::syntax::Span;
use crate::tui::{Key, Pane};

/// A key that is held down must not pile up without end.
const MOST_HELD: usize = 512;

pub enum Command {
    Key(Key),
    Action(Action),
    Paste(String),
    Explain(Span),
}

impl Stepper {
    fn is_unsettled(&self, pane: Pane) -> bool {
        self.session.is_travelling() || self.panes.get(pane).is_some_and(|view| view.is_awaited())
    }

    fn must_wait(&self, pane: Pane) -> bool {
        self.is_unsettled(pane) || !self.held.is_empty()
    }

    /// Does a command now or as soon as the position stands.
    pub(super) fn submit(&mut self, pane: Pane, command: Command) {
        if !self.must_wait(pane) {
            self.execute(pane, command);
        } else if self.held.len() < MOST_HELD {
            self.held.push_back((pane, command));
        }
    }

    /// Takes a key that will mean something here once the position stands.
    pub(super) fn hold_key(&mut self, pane: Pane, key: Key) -> bool {
        use KeyCode::*;
        let is_ours = match key.code {
            _ if !self.must_wait(pane) || self.panes.get(pane).is_none() => false,
            Up | Down | Left | Right | PageUp | PageDown | Home | End => key.modifiers.is_empty(),
            Tab | Backspace | Delete | Enter if self.will_be_typing(pane) => true,
            _ if key.typed().is_some() && self.will_be_typing(pane) => true,
            _ => opens_prompt(pane, key) || actions::bound(pane, key).is_some(),
        };
        if is_ours {
            self.submit(pane, Command::Key(key));
        }
        is_ours
    }

    fn will_be_typing(&self, pane: Pane) -> bool {
        self.held.iter().fold(self.is_typing(pane), |typing, (pane, command)| match command {
            Command::Key(key) if typing => key.code != KeyCode::Enter,
            Command::Key(key) => opens_prompt(*pane, *key),
            Command::Action(action) => is_prompt(*action),
            Command::Paste(_) | Command::Explain(_) => typing,
        })
    }

    pub(super) fn release_held(&mut self) {
        while self.held.front().is_some_and(|(pane, _)| !self.is_unsettled(*pane))
            && let Some((pane, command)) = self.held.pop_front()
        {
            let earlier = self.session.requests.len();
            self.execute(pane, command);
            for request in &self.session.requests[earlier..] {
                if let Request::Focus(focus) = request {
                    self.held.iter_mut().for_each(|(pane, _)| *pane = *focus);
                }
            }
        }
    }

    fn execute(&mut self, pane: Pane, command: Command) {
        match command {
            Command::Key(key) => {
                if !self.offer(pane, key)
                    && let Some(action) = actions::bound(pane, key)
                {
                    self.act(action, pane);
                }
            }
            Command::Action(action) => self.act(action, pane),
            Command::Paste(text) => {
                self.with_view(pane, |view, at, session| view.paste(&text, at, session));
            }
            Command::Explain(place) => self.explain_place(place),
        }
        self.catch_up();
    }
}

fn is_prompt(action: Action) -> bool {
    matches!(action, Action::Filter | Action::Ask | Action::RunUntil)
}

fn opens_prompt(pane: Pane, key: Key) -> bool {
    key == Key::char('(') && matches!(pane, Pane::Moves | Pane::Query)
        || actions::bound(pane, key).is_some_and(is_prompt)
}
