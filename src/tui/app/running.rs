//! Hands checked rules to the panes that run them, and does what those panes ask for.

use std::time::Duration;

use super::App;
use crate::tui::component::{Component, Request};
use crate::tui::{Pane, explorers, problems};

impl App {
    pub(super) fn take_load(&mut self, patience: Duration) {
        let Some(result) = self.desk.project.loaded(patience) else { return };
        let analysis = match result {
            Ok(checked) => checked.analysis,
            Err(error) => return self.fail(error.to_string()),
        };
        let is_fresh = std::mem::take(&mut self.desk.project.is_fresh);
        if !analysis.has_errors() {
            self.desk.highlight = None;
            self.desk.stepper.load(analysis.clone());
            self.desk.explorers.load(analysis);
            if is_fresh && !self.desk.project.is_on_template() {
                self.set_focus(Pane::Moves);
            }
            return;
        }
        self.desk.stepper.mark_stale();
        if !self.focus.is_detail() {
            self.detail = Pane::Problems;
        }
        let errors: Vec<_> =
            analysis.diagnostics.iter().filter(|d| d.is_error()).cloned().collect();
        let outcome = match self.desk.project.running {
            Some(_) => "the last good rules keep running",
            None => "the game cannot run yet",
        };
        self.fail(format!("{}: {outcome}. F8 goes there.", problems::summary(&errors)));
    }

    pub(super) fn serve_panes(&mut self) {
        for request in self.desk.explorers.poll() {
            match request {
                explorers::Request::Focus => self.set_focus(Pane::Explore),
                explorers::Request::OpenPlay(play) => self.serve(Request::OpenPlay(play)),
                explorers::Request::Edit(span) => self.serve(Request::Edit(span)),
                explorers::Request::AskGame => self.desk.project.ask_other_game(),
                explorers::Request::Error(text) => self.fail(text),
            }
        }
        let mut requests = self.desk.take_requests();
        requests.extend(self.desk.stepper.poll());
        while !requests.is_empty() {
            requests.into_iter().for_each(|request| self.serve(request));
            requests = self.desk.take_requests();
            requests.extend(self.desk.stepper.poll());
        }
    }

    pub(super) fn serve(&mut self, request: Request) {
        self.editor.hear(&request, &mut self.desk);
        match request {
            Request::Focus(pane) => {
                (self.focus, self.desk.focus) = (pane, pane);
                if pane == Pane::Problems {
                    self.desk.project.show_chosen_problem();
                }
                if pane.is_detail() {
                    self.detail = pane;
                }
            }
            Request::Message(text) => self.say(text),
            Request::Error(text) => self.fail(text),
            Request::Open(dialog) => self.dialog = Some(dialog),
            Request::Close => {
                let is_prompt = self.is_prompting();
                self.submitted = self.dialog.take().filter(|_| is_prompt).or(self.submitted.take());
            }
            Request::Reject(text) => {
                self.dialog = self.dialog.take().or(self.submitted.take());
                self.fail(text);
            }
            Request::Do(then) => then(self),
            Request::Highlight(span) => self.desk.highlight = span,
            Request::OpenPlay(play) => {
                self.desk.stepper.open_play(play);
                self.set_focus(Pane::Moves);
            }
            Request::SavePlay(text) => self.desk.project.save_play(text),
            Request::Explain(place) => self.desk.stepper.explain_at(place),
            Request::SetPlays(plays) => self.desk.stepper.set_plays(plays),
            Request::MarkStale => self.desk.stepper.mark_stale(),
            Request::Compare(other) => self.desk.explorers.diff_with(other),
            Request::OpenGame(game) => self.open_game(game),
            Request::Quit => self.has_quit = true,
            Request::Edit(_)
            | Request::Jump { .. }
            | Request::Reveal { .. }
            | Request::Reloaded { .. }
            | Request::NewStrategy => {}
        }
    }
}
