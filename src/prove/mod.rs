//! Questions about all plays: the engines that answer them, and the one driver that runs those.

mod bisimulation;
mod cycles;
mod driver;
mod limits;
mod reach;
mod routes;
mod ruling;
mod scout;
mod search;

pub use cycles::{Lasso, first_repeat, shortest_lasso};
pub use driver::{Objective, Question, decide};
pub use limits::{MAX_STEPS, SearchLimits};
pub use reach::Reachability;
pub use routes::{Unfolder, contradicts_itself};
pub use ruling::{Coverage, Ruling, Stop, Witness};
pub use scout::{Aim, Scout, Sight, Sighting};
pub use search::{Search, SearchLayer, first_history};
