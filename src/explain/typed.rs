//! What there is to settle about a typed formula before it is asked.

use super::brief;
use super::rulebook::Rulebook;

use crate::error::{Error, Result};
use crate::game::Game;
use crate::syntax::Expr;

/// The formula in the game's spelling and without its places, which are not in the game's text.
pub fn typed(game: &Game, formula: &Expr) -> Result<Expr> {
    let fault = formula.literals().map(|it| it.expr).find_map(|atom| {
        let takes = match atom.name.key() {
            _ if atom.is_variable => Some("is a variable, and cannot stand for a formula"),
            "not" => Some("needs one formula after `not`"),
            "knows" => Some("needs a role and a formula, or a formula alone"),
            "distinct" => Some("needs two terms"),
            "true" if atom.args.len() != 1 => Some("needs one fact"),
            "does" if atom.args.len() != 2 => Some("needs a role and a move"),
            _ => None,
        };
        takes.map(|takes| format!("{} {takes}", brief::expr(game, atom)))
    });
    fault.map_or_else(|| Ok(game.respell(formula).without_spans()), |it| Err(Error::Invalid(it)))
}

/// Whether a formula may depend on the joint move.
pub fn needs_move(game: &Game, formula: &Expr) -> bool {
    Rulebook::new(game.analysis().clone()).needs_move(formula)
}
