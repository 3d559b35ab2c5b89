//! Answers to a typed formula, and each role's probability for it.

use num_rational::BigRational;

use super::joint_move;
use super::typed::{needs_move, typed};
use crate::control::Control;
use crate::error::Result;
use crate::game::{Position, Role, Term};
use crate::syntax::Expr;

/// To be shown wherever a probability is.
pub const PROBABILITY_ASSUMES: &str = "if every role picks uniformly among its legal moves";

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Answer {
    /// The instances that hold, in order.
    pub instances: Vec<Expr>,
}

impl Answer {
    pub fn holds(&self) -> bool {
        !self.instances.is_empty()
    }
}

/// How likely one knower finds a formula.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Chance {
    pub role: Role,
    pub probability: BigRational,
}

pub fn answer(
    position: &Position,
    does: &[Term],
    formula: &Expr,
    control: &Control,
) -> Result<Answer> {
    let game = position.game();
    let formula = typed(game, formula)?;
    let answers = position.probe(&joint_move(position, does), control).ask(&formula)?;
    Ok(Answer { instances: answers.instances(&formula, game) })
}

/// One per knower; none for a formula that has variables or depends on `does`.
pub fn chances(position: &Position, formula: &Expr, control: &Control) -> Result<Vec<Chance>> {
    if !formula.is_ground() || needs_move(position.game(), formula) {
        return Ok(Vec::new());
    }
    let chance =
        |&role| Ok(Chance { role, probability: position.probability(role, formula, control)? });
    position.game().knowers().iter().map(chance).collect()
}
