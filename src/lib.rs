//! Load, step through, query and explain GDL, GDL-II and GDL-III games, with exact knowledge.
//!
//! ```
//! let game = gdlide::Game::parse(
//!     "(role ann) (role bob) (role random)
//!      (legal random heads) (legal random tails) (legal ann wait) (legal bob wait)
//!      (<= (next (coin ?side)) (does random ?side))
//!      (<= (sees ann ?side) (does random ?side))
//!      (<= terminal (true (coin ?side)))
//!      (<= (goal ?r 100) (knows ?r (true (coin ?side))))",
//! )?;
//! let tossed = game.start()?.play(&[("random", "heads")])?;
//!
//! assert_eq!(tossed.state(), ["(coin heads)"]);
//! assert_eq!(tossed.sees("ann")?, ["heads"]);
//! assert_eq!(tossed.knowledge()?, ["(knows ann (true (coin heads)))"]);
//! assert_eq!(tossed.goals("ann")?, ["100"]);
//! assert_eq!(tossed.query("(and (role ?r) (not (goal ?r 100)))")?.len(), 2);
//! assert!(tossed.why("(goal bob 100)")?.contains("tails"));
//! # Ok::<(), gdlide::Error>(())
//! ```
#![warn(missing_docs)]

mod bundled;
mod check;
mod cli;
mod control;
mod del;
mod editor;
mod error;
mod eval;
mod explain;
mod explore;
mod files;
#[cfg(fuzzing)]
#[path = "../.fuzz/properties.rs"]
pub mod fuzzing;
mod game;
mod ide;
mod library;
mod lsp;
mod prove;
mod repair;
mod strategy;
mod syntax;
mod tables;
mod timeline;
mod tui;
mod value;
mod wording;

/// Only the binary may rely on this.
#[doc(hidden)]
pub use control::Allocator;
pub use library::{Error, Game, Position};

/// Runs the `gdlide` command with the process's arguments. Only the binary may rely on this.
#[doc(hidden)]
pub fn main() -> std::process::ExitCode {
    cli::main()
}
