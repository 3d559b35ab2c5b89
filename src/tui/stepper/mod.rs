//! The running game in the IDE: the play so far, its evaluation and the panes that show it.

pub mod actions;
mod commands;
mod journey;
mod panes;
mod session;
mod shape;
mod strip;
mod survey;
mod task;
#[cfg(test)]
mod tests;
mod typeahead;
mod watches;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use crossterm::event::MouseEvent;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position as Cell, Rect};

pub use super::job::{Job, Wake};
pub use actions::{ACTIONS, Action};

use super::draw::Canvas;
use super::{Hint, Key, Pane, Theme};
use crate::check::Analysis;
use crate::explain;
use crate::game::{JointMove, Options};
use crate::strategy;
use crate::syntax::{self, Source, Span};
use crate::timeline::Play;
use panes::Panes;
use session::Session;
use task::Task;
use typeahead::Command;

use super::component::Request;

pub struct Stepper {
    session: Session,
    panes: Panes,
    /// What was typed while the position was about to change.
    held: VecDeque<(Pane, Command)>,
    /// Which rules fire, with the joint move for which that was asked.
    firing: (JointMove, Task<Vec<(Span, bool)>>),
}

impl Stepper {
    pub fn new(options: Options, wake: Wake) -> Stepper {
        let session = Session::new(options, wake);
        Stepper { session, panes: Panes::default(), held: VecDeque::new(), firing: <_>::default() }
    }

    /// Rules without errors: the play so far is replayed on them. For another game, start anew.
    pub fn load(&mut self, analysis: Arc<Analysis>) {
        self.session.stale = false;
        self.session.load(analysis);
    }

    /// The saved rules have errors, so what is shown comes from the last good ones.
    pub fn mark_stale(&mut self) {
        self.session.stale = true;
    }

    /// The game's own plays, which are checked now and after each load.
    pub fn set_plays(&mut self, plays: Vec<Source>) {
        self.panes.plays.set(plays);
    }

    /// Puts a play into the timeline and goes to its end; also before the first load.
    pub fn open_play(&mut self, play: Source) {
        open_play(&mut self.session, &play, None);
    }

    /// Takes in finished work. Call it after each wake and each input, before drawing.
    pub fn poll(&mut self) -> Vec<Request> {
        self.session.worker.begin_frame();
        self.catch_up();
        self.release_held();
        self.session.watches.poll(&self.session.timeline, &self.session.worker);
        std::mem::take(&mut self.session.requests)
    }

    /// Brings the panes to the session's position.
    fn catch_up(&mut self) {
        let change = self.session.poll();
        let Some(at) = self.session.here().cloned() else { return };
        if change.is_some() {
            self.firing.1 = Task::default();
        }
        for view in self.panes.all() {
            if let Some(change) = change {
                view.reset(change, &at, &mut self.session);
            }
            view.poll(&at, &mut self.session);
        }
    }

    /// While it is, the strip shows progress and should be redrawn now and then.
    pub fn busy(&self) -> bool {
        self.session.worker.latest(Duration::ZERO).is_some()
    }

    pub fn cancel(&mut self) {
        self.held.clear();
        self.session.worker.cancel_all();
    }

    /// Offers a key before the table of commands does: true if the pane took it.
    pub fn key(&mut self, pane: Pane, key: Key) -> bool {
        self.hold_key(pane, key) || self.offer(pane, key)
    }

    pub fn run(&mut self, action: Action, pane: Pane) {
        self.submit(pane, Command::Action(action));
    }

    pub fn paste(&mut self, pane: Pane, text: &str) {
        self.submit(pane, Command::Paste(text.to_owned()));
    }

    /// A click or the wheel over a pane, in the screen's coordinates.
    pub fn mouse(&mut self, pane: Pane, event: MouseEvent) {
        if !self.session.is_travelling() {
            self.with_view(pane, |view, at, session| view.mouse(event, at, session));
        }
    }

    /// Explains the literal at a place in the loaded rules.
    pub fn explain_at(&mut self, place: Span) {
        self.submit(Pane::Editor, Command::Explain(place));
    }

