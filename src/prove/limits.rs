//! How far the engines look.
//!
//! Unless told otherwise they spend a fixed amount of *work*, as the meter counts it, so a cheap game
//! gets many plays, a costly one few, and no result depends on the clock.

/// How long a play may be, unless the caller says otherwise.
pub const MAX_STEPS: usize = 1000;

const MOST_PLAYS: u64 = 1_000_000;
/// The work for the plays and for the exhaustive search. Together they take 10 to 30 seconds.
const PLAY_WORK: u64 = 350_000_000;
const SEARCH_WORK: u64 = 500_000_000;
const SEARCH_BYTES: u64 = 800 << 20;
/// The same for a claim, whose proof may take a minute.
const CLAIM_WORK: u64 = 2_000_000_000;
const CLAIM_BYTES: u64 = 1400 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SearchLimits {
    /// How many joint moves an exhaustive search may try; by default, as the work allows.
    pub budget: Option<u64>,
    /// How many plays are made to their end if that search does not finish; by default likewise.
    pub games: Option<u64>,
    pub max_steps: usize,
    pub seed: u64,
    /// Multiplies the work.
    pub effort: u64,
}

/// What one exact engine may take in all.
#[derive(Debug, Clone, Copy)]
pub struct Quota {
    pub moves: u64,
    pub work: u64,
    pub bytes: u64,
    pub steps: usize,
    /// Whether it stops early when it sees that it cannot finish.
    pub gives_up: bool,
}

impl Default for SearchLimits {
    fn default() -> SearchLimits {
        SearchLimits { budget: None, games: None, max_steps: MAX_STEPS, seed: 0, effort: 1 }
    }
}

impl SearchLimits {
    /// No sampling, and no bound on the search but the evaluator's own and the length of a play.
    pub fn exhaustive(max_steps: usize) -> SearchLimits {
        SearchLimits { effort: u64::MAX, games: Some(0), max_steps, ..Default::default() }
    }

    pub(super) fn shared_by(&self, engines: u64, is_claim: bool) -> Quota {
        let share = |whole: u64| match self.budget {
            Some(_) => u64::MAX,
            None => whole.saturating_mul(self.effort) / engines.max(1),
        };
        let (moves, steps) = (self.budget.unwrap_or(u64::MAX), self.max_steps);
        let (work, bytes) =
            if is_claim { (CLAIM_WORK, CLAIM_BYTES) } else { (SEARCH_WORK, SEARCH_BYTES) };
        Quota { moves, work: share(work), bytes: share(bytes), steps, gives_up: !is_claim }
    }

    /// The work of a search for which a finding waits, in the hope of a shorter play.
    pub(super) fn patient_work(&self) -> u64 {
        SEARCH_WORK / 16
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
