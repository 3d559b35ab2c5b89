//! Holds the panes, and hands them input, requests and news of the position.
//!
//! What is typed while the position is about to change is held back and done afterwards, so that
//! quick fingers get the same result however long a step takes.

use std::any::Any;
use std::collections::VecDeque;
use std::ops::{Index, IndexMut};

use crossterm::event::KeyCode;

use super::actions::Action;
use super::commands::{self, Command};
use super::component::{Component, Request};
use super::{Desk, Key, Pane};

/// A key that is held down must not pile up without end.
const MOST_HELD: usize = 512;

enum Stroke {
    Key(Key),
    Command(Command),
    Paste(String),
    Request(Request),
}

pub struct Router {
    /// In the order of [`Pane::ALL`].
    panes: Vec<Box<dyn Component>>,
    held: VecDeque<(Pane, Stroke)>,
    /// The requests that the panes have heard, and the app has not.
    heard: Vec<Request>,
}

impl Default for Router {
    fn default() -> Router {
        Router {
            panes: Pane::ALL.map(Pane::create).into(),
            held: VecDeque::new(),
            heard: Vec::new(),
        }
    }
}

impl Index<Pane> for Router {
    type Output = dyn Component;

    fn index(&self, pane: Pane) -> &Self::Output {
        &*self.panes[pane as usize]
    }
}

impl IndexMut<Pane> for Router {
    fn index_mut(&mut self, pane: Pane) -> &mut Self::Output {
        &mut *self.panes[pane as usize]
    }
}

impl Router {
    pub fn iter(&self) -> impl Iterator<Item = &dyn Component> {
        self.panes.iter().map(|pane| &**pane)
    }

    /// The pane of a type.
    pub fn get_mut<C: Component>(&mut self) -> &mut C {
        let mut panes = self.panes.iter_mut();
        panes.find_map(|pane| (&mut **pane as &mut dyn Any).downcast_mut()).expect("a listed pane")
    }

    pub fn get<C: Component>(&self) -> &C {
        self.iter().find_map(|pane| (pane as &dyn Any).downcast_ref()).expect("a listed pane")
    }

    /// True if the pane took the key, or will.
    pub fn key(&mut self, pane: Pane, key: Key, desk: &mut Desk) -> bool {
        if self.must_wait(pane, desk) && self.will_take(pane, key) {
            self.hold(pane, Stroke::Key(key));
            return true;
        }
        let is_taken = self[pane].key(key, desk);
        self.catch_up(desk);
        is_taken
    }

    pub fn run(&mut self, command: Command, focus: Pane, desk: &mut Desk) {
        let is_for_game = matches!(command, Command::Step(_));
        if is_for_game && (self.must_wait(focus, desk) || self.must_wait(Pane::Moves, desk)) {
            self.hold(focus, Stroke::Command(command));
        } else {
            self.execute(focus, Stroke::Command(command), desk);
        }
    }

    pub fn paste(&mut self, pane: Pane, text: &str, desk: &mut Desk) {
        let stroke = Stroke::Paste(text.to_owned());
        if self.must_wait(pane, desk) {
            self.hold(pane, stroke)
        } else {
            self.execute(pane, stroke, desk)
        }
    }

    /// Takes in finished work, and returns what the app is asked to do.
    pub fn poll(&mut self, desk: &mut Desk) -> Vec<Request> {
        self.catch_up(desk);
        let is_ready = |router: &Router, pane: Pane, desk: &Desk| {
            !router[pane].is_unsettled(desk).unwrap_or(desk.perspective.is_travelling())
        };
        while self.held.front().is_some_and(|(pane, _)| is_ready(self, *pane, desk))
            && let Some((pane, stroke)) = self.held.pop_front()
        {
            let earlier = self.heard.len();
            self.execute(pane, stroke, desk);
            for request in &self.heard[earlier..] {
                match *request {
                    // Only keys for the game were held, and they are no text.
                    Request::Focus(Pane::Editor) => self.held.clear(),
                    Request::Focus(focus) => {
                        self.held.iter_mut().for_each(|(pane, _)| *pane = focus)
                    }
                    _ => {}
                }
            }
        }
        desk.perspective.judge_watches();
        std::mem::take(&mut self.heard)
    }

