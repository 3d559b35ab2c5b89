//! Asks plain formulas at the positions of the graph, which are loaded as worlds a batch at a time.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::PositionGraph;
use crate::control::Control;
use crate::error::{Limit, Result};
use crate::game::{JointMove, StateId, Term, WorldList};
use crate::prove::{Arena, Instances};
use crate::syntax::{Expr, Keyword, Name};

/// The positions of one batch.
const BATCH: usize = 1 << 15;
/// States of more bytes take far longer to store than to derive.
const HEAVY_STATE: usize = 4096;

/// Where the instances of one formula hold, in the models that it has been asked of.
#[derive(Default)]
pub struct Labels {
    models: usize,
    instances: FxHashMap<Vec<Term>, FixedBitSet>,
}

impl Labels {
    pub fn bytes(&self) -> usize {
        self.instances.values().map(|set| 64 + set.len() / 8).sum()
    }
}

impl PositionGraph {
    /// The worlds of some models, in the order of their positions.
    pub(super) fn worlds(
        &self,
        models: Range<usize>,
        step: usize,
        with_classes: bool,
    ) -> WorldList {
        let forms = || models.clone().map(|model| self.models.get(model));
        let mut states: Vec<StateId> = Vec::new();
        forms().for_each(|form| states.extend_from_slice(form.states));
        let classes = |knower: usize| {
            let mut labels = Vec::with_capacity(states.len());
            match self.catalogue.observers() {
                [] => labels.extend(0..states.len() as u32),
                _ => forms().for_each(|form| {
                    let first = labels.len() as u32;
                    labels.extend(form.classes(knower).iter().map(|class| first + class));
                }),
            }
            labels
        };
        let classes: Option<Vec<_>> =
            with_classes.then(|| (0..self.game.knowers().len()).map(classes).collect());
        self.catalogue.worlds(step, &states, classes.as_deref())
    }

    fn batches(&self, models: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let batch = move |from: usize| {
            let next = self.models.model_of(self.models.first_position(from) + BATCH) + 1;
            (from < models.end).then(|| from..next.min(models.end))
        };
        std::iter::successors(batch(models.start), move |earlier| batch(earlier.end))
    }

    /// Visits values of the variables, each with positions and joint moves for which the formula holds.
    fn ask(
        &self,
        (models, worlds): (Range<usize>, &WorldList),
        question: (&Expr, &[Name]),
        control: &Control,
        mut visit: impl FnMut(&[Term], &mut dyn Iterator<Item = (usize, u32)>),
    ) -> Result<()> {
        let positions = self.models.positions(models);
        let menus = &self.menus[positions.clone()];
        self.catalogue.instances(worlds, menus, question, &control.quiet(), |values, found| {
            visit(values, &mut found.map(|(world, joint)| (positions.start + world, joint)))
        })
    }

    fn worlds_for(&self, models: Range<usize>, formula: &Expr) -> WorldList {
        let with_classes = self.game.reads_knowledge(formula);
        self.worlds(models.clone(), self.step_of(models.start), with_classes)
    }

    pub(super) fn label(
        &mut self,
        formula: &Expr,
        variables: &[Name],
        control: &Control,
    ) -> Result<Instances<FixedBitSet>> {
        if formula.is_keyword(Keyword::Terminal) {
            let is_over =
                |&position: &usize| self.catalogue.menus.is_terminal(self.menus[position]);
            return Ok(vec![(Vec::new(), self.set_of((0..self.menus.len()).filter(is_over)))]);
        }
        let key = (formula.clone(), variables.to_vec());
        let mut labels = self.labels.remove(&key).unwrap_or_default();
        let (count, room) = (self.menus.len(), self.quota.bytes.min(1 << 30) as usize);
        labels.instances.values_mut().for_each(|set| set.grow(count));
        let models = if self.game.needs_moves(formula)? { self.expanded } else { self.held };
        for batch in self.batches(labels.models..models) {
            let worlds = self.worlds_for(batch.clone(), formula);
            let mut is_full = false;
            self.ask((batch, &worlds), (formula, variables), control, |values, found| {
                is_full |= labels.instances.len() * (count / 8) > room;
                if !is_full {
                    let set =
                        labels.instances.entry(values.to_vec()).or_insert_with(|| self.none());
                    set.extend(found.map(|(position, _)| position));
                }
            })?;
            if is_full {
                return Err(Limit::Effort.reached(format!("{formula} has too many instances")));
            }
        }
        labels.models = models;
        let instances = labels.instances.clone().into_iter().collect();
        self.labels.insert(key, labels);
        Ok(instances)
    }

    /// Marks the formulas that hold somewhere. Most do so early, so the first batches are small.
    pub fn watch(&self, formulas: &[Expr], held: &mut [bool], control: &Control) -> Result<()> {
        let mut ends: Vec<usize> =
            self.layers.iter().copied().chain([self.expanded, self.held]).collect();
        ends.sort_unstable();
        for batch in ends.windows(2).flat_map(|pair| self.batches(pair[0]..pair[1].min(self.held)))
        {
            if held.iter().all(|&held| held) {
                break;
            }
            let step = self.step_of(batch.start);
            let worlds = self.worlds(batch.clone(), step, self.game.uses_knowledge());
            let menus = &self.menus[self.models.positions(batch.clone())];
            let menus = (batch.end <= self.expanded).then_some(menus);
            self.catalogue.watch(&worlds, menus, formulas, held, &control.quiet())?;
        }
        Ok(())
    }

    pub(super) fn move_after(
        &self,
        play: &[JointMove],
        formula: &Expr,
        control: &Control,
    ) -> Result<Option<JointMove>> {
        let joint_move =
            |from: usize, joint| self.catalogue.menus.joint_move(self.menus[from], joint);
        let follow = |from: usize, made: &JointMove| {
            let link = self.links(from).iter().find(|link| joint_move(from, link.joint) == *made);
            link.map(|link| link.to as usize)
        };
        let Some(end) = play[self.before.len()..].iter().try_fold(self.start, follow) else {
            return Ok(None);
        };
        let (model, mut first) = (self.models.model_of(end), None);
        let worlds = self.worlds_for(model..model + 1, formula);
        self.ask((model..model + 1, &worlds), (formula, &[]), control, |_, found| {
            first = first.or(found.filter(|it| it.0 == end).map(|it| it.1).min())
        })?;
        Ok(first.map(|joint| joint_move(end, joint)))
    }

    /// Where states are so large that few can be stored: a play that goes one step past the frontier,
    /// and reaches a plain formula there.
    pub fn look_ahead(
        &mut self,
        formula: &Expr,
        control: &Control,
    ) -> Result<Option<Vec<JointMove>>> {
        let is_heavy = |model| {
            size_of_val(self.catalogue.facts(self.models.get(model).states[0])) > HEAVY_STATE
        };
        let is_allowed = self.step_of(self.expanded) - self.before.len() < self.quota.steps;
        if !is_allowed || self.expanded == self.held || !is_heavy(self.expanded) {
            return Ok(None);
        }
        let (models, step) = (self.expanded..self.held, self.step_of(self.expanded));
        let (positions, tree) = (self.models.positions(models.clone()), self.whole_tree());
        let reached =
            tree.order.iter().filter_map(|&it| (it as usize).checked_sub(positions.start));
        let worlds = self.worlds(models, step, true);
        let found = worlds.witness_ahead(formula, &reached.collect(), control)?;
        let play =
            |(world, last)| [self.play_to(&tree, positions.start + world), vec![last]].concat();
        Ok(found.map(play))
    }
}
