//! Tells the strategy's moves from those that only the game allows.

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
    /// The game allows it, but the strategy plays something else: it is not legal.
    GameOnly,
}

/// For each role of an enriched game, every move that the source allows, the legal ones first.
pub fn origins(position: &Position, control: &Control) -> Result<Vec<Vec<(Term, MoveOrigin)>>> {
    let game = position.game();
    let mut probe = position.probe(&[], control);
    let of_role = |role: Role| {
        let legal = position.legal(role);
        let marked = |origin| legal.iter().map(move |&choice| (choice, origin));
        let speaks = Expr::apply(EP_LEGAL, vec![game.role_expr(role)]);
        if position.is_terminal() || !probe.holds(&speaks)? {
            return Ok(marked(MoveOrigin::Fallback).collect());
        }
        let allowed = probe.ask(&allows(game, role, Expr::variable("move")))?;
        let is_left_out = |choice: &Term| {
            legal.binary_search_by(|&played| game.compare(played, *choice)).is_err()
        };
        let left_out = allowed.rows.iter().map(|row| row[0]).filter(is_left_out);
        Ok(marked(MoveOrigin::Strategy)
            .chain(left_out.map(|it| (it, MoveOrigin::GameOnly)))
            .collect())
    };
    (0..game.roles().len()).map(of_role).collect()
}

/// The formula whose why-not says why the strategy does not play a move.
pub fn plays(game: &Game, role: Role, choice: Term) -> Expr {
    Expr::apply(EP_LEGAL, vec![game.role_expr(role), game.expr(choice)])
}

/// The formula that the source game allows a move.
pub fn allows(game: &Game, role: Role, choice: Expr) -> Expr {
    Expr::apply(SRC_LEGAL, vec![game.role_expr(role), choice])
}