    /// Work in a pane goes on while the user steps, so what is in view is cancelled first.
    pub fn cancel(&mut self, focus: Pane, desk: &mut Desk) {
        if self[focus].is_busy() {
            self[focus].cancel();
        } else if desk.perspective.is_busy() {
            self.held.clear();
            desk.perspective.worker.cancel_all();
        } else {
            self.panes.iter_mut().for_each(|pane| pane.cancel());
        }
    }

    /// Brings the panes to the perspective's position, and lets them hear the requests.
    fn catch_up(&mut self, desk: &mut Desk) {
        loop {
            let change = desk.perspective.poll();
            for pane in &mut self.panes {
                change.into_iter().for_each(|change| pane.reset(change, desk));
                pane.poll(desk);
            }
            let requests = desk.take_requests();
            if requests.is_empty() {
                return;
            }
            for request in requests {
                if matches!(request, Request::Explain(_)) && desk.perspective.is_travelling() {
                    self.hold(Pane::Why, Stroke::Request(request));
                    continue;
                }
                desk.perspective.hear(&request);
                self.panes.iter_mut().for_each(|pane| pane.hear(&request, desk));
                self.heard.push(request);
            }
        }
    }

    fn execute(&mut self, focus: Pane, stroke: Stroke, desk: &mut Desk) {
        let command = match stroke {
            Stroke::Key(key) if self[focus].key(key, desk) => None,
            Stroke::Key(key) => action(focus, key).map(Command::Step),
            Stroke::Command(command) => Some(command),
            Stroke::Request(request) => {
                desk.request(request);
                None
            }
            Stroke::Paste(text) => {
                self[focus].paste(&text, desk);
                None
            }
        };
        if let Some(command) = command {
            let others = Pane::ALL.into_iter().filter(|&pane| pane != focus);
            [focus].into_iter().chain(others).any(|pane| self[pane].run(command, focus, desk));
        }
        self.catch_up(desk);
    }

    fn must_wait(&self, pane: Pane, desk: &Desk) -> bool {
        self[pane]
            .is_unsettled(desk)
            .is_some_and(|is_unsettled| is_unsettled || !self.held.is_empty())
    }

    fn hold(&mut self, pane: Pane, stroke: Stroke) {
        if self.held.len() < MOST_HELD {
            self.held.push_back((pane, stroke));
        }
    }

    /// Whether a key will mean something in the pane once the position stands.
    fn will_take(&self, pane: Pane, key: Key) -> bool {
        use KeyCode::*;
        match key.code {
            Up | Down | Left | Right | PageUp | PageDown | Home | End => key.modifiers.is_empty(),
            Tab | Backspace | Delete | Enter if self.will_be_typing(pane) => true,
            _ if key.typed().is_some() && self.will_be_typing(pane) => true,
            _ => opens_prompt(pane, key) || action(pane, key).is_some(),
        }
    }

    fn will_be_typing(&self, pane: Pane) -> bool {
        self.held.iter().fold(self[pane].is_typing(), |typing, (pane, stroke)| match stroke {
            Stroke::Key(key) if typing => key.code != KeyCode::Enter,
            Stroke::Key(key) => opens_prompt(*pane, *key),
            Stroke::Command(Command::Step(action)) => action.opens_prompt(),
            Stroke::Command(_) | Stroke::Paste(_) | Stroke::Request(_) => typing,
        })
    }
}

fn opens_prompt(pane: Pane, key: Key) -> bool {
    key == Key::char('(') && matches!(pane, Pane::Moves | Pane::Query)
        || action(pane, key).is_some_and(Action::opens_prompt)
}

/// What a key does to the game in a pane.
fn action(pane: Pane, key: Key) -> Option<Action> {
    let Command::Step(action) = commands::bound(key, pane)? else { return None };
    Some(action)
}
