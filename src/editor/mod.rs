//! A text being edited: the rope, the selection, edits and undo. It knows nothing of the terminal.
//!
//! No key copies the whole text. Commands read a line or the surroundings of the cursor, and other
//! threads get a [`Text`], which shares the rope.

mod buffer;
pub mod columns;
mod motion;
pub mod search;
mod shift;
#[cfg(test)]
mod tests;
mod typing;

pub use buffer::{Buffer, Revision, Text};
pub use motion::Motion;
