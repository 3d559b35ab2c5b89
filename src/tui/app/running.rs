//! Hands checked rules to the panes that run them, and does what those panes ask for.

use std::ops::Range;
use std::time::Duration;

use super::App;
use crate::syntax::Span;
use crate::tui::component::Request;
use crate::tui::{Pane, explorers, problems};

impl App {
    pub(super) fn take_load(&mut self, patience: Duration) {
        let Some(result) = self.desk.project.loaded(patience) else { return };
        let analysis = match result {
            Ok(checked) => checked.analysis,
            Err(error) => return self.fail(error.to_string()),
        };
        let is_fresh = std::mem::take(&mut self.desk.is_fresh);
        if !analysis.has_errors() {
            self.desk.highlight = None;
            self.desk.stepper.load(analysis.clone());
            self.desk.explorers.load(analysis);
            if is_fresh && !self.is_on_template() {
                self.focus = Pane::Moves;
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
        let mut requests = self.desk.take_requests();
        requests.extend(self.desk.stepper.poll());
        while !requests.is_empty() {
            requests.into_iter().for_each(|request| self.serve(request));
            requests = self.desk.take_requests();
        }
        for request in self.desk.explorers.poll() {
            match request {
                explorers::Request::Focus => self.set_focus(Pane::Explore),
                explorers::Request::OpenPlay(play) => self.show_play(play),
                explorers::Request::Edit(span) => self.edit_running(span),
                explorers::Request::AskGame => self.ask_other_game(),
                explorers::Request::Error(text) => self.fail(text),
            }
        }
    }

    pub(super) fn serve(&mut self, request: Request) {
        match request {
            Request::Focus(pane) => self.set_focus(pane),
            Request::Message(text) => self.say(text),
            Request::Error(text) => self.fail(text),
            Request::Open(dialog) => self.dialog = Some(dialog),
            Request::Close => {
                let is_prompt = self.prompt_kind().is_some();
                self.submitted = self.dialog.take().filter(|_| is_prompt).or(self.submitted.take());
            }
            Request::Reject(text) => {
                self.dialog = self.dialog.take().or(self.submitted.take());
                self.fail(text);
            }
            Request::Do(then) => then(self),
            Request::Highlight(span) => self.highlight(span),
            Request::Edit(span) => self.edit_running(span),
            Request::OpenPlay(play) => self.show_play(play),
            Request::SavePlay(text) => self.save_play(text),
        }
    }

    pub(super) fn locate_running(&self, span: Span) -> Option<(usize, Range<usize>)> {
        let project = &self.desk.project;
        project.running.as_ref().filter(|_| !span.is_generated())?.locate(span, &project.documents)
    }

    fn highlight(&mut self, span: Option<Span>) {
        self.desk.highlight = span;
        let located = span.and_then(|span| self.locate_running(span));
        // While the user edits, the text must stay where it is.
        if let Some((file, range)) = located.filter(|_| self.focus != Pane::Editor) {
            self.desk.active = file;
            self.view().reveal(range.start);
        }
    }

    fn edit_running(&mut self, span: Span) {
        if let Some((file, range)) = self.locate_running(span) {
            self.jump(file, range.start);
        }
    }
}
