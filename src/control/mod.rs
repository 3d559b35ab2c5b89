//! Keeps a long computation in hand: another thread can watch and cancel it, and its work is counted.

mod allocator;
mod memory;
mod meter;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use parking_lot::Mutex;

use crate::error::{Error, Result};
use crate::wording::grouped;
pub use allocator::{Allocator, give_up_if_refused, hold_little_memory, when_out_of_memory};
pub use memory::{
    DEEPEST_TERM, expect_term_depth, has_memory, stack_bytes, with_stack, with_stack_of,
};
use meter::Meter;

/// How far a computation has come.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Progress {
    /// What it is doing, such as "searching step 7".
    pub stage: String,
    /// What is being counted, such as "worlds".
    pub unit: &'static str,
    pub done: u64,
    pub total: Option<u64>,
}

/// A shared handle on one computation. Clones refer to the same one.
#[derive(Debug, Clone, Default)]
pub struct Control {
    shared: Arc<Shared>,
    reporting: Reporting,
    meter: Arc<Meter>,
    position_work: u64,
    plays: u64,
}

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    progress: Mutex<Progress>,
}

#[derive(Debug, Clone, Copy, Default)]
enum Reporting {
    #[default]
    Whole,
    Quiet,
    Batch {
        earlier: u64,
        total: u64,
    },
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

    /// Begins a stage, in which nothing is counted yet.
    pub fn enter(&self, stage: String) {
        if let Reporting::Whole = self.reporting {
            *self.shared.progress.lock() = Progress { stage, ..Progress::default() };
        }
    }

    pub fn report(&self, unit: &'static str, done: u64, total: Option<u64>) {
        let (done, total) = match self.reporting {
            Reporting::Whole => (done, total),
            Reporting::Quiet => return,
            Reporting::Batch { earlier, total } => (earlier + done, Some(total)),
        };
        let mut progress = self.shared.progress.lock();
        (progress.unit, progress.done, progress.total) = (unit, done, total);
    }

    /// A handle for a part of the computation whose progress would hide that of the whole.
    pub fn quiet(&self) -> Control {
        Control { reporting: Reporting::Quiet, ..self.clone() }
    }

    /// A handle for one batch, whose count goes on from that of the `earlier` ones.
    pub fn batch(&self, earlier: u64, total: u64) -> Control {
        Control { reporting: Reporting::Batch { earlier, total }, ..self.clone() }
    }

    pub fn progress(&self) -> Progress {
        self.shared.progress.lock().clone()
    }
}

/// The stage, and the count within it.
impl fmt::Display for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Progress { stage, unit, done, total } = self.progress();
        if unit.is_empty() {
            return f.write_str(if stage.is_empty() { "starting" } else { &stage });
        }
        let between = if stage.is_empty() { "" } else { " · " };
        let total = total.map_or(String::new(), |total| format!(" of {}", grouped(total)));
        write!(f, "{stage}{between}{}{total} {unit}", grouped(done))
    }
}
