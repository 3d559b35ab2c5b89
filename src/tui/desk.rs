//! What the components share. It belongs to one game, and starts anew with another.

use std::path::PathBuf;
use std::time::Instant;

use super::Folders;
use super::component::Request;
use super::editor_pane::View;
use super::explorers::Explorers;
use super::job::Wake;
use super::problems::Problems;
use super::project::{Document, Project};
use super::stepper::Stepper;
use crate::editor::Revision;
use crate::game::Options;
use crate::syntax::{Source, Span};

pub struct Desk {
    pub project: Project,
    /// Typed paths start from here.
    pub folder: PathBuf,
    /// The document in the editor.
    pub active: usize,
    pub views: [View; 2],
    /// Where the cursor was before each jump.
    pub jumps: Vec<(usize, usize, Revision)>,
    /// When each file was first seen missing or empty, which may be the middle of a save.
    pub doubted: [Option<Instant>; 2],
    /// The literal being explained, in the running rules.
    pub highlight: Option<Span>,
    /// Until the first load or key, which decide the focus.
    pub is_fresh: bool,
    /// The plays last given to the stepper.
    pub plays: Vec<Source>,
    pub stepper: Stepper,
    pub explorers: Explorers,
    pub problems: Problems,
    requests: Vec<Request>,
}

impl Desk {
    pub fn new(
        documents: Vec<Document>,
        options: &Options,
        folders: &Folders,
        wake: &Wake,
    ) -> Desk {
        Desk {
            project: Project::new(documents, folders.drafts.clone(), wake.clone()),
            folder: folders.working.clone(),
            active: 0,
            views: Default::default(),
            jumps: Vec::new(),
            doubted: [None; 2],
            highlight: None,
            is_fresh: true,
            plays: Vec::new(),
            stepper: Stepper::new(options.clone(), wake.clone()),
            explorers: Explorers::new(options.clone(), wake.clone()),
            problems: Problems::default(),
            requests: Vec::new(),
        }
    }

    pub fn request(&mut self, request: Request) {
        self.requests.push(request);
    }

    pub fn take_requests(&mut self) -> Vec<Request> {
        std::mem::take(&mut self.requests)
    }
}
