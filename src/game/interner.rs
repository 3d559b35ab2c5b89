//! Numbers lists, so that each is stored once.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::jagged::Lists;

/// Lists are numbered from 0 in the order in which they are met.
pub struct Interner<T> {
    pub lists: Lists<T>,
    /// A part of each list's hash, and its number.
    index: HashTable<(u32, u32)>,
}

impl<T: Copy> Default for Interner<T> {
    fn default() -> Interner<T> {
        Interner { lists: Lists::new(), index: HashTable::new() }
    }
}

impl<T: Copy + Eq + Hash> Interner<T> {
    pub fn hash(list: &[T]) -> u32 {
        FxBuildHasher.hash_one(list) as u32
    }

    pub fn number(&mut self, list: &[T]) -> u32 {
        self.number_hashed(list, Self::hash(list))
    }

    /// For a hash that another thread has worked out.
    pub fn number_hashed(&mut self, list: &[T], hash: u32) -> u32 {
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_it = |&(other, number): &(u32, u32)| other == hash && self.get(number) == list;
        if let Some(&(_, number)) = self.index.find(spread(hash), is_it) {
            return number;
        }
        let number = self.add_unique(list);
        self.index.insert_unique(spread(hash), (hash, number), |&(hash, _)| spread(hash));
        number
    }

    /// For a list that is known to be new, and will not be looked for.
    pub fn add_unique(&mut self, list: &[T]) -> u32 {
        self.lists.push(list);
        self.lists.len() as u32 - 1
    }

    #[inline]
    pub fn get(&self, number: u32) -> &[T] {
        self.lists.get(number as usize)
    }

    pub fn count(&self) -> usize {
        self.lists.len()
    }

    pub fn bytes(&self) -> usize {
        self.lists.bytes() + 16 * self.index.len()
    }
}
