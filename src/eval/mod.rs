//! Datalog over sets of worlds. It knows `true`, `does` and `knows`, but nothing of turns.
//!
//! A [`Program`] holds the rules and is shared. A [`Machine`] answers questions about one block of
//! worlds at a time, top down with tabling, compiling each relation once per adornment: for each
//! way in which it is called.

mod census;
mod clause;
mod compile;
mod guard;
mod join;
mod lower;
mod machine;
mod order;
mod plan;
mod program;
mod recent;
mod set;
mod spelling;
mod store;
mod table;
mod term;
mod tuples;
mod unify;
mod usage;

pub use clause::RelationId;
pub use lower::Query;
pub use machine::{Machine, Oracle};
pub use program::{Modality, Program};
pub use set::{Bits, Lanes, WorldSet};
pub use term::{Term, Terms};
pub use tuples::Tuples;
