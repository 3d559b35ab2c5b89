//! A typed formula: whether it has a meaning, its answers, and each role's probability for it.

use num_rational::BigRational;

use super::joint_move;
use super::rulebook::Rulebook;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::game::{Game, Observer, Position, Role, Term};
use crate::syntax::{Diagnostic, Expr, Notation, Operator};

/// To be shown wherever a probability is.
pub const PROBABILITY_ASSUMES: &str = "if every role picks uniformly among its legal moves";

/// How likely one knower finds a formula.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Chance {
    pub role: Role,
    pub probability: BigRational,
}

/// The instances of a formula that one knower thinks possible, each with its probability.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Odds {
    pub role: Role,
    pub instances: Vec<(Expr, BigRational)>,
}

/// The instances of a plain formula that hold, in order.
pub fn answer(
    position: &Position,
    does: &[Term],
    formula: &Expr,
    control: &Control,
) -> Result<Vec<Expr>> {
    let game = position.game();
    let formula = typed(game, formula)?;
    let answers = position.probe(&joint_move(position, does), control).ask(&formula)?;
    Ok(answers.instances(&formula, game))
}

/// One per knower; none for a claim, or a formula that has variables or depends on `does`.
pub fn chances(position: &Position, formula: &Expr, control: &Control) -> Result<Vec<Chance>> {
    if !formula.is_ground() || !can_be_weighed(position.game(), formula) {
        return Ok(Vec::new());
    }
    let chance =
        |&role| Ok(Chance { role, probability: position.probability(role, formula, control)? });
    position.game().knowers().iter().map(chance).collect()
}

/// One per knower; none for a claim, or a formula that has no variables or depends on `does`.
pub fn odds(position: &Position, formula: &Expr, control: &Control) -> Result<Vec<Odds>> {
    if formula.is_ground() || !can_be_weighed(position.game(), formula) {
        return Ok(Vec::new());
    }
    let formula = typed(position.game(), formula)?;
    if formula.literals().any(|literal| literal.knows.is_some()) {
        position.check_nesting_is_cheap(control)?;
    }
    let odds = |&role| {
        let instances =
            position.possible(Observer::Role(role), control)?.odds(&formula, control)?;
        Ok(Odds { role, instances })
    };
    position.game().knowers().iter().map(odds).collect()
}

fn can_be_weighed(game: &Game, formula: &Expr) -> bool {
    !game.analysis().is_claim(formula) && !needs_move(game, formula)
}

/// Warnings about typed formulas whose verdict may be due to a slip.
pub fn slips<'a>(
    game: &Game,
    formulas: impl IntoIterator<Item = &'a Expr>,
    notation: Notation,
) -> Vec<Diagnostic> {
    let mut found = game.analysis().review_formulas(formulas, notation);
    found.retain(|slip| !(game.options().random_knows && slip.code == "random-knower"));
    found
}

/// The formula in the game's spelling, with its operators marked, and without its places, which are
/// not in the game's text. Fails on nonsense.
pub fn typed(game: &Game, formula: &Expr) -> Result<Expr> {
    match game.analysis().nonsense(formula) {
        Some(refusal) => Err(Error::Invalid(refusal.message)),
        None => Ok(game.respell(&game.analysis().marked(formula)).without_spans()),
    }
}

/// Whether a formula may depend on the joint move. A claim about later positions tries them all.
pub fn needs_move(game: &Game, formula: &Expr) -> bool {
    let formula = game.analysis().marked(formula);
    !formula.subformulas().any(|it| it.expr.operator().is_some_and(Operator::is_temporal))
        && Rulebook::new(game.analysis().clone()).needs_move(&formula)
}
