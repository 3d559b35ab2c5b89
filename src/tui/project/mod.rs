//! The open game, with its strategy if it has one: their files, checking and drafts.

mod checked;

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use checked::{Checked, Reviewed, Versions};

use super::job::{Job, Wake};
use crate::editor::Revision;
use crate::error::Result;
pub use crate::files::disk::{self, file_name};
pub use crate::files::{Document, Draft, DraftContents as Contents, NEW_STRATEGY, OnDisk, Origin};
use crate::files::{Drafts, Unsaved, Watcher};
use crate::syntax::{Diagnostic, Reader, Span};

/// Checking waits for this pause in typing, so that half a word is not called a mistake.
const CHECK_DELAY: Duration = Duration::from_millis(250);
/// At most this much typing is lost when the process is killed outright.
const DRAFT_DELAY: Duration = Duration::from_millis(200);

pub struct Project {
    /// Indexed by [`crate::syntax::FileId`].
    pub documents: Vec<Document>,
    /// The latest check of the buffers.
    pub live: Option<Reviewed>,
    /// The last committed rules without errors, which the game runs on.
    pub running: Option<Checked>,
    pub watcher: Watcher,
    checking: Option<Job<Reviewed>>,
    loading: Option<Job<Checked>>,
    reader: Arc<Mutex<Reader>>,
    check_due: Option<Instant>,
    draft_due: Option<Instant>,
    /// Each document's revision, and whether it was unsaved, at the last poll.
    seen: Vec<(Revision, bool)>,
    drafts: Arc<Mutex<Drafts>>,
    drafting: Option<Job<io::Result<()>>>,
    wake: Wake,
}

impl Project {
    pub fn new(documents: Vec<Document>, drafts_folder: Option<PathBuf>, wake: Wake) -> Project {
        let mut project = Project {
            seen: states(&documents),
            documents,
            live: None,
            running: None,
            watcher: Watcher::new(wake.clone()),
            checking: None,
            loading: None,
            reader: Arc::default(),
            check_due: None,
            draft_due: None,
            drafts: Arc::new(Mutex::new(Drafts::new(drafts_folder))),
            drafting: None,
            wake,
        };
        project.reload();
        project.watch();
        project
    }

    /// In the place of the one before, if there was one. Earlier checks no longer apply.
    pub fn set_strategy(&mut self, strategy: Document) {
        self.documents.truncate(1);
        self.documents.push(strategy);
        (self.live, self.checking) = (None, None);
        self.running.iter_mut().for_each(Checked::forget_strategy);
        self.reload();
        self.watch();
    }

    /// Call it when a document's path has changed, or its folder may have been replaced.
    pub fn watch(&mut self) {
        let paths: Vec<&Path> = self.documents.iter().filter_map(Document::path).collect();
        self.watcher.watch(&paths);
    }

    /// Checks the committed texts; [`Project::loaded`] gives the result.
    pub fn reload(&mut self) {
        let snapshot = Versions::of(&self.documents, |document| document.committed.clone());
        let reader = self.reader.clone();
        self.loading = Some(Job::start(&self.wake, move |_| Ok(snapshot.check(&reader))));
    }

    /// The result of a reload, once. It waits until the reload is `patience` old.
    pub fn loaded(&mut self, patience: Duration) -> Option<Result<Checked>> {
        let result = self.loading.as_ref()?.wait(patience)?;
        self.loading = None;
        if let Ok(checked) = &result {
            if self.live.is_none() || (checked.is_current(&self.documents) && !self.is_checked()) {
                let checked = checked.clone();
                self.checking = Some(Job::start(&self.wake, move |_| Ok(Reviewed::of(checked))));
            }
            if !checked.analysis.has_errors() {
                self.running = Some(checked.clone());
            }
        }
        Some(result)
    }

    pub fn is_loading(&self) -> bool {
        self.loading.is_some()
    }

    fn set_live(&mut self, reviewed: Reviewed) {
        // Freeing the rules of a large game takes longer than a frame.
        let old = self.live.replace(reviewed);
        let _ = std::thread::Builder::new().spawn(move || drop(old));
    }

    pub fn is_checked(&self) -> bool {
        self.live.as_ref().is_some_and(|live| live.checked.is_current(&self.documents))
    }

