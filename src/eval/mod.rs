//! Datalog over sets of worlds. It knows nothing of turns or roles.
//!
//! A [`Program`] holds the rules and is shared. A [`Machine`] answers questions about one block of
//! worlds at a time, top down with tables, compiling each relation for each way it is called.

mod clause;
mod compile;
mod join;
mod lower;
mod machine;
mod order;
mod plan;
mod program;
mod set;
mod spelling;
mod store;
mod table;
mod term;
mod tuples;
mod unify;

pub use clause::RelationId;
pub use lower::Query;
pub use machine::{Machine, Oracle};
pub use program::{Program, Question};
pub use set::{Bits, WorldSet};
pub use term::{Term, Terms};
pub use tuples::Tuples;
