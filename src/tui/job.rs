//! Evaluation on a worker thread, so that the thread that draws never waits for it.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use crate::control::{Control, stack_bytes};
use crate::error::{Error, Result};

/// Only the part of a stack that is used takes memory.
const STACK_BYTES: usize = 64 << 20;

/// Makes the event loop call `poll`, from any thread.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

/// One computation under way. Dropping it cancels it, so an outdated result cannot arrive.
pub struct Job<T> {
    control: Control,
    result: Receiver<Result<T>>,
    started: Instant,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(wake: &Wake, work: impl FnOnce(&Control) -> Result<T> + Send + 'static) -> Job<T> {
        let (sender, result) = channel();
        let control = Control::default();
        let (wake, watched, reply) = (wake.clone(), control.clone(), sender.clone());
        let thread = std::thread::Builder::new()
            .name("evaluation".into())
            .stack_size(STACK_BYTES.max(stack_bytes()));
        let spawned = thread.spawn(move || {
            if reply.send(work(&watched)).is_ok() {
                wake();
            }
        });
        if let Err(error) = spawned {
            let _ = sender.send(Err(Error::NoResources(format!("cannot start a thread: {error}"))));
        }
        Job { control, result, started: Instant::now() }
    }
}

impl<T> Job<T> {
    /// The result, once. Drop the job after that.
    pub fn poll(&self) -> Option<Result<T>> {
        self.wait(Duration::ZERO)
    }

    /// Like [`Job::poll`], but gives the job until it is `age` old to finish.
    pub fn wait(&self, age: Duration) -> Option<Result<T>> {
        match self.result.recv_timeout(age.saturating_sub(self.age())) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                Some(Err(Error::Bug("the evaluation failed".into())))
            }
        }
    }

    pub fn age(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn control(&self) -> &Control {
        &self.control
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.control.cancel();
    }
}
