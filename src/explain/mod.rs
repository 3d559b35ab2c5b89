//! Why and why not, queries and the graph of worlds, as data.
//!
//! Explanations interpret the author's rules and only ask the evaluator what holds,
//! so nothing of how it rewrites them can show.
//!
//! [`literal`] makes the line for one formula, and hands it to the part that can say more:
//! [`proof`] for an atom that holds, [`miss`] for one that fails, [`time`] for `true`, and
//! [`knowledge`] for `knows`. Each of them comes back to [`literal`] for the lines below its own.
//! Lines are made only when they are unfolded: [`cause`] searches them, and [`view`] picks those
//! that show first.

mod cause;
mod cursor;
mod firing;
mod graft;
pub mod habits;
mod knowledge;
mod leads;
mod literal;
mod miss;
mod proof;
mod query;
mod rulebook;
pub mod shift;
mod situation;
mod slip;
pub mod story;
#[cfg(test)]
mod tests;
mod time;
mod tree;
mod view;

pub use firing::{firing, firing_for};
pub use knowledge::fallen::{loss_of, summary as fallen_worlds};
pub use knowledge::role_view::RoleView;
pub use knowledge::{as_role, graph, table};
pub use leads::{Lead, case, leads, shortfall};
pub use query::{
    Chance, Odds, PROBABILITY_ASSUMES, answer, chances, needs_move, odds, slips, typed,
};
pub use tree::{Node, Tree};

use crate::control::Control;
use crate::error::Result;
use crate::game::{JointMove, Position, Role, Term};
use crate::syntax::{Expr, Span};
use situation::{Inquiry, Situation};

/// Why a formula holds here, or why not. `does` is the joint move about to be played;
/// if it is empty, the only legal one stands in.
pub fn why(position: &Position, does: &[Term], formula: &Expr, control: &Control) -> Result<Tree> {
    let (situation, mut inquiry) = (Situation::new(position, does), Inquiry::new(control));
    let formula = query::typed(position.game(), formula)?;
    view::headed(literal::question(&mut inquiry, &situation, &formula)?, &mut inquiry, &situation)
}

/// Explains the literal or rule at the start of `place`; `None` if there is none.
pub fn why_at(
    position: &Position,
    does: &[Term],
    place: Span,
    control: &Control,
) -> Result<Option<Tree>> {
    let (situation, mut inquiry) = (Situation::new(position, does), Inquiry::new(control));
    cursor::line(&mut inquiry, &situation, place)?
        .map(|it| view::headed(it, &mut inquiry, &situation))
        .transpose()
}

/// Why a role can, or cannot, tell another history of the same length from this one.
pub fn why_history(
    position: &Position,
    role: Role,
    other: &[JointMove],
    control: &Control,
) -> Result<Tree> {
    let (situation, mut inquiry) = (Situation::new(position, &[]), Inquiry::new(control));
    let line = knowledge::history::line(&mut inquiry, &situation, role, other)?;
    view::unfolded(line, &mut inquiry, None)
}

/// Which worlds the last step ruled out and why, or why it ruled out the world of one history.
pub fn why_fallen(
    position: &Position,
    world: Option<&[JointMove]>,
    control: &Control,
) -> Result<Tree> {
    let (situation, mut inquiry) = (Situation::new(position, &[]), Inquiry::new(control));
    let line = match world {
        Some(history) => knowledge::fallen::world(&mut inquiry, &situation, history)?,
        None => knowledge::fallen::step(&mut inquiry, &situation)?,
    };
    view::unfolded(line, &mut inquiry, None)
}

/// The chosen joint move, or else the only legal one, or else none.
pub fn joint_move(position: &Position, chosen: &[Term]) -> JointMove {
    if !chosen.is_empty() {
        return chosen.to_vec();
    }
    let forced = |role| if let [only] = position.legal(role) { Some(*only) } else { None };
    (0..position.game().roles().len()).map(forced).collect::<Option<_>>().unwrap_or_default()
}
