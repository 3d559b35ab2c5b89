//! The open game, with its strategy and a play if those are open: their texts, files, checks and drafts.
//!
//! Whatever reads the disk or parses a whole text runs on a worker. Checks, drafts and looks at
//! the files go on while the user types; for a command, see [`awaiting`].

mod asking;
mod awaiting;
mod checked;
mod opening;
mod outside;
mod play_text;
mod problems;
mod recovering;
mod renaming;
mod saving;
mod tables;

use std::collections::VecDeque;
use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use asking::nothing;
use awaiting::Awaited;
use checked::{Checked, Reviewed, Versions};
use outside::Look;

use super::Pane;
use super::commands::FileCommand;
use super::component::Request;
use super::job::{Job, Wake};
use crate::editor::{Buffer, Revision};
use crate::error::Result;
use crate::files::{Document, Drafts, Folders, MOST_DOCUMENTS, Unsaved, Watcher, disk};
use crate::ide::{FileOffset, TextEdit};
use crate::syntax::{FileId, Reader, Source, Span};
use crate::tables::TypedRows;

/// Checking waits for this pause in typing, so that half a word is not called a mistake.
const CHECK_DELAY: Duration = Duration::from_millis(250);
/// At most this much typing is lost when the process is killed outright.
const DRAFT_DELAY: Duration = Duration::from_millis(200);

pub struct Project {
    /// Indexed by [`FileId`].
    pub documents: Vec<Document>,
    /// Whether the last of them is a play.
    has_play: bool,
    /// The document in front.
    pub active: usize,
    /// The latest check of the buffers.
    pub live: Option<Reviewed>,
    /// An index into [`Project::diagnostics`].
    pub chosen_problem: usize,
    /// The last committed rules without errors, which the game runs on.
    pub running: Option<Checked>,
    /// Until the first load or key, which decide the focus.
    pub is_fresh: bool,
    pub folders: Folders,
    outbox: Vec<Request>,
    awaited: VecDeque<Awaited>,
    aside: Option<Awaited>,
    wake: Wake,

    checking: Option<Job<Reviewed>>,
    loading: Option<Job<Checked>>,
    reader: Arc<Mutex<Reader>>,
    check_due: Option<Instant>,
    /// Each document's revision, and whether it was unsaved, at the last poll.
    seen: Vec<(Revision, bool)>,

    drafts: Arc<Mutex<Drafts>>,
    drafting: Option<Job<io::Result<()>>>,
    draft_due: Option<Instant>,

    watcher: Watcher,
    looking: Option<Job<Look>>,
    /// When each file was first seen missing or empty, which may be the middle of a save.
    doubted: [Option<Instant>; MOST_DOCUMENTS],
    /// The game's own plays, as they were last announced.
    plays: Vec<Source>,
}

impl Project {
    pub fn new(documents: Vec<Document>, folders: Folders, wake: Wake) -> Project {
        let mut project = Project {
            seen: states(&documents),
            documents,
            has_play: false,
            active: 0,
            live: None,
            chosen_problem: 0,
            running: None,
            is_fresh: true,
            outbox: Vec::new(),
            awaited: VecDeque::new(),
            aside: None,
            checking: None,
            loading: None,
            reader: Arc::default(),
            check_due: None,
            drafts: Arc::new(Mutex::new(Drafts::new(folders.drafts.clone()))),
            drafting: None,
            draft_due: None,
            watcher: Watcher::new(wake.clone()),
            looking: None,
            doubted: Default::default(),
            plays: Vec::new(),
            folders,
            wake,
        };
        project.reload();
        project.look_again();
        project
    }

    pub fn run(&mut self, command: FileCommand) {
        match command {
            FileCommand::Save => self.save(self.active, nothing()),
            FileCommand::SaveAs => self.save_as(self.active, nothing()),
            FileCommand::Run => {
                let run = Request::project(|project| {
                    project.documents.iter_mut().for_each(Document::commit);
                    project.reload();
                    project.look_again();
                    project.say("Running the rules as they are in the editor.");
                });
                self.when_refreshed(self.active, TypedRows::Refuse, run)
            }
            FileCommand::Parameter => self.pick_parameter(),
            FileCommand::Open => self.pick_game(),
            FileCommand::New => self.open_game(String::new()),
            FileCommand::OpenPlay => self.pick_play(),
            FileCommand::EditPlay => self.pick_play_to_edit(),
            FileCommand::OpenStrategy => self.ask_strategy(),
            FileCommand::Other if self.documents.len() == 1 => self.ask_strategy(),
            FileCommand::Other => {
                self.active = (self.active + 1) % self.documents.len();
                self.request(Request::Focus(Pane::Editor));
            }
            FileCommand::Quit => {
                self.when_saved(0, Request::project(|project| project.close(Request::Quit)))
            }
        }
    }

    pub fn document(&self) -> &Document {
        &self.documents[self.active]
    }

    pub fn buffer(&self) -> &Buffer {
        &self.document().buffer
    }

    pub fn buffer_mut(&mut self) -> &mut Buffer {
        &mut self.documents[self.active].buffer
    }

    pub fn cursor(&self) -> FileOffset {
        FileOffset { file: FileId(self.active as u8), offset: self.buffer().cursor() }
    }

    /// The present texts, for a worker.
    pub fn versions(&self) -> Versions {
        Versions::of(self, Document::version)
    }

    /// Replaces places in the present texts, as one step of undo in each.
    pub fn apply(&mut self, edits: &[(Span, String)]) {
        for (file, document) in (0..).zip(&mut self.documents) {
            let own = edits.iter().filter(|(span, _)| span.file == FileId(file));
            let own = own.map(|(span, text)| TextEdit::new(span.range(), text));
            document.buffer.apply(own.collect());
        }
        self.request(Request::Reveal { file: self.active, offset: self.buffer().cursor() });
    }

