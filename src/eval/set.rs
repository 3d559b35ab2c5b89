//! The set of worlds in which a fact holds. Joins need only its Boolean algebra. One such algebra
//! is a block of bits, in which each world has a *lane*.

use std::ops::Range;

use crate::error::Result;

pub trait WorldSet: Clone + Send + Sync + 'static {
    const EMPTY: Self;
    const FULL: Self;
    /// How many facts a fact with such a set counts for, against the limit on memory.
    const WEIGHT: usize;
    /// How slow an operation may be, against one on a block. Cancelling is looked for that much more often.
    const EFFORT: u32 = 1;
    /// Whether a set may have members that are no worlds, which only the oracle can tell.
    const IS_LOOSE: bool = false;
    /// Whether evaluating for fewer worlds takes less, so that a call is answered for those that ask.
    const FEWER_IS_FASTER: bool = false;

    fn and(&self, other: &Self) -> Self;
    fn without(&self, other: &Self) -> Self;
    fn unite(&mut self, other: &Self);
    fn is_empty(&self) -> bool;
    fn covers(&self, other: &Self) -> bool;

    /// Unites, and says whether that changed anything.
    #[inline]
    fn absorb(&mut self, other: &Self) -> bool {
        let changes = !self.covers(other);
        self.unite(other);
        changes
    }

    /// Leaves out worlds that need no second look, or only some of them if that is cheaper.
    #[inline]
    fn except_settled(&self, settled: &Self) -> Self {
        self.without(settled)
    }

    /// The work of this thread's operations since the last call, beyond that of reading their rows.
    /// Fails if one of them has, whose result was then wrong.
    #[inline]
    fn take_work() -> Result<u64> {
        Ok(0)
    }
}

pub trait Lanes: WorldSet + Copy + Eq {
    const LANES: usize;

    fn has(&self, lane: usize) -> bool;
    fn insert(&mut self, lane: usize);
    fn insert_range(&mut self, lanes: Range<usize>);
    fn len(&self) -> usize;
    /// Visits the lanes in ascending order.
    fn each(&self, visit: impl FnMut(usize));

    /// The lanes `0..count`.
    fn first(count: usize) -> Self {
        let mut set = Self::EMPTY;
        set.insert_range(0..count);
        set
    }
}

/// `64 * WORDS` lanes. The loops have no early exits, so that they compile to vector operations.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(align(16))]
pub struct Bits<const WORDS: usize>([u64; WORDS]);

impl<const WORDS: usize> Bits<WORDS> {
    /// Lanes `64 * word` and up.
    #[inline]
    pub fn word(&self, word: usize) -> u64 {
        self.0[word]
    }
}

impl<const WORDS: usize> WorldSet for Bits<WORDS> {
    const EMPTY: Self = Bits([0; WORDS]);
    const FULL: Self = Bits([u64::MAX; WORDS]);
    const WEIGHT: usize = WORDS.div_ceil(8);
    const FEWER_IS_FASTER: bool = true;

    #[inline]
    fn and(&self, other: &Self) -> Self {
        Bits(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    #[inline]
    fn without(&self, other: &Self) -> Self {
        Bits(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    #[inline]
    fn unite(&mut self, other: &Self) {
        for word in 0..WORDS {
            self.0[word] |= other.0[word];
        }
    }

    #[inline]
    fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline]
    fn covers(&self, other: &Self) -> bool {
        other.without(self).is_empty()
    }
}

impl<const WORDS: usize> Lanes for Bits<WORDS> {
    const LANES: usize = 64 * WORDS;

    #[inline]
    fn has(&self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    #[inline]
    fn insert(&mut self, lane: usize) {
        self.0[lane / 64] |= 1 << (lane % 64);
    }

    #[inline]
    fn insert_range(&mut self, Range { mut start, end }: Range<usize>) {
        while start < end {
            let count = (64 - start % 64).min(end - start);
            self.0[start / 64] |= (u64::MAX >> (64 - count)) << (start % 64);
            start += count;
        }
    }

    fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline]
    fn each(&self, mut visit: impl FnMut(usize)) {
        for (index, &word) in self.0.iter().enumerate() {
            let mut rest = word;
            while rest != 0 {
                visit(index * 64 + rest.trailing_zeros() as usize);
                rest &= rest - 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_holds_exactly_its_lanes() {
        for range in [0..0, 0..64, 63..65, 5..192, 64..128, 191..192] {
            let mut set = Bits::<3>::EMPTY;
            set.insert_range(range.clone());
            let mut lanes = Vec::new();
            set.each(|lane| lanes.push(lane));
            assert_eq!(lanes, range.collect::<Vec<_>>());
        }
    }
}
