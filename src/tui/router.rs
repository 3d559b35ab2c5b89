//! Holds the panes, and hands them input, requests and news of the position.
//!
//! What is typed while the position is about to change, or before the line that it acts on is there,
//! is held back and done afterwards, so that quick fingers get the same result however long that takes.

use std::any::Any;
use std::collections::VecDeque;
use std::ops::{Index, IndexMut};

use crossterm::event::KeyCode;

use super::actions::{Action, ENTER};
use super::commands::{self, Command};
use super::component::{Component, Request};
use super::panes::explore::ExploreAction;
use super::{Desk, Key, Pane};

/// A key that is held down must not pile up without end.
const MOST_HELD: usize = 512;

enum Stroke {
    Key(Key),
    Command(Command),
    Paste(String),
    Request(Request),
}

impl Stroke {
    /// What it does in a pane, or the action that is most like that.
    fn action(&self, pane: Pane) -> Option<Action> {
        match (self, pane) {
            (&Stroke::Key(key), Pane::Moves) if key == Key::char('(') => Some(Action::Filter),
            (&Stroke::Key(key), Pane::Query) if key == Key::char('(') => Some(Action::Ask),
            (&Stroke::Key(ENTER), Pane::Query) => Some(Action::Enter),
            (&Stroke::Key(key), _) => action(pane, key),
            (&Stroke::Command(Command::Step(action)), _) => Some(action),
            (Stroke::Command(Command::Explore(ExploreAction::Open)), _) => Some(Action::Enter),
            _ => None,
        }
    }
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
        let is_early = self.must_wait(pane, desk) || self.lacks_line(pane, &Stroke::Key(key), desk);
        if is_early && self.will_take(pane, key) {
            self.hold(pane, Stroke::Key(key));
            return true;
        }
        let is_taken = self[pane].key(key, desk);
        self.catch_up(desk);
        is_taken
    }

    pub fn run(&mut self, command: Command, focus: Pane, desk: &mut Desk) {
        let (stroke, is_early) = (Stroke::Command(command), self.must_wait(Pane::Moves, desk));
        if stroke.action(focus).is_some() && (is_early || self.lacks_line(focus, &stroke, desk)) {
            self.hold(focus, stroke);
        } else {
            self.execute(focus, stroke, desk);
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
        while self.held.front().is_some_and(|(pane, stroke)| {
            !desk.perspective.is_travelling() && !self.lacks_line(*pane, stroke, desk)
        }) && let Some((pane, stroke)) = self.held.pop_front()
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

    /// Whether a key is held that opens a prompt or a dialog. What is typed after it is meant for that.
    pub fn holds_question(&self) -> bool {
        self.held.iter().any(|(pane, stroke)| match (stroke.action(*pane), pane) {
            // Without a play to go to, it asks again.
            (Some(Action::Enter), Pane::Query) => true,
            (action, _) => action.is_some_and(Action::asks_for_input),
        })
    }

    pub fn drop_held(&mut self) {
        self.held.clear();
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

    /// Once the user has left a pane, nothing waits for it.
    fn lacks_line(&self, pane: Pane, stroke: &Stroke, desk: &Desk) -> bool {
        let asked =
            |request: &Request| if let Request::Focus(pane) = *request { Some(pane) } else { None };
        let focus = self.heard.iter().rev().find_map(asked).unwrap_or(desk.focus);
        let needs_line = match stroke {
            Stroke::Key(key) if moves_selection(*key) => true,
            _ => stroke.action(pane).is_some_and(Action::needs_line),
        };
        needs_line && pane == focus && self[pane].awaits_line(stroke.action(pane), desk)
    }

    fn hold(&mut self, pane: Pane, stroke: Stroke) {
        if self.held.len() < MOST_HELD {
            self.held.push_back((pane, stroke));
        }
    }

    /// Whether a key will mean something in the pane once the position stands.
    fn will_take(&self, pane: Pane, key: Key) -> bool {
        use KeyCode::*;
        let is_text = key.typed().is_some() || matches!(key.code, Tab | Backspace | Delete | Enter);
        moves_selection(key)
            || is_text && self[pane].is_typing()
            || Stroke::Key(key).action(pane).is_some()
    }
}

fn moves_selection(key: Key) -> bool {
    use KeyCode::*;
    matches!(key.code, Up | Down | Left | Right | PageUp | PageDown | Home | End)
        && key.modifiers.is_empty()
}

/// What a key does to the game in a pane.
fn action(pane: Pane, key: Key) -> Option<Action> {
    let Command::Step(action) = commands::bound(key, pane)? else { return None };
    Some(action)
}
