//! The histories that one role cannot tell from the actual one: their number, list and odds.

use std::sync::Arc;

use num_bigint::BigUint;
use num_rational::BigRational;

use super::model::{HistoryList, Scope};
use super::representation::or_in_another_model;
use super::{JointMove, Position, Role, Term, parallel};
use crate::control::Control;
use crate::error::Result;

/// A lazy list, cheap to clone.
#[derive(Clone)]
pub struct Histories {
    list: Arc<dyn HistoryList>,
    position: Position,
    role: Role,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct History {
    pub moves: Vec<JointMove>,
    pub state: Vec<Term>,
}

impl Position {
    /// What a knower cannot tell from this history. `Error::Limit` if that is too much to keep.
    pub fn histories(&self, role: Role, control: &Control) -> Result<Histories> {
        let list = self
            .ask_model(Scope::Class(role), control, &|it| it.histories(role, control).map(Some))?;
        Ok(Histories { list, position: self.clone(), role })
    }

    /// How many histories each knower has, in their order.
    pub fn history_counts(&self, control: &Control) -> Result<Vec<BigUint>> {
        let Some((&first, others)) = self.game().knowers().split_first() else {
            return Ok(Vec::new());
        };
        let count = |role| Ok(self.histories(role, control)?.count().clone());
        // The first goes alone, since it may build a model that serves all.
        let mut counts = vec![count(first)?];
        counts.extend(parallel::map(others.len(), 1, |other| count(others[other]))?);
        Ok(counts)
    }
}

impl Histories {
    pub fn count(&self) -> &BigUint {
        self.list.count()
    }

    /// The place of the actual history in the list.
    pub fn actual(&self) -> &BigUint {
        self.list.actual()
    }

    /// Quick enough to call for each row on the screen. `index < count`.
    pub fn get(&self, index: &BigUint) -> History {
        self.list.get(index)
    }

    /// How likely the role finds one of them, if all roles pick uniformly.
    pub fn probability(&self, index: &BigUint, control: &Control) -> Result<BigRational> {
        let first = self.list.probability(index, control);
        or_in_another_model(first, Scope::Class(self.role), |scope| {
            let there = self.position.switch_to(&self.get(index).moves, control)?;
            there.ask_model(scope, control, &|model| {
                let list = model.histories(self.role, control)?;
                list.probability(list.actual(), control)
            })
        })
    }
}
