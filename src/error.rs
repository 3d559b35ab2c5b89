//! Why a computation on a game gave no result.

/// The result of a computation on a game.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a computation on a game gave no result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The caller asked it to stop.
    #[error("cancelled")]
    Cancelled,
    /// A stated limit was reached.
    #[error("{what}; raise the limit with {flag}")]
    #[non_exhaustive]
    Limit {
        /// What grew too large, with the limit's value.
        what: String,
        /// The command-line flag that raises the limit.
        flag: &'static str,
    },
    /// The game, move or formula is at fault.
    #[error("{0}")]
    Invalid(String),
}
