//! Epistemic models: the truth of formulas, and the product update.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use petgraph::unionfind::UnionFind;

use super::formula::{Atom, DelFormula, FormulaNode, Formulas, Memo};
use super::relation::DelPartition;
use super::task::{ActionModel, Owner, Task};
use crate::error::{Error, Limit, Result};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DelModel {
    pub worlds: Vec<DelWorld>,
    /// One per agent.
    pub relations: Vec<DelPartition>,
    /// The worlds that may be the actual one, ascending.
    pub designated: Vec<usize>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DelWorld {
    pub name: String,
    pub atoms: BTreeSet<Atom>,
}

/// An updated model, and the world and event that each of its worlds comes from.
pub struct Product {
    pub model: DelModel,
    pub origins: Vec<(usize, usize)>,
}

impl DelModel {
    /// The worlds in which each formula, and each part of one, holds.
    pub fn extensions(&self, formulas: &Formulas, roots: Vec<DelFormula>) -> Memo<FixedBitSet> {
        let mut found: Memo<FixedBitSet> = Memo::default();
        let components = self.components();
        for formula in formulas.closure(roots) {
            let holds = |part: &DelFormula, world| found[part].contains(world);
            let extension = match &formulas[formula] {
                FormulaNode::Constant(value) => self.select(|_| *value),
                FormulaNode::Atom(atom) => {
                    self.select(|world| self.worlds[world].atoms.contains(atom))
                }
                FormulaNode::Not(inner) => self.select(|world| !holds(inner, world)),
                FormulaNode::And(parts) => {
                    self.select(|world| parts.iter().all(|it| holds(it, world)))
                }
                FormulaNode::Or(parts) => {
                    self.select(|world| parts.iter().any(|it| holds(it, world)))
                }
                FormulaNode::Knows(agent, inner) => {
                    self.throughout(&self.relations[*agent], &found[inner])
                }
                FormulaNode::Common(inner) => self.throughout(&components, &found[inner]),
            };
            found.insert(formula, extension);
        }
        found
    }

    pub fn extension(&self, formulas: &Formulas, formula: DelFormula) -> FixedBitSet {
        self.extensions(formulas, vec![formula])[&formula].clone()
    }

    fn select(&self, wanted: impl Fn(usize) -> bool) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.worlds.len());
        set.extend((0..self.worlds.len()).filter(|&world| wanted(world)));
        set
    }

    /// The worlds whose whole class lies in `set`.
    fn throughout(&self, partition: &DelPartition, set: &FixedBitSet) -> FixedBitSet {
        let spoilt: FixedBitSet = set.zeroes().map(|world| partition.class(world)).collect();
        self.select(|world| !spoilt.contains(partition.class(world)))
    }

    /// The transitive closure of all agents' relations.
    fn components(&self) -> DelPartition {
        let mut sets = UnionFind::new(self.worlds.len());
        for relation in &self.relations {
            for world in 0..self.worlds.len() {
                sets.union(world, relation.class(world));
            }
        }
        DelPartition::by_key(sets.into_labeling())
    }
}

impl Task {
    /// The product of a model with one of the event models. No world of it is designated.
    pub(super) fn product(&self, before: &DelModel, index: usize, most: usize) -> Result<Product> {
        let event_model = &self.event_models[index];
        let truth = before.extensions(&self.formulas, event_model.formulas());
        let mut origins = Vec::new();
        for (at, event) in event_model.events.iter().enumerate() {
            origins.extend(truth[&event.pre].ones().map(|world| (world, at)));
            if origins.len() > most {
                let what = format!("the updated model has more than {most} worlds");
                return Err(Error::Limit { what, limit: Limit::Worlds });
            }
        }
        origins.sort_unstable();

        let successor = |&(world, event): &(usize, usize)| {
            let (old, event) = (&before.worlds[world], &event_model.events[event]);
            let kept = old.atoms.iter().filter(|atom| !event.effects.contains_key(atom));
            let set = event.effects.iter().filter(|(_, value)| truth[value].contains(world));
            let atoms = kept.chain(set.map(|(atom, _)| atom)).copied().collect();
            DelWorld { name: format!("{}, {}", old.name, event.name), atoms }
        };
        let worlds: Vec<DelWorld> = origins.iter().map(successor).collect();

        let mut relations = Vec::new();
        for (agent, relation) in event_model.relations.iter().enumerate() {
            let classes = &before.relations[agent];
            let occurrences: Vec<_> =
                origins.iter().map(|it| (classes.class(it.0), it.1)).collect();
            let holds = |at: usize, formula| truth[&formula].contains(origins[at].0);
            let name = |at: usize| worlds[at].name.clone();
            let refusal = |flaw| self.not_an_equivalence(index, agent, flaw, name);
            relations.push(relation.between(&occurrences, holds).map_err(refusal)?);
        }
        Ok(Product { model: DelModel { worlds, relations, designated: Vec::new() }, origins })
    }

    /// The designated worlds in which an action can be taken; for the planner, all or none.
    pub(super) fn applies_in(&self, model: &DelModel, action: &ActionModel) -> BTreeSet<usize> {
        let events = &self.event_models[action.model].events;
        let pres: Vec<DelFormula> = action.designated.iter().map(|&at| events[at].pre).collect();
        let asked = [&pres[..], &[action.condition], &action.unless].concat();
        let truth = model.extensions(&self.formulas, asked);
        if action.unless.iter().any(|it| model.designated.iter().all(|&at| truth[it].contains(at)))
        {
            return BTreeSet::new();
        }
        let applies = |world: &usize| {
            let holds = |formula| truth[formula].contains(*world);
            holds(&action.condition) && pres.iter().any(holds)
        };
        let worlds: BTreeSet<usize> = model.designated.iter().copied().filter(applies).collect();
        let is_partial = action.owner == Owner::Planner && worlds.len() < model.designated.len();
        if is_partial { BTreeSet::new() } else { worlds }
    }

    /// `None` if the action does not apply.
    pub(super) fn after(
        &self,
        model: &DelModel,
        action: &ActionModel,
        most: usize,
    ) -> Result<Option<Product>> {
        let from = self.applies_in(model, action);
        if from.is_empty() {
            return Ok(None);
        }
        let mut product = self.product(model, action.model, most)?;
        let is_designated = |at: &usize| {
            let (world, event) = product.origins[*at];
            from.contains(&world) && action.designated.binary_search(&event).is_ok()
        };
        product.model.designated = (0..product.origins.len()).filter(is_designated).collect();
        Ok(Some(product))
    }

    /// Replaces the initial model by its update with the action of that name.
    pub fn update(&mut self, name: &str, max_worlds: usize) -> Result<()> {
        // An EPDDL action has a variant `(NAME TYPE...)` for each choice of observer types.
        let variant = format!("({name} ");
        let is_meant =
            |action: &&ActionModel| action.name == name || action.name.starts_with(&variant);
        let mut meant = self.actions.iter().filter(is_meant).peekable();
        if meant.peek().is_none() {
            let names = self.actions.iter().map(|action| action.name.as_str());
            return Err(Error::Invalid(super::read::unknown("action", name, names)));
        }
        for action in meant {
            if let Some(product) = self.after(&self.initial, action, max_worlds)? {
                self.initial = product.model;
                return Ok(());
            }
        }
        Err(Error::Invalid(format!("`{name}` does not apply")))
    }
}
