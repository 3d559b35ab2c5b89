//! What the components share. It belongs to one game, and starts anew with another.

use std::time::Instant;

use super::Pane;
use super::component::Request;
use super::perspective::Perspective;
use super::project::Project;
use crate::syntax::Span;

pub struct Desk {
    pub project: Project,
    pub perspective: Perspective,
    pub focus: Pane,
    /// The panes that were last drawn.
    pub shown: Vec<Pane>,
    /// The literal being explained, in the running rules.
    pub highlight: Option<Span>,
    /// When the key or click that is being handled came in, which may be well before now.
    pub input_arrived: Instant,
}

impl Desk {
    pub fn new(project: Project, perspective: Perspective) -> Desk {
        Desk {
            project,
            perspective,
            focus: Pane::Editor,
            shown: Vec::new(),
            highlight: None,
            input_arrived: Instant::now(),
        }
    }

    pub fn request(&mut self, request: Request) {
        self.project.request(request);
    }

    pub fn take_requests(&mut self) -> Vec<Request> {
        let mut requests = self.project.take_requests();
        requests.append(&mut self.perspective.requests);
        requests
    }
}
