//! Epistemic strategies: `ep_legal` rules in a second file that narrow a game's moves.

use crate::check::Analysis;
use crate::control::Control;
use crate::error::Result;
use crate::game::{Game, JointMove, Position, Role, Term};
use crate::syntax::{Expr, Source};

/// The game narrowed by the strategy, with the diagnostics of both files.
pub fn enrich(game: Source, strategy: Source) -> Analysis {
    unimplemented!()
}

/// Whether the analysis comes from [`enrich`].
pub fn is_enriched(analysis: &Analysis) -> bool {
    analysis.sources.len() > 1
}

/// Where a move that the source game allows stands with the strategy.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// The strategy plays it.
    Strategy,
    /// The strategy is silent, so all the game's moves are legal.
    Fallback,
    /// The game allows it, but the strategy plays something else: it is not legal.
    GameOnly,
}

/// For each role, every move that the source game allows here, the legal ones first.
pub fn origins(position: &Position, control: &Control) -> Result<Vec<Vec<(Term, Origin)>>> {
    unimplemented!()
}

/// The formula whose why-not says why the strategy does not play a move.
pub fn plays(game: &Game, role: Role, choice: Term) -> Expr {
    Expr::apply("ep_legal", vec![game.expr(game.roles()[role]), game.expr(choice)])
}

/// Two histories that a role cannot tell apart, in which the strategy gives it different moves.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cheat {
    pub role: Role,
    pub histories: [Vec<JointMove>; 2],
    /// The role's legal moves at the end of each history.
    pub moves: [Vec<Term>; 2],
}

impl Cheat {
    /// A warning of a few lines that shows both histories.
    pub fn describe(&self, game: &Game) -> String {
        unimplemented!()
    }
}

/// At most one cheat per role, whose first history is this one. Empty without a strategy.
pub fn cheats(position: &Position, control: &Control) -> Result<Vec<Cheat>> {
    unimplemented!()
}

/// The first cheat along one random play per seed.
pub fn find_cheat(game: &Game, seeds: &[u64], control: &Control) -> Result<Option<Cheat>> {
    unimplemented!()
}
