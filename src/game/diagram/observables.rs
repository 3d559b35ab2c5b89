//! What one role has observed, which decides the histories that it cannot tell apart.
//!
//! An observation is a function of the choices. Most are a single variable, which the role has then
//! *seen*. Any other gets a variable of its own, defined to equal it. Two histories look alike if
//! they agree on all these variables, so one quantification over the rest, the *hidden* ones, finds
//! every history that looks like a member of a set.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::bdd::{Assignment, Bdd, Variable};
use super::space::{Space, VariableGroup, VariableLabel};
use super::structure::Structure;
use super::sweep::VariableFate;
use crate::error::Result;

/// The library's cache would forget too much of a law of more nodes.
const SWEPT_LAW: usize = 1 << 16;

#[derive(Default)]
pub struct Observables {
    seen: FixedBitSet,
    observations: Vec<(Variable, Bdd)>,
    relation: OnceLock<Lookalike>,
}

struct Lookalike {
    hidden: Bdd,
    observed: Bdd,
    /// That each observation's variable equals it.
    definitions: Bdd,
    /// The law, with those definitions.
    law: Bdd,
}

/// The observations of one step that need a variable. Roles that make the same share it.
#[derive(Default)]
pub struct NewObservations {
    numbers: FxHashMap<Bdd, usize>,
    groups: Vec<VariableGroup>,
}

impl Observables {
    /// The view a step later, still without that step's observations.
    pub fn carried(&self, fixed: &Bdd) -> Result<Observables> {
        let mut observations = Vec::new();
        for (variable, observation) in &self.observations {
            let observation = observation.given(fixed)?;
            observations.extend((!observation.is_constant()).then_some((*variable, observation)));
        }
        Ok(Observables { seen: self.seen.clone(), observations, relation: OnceLock::new() })
    }

    pub fn see(&mut self, variable: Variable) {
        self.seen.grow_and_insert(variable as usize);
    }

    /// Takes in what needs no variable, and gives the rest, to be passed to [`Observables::define`].
    pub fn observe(
        &mut self,
        made: &[Bdd],
        all: &mut NewObservations,
        space: &Space,
    ) -> Result<Vec<Bdd>> {
        let made: Vec<_> = made.iter().map(|it| (it, it.support())).collect();
        for (_, support) in made.iter().filter(|(_, support)| support.count_ones(..) == 1) {
            self.seen.union_with(support);
        }
        // Percepts that exclude each other, such as the values of a sum, are numbered in binary.
        let mut families: Vec<(VariableGroup, Bdd, Vec<&Bdd>)> = Vec::new();
        for (observation, support) in made.iter().filter(|it| !it.1.is_subset(&self.seen)) {
            if self.observations.iter().any(|(_, earlier)| earlier == *observation) {
                continue;
            }
            let group = space.last_group(support.ones()).expect("the support is not empty");
            match families.iter_mut().find(|it| it.0 == group && !it.1.meets(observation)) {
                Some((_, any, members)) => {
                    *any = any.or(observation)?;
                    members.push(observation);
                }
                None => families.push((group, (*observation).clone(), vec![observation])),
            }
        }
        let mut new = Vec::new();
        for (group, _, members) in families {
            for bit in 0..=members.len().ilog2() {
                let with_bit =
                    (1usize..).zip(&members).filter(|(number, _)| number >> bit & 1 == 1);
                let digit = Bdd::union(with_bit.map(|(_, &member)| member.clone()).collect())?;
                all.numbers.entry(digit.clone()).or_insert_with(|| {
                    all.groups.push(group.clone());
                    all.groups.len() - 1
                });
                new.push(digit);
            }
        }
        Ok(new)
    }

    /// Gives the views their new observations, each with a variable just after those it depends on.
    pub fn define(
        views: &mut [Observables],
        new: Vec<Vec<Bdd>>,
        all: NewObservations,
        step: usize,
        space: &Space,
    ) {
        let label = |(number, group)| (group, VariableLabel::Observation { step, number });
        let variables =
            space.variables(&Vec::from_iter(all.groups.into_iter().enumerate().map(label)));
        for (view, new) in views.iter_mut().zip(new) {
            view.observations.extend(new.into_iter().map(|it| (variables[all.numbers[&it]], it)));
        }
    }

    fn seen<'a>(&'a self, free: &'a [Variable], is_seen: bool) -> impl Iterator<Item = Variable> {
        free.iter().copied().filter(move |&it| self.seen.contains(it as usize) == is_seen)
    }

    /// Equal for two histories exactly when they look alike.
    pub fn signature(&self, point: &Assignment, free: &[Variable]) -> Vec<bool> {
        let seen = self.seen(free, true).map(|variable| point.contains(&variable));
        seen.chain(self.observations.iter().map(|(_, it)| it.holds_at(point))).collect()
    }

    /// The histories that look like one.
    pub fn class(
        &self,
        point: &Assignment,
        law: &Bdd,
        free: &[Variable],
        space: &Space,
    ) -> Result<Bdd> {
        let seen = space.cube(self.seen(free, true).map(|it| (it, point.contains(&it))))?;
        let agree = |class: Bdd, (_, it): &(Variable, Bdd)| class.and(&it.is(it.holds_at(point)));
        self.observations.iter().try_fold(law.and(&seen)?, agree)
    }

    /// The histories that look like some member of a set. Outside the law the result means nothing.
    pub fn possible(&self, within: &Structure, set: &Bdd) -> Result<Bdd> {
        let (law, free, space) = (&within.law, &within.free, within.space());
        let relation = match self.relation.get() {
            Some(relation) => relation,
            None => {
                let relation = self.relate(law, free, space)?;
                self.relation.get_or_init(|| relation)
            }
        };
        let looks = if within.law_size > SWEPT_LAW {
            let hidden = self.seen(free, false).map(|it| (it, VariableFate::Quantified));
            space.sweep(&relation.law, set, &Vec::from_iter(hidden))?
        } else {
            relation.law.and_exists(set, &relation.hidden)?
        };
        looks.and_exists(&relation.definitions, &relation.observed)
    }

    fn relate(&self, law: &Bdd, free: &[Variable], space: &Space) -> Result<Lookalike> {
        let mut definitions = Bdd::True;
        for (variable, observation) in self.observations.iter().rev() {
            definitions =
                definitions.and(&space.literal((*variable, true))?.equals(observation)?)?;
        }
        Ok(Lookalike {
            hidden: space.set_of(self.seen(free, false))?,
            observed: space.set_of(self.observations.iter().map(|(variable, _)| *variable))?,
            law: law.and(&definitions)?,
            definitions,
        })
    }
}
