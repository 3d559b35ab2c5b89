//! Epistemic strategies: `ep_legal` rules in a second file that narrow a game's moves.
//!
//! Definitions 2 and 3 are those of Manuel, Rajaratnam and Thielscher, "Encoding Epistemic
//! Strategies for General Game Playing".

mod cheat;
mod conditions;
mod enrich;
mod guard;
mod origin;
#[cfg(test)]
mod tests;
mod transform;

pub use cheat::{Cheat, cheats, find_cheat};
pub use enrich::{analyse, enrich, enriched_text, is_enriched, loosen, review};
pub use origin::{MoveOrigin, allows, origins, plays};

/// What a new strategy file starts as.
pub const TEMPLATE: &str =
    "; Rules for (ep_legal ?role ?move): the moves that the strategy plays.\n";

/// The moves that the strategy plays. With the role alone: that it plays any.
const EP_LEGAL: &str = "ep_legal";

/// The moves that the game allows.
const SRC_LEGAL: &str = "src_legal";
