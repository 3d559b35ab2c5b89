//! Commands whose answer comes from a worker: saving, opening, renaming, formatting, fixing.
//!
//! Such a command acts on the text as it was when its key was pressed, and the keys after it mean
//! what they would have meant had it been instant. So while its answer is awaited the screen is
//! drawn as usual, but input is held back, and handled in order afterwards.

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
        let (job, mut finish) = (Job::start(&self.wake, |_| Ok(work())), Some(finish));
        let poll = move || {
            let (result, finish) = (job.wait(GRACE)?, finish.take()?);
            Some(Box::new(move |project: &mut Project| match result {
                Ok(answer) => finish(project, answer),
                Err(error) => project.fail(error.to_string()),
            }) as Finish)
        };
        self.awaited.push_back(Awaited { label, since: Instant::now(), poll: Box::new(poll) });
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
