//! Splits a knower's classes by what it does and sees, block by block and exactly.

use rustc_hash::FxHashMap;

use super::block::Block;
use super::outlook::Edge;
use super::partition::Partition;
use crate::eval::{Term, WorldSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Observation {
    Did(Term),
    Saw(Term),
}

/// A set of observations, exactly: a bit for each of the first 64 met, and a node of a trie for the rest.
type Signature = (u64, u32);

/// Splits one knower's classes by what it observes on each edge.
pub struct Refiner<'a> {
    old: &'a Partition,
    numbers: FxHashMap<Observation, u32>,
    trie: FxHashMap<(u32, u32), u32>,
    /// Per old class, the first signature met and its new class. Most classes need no other.
    firsts: Vec<(u64, u32, u32)>,
    others: FxHashMap<(u32, Signature), u32>,
    classes: Vec<u32>,
    sizes: Vec<u32>,
}

impl Refiner<'_> {
    const UNMET: u32 = u32::MAX;

    pub fn new(old: &Partition, edges: usize) -> Refiner<'_> {
        Refiner {
            old,
            numbers: FxHashMap::default(),
            trie: FxHashMap::default(),
            firsts: vec![(0, 0, Self::UNMET); old.sizes.len()],
            others: FxHashMap::default(),
            classes: Vec::with_capacity(edges),
            sizes: Vec::new(),
        }
    }

    pub fn add(&mut self, edges: &[Edge], observed: &[(Observation, Block)]) {
        for (edge, signature) in edges.iter().zip(self.signatures(observed, edges.len())) {
            let old = self.old.classes[edge.world as usize];
            let fresh = self.sizes.len() as u32;
            let first = &mut self.firsts[old as usize];
            if first.2 == Self::UNMET {
                *first = (signature.0, signature.1, fresh);
            }
            let class = if (first.0, first.1) == signature {
                first.2
            } else {
                *self.others.entry((old, signature)).or_insert(fresh)
            };
            if class == fresh {
                self.sizes.push(0);
            }
            self.sizes[class as usize] += 1;
            self.classes.push(class);
        }
    }

    pub fn finish(self) -> Partition {
        Partition::numbered(self.classes, self.sizes)
    }

    fn signatures(&mut self, observed: &[(Observation, Block)], count: usize) -> Vec<Signature> {
        let mut numbered = Vec::with_capacity(observed.len());
        for (observation, lanes) in observed {
            let fresh = self.numbers.len() as u32;
            numbered.push((*self.numbers.entry(*observation).or_insert(fresh), lanes));
        }
        numbered.sort_unstable_by_key(|(number, _)| *number);
        let is_shared = |&(number, lanes): &(u32, &Block)| number < 64 && lanes.len() == count;
        let shared = numbered
            .extract_if(.., |row| is_shared(row))
            .fold(0, |bits, (number, _)| bits | 1 << number);
        let mut signatures = vec![(shared, 0); count];
        for (number, lanes) in numbered {
            if number < 64 {
                lanes.each(|lane| signatures[lane].0 |= 1 << number);
                continue;
            }
            let mut last = None;
            lanes.each(|lane| {
                let node = signatures[lane].1;
                let fresh = self.trie.len() as u32 + 1;
                let child = match last {
                    Some((parent, child)) if parent == node => child,
                    _ => *self.trie.entry((node, number)).or_insert(fresh),
                };
                last = Some((node, child));
                signatures[lane].1 = child;
            });
        }
        signatures
    }
}
