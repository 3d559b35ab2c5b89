//! Why and why not, queries and the graph of worlds, as data.

pub mod brief;
mod firing;
pub mod graph;
mod query;
mod tree;

pub use firing::{Firing, firing};
pub use query::{Answer, Chance, PROBABILITY_ASSUMES, answer, chances};
pub use tree::{Node, Tree};

use crate::control::Control;
use crate::error::Result;
use crate::game::{JointMove, Position, Role, Term};
use crate::syntax::{Expr, Span};

/// Why a formula holds here, or why not. `does` is the joint move about to be played, or empty.
pub fn why(position: &Position, does: &[Term], formula: &Expr, control: &Control) -> Result<Tree> {
    unimplemented!()
}

/// Explains the literal or rule at the start of `place`; `None` if there is none.
pub fn why_at(
    position: &Position,
    does: &[Term],
    place: Span,
    control: &Control,
) -> Result<Option<Tree>> {
    unimplemented!()
}

/// Why a role can, or cannot, tell another history of the same length from this one.
pub fn why_history(
    position: &Position,
    role: Role,
    other: &[JointMove],
    control: &Control,
) -> Result<Tree> {
    unimplemented!()
}
