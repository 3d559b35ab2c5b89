//! One step from a connected model: its product with the events, split into connected models again.
//!
//! An *edge* is a world with one of its joint moves. An observer confuses two edges if it confuses
//! their worlds and their events. This is all work on numbers, and the rules are not run.
//!
//! The events are grouped first, into those that chains of doubts link. Edges of different groups never
//! meet, and many groups of one public event do the same: of the 32 ways in which five can vote
//! openly, sixteen pass a motion and sixteen reject it. Only the first of those is worked out.

use std::hash::BuildHasher;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::contract::Contraction;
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
    contraction: Contraction,
    first_in_class: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct ProductEdge {
    number: u32,
    world: u32,
    state: StateId,
    event: EventId,
}

impl ModelProduct {
    /// `transitions` has those of each world of the model.
    pub fn add(
        &mut self,
        model: ModelForm,
        transitions: &[&[MoveEffect]],
        catalogue: &Catalogue,
        control: &Control,
    ) -> Result<()> {
        let (mut places, mut events) = (FxHashMap::default(), Vec::new());
        let mut place = |transition: &MoveEffect| {
            *places.entry(transition.event).or_insert_with(|| {
                events.push(transition.event);
                events.len() as u32 - 1
            })
        };
        let event_of: Vec<u32> = transitions.iter().copied().flatten().map(&mut place).collect();
        let (group_of, sizes) = linked_events(&events, catalogue);
        let first = self.targets.len();
        let groups = Lists::grouped(sizes.len(), ProductEdge::default(), |sorter| {
            let mut number = first as u32;
            for (world, own) in (0..).zip(transitions) {
                for &MoveEffect { state, event } in *own {
                    let group = group_of[event_of[number as usize - first] as usize];
                    sorter.put(group as usize, ProductEdge { number, world, state, event });
                    number += 1;
                }
            }
        });
        self.targets.resize(first + event_of.len(), UNSET);
        let (mut public, mut work) = (FxHashMap::default(), event_of.len() / 2);
        for (group, size) in sizes.into_iter().enumerate() {
            let edges = groups.get(group);
            let effect = |edge: &ProductEdge| (edge.world, edge.state);
            if size == 1 {
                let hash =
                    edges.iter().fold(0, |hash, it| FxBuildHasher.hash_one((hash, effect(it))));
                let earlier = groups.get(*public.entry(hash).or_insert(group));
                if !std::ptr::eq(earlier, edges)
                    && earlier.iter().map(effect).eq(edges.iter().map(effect))
                {
                    for (edge, same) in edges.iter().zip(earlier) {
                        self.targets[edge.number as usize] = self.targets[same.number as usize];
                    }
                    continue;
                }
            }
            work += edges.len() * (4 + catalogue.observers().len()) / 2;
            self.split(model, edges, catalogue, control)?;
        }
        control.charge((work + events.len() * catalogue.observers().len()) as u64)
    }

    fn split(
        &mut self,
        model: ModelForm,
        edges: &[ProductEdge],
        catalogue: &Catalogue,
        control: &Control,
    ) -> Result<()> {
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
            for (number, edge) in (0..).zip(edges) {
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
        let mut members: Vec<u32> = (0..edges.len() as u32).collect();
        let roots = if components == 1 { vec![0; edges.len()] } else { linked.into_labeling() };
        members.sort_by_key(|&member| roots[member as usize]);
        for members in members.chunk_by(|&a, &b| roots[a as usize] == roots[b as usize]) {
            self.contraction.contract(members, control)?;
            let Contraction { form, colours, labels, .. } = &self.contraction;
            let number = self.forms.number(form) as usize;
            if number == self.firsts.len() {
                self.firsts.push(self.worlds);
                self.worlds += (form.len() / (1 + labels.len())) as u32;
            }
            for member in members.iter().map(|&member| member as usize) {
                self.targets[edges[member].number as usize] = self.firsts[number] + colours[member];
            }
        }
        Ok(())
    }
}

/// By event, the number of its group; and by group, how many events it has.
fn linked_events(events: &[EventId], catalogue: &Catalogue) -> (Vec<u32>, Vec<u32>) {
    let (mut linked, mut firsts) = (UnionFind::<u32>::new(events.len()), FxHashMap::default());
    firsts.reserve(events.len());
    for observer in 0..catalogue.observers().len() {
        firsts.clear();
        for (place, &event) in (0..).zip(events) {
            linked
                .union(*firsts.entry(catalogue.observed(event)[observer]).or_insert(place), place);
        }
    }
    let (mut numbers, mut sizes) = (vec![UNSET; events.len()], Vec::new());
    let group = |root: u32| {
        let number = &mut numbers[root as usize];
        if *number == UNSET {
            *number = sizes.len() as u32;
            sizes.push(0);
        }
        sizes[*number as usize] += 1;
        *number
    };
    (linked.into_labeling().into_iter().map(group).collect(), sizes)
}
