//! Answers about all plays of a game: solve, verify, find, diff and simulate.

mod bisimulation;
mod cycles;
mod diff;
mod find;
mod limits;
mod report;
mod routes;
mod sample;
mod score;
mod scout;
mod search;
mod simulate;
mod solve;
#[cfg(test)]
mod tests;
mod verify;

pub use diff::{Comparison, SIDES, Sides, Verdict, diff};
pub use find::{Reachability, find};
pub use limits::{Limits, MAX_STEPS};
pub use report::{Row, Tone, line_of};
pub use sample::Trial;
pub use simulate::{Estimate, KEPT_PLAYS, Simulation, comparison, simulate};
pub use solve::{MAX_PLAYS, Solution, solve};
pub use verify::{Finding, verify};
