//! Turns a command's arguments into a running game.

use super::Failure;
use crate::game::{Game, Options};
use crate::syntax::Source;

/// The flags of every command that evaluates a game.
#[derive(Debug, Clone, clap::Args)]
pub struct EvalArgs {
    /// Keep at most N worlds at one step
    #[arg(long, value_name = "N", default_value_t = Options::default().max_worlds)]
    max_worlds: usize,
    /// Derive at most N facts for one block of worlds
    #[arg(long, value_name = "N", default_value_t = Options::default().max_facts)]
    max_facts: usize,
    /// Build terms nested at most N deep
    #[arg(long, value_name = "N", default_value_t = Options::default().max_term_depth)]
    max_term_depth: usize,
    /// Count `random` among the knowers
    #[arg(long)]
    random_knows: bool,
}

impl EvalArgs {
    pub fn options(&self) -> Options {
        let EvalArgs { max_worlds, max_facts, max_term_depth, random_knows } = *self;
        Options { max_worlds, max_facts, max_term_depth, random_knows }
    }
}

/// Reads and decodes a path, `-` or the name of a bundled file.
pub fn source(argument: &str) -> Result<Source, Failure> {
    unimplemented!()
}

/// Reads and checks a game, narrowed by a strategy if one is named, and reports to standard error.
pub fn game(game: &str, strategy: Option<&str>, eval: &EvalArgs) -> Result<Game, Failure> {
    unimplemented!()
}
