//! Tells how far a long computation, which goes through named stages, has come.

use std::fmt;

use parking_lot::Mutex;

use super::grouped;
use crate::control::{Control, Progress};

/// Adds the stage to a [`Control`], whose own count belongs to the evaluator.
#[derive(Debug, Default)]
pub struct Monitor {
    pub control: Control,
    stage: Mutex<String>,
}

impl Monitor {
    pub fn enter(&self, stage: String) {
        *self.stage.lock() = stage;
        self.control.report("", 0, None);
    }
}

/// The stage, and the evaluator's count within it.
impl fmt::Display for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [self.stage.lock().clone(), self.control.to_string()];
        let parts: Vec<String> = parts.into_iter().filter(|part| !part.is_empty()).collect();
        f.write_str(&parts.join(" · "))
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
