//! What the project tells the user and asks of them. It all goes out as requests.

use std::path::Path;

use super::Project;
use crate::tui::component::Request;
use crate::tui::dialog::{Confirm, Pick, Picker, Prompt, Reply};

/// The answer that does nothing.
pub fn nothing() -> Request {
    Request::project(|_| {})
}

impl Project {
    pub fn request(&mut self, request: Request) {
        self.outbox.push(request);
    }

    pub fn take_requests(&mut self) -> Vec<Request> {
        std::mem::take(&mut self.outbox)
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.request(Request::Message(text.into()));
    }

    pub fn fail(&mut self, text: impl Into<String>) {
        self.request(Request::Error(text.into()));
    }

    pub fn ask(&mut self, title: &'static str, text: String, answers: Vec<Reply>) {
        self.request(Request::open(Confirm::new(title, text, answers)));
    }

    pub fn pick(&mut self, title: &str, items: Vec<Pick>, chosen: usize) {
        self.request(Request::open(Picker::new(title, items, chosen)));
    }

    /// [`Project::reject`] in answer to the text brings the prompt back.
    pub fn ask_text(
        &mut self,
        label: impl Into<String>,
        proposal: &str,
        submit: impl Fn(&mut Project, &str) + Clone + 'static,
    ) {
        self.request(Request::open(prompt(label, proposal, submit)));
    }

    /// The same, where Tab completes file names.
    pub fn ask_name(
        &mut self,
        label: &'static str,
        proposal: &str,
        submit: impl Fn(&mut Project, &str) + Clone + 'static,
    ) {
        let prompt = prompt(label, proposal, submit).completing_paths(self.folders.clone());
        self.request(Request::open(prompt));
    }

    pub fn ask_path(
        &mut self,
        label: &'static str,
        proposal: &str,
        submit: impl Fn(&mut Project, &Path) + Clone + 'static,
    ) {
        self.ask_name(label, proposal, move |project, typed| match typed.trim() {
            "" => project.reject("Type a file name, or press Esc."),
            typed => submit(project, &project.folders.resolve(typed)),
        });
    }

    pub fn reject(&mut self, reason: impl Into<String>) {
        self.request(Request::Reject(reason.into()));
    }
}

fn prompt(
    label: impl Into<String>,
    proposal: &str,
    submit: impl Fn(&mut Project, &str) + Clone + 'static,
) -> Prompt {
    Prompt::new(label, proposal, move |typed| {
        let (submit, typed) = (submit.clone(), typed.to_owned());
        Request::project(move |project| submit(project, &typed))
    })
}
