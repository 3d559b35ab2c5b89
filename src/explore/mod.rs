//! Answers about all plays of a game: solve, verify, find, diff, simulate, value and tree.

mod appraisal;
mod claim;
mod diff;
mod find;
mod report;
mod sample;
mod simulate;
mod solve;
#[cfg(test)]
mod tests;
mod tree;
mod verify;

pub use appraisal::{Appraisal, appraise};
pub use claim::{Judgement, judge, judge_expected, verdict, why};
pub use diff::{GameDiff, SIDES, Sameness, Sides, diff};
pub use find::{find, found};
pub use report::{ReportLine, Tone, line_of};
pub use sample::{Setting, Trial};
pub use simulate::{Estimate, KEPT_PLAYS, Simulation, comparison, share_interval, simulate};
pub use solve::{MAX_PLAYS, solve};
pub use tree::{write_dot, write_efg, write_text};
pub use verify::{Finding, findings_of, verify};
