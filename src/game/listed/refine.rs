//! Splits a knower's classes by what it does and sees, block by block and exactly.
//!
//! Two edges stay in one class if they come from one class and the knower observes the same on
//! both. The evaluator gives, for each observation, the edges on which it is made; this needs the
//! reverse, for each edge its observations. So observations are numbered as they are met, and the
//! square of bits for the first 64 of them and 64 edges is transposed, which leaves each edge a word
//! that is its *signature*. Further observations extend the signature through a trie.
//!
//! Say four edges come from one class, and ann sees `heads` on the first and third and `tails` on
//! the others. The rows 1010 and 0101 become the signatures 10, 01, 10, 01: two new classes.

use rustc_hash::FxHashMap;

use super::partition::Partition;
use crate::eval::{Lanes, Term};
use crate::game::block::{Block, LANES};
use crate::game::move_table::Edge;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Observation {
    Did(Term),
    Saw(Term),
}

/// A set of observations, exactly: a bit for each of the first 64 met, and a node of a trie for the rest.
type ObservedSet = (u64, u32);

/// Splits one knower's classes by what it observes on each edge.
pub struct Refiner<'a> {
    old: &'a Partition,
    numbers: FxHashMap<Observation, u32>,
    trie: FxHashMap<(u32, u32), u32>,
    /// Per old class, the first signature met and its new class. Most classes need no other.
    firsts: Vec<(u64, u32, u32)>,
    others: FxHashMap<(u32, ObservedSet), u32>,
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
            sizes: Vec::with_capacity(old.sizes.len()),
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

    fn signatures(&mut self, observed: &[(Observation, Block)], count: usize) -> Vec<ObservedSet> {
        let mut numbered = Vec::with_capacity(observed.len());
        for (observation, lanes) in observed {
            let fresh = self.numbers.len() as u32;
            numbered.push((*self.numbers.entry(*observation).or_insert(fresh), lanes));
        }
        numbered.sort_unstable_by_key(|(number, _)| *number);
        let (low, high) = numbered.split_at(numbered.partition_point(|(number, _)| *number < 64));
        let mut signatures = Vec::with_capacity(LANES);
        for word in 0..count.div_ceil(64) {
            let mut square = [0; 64];
            low.iter().for_each(|(number, lanes)| square[*number as usize] = lanes.word(word));
            transpose(&mut square);
            signatures.extend(square.map(|bits| (bits, 0)));
        }
        for &(number, lanes) in high {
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

/// Mirrors a square of bits in its diagonal, by swapping ever smaller off-diagonal squares.
fn transpose(square: &mut [u64; 64]) {
    #[inline(always)]
    fn swap<const SIDE: usize>(square: &mut [u64; 64]) {
        let mask = u64::MAX / ((1 << SIDE) + 1);
        for rows in square.chunks_exact_mut(2 * SIDE) {
            let (upper, lower) = rows.split_at_mut(SIDE);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let difference = (*upper >> SIDE ^ *lower) & mask;
                *upper ^= difference << SIDE;
                *lower ^= difference;
            }
        }
    }
    swap::<32>(square);
    swap::<16>(square);
    swap::<8>(square);
    swap::<4>(square);
    swap::<2>(square);
    swap::<1>(square);
}

#[cfg(test)]
mod tests {
    #[test]
    fn transposing_swaps_rows_and_columns() {
        let mut rng = fastrand::Rng::with_seed(1);
        let before: [u64; 64] = std::array::from_fn(|_| rng.u64(..));
        let mut after = before;
        super::transpose(&mut after);
        for (row, column) in (0..64).flat_map(|row| (0..64).map(move |column| (row, column))) {
            assert_eq!(after[row] >> column & 1, before[column] >> row & 1);
        }
    }
}
