//! Why and why not, queries and the graph of worlds, as data.
//!
//! Explanations interpret the author's rules and only ask the evaluator what holds,
//! so nothing of how it rewrites them can show.

mod attempt;
pub mod brief;
mod cursor;
mod firing;
mod knowledge;
mod literal;
mod miss;
mod nearest;
mod proof;
mod query;
mod remoteness;
mod rulebook;
mod scene;
mod slips;
#[cfg(test)]
mod tests;
mod time;
mod tree;
mod typed;
mod unify;

pub use firing::firing;
pub use knowledge::graph;
pub use query::{Answer, Chance, PROBABILITY_ASSUMES, answer, chances};
pub use slips::Vocabulary;
pub use tree::{Node, Tree};
pub use typed::needs_move;

use crate::control::Control;
use crate::error::Result;
use crate::game::{JointMove, Position, Role, Term};
use crate::syntax::{Expr, Span};
use scene::{Scene, Session};

/// Why a formula holds here, or why not. `does` is the joint move about to be played;
/// if it is empty, the only legal one stands in.
pub fn why(position: &Position, does: &[Term], formula: &Expr, control: &Control) -> Result<Tree> {
    let (scene, mut session) = (Scene::new(position, does), Session::new(control));
    let formula = typed::typed(position.game(), formula)?;
    literal::question(&mut session, &scene, &formula)?.grow(&mut session, None)
}

/// Explains the literal or rule at the start of `place`; `None` if there is none.
pub fn why_at(
    position: &Position,
    does: &[Term],
    place: Span,
    control: &Control,
) -> Result<Option<Tree>> {
    let (scene, mut session) = (Scene::new(position, does), Session::new(control));
    cursor::line(&mut session, &scene, place)?.map(|it| it.grow(&mut session, None)).transpose()
}

/// Why a role can, or cannot, tell another history of the same length from this one.
pub fn why_history(
    position: &Position,
    role: Role,
    other: &[JointMove],
    control: &Control,
) -> Result<Tree> {
    let (scene, mut session) = (Scene::new(position, &[]), Session::new(control));
    knowledge::history::line(&mut session, &scene, role, other)?.grow(&mut session, None)
}

/// The chosen joint move, or else the only legal one, or else none.
fn joint_move(position: &Position, chosen: &[Term]) -> JointMove {
    if !chosen.is_empty() {
        return chosen.to_vec();
    }
    let forced = |role| if let [only] = position.legal(role) { Some(*only) } else { None };
    (0..position.game().roles().len()).map(forced).collect::<Option<_>>().unwrap_or_default()
}
