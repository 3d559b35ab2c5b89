//! What a representation of worlds must answer. Nothing outside `game` sees more of it than this.

use std::sync::Arc;

use num_bigint::BigUint;
use num_rational::BigRational;

use super::{History, JointMove, Neighbourhood, Observer, Role, Size, Term, World};
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Modality, Query};

/// Which worlds around a history a model holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Scope {
    /// All that a chain of doubts can reach.
    Connected,
    /// One role's class, or information set: those that it cannot tell from the actual one.
    Class(Role),
}

/// An answer, or `None` if it depends on worlds outside the model's scope.
pub type InScope<T> = Result<Option<T>>;

/// Values for the variables of a formula.
pub type Instance = Vec<Term>;

/// A Kripke model of one step, with the actual history marked.
pub trait Model: Send + Sync {
    /// Whether the role, or everyone in common, knows this instance of a formula.
    fn knows(
        &self,
        modality: Modality,
        observer: Observer,
        values: &[Term],
        control: &Control,
    ) -> InScope<bool>;

    fn possible(&self, observer: Observer, control: &Control) -> Result<Arc<dyn Subset>>;

    /// The worlds that were possible a step before and lead to none that is now. Not at step 0.
    fn dropped(&self, observer: Observer, control: &Control) -> Result<Arc<dyn Subset>>;

    fn histories(&self, role: Role, control: &Control) -> Result<Arc<dyn HistoryList>>;

    /// See [`super::Position::noticed`]. Not at step 0.
    fn noticed(&self, role: Role, limit: usize, control: &Control) -> InScope<Vec<Vec<JointMove>>>;

    /// See [`super::Position::chain_of_doubts`]. The scope is `Connected`.
    fn chain_of_doubts(&self, formula: &Query, control: &Control) -> Result<Vec<(Role, World)>>;

    /// The scope is `Connected`.
    fn neighbourhood(&self, limit: usize, control: &Control) -> Result<Neighbourhood>;
}

/// What the parts of a set of worlds are measured by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Histories,
    /// In proportion to the probability, if every role picks uniformly.
    Weight,
}

/// A set's measure, and that of the part in which each instance of a formula holds.
pub struct Shares {
    pub whole: BigUint,
    pub parts: Vec<(Instance, BigUint)>,
}

/// Some worlds of one model.
pub trait Subset: Send + Sync {
    fn size(&self) -> Size;

    fn histories(&self) -> BigUint;

    /// The part in which some instance of the formula holds, and the rest.
    fn split(&self, formula: &Query, control: &Control) -> InScope<[Arc<dyn Subset>; 2]>;

    /// The instances that hold somewhere, each with whether it holds everywhere.
    fn survey(&self, formula: &Query, control: &Control) -> InScope<Vec<(Instance, bool)>>;

    fn shares(&self, formula: &Query, measure: Measure, control: &Control) -> InScope<Shares>;

    /// `index` is below the size.
    fn get(&self, index: &BigUint, control: &Control) -> Result<World>;

    fn nearest(&self, control: &Control) -> Result<Option<World>>;

    /// The first of its histories, if their moves are compared step by step and role by role.
    /// The set is not empty.
    fn least_history(&self, control: &Control) -> Result<Vec<JointMove>>;
}

/// The histories of one class, in some fixed order.
pub trait HistoryList: Send + Sync {
    fn count(&self) -> &BigUint;

    fn actual(&self) -> &BigUint;

    fn get(&self, index: &BigUint) -> History;

    fn probability(&self, index: &BigUint, control: &Control) -> InScope<BigRational>;
}
