//! The latest results of the two lookups that inner loops make most: building a term, and testing a
//! static relation. Each key has one place, so a hit costs one comparison and takes no lock.

use super::Term;

pub const PLACES: usize = 1 << 13;
pub const MOST_TERMS: usize = 6;

/// What is asked, which is never 0, and then the terms, filled up with zeros.
pub struct RecentKey([u32; 1 + MOST_TERMS]);

/// Each place has a key and then its result.
#[derive(Default)]
pub struct RecentResults(Vec<[u32; 2 + MOST_TERMS]>);

impl RecentKey {
    /// A test of a procedure.
    #[inline]
    pub fn test(procedure: usize) -> RecentKey {
        RecentKey([(procedure as u32) << 3 | 7, 0, 0, 0, 0, 0, 0])
    }

    /// A term with this functor and from 1 to [`MOST_TERMS`] arguments.
    #[inline]
    pub fn term(functor: Term, arity: usize) -> RecentKey {
        RecentKey([functor.id() << 3 | arity as u32, 0, 0, 0, 0, 0, 0])
    }

    #[inline]
    pub fn set(&mut self, index: usize, term: Term) {
        self.0[1 + index] = term.id();
    }

    #[inline(always)]
    fn place(&self) -> usize {
        let mix = |hash: u32, &word: &u32| (hash ^ word).wrapping_mul(0x9e37_79b1).rotate_left(13);
        self.0.iter().fold(0, mix) as usize % PLACES
    }
}

impl RecentResults {
    #[inline(always)]
    pub fn get(&self, key: &RecentKey) -> Option<u32> {
        let place = self.0.get(key.place())?;
        let difference = key.0.iter().zip(place).fold(0, |any, (own, kept)| any | own ^ kept);
        (difference == 0).then_some(place[1 + MOST_TERMS])
    }

    pub fn put(&mut self, key: &RecentKey, result: u32) {
        if let Some(place) = self.0.get_mut(key.place()) {
            place[..=MOST_TERMS].copy_from_slice(&key.0);
            place[1 + MOST_TERMS] = result;
        }
    }

    /// Until this is called nothing is kept, so that a machine with little to do stays small.
    pub fn begin(&mut self) {
        self.0.resize(PLACES, [0; 2 + MOST_TERMS]);
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