    /// Brings the live check up to date, for a command that acts on it. False if that takes long.
    pub fn check_now(&mut self) -> bool {
        if !self.is_checked() {
            let job = self.start_check();
            self.checking = match job.wait(Duration::from_secs(1)) {
                Some(result) => {
                    result.into_iter().for_each(|reviewed| self.set_live(reviewed));
                    None
                }
                None => Some(job),
            };
        }
        self.is_checked()
    }

    fn start_check(&self) -> Job<Reviewed> {
        let snapshot = Versions::of(&self.documents, Document::version);
        let reader = self.reader.clone();
        Job::start(&self.wake, move |_| Ok(Reviewed::of(snapshot.check(&reader))))
    }

    /// The document that a diagnostic's place is in, and its range there now.
    pub fn locate(&self, span: Span) -> Option<(usize, Range<usize>)> {
        self.live.as_ref()?.checked.locate(span, &self.documents)
    }

    /// Notices edits, and checks and drafts them when that is due. It fails if a draft does.
    pub fn poll(&mut self) -> io::Result<()> {
        let now = Instant::now();
        let states = states(&self.documents);
        if states != self.seen {
            self.seen = states;
            self.check_due = Some(now + CHECK_DELAY);
            self.draft_due.get_or_insert(now + DRAFT_DELAY);
        }
        if let Some(result) = self.checking.as_ref().and_then(Job::poll) {
            self.checking = None;
            if let Some(checked) = result.ok().filter(|_| !self.is_checked()) {
                self.set_live(checked);
            }
        }
        let is_due = self.checking.is_none() && self.check_due.take_if(|due| *due <= now).is_some();
        if is_due && !self.is_checked() {
            self.checking = Some(self.start_check());
        }
        self.poll_drafts(now)
    }

    fn poll_drafts(&mut self, now: Instant) -> io::Result<()> {
        let written = self.drafting.as_ref().and_then(Job::poll);
        if written.is_some() {
            self.drafting = None;
        }
        if self.drafting.is_none() && self.draft_due.take_if(|due| *due <= now).is_some() {
            let (drafts, unsaved) = (self.drafts.clone(), self.unsaved());
            self.drafting = Some(Job::start(&self.wake, move |control| {
                let mut drafts = drafts.lock();
                control.check().map(|()| drafts.update(&unsaved))
            }));
        }
        written.map_or(Ok(()), |written| written.map_err(io::Error::other)?)
    }

    /// When to poll again even if nothing happens.
    pub fn deadline(&self) -> Option<Instant> {
        let check = self.check_due.filter(|_| self.checking.is_none());
        check.into_iter().chain(self.draft_due.filter(|_| self.drafting.is_none())).min()
    }

    fn unsaved(&self) -> Vec<Option<Unsaved>> {
        self.documents.iter().map(Unsaved::of).collect()
    }

    /// Writes at once. A write that is still to come is cancelled, since its text is older.
    pub fn write_drafts(&mut self) -> io::Result<()> {
        self.drafting = None;
        self.drafts.lock().update(&self.unsaved())
    }

    /// For when the user has saved or given up all edits, and the project is about to go.
    pub fn close(&mut self) {
        self.drafts.lock().close();
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.live.as_ref().map_or(&[], |live| live.review.problems())
    }

    /// The diagnostics that touch a range of a document, with their own ranges now.
    pub fn problems_in(
        &self,
        file: usize,
        range: Range<usize>,
    ) -> impl Iterator<Item = (&Diagnostic, Range<usize>)> {
        let within =
            self.live.as_ref().and_then(|live| live.checked.place(file, range, &self.documents));
        let near = self
            .diagnostics()
            .iter()
            .filter(move |problem| within.is_some_and(|within| within.touches(problem.span)));
        near.filter_map(|problem| Some((problem, self.locate(problem.span)?.1)))
    }

    /// Such as "line 12", or with the file's name if there are two.
    pub fn describe(&self, file: usize, offset: usize) -> String {
        let document = &self.documents[file];
        let line = document.buffer.line_of(offset) + 1;
        if self.documents.len() > 1 {
            format!("{}:{line}", document.name)
        } else {
            format!("line {line}")
        }
    }

    pub fn snapshot(&self) -> crate::ide::Snapshot {
        Versions::of(&self.documents, Document::version).snapshot()
    }
}

/// Unless the project was closed, this is a signal, a lost terminal or a panic.
impl Drop for Project {
    fn drop(&mut self) {
        let _ = self.write_drafts();
    }
}

fn states(documents: &[Document]) -> Vec<(Revision, bool)> {
    documents.iter().map(|document| (document.buffer.revision(), document.is_unsaved())).collect()
}
