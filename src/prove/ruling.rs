//! The answer to a question about all plays, and exactly what it rests on.

use num_bigint::BigUint;

use super::Sampling;
use crate::error::{Error, Limit};
use crate::game::{JointMove, Role, Term};
use crate::syntax::Expr;
use crate::wording::counted;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Ruling {
    /// Nothing if it is undecided.
    pub holds: Option<bool>,
    /// The values of the claim's variables for which it holds, sorted. A true claim without any has
    /// one empty row.
    pub instances: Vec<Vec<Term>>,
    pub witness: Option<Witness>,
    /// For a true `canForce` whose aim is not met yet, the move to make now.
    pub first_move: Option<(Role, Term)>,
    pub coverage: Coverage,
    pub sampling: Sampling,
}

/// A play that shows an answer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Witness {
    /// From the beginning of the game.
    pub moves: Vec<JointMove>,
    pub is_shortest: bool,
    /// What holds at its end: the operand of `possibly` or `never`, as it was typed, or the denial of
    /// that of `always`, `eventually` or `until`.
    pub formula: Expr,
    /// Whether that is judged before the last step, under its moves.
    pub reads_moves: bool,
    /// For a play that goes on for ever, the step that its end repeats.
    pub repeats: Option<usize>,
}

/// What an exact engine has looked at.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Coverage {
    pub positions: BigUint,
    /// Every position up to this step was visited.
    pub steps: usize,
    pub stop: Stop,
}

/// Why an exact engine ended.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Stop {
    /// No position is left.
    Exhausted,
    /// It could go on with more work and memory.
    #[default]
    Effort,
    /// It has tried as many joint moves as it was told to.
    Budget,
    /// This play had not ended at the last step allowed.
    Steps(Vec<JointMove>),
    /// The evaluator reached one of its own limits.
    Limit(Error),
}

impl Witness {
    pub(super) fn new(moves: Vec<JointMove>, formula: Expr, reads_moves: bool) -> Witness {
        Witness { moves, is_shortest: false, formula, reads_moves, repeats: None }
    }
}

impl Ruling {
    /// Adds what the driver knows, when it has ended.
    pub fn finish(&mut self, sampling: &Sampling) {
        if let (Some(failure), Stop::Effort) = (&sampling.failure, &self.coverage.stop) {
            self.coverage.stop = failure.clone();
        }
        self.sampling = sampling.clone();
    }

    pub fn is_cancelled(&self) -> bool {
        self.sampling.limit == Some(Error::Cancelled)
    }

    /// The limit that left the question open: how far the proof got, and which flag goes further.
    pub fn limit(&self) -> Option<Error> {
        self.coverage.limit().filter(|_| self.holds.is_none())
    }

    /// What was looked at, in a sentence or two.
    pub fn extent(&self) -> String {
        let Coverage { positions, steps, .. } = &self.coverage;
        let all = counted(positions, "position");
        let searched = match u8::try_from(positions) {
            _ if self.coverage.is_exhaustive() => return format!("Exhaustive: {all} in all."),
            _ if self.holds.is_some() => return "Later positions cannot change that.".to_owned(),
            Ok(0) => "no position".to_owned(),
            Ok(1) => "the first position".to_owned(),
            _ => format!("all {all} up to step {steps}"),
        };
        let extent = match self.sampling.plays {
            0 if u8::try_from(positions) == Ok(0) => "Nothing was searched.".to_owned(),
            0 => format!("Not exhaustive: {searched}, and no more."),
            plays => format!("Sampled: {searched}, then {}.", counted(plays, "random play")),
        };
        match &self.sampling.limit {
            Some(limit @ Error::Limit { .. }) => {
                format!("{extent} The plays stopped early: {limit}.")
            }
            _ => extent,
        }
    }
}

impl Coverage {
    pub fn is_exhaustive(&self) -> bool {
        self.stop == Stop::Exhausted
    }

    /// Whether no other engine can see more, and no random play: none gets past the last step allowed.
    pub fn is_final(&self) -> bool {
        matches!(self.stop, Stop::Exhausted | Stop::Steps(_))
    }

    /// Becomes that of the engine which has come further.
    pub fn improve(&mut self, other: &Coverage) {
        if (other.is_exhaustive(), other.steps) >= (self.is_exhaustive(), self.steps) {
            self.clone_from(other);
        }
    }

    /// Whether all plays that are shorter than this have been searched.
    pub fn has_all_before(&self, steps: usize) -> bool {
        self.is_exhaustive() || steps <= self.steps + usize::from(self.positions != BigUint::ZERO)
    }

    /// The limit that ended the search, if one did.
    pub fn limit(&self) -> Option<Error> {
        let what = format!("the search was exhaustive only up to step {}", self.steps);
        match &self.stop {
            Stop::Exhausted => None,
            Stop::Effort => Some(Limit::Effort.reached(what)),
            Stop::Budget => Some(Limit::Budget.reached(what)),
            Stop::Steps(_) => Some(Limit::Steps.reached(what)),
            Stop::Limit(error) => Some(error.clone()),
        }
    }
}
