//! What a few random plays show of a game: the moves that each role can have, and its board.

use rustc_hash::FxHashSet;

use super::Patience;
use super::board_layout::BoardLayout;
use crate::control::Control;
use crate::error::Result;
use crate::game::{Position, Term};

const PLAYS: usize = 24;
const STEPS: usize = 400;
/// Per role, and for the state.
const MOST_TERMS: usize = 5000;

pub struct Sample {
    /// Per role.
    pub moves: Vec<Vec<Term>>,
    pub layout: Option<BoardLayout>,
}

struct Seen {
    moves: Vec<FxHashSet<Term>>,
    facts: FxHashSet<Term>,
    /// The state with the most facts.
    fullest: Vec<Term>,
}

impl Sample {
    pub fn of(start: &Position, patience: Patience, control: &Control) -> Sample {
        let game = start.game();
        let moves = vec![FxHashSet::default(); game.roles().len()];
        let mut seen = Seen { moves, facts: FxHashSet::default(), fullest: Vec::new() };
        // However it ends, what it saw until then is true.
        let _ = patience.with("The sample", control, || seen.wander(start, control));
        let sorted = |terms: FxHashSet<Term>| {
            let mut terms: Vec<Term> = terms.into_iter().collect();
            terms.sort_by(|&left, &right| game.compare(left, right));
            // Bare symbols are mostly ways to do nothing, which few ask about.
            terms.sort_by_cached_key(|&term| game.expr(term).args.is_empty());
            terms
        };
        let facts: Vec<_> = sorted(seen.facts).into_iter().map(|fact| game.expr(fact)).collect();
        let exprs = |state: &[Term]| {
            state.iter().take(MOST_TERMS).map(|&fact| game.expr(fact)).collect::<Vec<_>>()
        };
        let (first, fullest) = (exprs(start.state()), exprs(&seen.fullest));
        Sample {
            moves: seen.moves.into_iter().map(sorted).collect(),
            layout: BoardLayout::find(&facts, &[&first, &fullest], &game.analysis().rules),
        }
    }
}

impl Seen {
    fn wander(&mut self, start: &Position, control: &Control) -> Result<()> {
        let (mut random, mut steps_left) = (fastrand::Rng::with_seed(0), STEPS);
        let add = |set: &mut FxHashSet<Term>, terms: &[Term]| {
            set.extend(terms.iter().take(MOST_TERMS.saturating_sub(set.len())));
        };
        let mut look = |at: &Position| {
            add(&mut self.facts, at.state());
            if at.state().len() > self.fullest.len() {
                self.fullest = at.state().to_vec();
            }
            for (role, moves) in self.moves.iter_mut().enumerate() {
                add(moves, at.legal(role));
            }
            steps_left = steps_left.saturating_sub(1);
            Ok(at.random_moves(&mut random).filter(|_| steps_left > 0))
        };
        for _ in 0..PLAYS {
            start.clone().play_on(STEPS, control, &mut look)?;
        }
        Ok(())
    }
}
