//! Why something is known or not: the histories that a role cannot rule out, and those it could.

mod consequence;
pub mod graph;
pub mod history;
pub mod known;
mod label;
mod ruled_out;
pub mod unknown;
