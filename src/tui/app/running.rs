//! Hands checked rules to the panes that run them, and does what those panes ask for.

use std::time::Duration;

use super::App;
use crate::tui::Pane;
use crate::tui::component::Request;
use crate::tui::panes::problems;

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
            self.desk.request(Request::Load(analysis));
            if is_fresh && !self.desk.project.is_on_template() {
                self.set_focus(Pane::Moves);
            }
            return;
        }
        self.desk.request(Request::MarkStale);
        if !self.desk.focus.is_detail() {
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
        loop {
            let requests = self.panes.poll(&mut self.desk);
            if requests.is_empty() {
                return;
            }
            requests.into_iter().for_each(|request| self.serve(request));
        }
    }

    /// The app's own part in a request that the panes have heard.
    fn serve(&mut self, request: Request) {
        match request {
            Request::Focus(pane) => self.move_focus(pane),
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
            Request::Do(then) => then(self.panes.get_mut(), &mut self.desk.project),
            Request::Run(command) => self.run(command),
            Request::Theme(name) => self.set_theme(&name),
            Request::Highlight(span) => self.desk.highlight = span,
            Request::OpenPlay(_) | Request::Sit(_) => self.set_focus(Pane::Moves),
            Request::SavePlay(text) => self.desk.project.save_play(text),
            Request::OpenGame(game) => self.open_game(game),
            Request::Quit => self.has_quit = true,
            _ => {}
        }
    }
}
