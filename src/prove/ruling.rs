//! The answer to a question about all plays, and exactly what it rests on.

use crate::error::{Error, Limit};
use crate::game::JointMove;
use crate::wording::counted;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Ruling {
    /// Nothing if it is undecided.
    pub holds: Option<bool>,
    pub witness: Option<Witness>,
    pub coverage: Coverage,
    /// How many random plays were followed to their end.
    pub plays: u64,
    /// What kept the scout from making all the plays that it was allowed.
    pub sampling_limit: Option<Error>,
}

/// A play that shows an answer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Witness {
    /// From the start of the game. A formula that depends on `does` holds under the last move.
    pub moves: Vec<JointMove>,
    pub is_shortest: bool,
}

/// What an exact engine has looked at.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Coverage {
    pub positions: usize,
    /// Every position up to this step was visited.
    pub steps: usize,
    pub stop: Stop,
}

/// Why an exact engine ended.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Stop {
    /// No position is left.
    Exhausted,
    /// The question had seen enough.
    Found,
    /// It could go on with more.
    #[default]
    Budget,
    /// This play had not ended at the last step allowed.
    Steps(Vec<JointMove>),
    /// The evaluator reached one of its own limits.
    Limit(Error),
}

impl Ruling {
    pub(super) fn shown_by(self, moves: Option<&[JointMove]>) -> Ruling {
        let witness = moves.map(|moves| Witness {
            moves: moves.to_vec(),
            is_shortest: self.coverage.has_all_before(moves.len()),
        });
        let holds = witness.as_ref().map(|_| true);
        Ruling { holds: holds.or(self.coverage.is_exhaustive().then_some(false)), witness, ..self }
    }

    pub fn is_cancelled(&self) -> bool {
        self.sampling_limit == Some(Error::Cancelled)
    }

    /// The limit that left the question open.
    pub fn limit(&self) -> Option<Error> {
        self.coverage.limit().filter(|_| self.holds.is_none())
    }

    /// What was looked at, in a sentence or two.
    pub fn extent(&self) -> String {
        let positions = counted(self.coverage.positions, "position");
        let searched = match self.coverage.positions {
            _ if self.coverage.is_exhaustive() => {
                return format!("Exhaustive: {positions} in all.");
            }
            0 => "no position".to_owned(),
            1 => "the first position".to_owned(),
            _ => format!("all {positions} up to step {}", self.coverage.steps),
        };
        let extent = match self.plays {
            0 => format!("Not exhaustive: {searched}, and no more."),
            plays => format!("Sampled: {searched}, then {}.", counted(plays, "random play")),
        };
        match &self.sampling_limit {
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

    /// Whether all plays that are shorter than this have been searched.
    pub fn has_all_before(&self, steps: usize) -> bool {
        self.is_exhaustive() || steps <= self.steps + usize::from(self.positions > 0)
    }

    /// The limit that ended the search, if one did.
    pub fn limit(&self) -> Option<Error> {
        let what = format!("the search was exhaustive only up to step {}", self.steps);
        match &self.stop {
            Stop::Exhausted | Stop::Found => None,
            Stop::Budget => Some(Error::Limit { what, limit: Limit::Budget }),
            Stop::Steps(_) => Some(Error::Limit { what, limit: Limit::Steps }),
            Stop::Limit(error) => Some(error.clone()),
        }
    }
}
