//! Questions about all plays: claims, the engines that decide them, and the one driver that runs those.

mod arena;
mod claim;
mod diagrams;
mod docket;
mod driver;
mod graph;
mod limits;
mod routes;
mod ruling;
mod scout;
#[cfg(test)]
mod tests;
mod tracking;

pub use arena::{Arena, EndedPlay, Instances, Lasso};
pub use claim::Claim;
pub use docket::{ClaimCase, Docket, decide};
pub use driver::{Objective, Question, Sampling, drive};
pub use graph::{PositionGraph, first_repeat};
pub use limits::{MAX_STEPS, SearchLimits};
pub use routes::{Unfolder, contradicts_itself};
pub use ruling::{Coverage, Ruling, Stop, Witness};
pub use scout::{Aim, Discovery, Scout, Sighting};
pub use tracking::{KeptLinks, Tracking};
