//! Writes tasks as JSON, as text and as Graphviz DOT.

mod dot;
mod json;
mod text;

pub use dot::dot;
pub use json::json;
pub use text::{FormulaPrinter, state_text, text};
