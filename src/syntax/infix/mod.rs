//! Reads infix notation.

mod dialect;
mod lower;
mod scan;
mod tokens;

pub use dialect::{Style, other_language};
pub use lower::lower;
pub use scan::scan;
pub use tokens::tokens;
