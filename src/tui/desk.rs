//! What the components share. It belongs to one game, and starts anew with another.

use super::Pane;
use super::component::Request;
use super::explorers::Explorers;
use super::job::Wake;
use super::problems::Problems;
use super::project::Project;
use super::stepper::Stepper;
use crate::files::{Document, Folders};
use crate::game::Options;
use crate::syntax::Span;

pub struct Desk {
    pub project: Project,
    pub focus: Pane,
    /// The panes that were last drawn.
    pub shown: Vec<Pane>,
    /// The running rules, and whether each fires here.
    pub fired: Vec<(Span, bool)>,
    /// The literal being explained, in the running rules.
    pub highlight: Option<Span>,
    pub stepper: Stepper,
    pub explorers: Explorers,
    pub problems: Problems,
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
            fired: Vec::new(),
            highlight: None,
            stepper: Stepper::new(options.clone(), wake.clone()),
            explorers: Explorers::new(options.clone(), wake.clone()),
            problems: Problems::default(),
        }
    }

    pub fn request(&mut self, request: Request) {
        self.project.request(request);
    }

    pub fn take_requests(&mut self) -> Vec<Request> {
        self.project.take_requests()
    }
}
