//! Play files, the tree of plays, and replaying both on a game.

mod play;
mod replay;
mod step;
#[cfg(test)]
mod tests;
mod tree;

pub use play::{Entry, Play, is_play_of};
pub use replay::{Outcome, first_fault, follow};
pub use step::{Fault, Step, legal_atom};
pub use tree::{NodeId, Timeline};
