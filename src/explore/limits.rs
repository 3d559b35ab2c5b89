//! How far `verify`, `diff` and `find` look.
//!
//! Unless told otherwise they spend a fixed amount of *work*, as the evaluator counts it, so a cheap
//! game gets many plays, a costly one few, and no result depends on the clock.

/// How long a play may be, unless the caller says otherwise.
pub const MAX_STEPS: usize = 1000;

/// The most joint moves and plays that work is spent on.
pub const MOST_MOVES: u64 = 1_000_000;
const MOST_PLAYS: u64 = 1_000_000;
/// A search this small is made before any play, so that a small game needs none.
const FIRST_MOVES: u64 = 2000;
/// The work for the plays and for the exhaustive search. Together they take 10 to 20 seconds.
const PLAY_WORK: u64 = 350_000_000;
const SEARCH_WORK: u64 = 250_000_000;
/// The facts in the states of an exhaustive search, which keeps it within 1 GiB.
const SEARCH_FACTS: u64 = 120_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits {
    /// How many joint moves an exhaustive search may try; by default, as the work allows.
    pub budget: Option<u64>,
    /// How many plays are made to their end if that search does not finish; by default likewise.
    pub games: Option<u64>,
    pub max_steps: usize,
    pub seed: u64,
    /// Multiplies the work.
    pub effort: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { budget: None, games: None, max_steps: MAX_STEPS, seed: 0, effort: 1 }
    }
}

/// What one position takes, as the first plays showed.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cost {
    pub work: u64,
    pub facts: u64,
}

impl Limits {
    /// The joint moves to search before the first plays.
    pub(super) fn first_moves(&self) -> u64 {
        let all = self.moves(Cost::default());
        if self.plays() == 0 { all } else { all.min(FIRST_MOVES) }
    }

    pub(super) fn moves(&self, cost: Cost) -> u64 {
        let affordable = (SEARCH_WORK / cost.work.max(1)).min(SEARCH_FACTS / cost.facts.max(1));
        self.budget.unwrap_or(affordable.min(MOST_MOVES).saturating_mul(self.effort))
    }

    /// The joint moves to search while a finding waits for a shorter play.
    pub(super) fn patient_moves(&self, cost: Cost) -> u64 {
        self.moves(cost).min(SEARCH_WORK / 4 / cost.work.max(1))
    }

    pub(super) fn plays(&self) -> u64 {
        self.games.unwrap_or(MOST_PLAYS.saturating_mul(self.effort))
    }

    /// The work that the plays are planned for.
    pub(super) fn work(&self) -> u64 {
        PLAY_WORK.saturating_mul(self.effort)
    }

    /// The work at which the plays stop.
    pub(super) fn most_work(&self) -> u64 {
        if self.games.is_some() { u64::MAX } else { self.work() }
    }
}
