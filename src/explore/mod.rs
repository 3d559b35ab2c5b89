//! Answers about all plays of a game: solve, verify, find, diff and simulate.

mod diff;
mod find;
mod report;
mod sample;
mod score;
mod simulate;
mod solve;
#[cfg(test)]
mod tests;
mod verify;

pub use diff::{GameDiff, SIDES, Sameness, Sides, diff};
pub use find::{find, found};
pub use report::{ReportLine, Tone, line_of};
pub use sample::Trial;
pub use simulate::{Estimate, KEPT_PLAYS, Simulation, comparison, simulate};
pub use solve::{MAX_PLAYS, Solution, solve};
pub use verify::{Finding, verify};
