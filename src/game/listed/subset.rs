//! Some worlds of a list, and what holds in them.

use std::sync::Arc;

use num_bigint::BigUint;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::counts::Counts;
use super::{ModelSpot, PointedModel, WorldId};
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Lanes, Machine, Query, Tuples};
use crate::game::block::{BLOCKS_PER_THREAD, Block, LANES, span};
use crate::game::model::{InScope, Instance, Measure, Shares, Subset};
use crate::game::{JointMove, Size, Term, World, parallel};

/// Among how many worlds the nearest is sought.
const COMPARED: usize = 500;

pub struct ListedSubset {
    pub of: PointedModel,
    /// Ascending.
    pub worlds: Vec<u32>,
}

impl ListedSubset {
    /// Runs `work` on every block of the worlds, unless the formula needs others.
    fn each_block<T: Send>(
        &self,
        formula: &Query,
        control: &Control,
        work: impl Fn(&mut Machine<Block>, &[u32]) -> Result<T> + Sync,
    ) -> InScope<Vec<T>> {
        let model = &self.of.spot.model;
        let blocks = self.worlds.len().div_ceil(LANES);
        let run = || {
            parallel::map(blocks, BLOCKS_PER_THREAD, |block| {
                let worlds = &self.worlds[span(block, self.worlds.len())];
                work(&mut model.load(worlds.to_vec(), control), worlds)
            })
        };
        model.can_evaluate(formula.relation).then(run).transpose()
    }

    /// The worlds in which some instance of the formula holds, and the others.
    pub fn divide(&self, formula: &Query, control: &Control) -> InScope<[Vec<u32>; 2]> {
        let holds = |machine: &mut Machine<Block>, _: &[u32]| {
            machine.holds(formula.relation, formula.variables.len())
        };
        Ok(self.each_block(formula, control, holds)?.map(|blocks| {
            let mut parts = [Vec::new(), Vec::new()];
            for (index, &world) in self.worlds.iter().enumerate() {
                parts[usize::from(!blocks[index / LANES].has(index % LANES))].push(world);
            }
            parts
        }))
    }

    fn measure(&self, formula: &Query, by: &Counts, control: &Control) -> InScope<Shares> {
        let of_block = |machine: &mut Machine<Block>, worlds: &[u32]| {
            let (mut parts, mut members) = (Vec::new(), Vec::new());
            machine.ask(formula.relation, &[], formula.variables.len(), |values, lanes| {
                members.clear();
                lanes.each(|lane| members.push(worlds[lane]));
                parts.extend((!members.is_empty()).then(|| (values.to_vec(), by.sum(&members))));
            })?;
            Ok(parts)
        };
        Ok(self.each_block(formula, control, of_block)?.map(|blocks| {
            let mut sums: FxHashMap<Instance, BigUint> = FxHashMap::default();
            for (instance, part) in blocks.into_iter().flatten() {
                *sums.entry(instance).or_default() += part;
            }
            Shares { whole: by.sum(&self.worlds), parts: sums.into_iter().collect() }
        }))
    }
}

impl Subset for ListedSubset {
    fn size(&self) -> Size {
        Size::of_worlds(self.worlds.len())
    }

    fn histories(&self) -> BigUint {
        self.of.spot.model.lineage.counts.sum(&self.worlds)
    }

    fn split(&self, formula: &Query, control: &Control) -> InScope<[Arc<dyn Subset>; 2]> {
        let parts = self.divide(formula, control)?;
        Ok(parts.map(|parts| parts.map(|worlds| self.of.subset(worlds))))
    }

    fn survey(&self, formula: &Query, control: &Control) -> InScope<Vec<(Instance, bool)>> {
        let width = formula.variables.len();
        // Each instance with its number of worlds.
        let found = Mutex::new((Tuples::new(width), Vec::new()));
        let count = |machine: &mut Machine<Block>, _: &[u32]| {
            let (mut terms, mut sizes) = (Vec::new(), Vec::new());
            machine.ask(formula.relation, &[], width, |values, lanes| {
                terms.extend_from_slice(values);
                sizes.push(lanes.len());
            })?;
            let (instances, counts) = &mut *found.lock();
            for (row, size) in sizes.into_iter().enumerate().filter(|&(_, size)| size > 0) {
                let number = instances.insert(&terms[row * width..][..width]);
                counts.resize(instances.len(), 0);
                counts[number] += size;
            }
            Ok(())
        };
        Ok(self.each_block(formula, control, count)?.map(|_| {
            let (instances, counts) = found.into_inner();
            let summed =
                |(number, count)| (instances.get(number).to_vec(), count == self.worlds.len());
            counts.into_iter().enumerate().map(summed).collect()
        }))
    }

    fn shares(&self, formula: &Query, measure: Measure, control: &Control) -> InScope<Shares> {
        let model = &self.of.spot.model;
        let by = match measure {
            Measure::Histories => &model.lineage.counts,
            Measure::Weight => &model.weights(control)?.of_worlds,
        };
        self.measure(formula, by, control)
    }

    fn get(&self, index: &BigUint, _: &Control) -> Result<World> {
        let index = usize::try_from(index).expect("the index is below the size");
        Ok(self.of.nearest_history(self.worlds[index] as WorldId))
    }

    fn least_history(&self, control: &Control) -> Result<Vec<JointMove>> {
        let model = &self.of.spot.model;
        model.lineage.least_history(&self.worlds, model.engine.terms(), control)
    }

    fn nearest(&self, _: &Control) -> Result<Option<World>> {
        let ModelSpot { model, world: actual, .. } = &self.of.spot;
        let here = model.states.get(*actual);
        let differences = |&world: &WorldId| {
            let there = model.states.get(world);
            let is_shared =
                |fact: &&Term| here.binary_search_by_key(&fact.id(), |it| it.id()).is_ok();
            here.len() + there.len() - 2 * there.iter().filter(is_shared).count()
        };
        let worlds = self.worlds.iter().take(COMPARED).map(|&world| world as WorldId);
        Ok(worlds.min_by_key(differences).map(|world| self.of.nearest_history(world)))
    }
}
