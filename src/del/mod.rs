//! Dynamic epistemic logic, and the translations between it and GDL-III.
//!
//! After Engesser, Mattmüller, Nebel and Thielscher, "Game Description Language and Dynamic
//! Epistemic Logic Compared". No evaluation code is shared with `eval` or `game`, so that each
//! side checks the other.

mod decide;
mod export;
mod formula;
mod import;
mod model;
mod plain;
mod read;
mod relation;
mod sharing;
mod task;
#[cfg(test)]
mod tests;
mod write;

pub use export::export;
pub use import::compile;
pub use read::read;
pub use task::{Task, TaskLimits};
pub use write::{dot, json, state_text, text};

use crate::error::Result;

/// Whether a text is meant as a DEL task (JSON) rather than as a game, well-formed or not.
pub fn looks_like_task(text: &str) -> bool {
    text.trim_start_matches('\u{feff}').trim_start().starts_with('{')
}

/// Compiles a DEL task, in gdlide's JSON form or ground EPDDL, to the text of a GDL-III game.
pub fn import(text: &str) -> Result<String> {
    let limits = TaskLimits::default();
    compile(read(text, limits)?, limits)
}
