//! What the components share. It belongs to one game, and starts anew with another.

use super::Pane;
use super::component::Request;
use super::job::Wake;
use super::project::Project;
use super::session::Session;
use crate::files::{Document, Folders};
use crate::game::Options;
use crate::syntax::Span;

pub struct Desk {
    pub project: Project,
    pub session: Session,
    pub focus: Pane,
    /// The panes that were last drawn.
    pub shown: Vec<Pane>,
    /// The literal being explained, in the running rules.
    pub highlight: Option<Span>,
}

impl Desk {
    pub fn new(
        documents: Vec<Document>,
        options: &Options,
        folders: &Folders,
        wake: &Wake,
    ) -> Desk {
        Desk {
            project: Project::new(documents, folders.clone(), wake.clone()),
            focus: Pane::Editor,
            shown: Vec::new(),
            highlight: None,
            session: Session::new(options.clone(), wake.clone()),
        }
    }

    pub fn request(&mut self, request: Request) {
        self.project.request(request);
    }

    pub fn take_requests(&mut self) -> Vec<Request> {
        let mut requests = self.project.take_requests();
        requests.append(&mut self.session.requests);
        requests
    }
}
