//! Evaluation on a worker thread, so that the thread that draws never waits for it.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::control::{Control, stack_bytes};
use crate::error::{Error, Result};

/// Only the part of a stack that is used takes memory.
const STACK_BYTES: usize = 64 << 20;

/// Makes the event loop call `poll`, from any thread.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

/// One computation under way. Dropping it cancels it, so an outdated result cannot arrive.
pub struct Job<T> {
    control: Control,
    result: Arc<Mutex<Option<Result<T>>>>,
    /// Hears when the result is there, or hangs up if the work has panicked.
    ended: Receiver<Result<()>>,
    started: Instant,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(wake: &Wake, work: impl FnOnce(&Control) -> Result<T> + Send + 'static) -> Job<T> {
        let (control, result) = (Control::default(), Arc::new(Mutex::new(None)));
        let (watched, slot) = (control.clone(), result.clone());
        let ended = spawn(
            wake.clone(),
            Box::new(move || {
                let result = work(&watched);
                *slot.lock() = Some(result);
            }),
        );
        Job { control, result, ended, started: Instant::now() }
    }
}

/// Not generic, since a thread and a channel for each type of result take long to compile.
fn spawn(wake: Wake, work: Box<dyn FnOnce() + Send>) -> Receiver<Result<()>> {
    let (sender, ended) = channel();
    let reply = sender.clone();
    let thread = std::thread::Builder::new()
        .name("evaluation".into())
        .stack_size(STACK_BYTES.max(stack_bytes()));
    let spawned = thread.spawn(move || {
        work();
        if reply.send(Ok(())).is_ok() {
            wake();
        }
    });
    if let Err(error) = spawned {
        let _ = sender.send(Err(Error::NoResources(format!("cannot start a thread: {error}"))));
    }
    ended
}

impl<T> Job<T> {
    /// The result, once. Drop the job after that.
    pub fn poll(&self) -> Option<Result<T>> {
        self.wait(Duration::ZERO)
    }

    /// Like [`Job::poll`], but gives the job until it is `age` old to finish.
    pub fn wait(&self, age: Duration) -> Option<Result<T>> {
        match self.ended.recv_timeout(age.saturating_sub(self.age())) {
            Ok(Ok(())) => self.result.lock().take(),
            Ok(Err(error)) => Some(Err(error)),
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
