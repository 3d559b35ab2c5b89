//! Strategies on a small game of guessing, and on generated games.

mod conditions;
mod moves;
mod propositions;

use std::sync::Arc;

use super::enrich;
use crate::check::Analysis;
use crate::control::Control;
use crate::game::{Game, Options};
use crate::syntax::Source;

/// Chance hides a coin. The player may peek, and then calls it.
const GUESS: &str = "\
(role ann) (role random) (side heads) (side tails)
(init (round 0)) (succ 0 1) (succ 1 2) (succ 2 3)
(<= (legal random (toss ?s)) (true (round 0)) (side ?s))
(<= (legal random noop) (not (true (round 0))))
(<= (legal ann noop) (not (true (round 2))))
(<= (legal ann peek) (true (round 1)))
(<= (legal ann (call ?s)) (true (round 2)) (side ?s))
(<= (next (coin ?s)) (or (does random (toss ?s)) (true (coin ?s))))
(<= (next (round ?n)) (true (round ?m)) (succ ?m ?n))
(<= (next won) (does ann (call ?s)) (true (coin ?s)))
(<= (sees ann ?s) (does ann peek) (true (coin ?s)))
(<= terminal (true (round 3)))
(<= (goal ann 100) (true won))
(<= (goal ann 0) (not (true won)))
(goal random 0)
";

fn enriched(game: &str, strategy: &str) -> Analysis {
    enrich(Source::new("game", game), Source::new("strategy", strategy))
}

fn running(game: &str, strategy: &str) -> Game {
    let analysis = enriched(game, strategy);
    assert!(!analysis.has_errors(), "{:#?}\n{game}\n{strategy}", analysis.diagnostics);
    Game::new(Arc::new(analysis), Options::default(), &Control::default()).unwrap()
}
