//! Why a computation on a game gave no result.

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The caller asked it to stop.
    #[error("cancelled")]
    Cancelled,
    /// `what` says what grew too large, with the limit's value.
    #[error("{what}; raise the limit with {}", limit.flag())]
    Limit { what: String, limit: Limit },
    /// The game, move, formula or file is at fault.
    #[error("{0}")]
    Invalid(String),
    /// Knowledge was asked of worlds that are kept without what each role has seen.
    #[error("knowledge is not available for these worlds")]
    NoModel,
    /// Work that nobody had asked for took too long.
    #[error("{0}")]
    Timeout(String),
    /// The system refused memory or a thread.
    #[error("{0}")]
    NoResources(String),
    #[error("{0}: this is a bug in gdlide")]
    Bug(String),
}

impl Error {
    pub fn limit(&self) -> Option<Limit> {
        if let Error::Limit { limit, .. } = self { Some(*limit) } else { None }
    }

    /// Whether just this question has no answer, so that others may still be put.
    pub fn is_unanswerable(&self) -> bool {
        matches!(self, Error::Invalid(_) | Error::Limit { .. })
    }
}

/// A bound that the user can raise.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    Worlds,
    Nodes,
    Facts,
    TermDepth,
    /// The length of a play.
    Steps,
    /// The plays that are listed.
    Plays,
    /// The histories of a tree, and its steps.
    Histories,
    Depth,
    /// The joint moves that an exhaustive search tries.
    Budget,
    /// The work and the memory of an exhaustive search.
    Effort,
    /// The work that a computation was allowed.
    Work,
    /// A costly model is built for an extra only if the user chose how to keep worlds.
    Representation,
    /// The events of a DEL action.
    Events,
    /// The size of a DEL task.
    TaskSize,
}

impl Limit {
    pub fn reached(self, what: impl Into<String>) -> Error {
        Error::Limit { what: what.into(), limit: self }
    }

    pub fn flag(self) -> &'static str {
        match self {
            Limit::Worlds => "--max-worlds",
            Limit::Nodes => "--max-nodes",
            Limit::Facts => "--max-facts",
            Limit::TermDepth => "--max-term-depth",
            Limit::Steps => "--max-steps",
            Limit::Plays => "--max-plays",
            Limit::Histories => "--max-histories",
            Limit::Depth => "--depth",
            Limit::Budget => "--budget",
            Limit::Effort => "--effort",
            Limit::Work => "--games",
            Limit::Representation => "--worlds diagram",
            Limit::Events => "--max-events",
            Limit::TaskSize => "--max-size",
        }
    }
}