    /// The document that a place in the running rules is in, and its range there now. For a row
    /// of a table, that of its `for`.
    pub fn locate_running(&self, span: Span) -> Option<(usize, Range<usize>)> {
        let running = self.running.as_ref().filter(|_| !span.is_generated())?;
        running.locate(running.analysis.authored(span), &self.documents)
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

    /// Checks the committed texts; [`Project::loaded`] gives the result.
    fn reload(&mut self) {
        let versions = Versions::of(self, |document| document.committed.clone());
        self.loading = Some(self.start(move || versions.check()));
    }

    /// Takes up a document's newly committed text.
    fn take_up(&mut self, file: usize) {
        if self.is_play(file) { self.look_again() } else { self.reload() }
    }

    /// The result of a reload, once. It waits until the reload is `patience` old.
    pub fn loaded(&mut self, patience: Duration) -> Option<Result<Checked>> {
        let result = self.loading.as_ref()?.wait(patience)?;
        self.loading = None;
        if let Ok(checked) = &result {
            if self.live.is_none() || (checked.is_current(&self.documents) && !self.is_checked()) {
                let checked = checked.clone();
                self.checking = Some(self.start(move || Reviewed::of(checked)));
            }
            if !checked.analysis.has_errors() {
                let mut running = checked.clone();
                running.keep_documents(checked.analysis.sources.len());
                self.running = Some(running);
            }
        }
        Some(result)
    }

    /// Whether a check, a load or a command is still to come.
    #[cfg(test)]
    pub fn is_working(&self) -> bool {
        self.is_loading() || self.is_waiting() || self.aside.is_some() || !self.is_checked()
    }

    /// Whoever holds its lock keeps all workers from parsing the game.
    #[cfg(test)]
    pub fn reader(&self) -> Arc<Mutex<Reader>> {
        self.reader.clone()
    }

    pub fn is_loading(&self) -> bool {
        self.loading.is_some()
    }

    fn set_live(&mut self, reviewed: Reviewed) {
        self.chosen_problem =
            self.chosen_problem.min(reviewed.review.problems().len().saturating_sub(1));
        // Freeing the rules of a large game takes longer than a frame.
        let old = self.live.replace(reviewed);
        let _ = std::thread::Builder::new().spawn(move || drop(old));
    }

    fn is_checked(&self) -> bool {
        self.live.as_ref().is_some_and(|live| live.checked.is_current(&self.documents))
    }

    /// Work for a worker that checks the present texts.
    fn check_now(&self) -> impl FnOnce() -> Reviewed + Send + use<> {
        let versions = self.versions();
        move || Reviewed::of(versions.check())
    }

    /// Takes in finished work, notices edits, and checks and drafts them when that is due.
    pub fn poll(&mut self) {
        let (now, states) = (Instant::now(), states(&self.documents));
        if states != self.seen {
            self.seen = states;
            self.check_due = Some(now + CHECK_DELAY);
            self.draft_due.get_or_insert(now + DRAFT_DELAY);
        }
        self.poll_check(now);
        self.poll_drafts(now);
    }

    fn poll_check(&mut self, now: Instant) {
        if let Some(result) = self.checking.as_ref().and_then(Job::poll) {
            self.checking = None;
            if let Some(checked) = result.ok().filter(|_| !self.is_checked()) {
                self.set_live(checked);
            }
        }
        let is_due = self.checking.is_none() && self.check_due.take_if(|due| *due <= now).is_some();
        if is_due && !self.is_checked() {
            self.checking = Some(self.start(self.check_now()));
        }
    }

    fn poll_drafts(&mut self, now: Instant) {
        if let Some(written) = self.drafting.as_ref().and_then(Job::poll) {
            self.drafting = None;
            if let Err(error) = written.map_err(io::Error::other).flatten() {
                let cause = disk::cause(&error);
                self.fail(format!("Cannot keep a copy of the unsaved edits: {cause}."));
            }
        }
        if self.drafting.is_none() && self.draft_due.take_if(|due| *due <= now).is_some() {
            let (drafts, unsaved) = (self.drafts.clone(), self.unsaved());
            self.drafting = Some(Job::start(&self.wake, move |control| {
                let mut drafts = drafts.lock();
                control.check().map(|()| drafts.update(&unsaved))
            }));
        }
    }

    /// When to poll again even if nothing happens.
    pub fn deadline(&self) -> Option<Instant> {
        let check = self.check_due.filter(|_| self.checking.is_none());
        let draft = self.draft_due.filter(|_| self.drafting.is_none());
        let patience = self.end_of_patience().filter(|end| *end > Instant::now());
        [check, draft, patience].into_iter().flatten().min()
    }

    fn unsaved(&self) -> Vec<Option<Unsaved>> {
        self.documents.iter().map(Unsaved::of).collect()
    }

    /// Work that drafts the present texts. A write that is still to come is cancelled, since its
    /// text is older.
    fn drafts_now(&mut self) -> impl FnOnce() -> io::Result<()> + Send + use<> {
        self.drafting = None;
        let (drafts, unsaved) = (self.drafts.clone(), self.unsaved());
        move || drafts.lock().update(&unsaved)
    }

    /// For when the user has saved or given up all edits: removes the drafts, and asks for `next`.
    fn close(&mut self, next: Request) {
        self.drafts.lock().close();
        self.request(next);
    }
}

/// Unless the project was closed, this is a signal, a lost terminal or a panic.
impl Drop for Project {
    fn drop(&mut self) {
        let _ = self.drafts_now()();
    }
}

fn states(documents: &[Document]) -> Vec<(Revision, bool)> {
    documents.iter().map(|document| (document.buffer.revision(), document.is_unsaved())).collect()
}
