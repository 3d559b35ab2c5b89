//! Tells the strategy's moves from those that only the game allows.

use rustc_hash::FxHashSet;

use super::{EP_LEGAL, SRC_LEGAL};
use crate::control::Control;
use crate::error::Result;
use crate::game::{Game, Position, Role, Term};
use crate::syntax::Expr;

/// Where a move that the source game allows stands with the strategy.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MoveOrigin {
    /// The strategy plays it.
    Strategy,
    /// The strategy is silent, so all the game's moves are legal.
    Fallback,
    /// The game allows it, but the strategy plays something else.
    GameOnly,
}

/// For each role of an enriched game, every move that the source allows, the strategy's first.
pub fn origins(position: &Position, control: &Control) -> Result<Vec<Vec<(Term, MoveOrigin)>>> {
    let game = position.game();
    let mut probe = position.probe(&[], control);
    let of_role = |role: Role| {
        let mut moves = |atom: fn(&Game, Role, Expr) -> Expr| -> Result<Vec<Term>> {
            let answers = probe.ask(&atom(game, role, Expr::variable("move")))?;
            Ok(answers.rows.iter().map(|row| row[0]).collect())
        };
        let played = FxHashSet::from_iter(moves(plays)?);
        if position.is_terminal() || played.is_empty() {
            return Ok(position.legal(role).iter().map(|&it| (it, MoveOrigin::Fallback)).collect());
        }
        let (own, left_out): (Vec<_>, Vec<_>) =
            moves(allows)?.into_iter().partition(|it| played.contains(it));
        let own = own.into_iter().map(|it| (it, MoveOrigin::Strategy));
        Ok(own.chain(left_out.into_iter().map(|it| (it, MoveOrigin::GameOnly))).collect())
    };
    (0..game.roles().len()).map(of_role).collect()
}

/// The formula whose why-not says why the strategy does not play a move.
pub fn plays(game: &Game, role: Role, choice: Expr) -> Expr {
    Expr::apply(EP_LEGAL, vec![game.role_expr(role), choice])
}

/// The formula that the source game allows a move.
pub fn allows(game: &Game, role: Role, choice: Expr) -> Expr {
    Expr::apply(SRC_LEGAL, vec![game.role_expr(role), choice])
}
