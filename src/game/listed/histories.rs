//! The histories of one class, numbered world by world.

use std::sync::{Arc, OnceLock};

use num_bigint::BigUint;
use num_rational::BigRational;

use super::model::KripkeModel;
use super::{ModelSpot, WorldId};
use crate::control::Control;
use crate::game::History;
use crate::game::model::{HistoryList, InScope};

/// Counts are summed ahead for every so many worlds.
const WORLDS_PER_PAGE: usize = 256;

pub struct Listing {
    model: Arc<KripkeModel>,
    worlds: Vec<u32>,
    /// How many histories come before each page of worlds.
    pages: Vec<BigUint>,
    count: BigUint,
    actual: BigUint,
    /// The sum of the worlds' weights.
    weight: OnceLock<BigUint>,
}

impl Listing {
    /// `worlds` ascend, and have the spot's among them.
    pub fn new(ModelSpot { model, world, rank }: ModelSpot, worlds: Vec<u32>) -> Listing {
        let counts = &model.lineage.counts;
        let mut count = BigUint::ZERO;
        let mut pages = Vec::new();
        for page in worlds.chunks(WORLDS_PER_PAGE) {
            pages.push(count.clone());
            count += counts.sum(page);
        }
        let earlier = &worlds[..worlds.partition_point(|&other| (other as usize) < world)];
        let actual = counts.sum(earlier) + rank;
        Listing { model, worlds, pages, count, actual, weight: OnceLock::new() }
    }

    /// A history's world, and its number among the histories of that world.
    fn find(&self, index: &BigUint) -> (WorldId, BigUint) {
        let page = self.pages.partition_point(|before| before <= index) - 1;
        let mut rank = index - &self.pages[page];
        for &world in &self.worlds[page * WORLDS_PER_PAGE..] {
            let count = self.model.lineage.counts.get(world as usize);
            if rank < count {
                return (world as usize, rank);
            }
            rank -= count;
        }
        unreachable!("the index is below the count")
    }
}

impl HistoryList for Listing {
    fn count(&self) -> &BigUint {
        &self.count
    }

    fn actual(&self) -> &BigUint {
        &self.actual
    }

    fn get(&self, index: &BigUint) -> History {
        let (world, rank) = self.find(index);
        let moves = self.model.lineage.history(world, &rank);
        History { moves, state: self.model.sorted_state(world) }
    }

    fn probability(&self, index: &BigUint, control: &Control) -> InScope<BigRational> {
        let weights = self.model.weights(control)?;
        let whole = self.weight.get_or_init(|| weights.of_worlds.sum(&self.worlds));
        let (world, rank) = self.find(index);
        let own = &weights.scale / self.model.lineage.choices_along(world, &rank);
        Ok(Some(BigRational::new(own.into(), whole.clone().into())))
    }
}
