//! Answers about all plays of a game: solve, verify, diff and simulate.

mod cycles;
mod diff;
mod monitor;
mod report;
mod sample;
mod score;
mod search;
mod simulate;
mod solve;
#[cfg(test)]
mod tests;
mod verify;

pub use diff::{Comparison, diff};
pub use monitor::Monitor;
pub use report::{Row, Tone};
pub use sample::Trial;
pub use search::{Limits, MAX_STEPS};
pub use simulate::{Estimate, Simulation, comparison, simulate};
pub use solve::{MAX_PLAYS, Solution, solve};
pub use verify::{Finding, verify};
