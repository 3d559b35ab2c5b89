//! Reads tasks, in gdlide's JSON form and in ground EPDDL.

mod cursor;
mod epddl;
mod native;

pub use cursor::unknown;
pub use native::{VERSION, VERSION_FIELD};

use super::task::{Task, TaskLimits};
use crate::error::{Error, Result};
use cursor::Cursor;

/// Enough for the deepest JSON that is admitted. Only the part that is used takes memory.
const STACK_BYTES: usize = 64 << 20;

/// Reads either form; the fields tell which it is.
pub fn read(text: &str, limits: TaskLimits) -> Result<Task> {
    stacker::grow(STACK_BYTES, || read_either(text, limits))
}

fn read_either(text: &str, limits: TaskLimits) -> Result<Task> {
    let value = cursor::parse(text.trim_start_matches('\u{feff}'))?;
    let root = Cursor::root(&value);
    let has = |field| value.get(field).is_some();
    if has(VERSION_FIELD) {
        native::read(&root)
    } else if has("language") || has("initial-state") || has("planning-task-info") {
        epddl::read(&root, limits)
    } else {
        Err(Error::Invalid(format!(
            "this JSON is not a DEL task: gdlide's form has the field \"{VERSION_FIELD}\": \
             {VERSION}, and ground EPDDL has \"language\" and \"initial-state\""
        )))
    }
}
