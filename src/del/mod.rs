//! Dynamic epistemic logic, and the translations between it and GDL-III.

use crate::error::Result;

/// Whether a text is meant as a DEL task (JSON) rather than as a game, well-formed or not.
pub fn looks_like_task(text: &str) -> bool {
    text.trim_start_matches('\u{feff}').trim_start().starts_with('{')
}

/// Compiles a DEL task, in gdlide's JSON form or ground EPDDL, to the text of a GDL-III game.
pub fn import(text: &str) -> Result<String> {
    unimplemented!()
}
