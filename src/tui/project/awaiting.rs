//! Commands whose answer comes from a worker: saving, opening, renaming, formatting, fixing.
//!
//! Such a command acts on the text as it was when its key was pressed, and the keys after it mean
//! what they would have meant had it been instant. So while its answer is awaited the screen is
//! drawn as usual, but input is held back, and handled in order afterwards. Work that would
//! hold it for long is done *aside* instead, and counts only if the texts have not changed meanwhile.

use std::time::{Duration, Instant};

use super::Project;
use crate::tui::job::Job;

/// An answer that comes within this time is shown in the same frame as its key.
const GRACE: Duration = Duration::from_millis(8);
/// After this long the wait is shown, and Esc ends it.
const PATIENCE: Duration = Duration::from_millis(500);

type Finish = Box<dyn FnOnce(&mut Project)>;

pub(super) struct Awaited {
    label: &'static str,
    since: Instant,
    poll: Box<dyn FnMut() -> Option<Finish>>,
}

impl Project {
    /// Runs `work` on a worker, then `finish` on its result. `label` is like "Saving".
    pub fn wait_for<T: Send + 'static>(
        &mut self,
        label: &'static str,
        work: impl FnOnce() -> T + Send + 'static,
        finish: impl FnOnce(&mut Project, T) + 'static,
    ) {
        let awaited = self.awaited(label, work, finish);
        self.awaited.push_back(awaited);
    }

    /// The same, but keys go on meanwhile. It replaces what was aside before.
    pub fn work_aside<T: Send + 'static>(
        &mut self,
        label: &'static str,
        work: impl FnOnce() -> T + Send + 'static,
        finish: impl FnOnce(&mut Project, T) + 'static,
    ) {
        let texts = |project: &Project| (project.active, project.buffer().revision());
        let before = texts(self);
        self.say(format!("{label}…"));
        self.aside = Some(self.awaited(label, work, move |project, answer| {
            match texts(project) == before {
                true => finish(project, answer),
                false => {
                    project.fail(format!("{label} was given up, since the text changed meanwhile."))
                }
            }
        }));
    }

    /// Finishes what is aside, if its answer is there. Call it only while no dialog is open: like an
    /// awaited command, a dialog may hold places in the present text.
    pub fn take_aside(&mut self) {
        let aside = self.aside.as_mut().filter(|_| self.awaited.is_empty());
        if let Some(finish) = aside.and_then(|aside| (aside.poll)()) {
            self.aside = None;
            finish(self);
        }
    }

    pub fn start<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Job<T> {
        Job::start(&self.wake, |_| Ok(work()))
    }

    fn awaited<T: Send + 'static>(
        &self,
        label: &'static str,
        work: impl FnOnce() -> T + Send + 'static,
        finish: impl FnOnce(&mut Project, T) + 'static,
    ) -> Awaited {
        let (job, mut finish) = (self.start(work), Some(finish));
        let poll = move || {
            let (result, finish) = (job.wait(GRACE)?, finish.take()?);
            Some(Box::new(move |project: &mut Project| match result {
                Ok(answer) => finish(project, answer),
                Err(error) => project.fail(error.to_string()),
            }) as Finish)
        };
        Awaited { label, since: Instant::now(), poll: Box::new(poll) }
    }

    /// Finishes the earliest command, if its answer is there. Returns whether it was.
    pub fn take_answer(&mut self) -> bool {
        let finish = self.awaited.front_mut().and_then(|awaited| (awaited.poll)());
        let Some(finish) = finish else { return false };
        self.awaited.pop_front();
        finish(self);
        true
    }

    pub fn is_waiting(&self) -> bool {
        !self.awaited.is_empty()
    }

    /// When the present wait becomes a long one.
    pub(super) fn end_of_patience(&self) -> Option<Instant> {
        self.awaited.front().map(|awaited| awaited.since + PATIENCE)
    }

    /// The label of a wait that the user should be told of.
    pub fn long_wait(&self) -> Option<&'static str> {
        self.awaited.front().filter(|it| it.since.elapsed() >= PATIENCE).map(|it| it.label)
    }

    /// A save may still reach the disk, and is then found like any other change to the file.
    pub fn stop_waiting(&mut self) {
        if let Some(Awaited { label, .. }) = self.awaited.pop_front() {
            self.fail(format!("{label} took long, and was not waited for."));
        }
    }
}
