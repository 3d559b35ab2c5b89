//! Reading, safe saving, watching and drafts. It knows no terminal, and asks the user nothing.
//!
//! Whatever touches the disk takes only values that can be sent to another thread, so that the
//! IDE never has to wait for a slow one.

pub mod disk;
mod document;
mod drafts;
mod folders;
mod origin;
pub mod relatives;
mod replace;
mod reread;
mod save;
#[cfg(test)]
mod tests;
mod watcher;

pub use document::{Document, Version};
pub use drafts::{Discarded, Draft, DraftContents, Drafts, Unsaved};
pub use folders::Folders;
pub use origin::{OnDisk, Opened, Origin, bundled_plays};
pub use reread::{Found, Replacement, Reread};
pub use save::{MayReplace, NotSaved, Save, Saved};
pub use watcher::Watcher;

/// A game, a strategy and a play.
pub const MOST_DOCUMENTS: usize = 3;
