//! Keeps a long computation in hand: another thread can watch and cancel it, and its stack can grow.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use parking_lot::Mutex;

use crate::error::{Error, Result};

/// How far a computation has come.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Progress {
    /// What is being counted, such as "worlds".
    pub unit: &'static str,
    pub done: u64,
    pub total: Option<u64>,
}

/// A shared handle on one computation. Clones refer to the same one.
#[derive(Debug, Clone, Default)]
pub struct Control {
    shared: Arc<Shared>,
    is_quiet: bool,
}

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    progress: Mutex<Progress>,
}

impl Control {
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Ordering::Relaxed);
    }

    /// Fails once the computation is cancelled; cheap enough for inner loops.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.shared.cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub fn report(&self, unit: &'static str, done: u64, total: Option<u64>) {
        if !self.is_quiet {
            *self.shared.progress.lock() = Progress { unit, done, total };
        }
    }

    /// A handle for a part of the computation whose progress would hide that of the whole.
    pub fn quiet(&self) -> Control {
        Control { shared: self.shared.clone(), is_quiet: true }
    }

    pub fn progress(&self) -> Progress {
        self.shared.progress.lock().clone()
    }
}

/// Runs a step of a recursion whose depth the input decides.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    with_stack_of(0, work)
}

/// Runs a whole recursion that may take this much stack.
#[inline]
pub fn with_stack_of<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(bytes + (512 << 10), bytes + (16 << 20), work)
}

/// Whether the system would grant this much more memory. Running out of it aborts, so ask first.
pub fn has_memory(bytes: usize) -> bool {
    let mut trial = Vec::<u8>::new();
    let is_granted = trial.try_reserve_exact(bytes).is_ok();
    drop(std::hint::black_box(trial));
    is_granted
}

/// No option allows deeper terms, so that [`stack_bytes`] has a bound.
pub const DEEPEST_TERM: usize = 200_000;

static TERM_DEPTH: AtomicUsize = AtomicUsize::new(0);

/// Makes room for terms of this depth on the stacks of threads that are yet to start.
pub fn expect_term_depth(depth: usize) {
    TERM_DEPTH.fetch_max(depth.min(DEEPEST_TERM), Ordering::Relaxed);
}

/// The size of a stack on which the expected terms can be copied, compared, shown and dropped, all
/// of which recurse. Only the part that is used takes memory.
pub fn stack_bytes() -> usize {
    const BYTES_PER_LEVEL: usize = if cfg!(debug_assertions) { 4 << 10 } else { 1 << 10 };
    (8 << 20) + TERM_DEPTH.load(Ordering::Relaxed) * BYTES_PER_LEVEL
}
