//! Worlds kept one by one, in lists.
//!
//! A [`KripkeModel`](model::KripkeModel) numbers the worlds of one step and holds a partition of
//! them per knower. Rules are evaluated for a block of worlds at once, one world to a bit.

mod announced;
mod cache;
mod catalogue;
mod counts;
mod histories;
mod knowledge;
mod lineage;
mod model;
mod observe;
mod partition;
mod pointed;
mod refine;
mod subset;
mod successor;
mod walk;
mod world_list;

pub(super) use cache::{ModelCache, ModelSpot};
pub use catalogue::{Catalogue, EventId, MenuBook, MenuId, MoveEffect, StateId};
pub(super) use pointed::PointedModel;
pub use world_list::WorldList;

/// An index into a [`WorldList`].
pub type WorldId = usize;
