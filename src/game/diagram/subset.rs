//! Some histories of a structure, and what holds in them.

use std::sync::{Arc, OnceLock};

use num_bigint::BigUint;
use num_rational::BigRational;
use rustc_hash::FxHashSet;

use super::apply::{charge, obeying};
use super::bdd::{Assignment, Bdd};
use super::cache::StructureSpot;
use super::layers::Layers;
use super::weights::WeightBands;
use crate::control::Control;
use crate::error::Result;
use crate::eval::Query;
use crate::game::model::{HistoryList, InScope, Instance, Measure, Shares, Subset};
use crate::game::{History, JointMove, Size, World};

pub struct DiagramSubset {
    spot: StructureSpot,
    set: Bdd,
    layers: OnceLock<Layers>,
    weights: OnceLock<Option<WeightBands>>,
    actual: OnceLock<BigUint>,
}

impl DiagramSubset {
    /// The set must lie within the law.
    pub fn new(spot: &StructureSpot, set: Bdd) -> DiagramSubset {
        let (layers, weights, actual) = Default::default();
        DiagramSubset { spot: spot.clone(), set, layers, weights, actual }
    }

    /// Counts now, so that whoever shows the count need not.
    pub fn counted(self) -> Arc<DiagramSubset> {
        self.layers();
        Arc::new(self)
    }

    fn layers(&self) -> &Layers {
        self.layers.get_or_init(|| Layers::of(&self.set, &self.spot.structure.free))
    }

    fn weights(&self, control: &Control) -> InScope<&WeightBands> {
        if self.weights.get().is_none() {
            let weights =
                WeightBands::of(&self.set, &self.spot.structure, &self.spot.point, control)?;
            self.weights.get_or_init(|| weights);
        }
        Ok(self.weights.get().and_then(Option::as_ref))
    }

    fn point(&self, index: &BigUint) -> Assignment {
        self.layers().get(index, &self.spot.point)
    }

    pub fn nearest_point(&self) -> Option<Assignment> {
        self.layers().nearest(&self.spot.point)
    }

    /// The instances of a formula that hold in some member, and where.
    fn instances(&self, formula: &Query, control: &Control) -> InScope<Vec<(Instance, Bdd)>> {
        let Query { relation, variables } = formula;
        let extension = self.spot.structure.extension(*relation, &[], variables.len(), control)?;
        let mut instances = Vec::new();
        for (instance, bounds) in extension.iter() {
            charge(control)?;
            let Some(set) = bounds.exact_within(&self.set)? else { return Ok(None) };
            instances.extend(self.set.meets(&set).then(|| (instance.clone(), set)));
        }
        Ok(Some(instances))
    }

    /// Where some instance of a formula holds, as far as the members go.
    pub fn holding(&self, formula: &Query, control: &Control) -> InScope<Bdd> {
        let mut machine = self.spot.structure.machine(control);
        let holding = obeying(control, || machine.holds(formula.relation, formula.variables.len()));
        holding?.exact_within(&self.set)
    }
}

impl Subset for DiagramSubset {
    fn size(&self) -> Size {
        Size::of_histories(self.layers().count().clone())
    }

    fn histories(&self) -> BigUint {
        self.layers().count().clone()
    }

    fn split(&self, formula: &Query, control: &Control) -> InScope<[Arc<dyn Subset>; 2]> {
        let Some(holding) = self.holding(formula, control)? else { return Ok(None) };
        let parts = [self.set.and(&holding)?, self.set.without(&holding)?];
        Ok(Some(parts.map(|part| Arc::new(DiagramSubset::new(&self.spot, part)) as _)))
    }

    fn survey(&self, formula: &Query, control: &Control) -> InScope<Vec<(Instance, bool)>> {
        let Some(instances) = self.instances(formula, control)? else { return Ok(None) };
        let judge =
            |(instance, set)| charge(control).map(|()| (instance, self.set.is_within(&set)));
        instances.into_iter().map(judge).collect::<Result<_>>().map(Some)
    }

    fn shares(&self, formula: &Query, measure: Measure, control: &Control) -> InScope<Shares> {
        let Some(instances) = self.instances(formula, control)? else { return Ok(None) };
        let weights = match measure {
            Measure::Histories => None,
            Measure::Weight => match self.weights(control)? {
                None => return Ok(None),
                weights => weights,
            },
        };
        let share = |set: &Bdd| match weights {
            Some(weights) => weights.within(set),
            None => self.layers().count_within(set),
        };
        let part = |(instance, set)| charge(control).map(|()| (instance, share(&set)));
        let parts = instances.into_iter().map(part).collect::<Result<_>>()?;
        Ok(Some(Shares { whole: share(&Bdd::True), parts }))
    }

    fn get(&self, index: &BigUint, _: &Control) -> Result<World> {
        Ok(self.spot.structure.world(&self.point(index)))
    }

    fn least_history(&self, control: &Control) -> Result<Vec<JointMove>> {
        let StructureSpot { structure, point } = &self.spot;
        let (steps, terms) =
            (Vec::from_iter(structure.transitions()), structure.vocabulary.engine.terms());
        // Earlier moves still speak of variables that have been settled since.
        let free: FxHashSet<_> = structure.free.iter().collect();
        let settled = steps.iter().flat_map(|it| it.variables()).filter(|it| !free.contains(it));
        let settled = structure.space().cube(settled.map(|it| (it, point.contains(&it))))?;
        let (mut left, mut history) = (self.set.and(&settled)?, Vec::new());
        for step in steps.into_iter().rev() {
            let mut moves = JointMove::new();
            for choice in &step.choices {
                charge(control)?;
                let mut sorted = Vec::from_iter(&choice.does);
                sorted.sort_by(|left, right| terms.compare(left.0, right.0));
                let least = sorted.into_iter().find(|(_, does)| left.meets(does));
                let (chosen, does) = least.expect("every role moves in every history");
                left = left.and(does)?;
                moves.push(*chosen);
            }
            history.push(moves);
        }
        Ok(history)
    }

    fn nearest(&self, _: &Control) -> Result<Option<World>> {
        Ok(self.nearest_point().map(|point| self.spot.structure.world(&point)))
    }
}

impl HistoryList for DiagramSubset {
    fn count(&self) -> &BigUint {
        self.layers().count()
    }

    fn actual(&self) -> &BigUint {
        self.actual.get_or_init(|| self.layers().index_of(&self.spot.point))
    }

    fn get(&self, index: &BigUint) -> History {
        let World { state, history, .. } = self.spot.structure.world(&self.point(index));
        History { moves: history, state }
    }

    fn probability(&self, index: &BigUint, control: &Control) -> InScope<BigRational> {
        Ok(self.weights(control)?.map(|weights| {
            BigRational::new(
                weights.at(&self.point(index)).into(),
                weights.within(&Bdd::True).into(),
            )
        }))
    }
}
