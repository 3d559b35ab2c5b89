//! Worlds kept as binary decision diagrams, where a list would not fit.
//!
//! The variables encode the *choices made so far*, so an assignment is a history and a diagram is a
//! set of histories. One diagram, the *law*, says which assignments are histories at all. Each fact
//! carries the diagram of the histories in which it holds, and the evaluator's joins work on these as
//! they do on blocks of bits.
//!
//! After chance has soiled or spared two foreheads there are the variables `x` and `y`, the law is
//! `x or y`, and the facts `(dirty ann)` and `(dirty bob)` carry `x` and `y`. Ann has seen `y` but not
//! `x`, so she knows `(dirty ann)` where no value of `x` obeys the law and denies the fact: `not y`.

#![expect(clippy::mutable_key_type, reason = "a diagram hashes by its root, not by its manager")]

mod all_plays;
mod apply;
mod bdd;
mod bounds;
mod cache;
mod choice;
mod image;
mod layers;
mod observables;
mod pairs;
mod pointed;
mod space;
mod stock;
mod structure;
mod subset;
mod successor;
mod sweep;
mod weights;

pub use all_plays::HistoryLayer;
pub use apply::obeying;
pub use bdd::Bdd;
pub(super) use bounds::Bounds;
pub(super) use cache::{StructureCache, StructureSpot};
pub(super) use pointed::PointedStructure;
