//! The histories that one role cannot tell from the actual one: their number, list and odds.

use std::cmp::Ordering;
use std::sync::Arc;

use fastrand::Rng;
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::model::{HistoryList, Scope};
use super::representation::or_in_another_model;
use super::{JointMove, Position, Role, Term, parallel};
use crate::control::Control;
use crate::error::Result;

/// A draw weighs at most so many histories.
const WEIGHED: usize = 1024;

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

    /// So many of them, each about as often as it is likely, in the order of their moves. Of a large
    /// class, only a uniform sample is weighed.
    pub fn draw(
        &self,
        count: usize,
        rng: &mut Rng,
        control: &Control,
    ) -> Result<Vec<Vec<JointMove>>> {
        let (all, game) = (self.count(), self.position.game());
        let indices: Vec<BigUint> = match all.to_usize().filter(|&all| all <= WEIGHED) {
            Some(all) => (0..all).map(BigUint::from).collect(),
            None => {
                let mut any =
                    || BigUint::new((0..all.bits() / 32 + 3).map(|_| rng.u32(..)).collect());
                (0..WEIGHED).map(|_| any() % all).collect()
            }
        };
        let weigh = |index: &BigUint| {
            let odds = self.probability(index, control)? * BigInt::from(all.clone());
            Ok((self.get(index).moves, odds.to_f64().unwrap_or(0.0)))
        };
        let mut weighed = indices.iter().map(weigh).collect::<Result<Vec<_>>>()?;
        weighed.sort_by(|one, other| {
            let moves = one.0.iter().flatten().zip(other.0.iter().flatten());
            moves
                .into_iter()
                .find(|(a, b)| a != b)
                .map_or(Ordering::Equal, |(&a, &b)| game.compare(a, b))
        });
        // At even distances through the summed weights, from a random first point.
        let distance = weighed.iter().map(|it| it.1).sum::<f64>() / count as f64;
        let (mut drawn, mut passed, first) = (Vec::new(), 0.0, rng.f64());
        for (moves, weight) in weighed {
            passed += weight;
            while drawn.len() < count && (drawn.len() as f64 + first) * distance <= passed {
                drawn.push(moves.clone());
            }
        }
        Ok(drawn)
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
