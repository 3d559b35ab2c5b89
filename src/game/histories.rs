//! The histories that one role cannot tell from the actual one: their number, list and odds.

use std::sync::Arc;

use num_bigint::BigUint;
use num_rational::BigRational;

use super::model::{HistoryList, Scope};
use super::{JointMove, Position, Role, Term};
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
        let list = self.model(Scope::Class(role), control)?.histories(role, control)?;
        Ok(Histories { list, position: self.clone(), role })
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
    #[cfg_attr(not(test), allow(dead_code))]
    pub fn probability(&self, index: &BigUint, control: &Control) -> Result<BigRational> {
        if let Some(probability) = self.list.probability(index, control)? {
            return Ok(probability);
        }
        let there = self.position.switch_to(&self.get(index).moves, control)?;
        let list = there.model(Scope::Connected, control)?.histories(self.role, control)?;
        super::worlds::in_scope(list.probability(list.actual(), control))
    }
}
