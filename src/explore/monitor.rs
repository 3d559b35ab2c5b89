//! Tells how far a long computation, which goes through named stages, has come.

use std::fmt;

use parking_lot::Mutex;

use super::Row;
use crate::control::{Control, Progress};
use crate::wording::{counted, grouped};

/// Adds the stage to a [`Control`], whose own count belongs to the evaluator.
#[derive(Debug, Default)]
pub struct Monitor {
    pub control: Control,
    stage: Mutex<Stage>,
    /// What has been found so far, for whoever watches.
    pub found: Mutex<Vec<Row>>,
}

#[derive(Debug, Default)]
enum Stage {
    #[default]
    Starting,
    Named(String),
    /// The evaluator counts the plays of one batch, which follow those of `earlier` batches.
    Playing {
        earlier: u64,
        total: u64,
    },
}

impl Monitor {
    pub fn enter(&self, stage: String) {
        self.set(Stage::Named(stage));
    }

    pub fn enter_batch(&self, earlier: u64, total: u64) {
        self.set(Stage::Playing { earlier, total });
    }

    fn set(&self, stage: Stage) {
        self.control.report("", 0, None);
        *self.stage.lock() = stage;
    }
}

/// The stage, and the evaluator's count within it.
impl fmt::Display for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let progress = self.control.progress();
        match &*self.stage.lock() {
            Stage::Starting => f.write_str("starting"),
            Stage::Named(name) if progress.unit.is_empty() => f.write_str(name),
            Stage::Named(name) => write!(f, "{name} · {}", self.control),
            Stage::Playing { earlier, total } => {
                let done = grouped(earlier + progress.done);
                write!(f, "{done} of {}", counted(total, "random play"))
            }
        }
    }
}

impl fmt::Display for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Progress { unit, done, total } = self.progress();
        match total {
            _ if unit.is_empty() => Ok(()),
            Some(total) => write!(f, "{} of {} {unit}", grouped(done), grouped(total)),
            None => write!(f, "{} {unit}", grouped(done)),
        }
    }
}
