//! One step from a connected model: its product with the events, split into connected models again.
//!
//! An *edge* is a world with one of its joint moves. An observer confuses two edges if it confuses
//! their worlds and their events. This is all work on numbers, and the rules are not run.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::contract::Contraction;
use super::effects::Followed;
use super::models::ModelForm;
use crate::control::Control;
use crate::error::Result;
use crate::game::{Catalogue, EventId, Interner, Lists, MoveEffect, StateId};

const UNSET: u32 = u32::MAX;

/// The successors of some models, numbered among themselves so that threads can work apart.
#[derive(Default)]
pub struct ModelProduct {
    pub forms: Interner<u32>,
    /// By form, the number of its first world.
    firsts: Vec<u32>,
    worlds: u32,
    /// By edge, the world that it leads to.
    pub targets: Vec<u32>,
    edges: Vec<ProductEdge>,
    contraction: Contraction,
    first_in_class: Vec<u32>,
}

#[derive(Clone, Copy)]
struct ProductEdge {
    world: u32,
    state: StateId,
    event: EventId,
}

impl ModelProduct {
    /// `followed` has the moves of each world of the model.
    pub fn add(
        &mut self,
        model: ModelForm,
        followed: &[Followed],
        catalogue: &Catalogue,
        control: &Control,
    ) -> Result<()> {
        let edges = &mut self.edges;
        edges.clear();
        for (world, own) in (0..).zip(followed) {
            let edge = |(_, _, MoveEffect { state, event })| ProductEdge { world, state, event };
            edges.extend(own.moves().map(edge));
        }
        control.charge((edges.len() * (4 + catalogue.observers().len()) / 2) as u64)?;
        let Contraction { states, labels, .. } = &mut self.contraction;
        states.clear();
        states.extend(edges.iter().map(|edge| edge.state));
        labels.resize(catalogue.observers().len(), Vec::new());
        self.first_in_class.resize(self.first_in_class.len().max(model.states.len()), UNSET);
        let (mut linked, mut components) = (UnionFind::<u32>::new(edges.len()), edges.len());
        for (observer, labels) in labels.iter_mut().enumerate() {
            control.check()?;
            let classes = model.classes(observer);
            let observed = |edge: &ProductEdge| catalogue.observed(edge.event)[observer];
            // Most edges of a class look like its first, and need no look-up.
            let mut others = FxHashMap::default();
            labels.clear();
            for (number, edge) in (0..).zip(edges.iter()) {
                let class = classes[edge.world as usize];
                let first = &mut self.first_in_class[class as usize];
                *first = number.min(*first);
                let like = &edges[*first as usize];
                let label = match like.event == edge.event || observed(like) == observed(edge) {
                    true => *first,
                    false => *others.entry((class, observed(edge))).or_insert(number),
                };
                labels.push(label);
                if components > 1 && label != number {
                    components -= usize::from(linked.union(label, number));
                }
            }
            edges
                .iter()
                .for_each(|it| self.first_in_class[classes[it.world as usize] as usize] = UNSET);
        }
        let first = self.targets.len();
        self.targets.resize(first + edges.len(), UNSET);
        let roots = if components == 1 { vec![0; edges.len()] } else { linked.into_labeling() };
        let members = Lists::grouped(edges.len(), 0, |sorter| {
            (0..).zip(&roots).for_each(|(edge, &root)| sorter.put(root as usize, edge))
        });
        for members in (0..edges.len()).map(|root| members.get(root)).filter(|it| !it.is_empty()) {
            self.contraction.contract(members, control)?;
            let Contraction { form, colours, labels, .. } = &self.contraction;
            let number = self.forms.number(form) as usize;
            if number == self.firsts.len() {
                self.firsts.push(self.worlds);
                self.worlds += (form.len() / (1 + labels.len())) as u32;
            }
            for member in members.iter().map(|&member| member as usize) {
                self.targets[first + member] = self.firsts[number] + colours[member];
            }
        }
        Ok(())
    }
}
