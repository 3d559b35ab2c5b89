//! The IDE: events, actions and panes.

mod actions;
mod app;
mod commands;
mod component;
mod desk;
mod dialog;
mod draw;
mod editor;
mod events;
mod input;
mod job;
mod keys;
mod layout;
mod list;
mod manual;
mod panes;
mod perspective;
mod project;
mod router;
mod strip;
mod terminal;
mod text;
mod theme;

pub use app::Start;
pub use desk::Desk;
pub use input::{Input, Typed};
pub use keys::{Hint, Key, KeyBinding, KeyScope};
pub use panes::Pane;
pub use perspective::Patience;
pub use terminal::{give_terminal_back, run};
pub use theme::{Depth, Theme, Themes};
