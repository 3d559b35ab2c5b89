//! Results that are evaluated when first wanted, and the list of what is being evaluated.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::control::{Control, stack_bytes};
use crate::error::{Error, Result};
use crate::tui::job::{Job, Wake};

/// How long one frame waits in all for fresh jobs, so that quick results come without a flicker.
const GRACE: Duration = Duration::from_millis(8);

/// The work that a job gets after a cancel: a few hundredths of a second.
const WORK_AFTER_CANCEL: u64 = 1 << 20;

/// Starts jobs and knows which are under way.
pub struct Worker {
    wake: Wake,
    activities: RefCell<Vec<Activity>>,
    /// When this frame first waited.
    frame: Cell<Option<Instant>>,
    /// From a cancel until the user's next input. The panes then fill only where that is cheap.
    pub is_halted: bool,
}

#[derive(Clone)]
pub struct Activity {
    /// Such as "replaying".
    pub label: &'static str,
    pub control: Control,
    pub started: Instant,
    /// Dies when the result can be collected.
    alive: Weak<()>,
}

impl Worker {
    pub fn new(wake: Wake) -> Worker {
        Worker { wake, activities: RefCell::default(), frame: Cell::new(None), is_halted: false }
    }

    /// Starts work that shows as progress and that the user can cancel.
    pub fn start<T: Send + 'static>(
        &self,
        label: &'static str,
        work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
    ) -> Job<T> {
        let (token, wake) = (Arc::new(()), self.wake.clone());
        let (alive, token) = (Arc::downgrade(&token), Mutex::new(Some(token)));
        let finish: Wake = Arc::new(move || {
            token.lock().take();
            wake();
        });
        let budget = self.is_halted.then_some(WORK_AFTER_CANCEL);
        let job = Job::start(&finish, move |control| match budget {
            Some(budget) => control.attempt(budget, work)?.ok_or(Error::Cancelled),
            None => work(control),
        });
        let (control, started) = (job.control().clone(), Instant::now());
        let mut activities = self.activities.borrow_mut();
        activities.retain(Activity::is_wanted);
        activities.push(Activity { label, control, started, alive });
        job
    }

    /// Starts work that nobody waits for.
    pub fn start_quietly<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
    ) -> Job<T> {
        Job::start(&self.wake, work)
    }

    /// The same for a long search. It gets threads of its own, and leaves a core to the steps.
    pub fn start_aside<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
    ) -> Job<T> {
        self.start_quietly(move |control| {
            let threads = rayon::current_num_threads().saturating_sub(1).max(1);
            let pool =
                rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(stack_bytes());
            let refusal = |error| Error::NoResources(format!("cannot start a thread: {error}"));
            pool.build().map_err(refusal)?.install(|| work(control))
        })
    }

    /// For a job that has news before its end.
    pub fn wake(&self) -> Wake {
        self.wake.clone()
    }

    pub fn end_frame(&self) {
        self.frame.set(None);
    }

    /// A job's result, once.
    pub fn collect<T>(&self, job: &Job<T>) -> Option<Result<T>> {
        if let Some(result) = job.poll() {
            return Some(result);
        }
        let since = self.frame.get().unwrap_or_else(Instant::now);
        self.frame.set(Some(since));
        let left = GRACE.saturating_sub(since.elapsed());
        job.wait(GRACE.min(job.age() + left))
    }

    /// The result of the job in a slot, which is then emptied.
    pub fn take<T>(&self, slot: &mut Option<Job<T>>) -> Option<Result<T>> {
        let result = self.collect(slot.as_ref()?)?;
        *slot = None;
        Some(result)
    }

    /// Of what has been running for at least `age`, that which started last.
    pub fn latest(&self, age: Duration) -> Option<Activity> {
        let is_running = |it: &&Activity| it.is_wanted() && it.started.elapsed() >= age;
        self.activities.borrow().iter().rfind(is_running).cloned()
    }

    /// Each job then ends with `Error::Cancelled`, or with what it has so far.
    pub fn cancel_all(&mut self) {
        self.is_halted = true;
        for activity in self.activities.take() {
            activity.control.cancel();
        }
    }
}

impl Activity {
    fn is_wanted(&self) -> bool {
        self.alive.strong_count() > 0 && self.control.check().is_ok()
    }
}

/// A result that is evaluated at most once. Replacing it cancels its job.
pub struct Lazy<T> {
    job: OnceCell<Job<T>>,
    result: OnceCell<Result<T>>,
}

impl<T> Default for Lazy<T> {
    fn default() -> Lazy<T> {
        Lazy { job: OnceCell::new(), result: OnceCell::new() }
    }
}

impl<T> Lazy<T> {
    /// The result if it is there. The first call starts the job.
    pub fn get(&self, worker: &Worker, start: impl FnOnce() -> Job<T>) -> Option<&Result<T>> {
        self.result.get().or_else(|| {
            let result = worker.collect(self.job.get_or_init(start))?;
            Some(self.result.get_or_init(|| result))
        })
    }

    /// Gives up work that is under way. It starts again when it is next wanted.
    pub fn abandon(&mut self) {
        self.job.take();
    }

    /// The result, if an earlier [`Lazy::get`] gave one.
    pub fn finished(&self) -> Option<&Result<T>> {
        self.result.get()
    }

    /// The value, if an earlier [`Lazy::get`] gave one.
    pub fn ready(&self) -> Option<&T> {
        self.result.get()?.as_ref().ok()
    }
}
