//! Replays plays on an edited game, and measures what else the edit changes.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::Analysis;
use crate::control::Control;
use crate::error::{Limit, Result};
use crate::game::{Ending, Game, Options, Position, Term};
use crate::syntax::{Expr, Signature};
use crate::timeline::{self, Play};

/// How many random plays look for harm that an edit does elsewhere, and how long they are.
const RANDOM_PLAYS: u64 = 3;
const RANDOM_STEPS: usize = 40;
/// A random play also ends once it has listed this many legal moves.
const RANDOM_MOVES: usize = 400;

/// An edit may well make rules that have no meaning, or no end. That rules out the edit alone,
/// whereas a bug, a lack of memory or the end of the search's own budget stops the search.
pub fn tolerating<T>(result: Result<Option<T>>) -> Result<Option<T>> {
    match result {
        Err(error) if error.is_unanswerable() && error.limit() != Some(Limit::Work) => Ok(None),
        other => other,
    }
}

/// The position in which the first play ends, if all plays pass.
pub fn passing(
    analysis: Analysis,
    options: &Options,
    plays: &[&Play],
    control: &Control,
) -> Result<Option<Position>> {
    let replay = || {
        let start = Game::new(Arc::new(analysis), options.clone(), control)?.start(control)?;
        let mut first = None;
        for play in plays {
            let (end, None) = timeline::first_fault(&start, play, control)? else {
                return Ok(None);
            };
            first.get_or_insert(end);
        }
        Ok(first)
    };
    tolerating(replay())
}

/// How a game behaves along one play and some random ones.
pub struct Conduct {
    /// At each step, the legal moves with their roles, and the state.
    legal: Vec<FxHashSet<(usize, Expr)>>,
    states: Vec<FxHashSet<Expr>>,
    /// In the random plays: how many got stuck, and how many ended without one score for each role.
    stuck: usize,
    unscored: usize,
    /// How often per step the number of facts of one name changed, or a place got a second value.
    unsteady: f32,
    crowded: f32,
    warnings: usize,
}

/// How an edited game differs from the present one: in moves and facts along the play, and by how
/// much each other measure of its [`Conduct`] grows.
#[derive(Clone, Copy, Default)]
pub struct SideEffects {
    pub moves_lost: usize,
    pub moves_gained: usize,
    pub facts_lost: usize,
    pub facts_gained: usize,
    pub stuck: f32,
    pub unscored: f32,
    pub unsteady: f32,
    pub crowded: f32,
    pub warnings: f32,
}

impl Conduct {
    pub fn of(end: &Position, control: &Control) -> Result<Conduct> {
        let game = end.game();
        let path = end.path();
        let legal = |at: &&Position| {
            let roles = 0..game.roles().len();
            roles
                .flat_map(|role| at.legal(role).iter().map(move |&it| (role, game.expr(it))))
                .collect()
        };
        let state = |at: &&Position| at.state().iter().map(|&it| game.expr(it)).collect();
        let mut conduct = Conduct {
            legal: path.iter().map(legal).collect(),
            states: path.iter().map(state).collect(),
            stuck: 0,
            unscored: 0,
            unsteady: 0.,
            crowded: 0.,
            warnings: game.analysis().review().len(),
        };
        let censuses: Vec<_> = path.iter().map(|at| census(game, at.state())).collect();
        for pair in censuses.windows(2) {
            let names: FxHashSet<_> = pair[0].keys().chain(pair[1].keys()).collect();
            for name in names {
                let [before, after] =
                    [&pair[0], &pair[1]].map(|it| it.get(name).copied().unwrap_or_default());
                conduct.unsteady += f32::from(before.0 != after.0);
                conduct.crowded +=
                    f32::from(before.0 > 0 && before.0 == before.1 && after.0 > after.1);
            }
        }
        conduct.unsteady /= path.len().max(2) as f32 - 1.;
        // Random plays of a game with knowledge can be as dear as the whole search.
        for seed in (0..RANDOM_PLAYS).filter(|_| !game.uses_knowledge()) {
            let from = if seed == 0 { end } else { path[0] };
            match tolerating(random_play(from, seed, control))? {
                Some(last) if last.is_terminal() => {
                    conduct.unscored +=
                        usize::from(game.players().any(|role| last.goals(role).len() != 1));
                }
                Some(_) => {}
                None => conduct.stuck += 1,
            }
        }
        Ok(conduct)
    }

    pub fn effect_on(&self, before: &Conduct) -> SideEffects {
        fn only<T: Eq + std::hash::Hash>(left: &[FxHashSet<T>], right: &[FxHashSet<T>]) -> usize {
            left.iter().zip(right).map(|(left, right)| left.difference(right).count()).sum()
        }
        let more = |now: usize, before: usize| (now as f32 - before as f32).clamp(-3., 3.);
        SideEffects {
            moves_lost: only(&before.legal, &self.legal),
            moves_gained: only(&self.legal, &before.legal),
            facts_lost: only(&before.states, &self.states),
            facts_gained: only(&self.states, &before.states),
            stuck: more(self.stuck, before.stuck),
            unscored: more(self.unscored, before.unscored),
            unsteady: (self.unsteady - before.unsteady).clamp(-1., 1.),
            crowded: (self.crowded - before.crowded).clamp(-1., 1.),
            warnings: more(self.warnings, before.warnings),
        }
    }
}

/// For each name, how many facts have it, and how many of them differ before their last argument.
fn census(game: &Game, state: &[Term]) -> FxHashMap<Signature, (usize, usize)> {
    let (mut counts, mut places) =
        (FxHashMap::<_, (usize, usize)>::default(), FxHashSet::default());
    for mut fact in state.iter().map(|&it| game.expr(it)) {
        let count = counts.entry(fact.signature()).or_default();
        fact.args.pop();
        *count = (count.0 + 1, count.1 + usize::from(places.insert(fact)));
    }
    counts
}

/// Where a random play ends; `None` if some role has no move.
fn random_play(from: &Position, seed: u64, control: &Control) -> Result<Option<Position>> {
    let (mut at, mut random) = (from.clone(), fastrand::Rng::with_seed(seed));
    let mut listed = 0;
    let ending = at.play_on(RANDOM_STEPS, control, |at| {
        let moves = at.random_moves(&mut random).filter(|_| listed < RANDOM_MOVES);
        listed += (0..at.game().roles().len()).map(|role| at.legal(role).len()).sum::<usize>();
        Ok(moves)
    })?;
    Ok((!matches!(ending, Ending::DeadEnd(_))).then_some(at))
}