    /// Each rule of the loaded rules that was judged, and whether it fires at this position.
    pub fn fired(&mut self) -> &[(Span, bool)] {
        let Some(at) = self.session.here().filter(|_| self.session.is_up_to_date()) else {
            return &[];
        };
        let does = self.panes.moves.intended(at);
        if self.firing.0 != does {
            self.firing = (does.clone(), Task::default());
        }
        let judged = self.session.demand(&self.firing.1, "judging rules", move |at, control| {
            let rules = explain::firing(at, &does, control)?;
            Ok(rules.iter().map(|rule| (rule.rule, rule.fires)).collect())
        });
        judged.and_then(|result| result.as_deref().ok()).unwrap_or_default()
    }

    /// What follows the pane's name in its border, such as "step 2".
    pub fn title(&self, pane: Pane) -> String {
        let shown = self.panes.get(pane).zip(self.session.here());
        let title = shown.map(|(view, at)| view.title(at, &self.session)).unwrap_or_default();
        syntax::printable(&title).into_owned()
    }

    /// How many rows the pane would fill, without its border.
    pub fn wanted_height(&self, pane: Pane, width: u16) -> u16 {
        let shown = self.panes.get(pane).zip(self.session.here());
        let rows = shown.map_or(2, |(view, at)| view.height(width.into(), at, &self.session));
        rows.clamp(1, 1000) as u16
    }

    pub fn hints(&self, pane: Pane) -> Vec<Hint> {
        let shown = self.panes.get(pane).zip(self.session.here());
        shown.map(|(view, at)| view.hints(at, &self.session)).unwrap_or_default()
    }

    /// Whether letters go to a prompt in the pane rather than to commands.
    pub fn is_typing(&self, pane: Pane) -> bool {
        self.panes.get(pane).is_some_and(|view| view.is_typing())
    }

    /// False for a pane that has nothing to say in this game.
    pub fn has_content(&self, pane: Pane) -> bool {
        let Some(game) = self.session.here().map(|at| at.game()) else { return true };
        match pane {
            Pane::Knowledge => game.uses_knowledge(),
            Pane::Histories | Pane::Worlds => !game.has_perfect_information(),
            _ => true,
        }
    }

    pub fn strip_height(&self) -> u16 {
        strip::height(&self.session)
    }

    /// The play on one line, with progress and the watches.
    pub fn draw_strip(&mut self, area: Rect, buffer: &mut Buffer, theme: &Theme) {
        let canvas = &mut Canvas { area, buffer, theme, focused: false };
        // A game's plays need not follow a strategy, so their failing under one is no alarm.
        let is_narrowed =
            self.session.here().is_some_and(|at| strategy::is_enriched(at.game().analysis()));
        strip::draw(
            canvas,
            &self.session,
            self.panes.plays.verdict(theme).filter(|_| !is_narrowed),
        );
    }

    /// Draws the inside of a pane. Returns where the cursor goes if a prompt is open.
    pub fn draw(
        &mut self,
        pane: Pane,
        area: Rect,
        buffer: &mut Buffer,
        focused: bool,
        theme: &Theme,
    ) -> Option<Cell> {
        let canvas = &mut Canvas { area, buffer, theme, focused };
        let Some(at) = self.session.here() else {
            if pane == Pane::Moves {
                panes::draw_no_game(canvas, &self.session);
            }
            return None;
        };
        let view = self.panes.get_mut(pane).filter(|_| !area.is_empty())?;
        view.draw(canvas, at, &self.session).filter(|_| focused)
    }
}

/// Goes to the step `stop` of a play, or to its end.
fn open_play(session: &mut Session, source: &Source, stop: Option<usize>) {
    match Play::parse(source) {
        Ok(play) => session.open(play, stop),
        Err(errors) => {
            let lines =
                errors.iter().map(|it| syntax::render_line(it, std::slice::from_ref(source)));
            session.requests.extend(lines.take(1).map(Request::Error));
        }
    }
}
