//! What an editor wants to know about a text: an offset in, plain data out. It knows no terminal,
//! no rope, no files and no threads, so any editor can stand on it.
//!
//! There are three ways in, by how long the answer may take:
//!
//! - An [`Excerpt`] is the text around the cursor. It answers between two keys, whatever the size
//!   of the file and however broken it is: hover, indentation, the matching parenthesis.
//! - A [`Snapshot`] is the whole of each file at one moment. It is parsed to answer: definitions,
//!   references, renaming, the outline and formatting.
//! - A [`Review`] is a snapshot that has been checked: problems and their fixes. It also has the
//!   names for completion, for which an older one will do.
//!
//! Offsets count bytes of text with `\n` line ends.

mod aliases;
mod completion;
mod excerpt;
mod names;
mod play;
mod review;
mod snapshot;
#[cfg(test)]
mod tests;
mod text_edit;

pub use aliases::{Alias, Aliases};
pub use completion::Candidate;
pub use excerpt::{Excerpt, Indentation, comment_sign, is_in_word, word_at};
pub use names::Mentions;
pub use play::play_problems;
pub use review::Review;
pub use snapshot::{FileKind, FileOffset, Snapshot, Target};
pub use text_edit::TextEdit;
