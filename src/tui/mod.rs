//! The IDE: events, actions and panes.

mod app;
mod commands;
mod component;
mod desk;
mod dialog;
mod draw;
mod editor;
mod explorers;
mod input;
mod job;
mod keys;
mod layout;
mod list;
mod manual;
mod pane;
mod problems;
mod project;
mod stepper;
mod terminal;
mod text;
mod theme;

pub use app::Start;
pub use desk::Desk;
pub use input::{Input, Typed};
pub use keys::{Entry, Hint, Key, Scope};
pub use pane::Pane;
pub use terminal::run;
pub use theme::{Depth, Theme, Themes};
