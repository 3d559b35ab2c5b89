//! The histories that one role cannot tell from the actual one: their number, list and odds.

use std::sync::Arc;

use num_bigint::BigUint;
use num_rational::BigRational;

use super::model::Model;
use super::place::{Place, Scope};
use super::{JointMove, Position, Role, Worlds};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::eval::Term;
use crate::syntax::Expr;

/// Counts are summed ahead for every so many worlds.
const WORLDS_PER_PAGE: usize = 256;

/// A lazy list, cheap to clone.
#[derive(Clone)]
pub struct Histories(Arc<Listing>);

struct Listing {
    model: Arc<Model>,
    worlds: Vec<u32>,
    /// How many histories come before each page of worlds.
    pages: Vec<BigUint>,
    count: BigUint,
    actual: BigUint,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct History {
    pub moves: Vec<JointMove>,
    pub state: Vec<Term>,
}

impl Position {
    /// What a knower cannot tell from this history. `Error::Limit` past `max_worlds`.
    pub fn histories(&self, role: Role, control: &Control) -> Result<Histories> {
        let (Place { model, world, rank }, worlds) = self.class(role, false, control)?;
        let counts = &model.lineage.counts;
        let mut count = BigUint::ZERO;
        let mut pages = Vec::new();
        for page in worlds.chunks(WORLDS_PER_PAGE) {
            pages.push(count.clone());
            count += counts.sum(page);
        }
        let actual =
            counts.sum(&worlds[..worlds.partition_point(|&other| (other as usize) < world)]) + rank;
        Ok(Histories(Arc::new(Listing { model, worlds, pages, count, actual })))
    }

    /// A knower's probability for a formula, if all roles pick uniformly.
    pub fn probability(
        &self,
        role: Role,
        formula: &Expr,
        control: &Control,
    ) -> Result<BigRational> {
        let engine = &self.game().engine;
        let needs_knowledge = engine.program.reads_knowledge(engine.query(formula)?.relation);
        let (Place { model, .. }, worlds) = self.class(role, needs_knowledge, control)?;
        let weights = model.lineage.weights(control)?;
        let holds = Worlds(model).holds(formula, control)?;
        let favourable: Vec<u32> =
            worlds.iter().copied().filter(|&world| holds.contains(world as usize)).collect();
        Ok(BigRational::new(weights.sum(&favourable).into(), weights.sum(&worlds).into()))
    }

    /// This history's place in the smallest model that will do, and the role's class there.
    fn class(
        &self,
        role: Role,
        needs_knowledge: bool,
        control: &Control,
    ) -> Result<(Place, Vec<u32>)> {
        let game = self.game();
        if !needs_knowledge && !game.uses_knowledge() {
            let place = self.place(Scope::Class(role), control)?;
            let worlds = (0..place.model.len() as u32).collect();
            return Ok((place, worlds));
        }
        let place = self.place(Scope::Connected, control)?;
        let Some(partition) = place.model.partition(role) else {
            let name = game.show(game.roles()[role]);
            return Err(Error::Invalid(format!(
                "{name} is chance, not a knower; see --random-knows"
            )));
        };
        let worlds = partition.class_of(place.world);
        Ok((place, worlds))
    }
}

impl Histories {
    pub fn count(&self) -> &BigUint {
        &self.0.count
    }

    /// The place of the actual history in the list.
    pub fn actual(&self) -> &BigUint {
        &self.0.actual
    }

    /// Quick enough to call for each row on the screen. `index < count`.
    pub fn get(&self, index: &BigUint) -> History {
        let Listing { model, worlds, pages, .. } = &*self.0;
        let page = pages.partition_point(|before| before <= index) - 1;
        let mut rank = index - &pages[page];
        for &world in &worlds[page * WORLDS_PER_PAGE..] {
            let count = model.lineage.counts.get(world as usize);
            if rank < count {
                return History {
                    moves: model.lineage.history(world as usize, &rank),
                    state: model.sorted_state(world as usize),
                };
            }
            rank -= count;
        }
        unreachable!("the index is below the count")
    }
}
