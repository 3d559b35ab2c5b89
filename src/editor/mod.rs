//! Text, selections, edits and undo. It knows nothing of the terminal.

mod buffer;
pub mod columns;
pub mod completion;
mod edit;
mod keywords;
mod motion;
pub mod nesting;
pub mod search;
pub mod symbols;
#[cfg(test)]
mod tests;
mod typing;

pub use buffer::{Buffer, Revision};
pub use edit::Edit;
pub use keywords::{KEYWORDS, Keyword, show_pattern};
pub use motion::Motion;
