//! The IDE: events, actions and panes.

mod explorers;
mod input;
mod keys;
mod pane;
mod stepper;
mod theme;

pub use input::{Input, Typed};
pub use keys::{Entry, Hint, Key, Scope};
pub use pane::Pane;
pub use theme::{Depth, Theme};
