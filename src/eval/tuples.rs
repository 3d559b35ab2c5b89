//! Numbers the distinct tuples of one width in the order they are met.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::Term;

/// Up to this many tuples, a scan beats hashing.
const SCANNED: usize = 6;
const SCANNED_TERMS: usize = 12;

#[derive(Debug, Clone, Default)]
pub struct Tuples {
    width: usize,
    len: usize,
    terms: Vec<Term>,
    index: HashTable<u32>,
}

#[inline]
pub fn hash(seed: u64, terms: &[Term]) -> u64 {
    let mix = |hash: u64, term: &Term| {
        (hash + u64::from(term.id())).wrapping_mul(0xf135_7aea_2e62_a9c5) >> 1
    };
    let hash = terms.iter().fold(seed, mix);
    (hash ^ hash >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26)
}

/// Quicker than `==` on short slices, which calls into the C library.
#[inline]
pub fn same(left: &[Term], right: &[Term]) -> bool {
    left.len() == right.len() && left.iter().zip(right).all(|(a, b)| a == b)
}

impl Tuples {
    pub fn new(width: usize) -> Tuples {
        Tuples { width, ..Tuples::default() }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub fn get(&self, number: usize) -> &[Term] {
        &self.terms[number * self.width..][..self.width]
    }

    /// All tuples, one after the other.
    pub fn flat(&self) -> &[Term] {
        &self.terms
    }

    #[inline(always)]
    pub fn find(&self, tuple: &[Term]) -> Option<usize> {
        match *tuple {
            [] => (self.len > 0).then_some(0),
            [only] if self.len <= SCANNED_TERMS => self.terms.iter().position(|&term| term == only),
            _ => self.search(tuple),
        }
    }

    /// The common widths each get a copy of the search, with its loops unrolled.
    fn search(&self, tuple: &[Term]) -> Option<usize> {
        match *tuple {
            [a] => self.search_for(&[a]),
            [a, b] => self.search_for(&[a, b]),
            [a, b, c] => self.search_for(&[a, b, c]),
            [a, b, c, d] => self.search_for(&[a, b, c, d]),
            _ => self.search_for(tuple),
        }
    }

    #[inline(always)]
    fn search_for<T: AsRef<[Term]> + ?Sized>(&self, tuple: &T) -> Option<usize> {
        let is_at = |number: usize| {
            let tuple = tuple.as_ref();
            same(&self.terms[number * tuple.len()..][..tuple.len()], tuple)
        };
        if self.len <= SCANNED {
            return (0..self.len).find(|&number| is_at(number));
        }
        let found = self.index.find(hash(0, tuple.as_ref()), |&number| is_at(number as usize));
        found.map(|&number| number as usize)
    }

    /// The tuple's number, which equals the former `len` if it is new.
    #[inline]
    pub fn insert(&mut self, tuple: &[Term]) -> usize {
        match *tuple {
            [a] => self.insert_as(&[a]),
            [a, b] => self.insert_as(&[a, b]),
            _ => self.find(tuple).unwrap_or_else(|| self.push(tuple)),
        }
    }

    /// Nearly all answers are this narrow. They are hashed once, and copied without a call.
    fn insert_as<const WIDTH: usize>(&mut self, tuple: &[Term; WIDTH]) -> usize {
        let Tuples { len, terms, index, .. } = self;
        let known = terms.as_chunks::<WIDTH>().0;
        if *len > SCANNED {
            let is_it = |&number: &u32| known[number as usize] == *tuple;
            let hash_of = |&number: &u32| hash(0, &known[number as usize]);
            match index.entry(hash(0, tuple), is_it, hash_of) {
                Entry::Occupied(entry) => return *entry.get() as usize,
                Entry::Vacant(entry) => drop(entry.insert(*len as u32)),
            }
        } else if let Some(number) = known.iter().position(|it| it == tuple) {
            return number;
        } else if *len == SCANNED {
            return self.push(tuple);
        }
        terms.extend_from_slice(tuple);
        *len += 1;
        *len - 1
    }

    /// Adds a tuple that is known to be new.
    pub fn push(&mut self, tuple: &[Term]) -> usize {
        self.terms.extend(tuple.iter().copied());
        self.len += 1;
        if self.len > SCANNED {
            let Tuples { width, terms, index, .. } = self;
            let hash_of = |&number: &u32| hash(0, &terms[number as usize * *width..][..*width]);
            for number in index.len() as u32..self.len as u32 {
                index.insert_unique(hash_of(&number), number, hash_of);
            }
        }
        self.len - 1
    }

    /// Forgets the tuples but keeps the memory, unless wiping it would cost more than they did.
    #[inline]
    pub fn reset(&mut self, width: usize) {
        if !self.index.is_empty() {
            if self.index.capacity() > 256 * self.index.len() {
                self.index = HashTable::new();
            }
            self.index.clear();
        }
        self.terms.clear();
        (self.width, self.len) = (width, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tuples_of_any_width_keep_their_numbers_past_the_scan() {
        for width in 1..=5 {
            let (mut tuples, mut met) = (Tuples::new(width), Vec::new());
            let mut rng = fastrand::Rng::with_seed(width as u64);
            for _ in 0..500 {
                let tuple: Vec<Term> = (0..width).map(|_| Term::of_id(rng.u32(..20))).collect();
                let known = met.iter().position(|it| *it == tuple);
                assert_eq!(tuples.find(&tuple), known);
                assert_eq!(tuples.insert(&tuple), known.unwrap_or(met.len()));
                met.extend(known.is_none().then_some(tuple));
            }
            assert_eq!(tuples.flat(), met.concat());
        }
    }
}
