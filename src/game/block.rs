//! Blocks of worlds, and turning facts per world into worlds per fact and back.

use std::hash::{BuildHasher, Hash};
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::jagged::Lists;
use crate::eval::{Bits, Lanes, WorldSet};

/// Wide enough to share each join among many worlds; narrow enough that a block has few distinct
/// facts even when every world has its own.
pub type Block = Bits<8>;
pub const LANES: usize = Block::LANES;
/// Below this, starting a thread costs more than it saves.
pub const BLOCKS_PER_THREAD: usize = 2;

/// The items that fall in one block when `total` are dealt out in order.
pub fn span(block: usize, total: usize) -> Range<usize> {
    block * LANES..total.min((block + 1) * LANES)
}

/// Gathers the lanes that each key is given, keeping keys in the order they are met.
pub struct Gather<K> {
    numbers: FxHashMap<K, usize>,
    /// A guess at each key's number, which for the few facts that most worlds share saves the lookup.
    guesses: [u16; GUESSES],
    pub sets: Vec<(K, Block)>,
}

const GUESSES: usize = 1024;

impl<K: Copy + Eq + Hash> Gather<K> {
    pub fn new() -> Gather<K> {
        Gather { numbers: FxHashMap::default(), guesses: [0; GUESSES], sets: Vec::new() }
    }

    #[inline]
    pub fn lanes(&mut self, key: K) -> &mut Block {
        let slot = FxBuildHasher.hash_one(key) as usize % GUESSES;
        let mut number = usize::from(self.guesses[slot]);
        if self.sets.get(number).is_none_or(|(other, _)| *other != key) {
            number = self.number(key);
            self.guesses[slot] = number as u16;
        }
        &mut self.sets[number].1
    }

    #[inline(never)]
    fn number(&mut self, key: K) -> usize {
        *self.numbers.entry(key).or_insert_with(|| {
            self.sets.push((key, Block::EMPTY));
            self.sets.len() - 1
        })
    }
}

/// For each of the chosen lanes in ascending order, the keys that hold there, in the rows' order.
pub fn by_lane<K: Copy + Default, S: Lanes>(rows: &[(K, S)], chosen: &S) -> Lists<K> {
    let mut ranks = vec![0; S::LANES];
    let mut count = 0;
    chosen.each(|lane| {
        ranks[lane] = count;
        count += 1;
    });
    Lists::grouped(count, K::default(), |sorter| {
        for (key, lanes) in rows {
            lanes.and(chosen).each(|lane| sorter.put(ranks[lane], *key));
        }
    })
}
