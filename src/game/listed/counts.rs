//! An exact natural number per world, stored as compactly as the numbers allow.

use num_bigint::BigUint;

use super::WorldId;

pub enum Counts {
    Ones,
    Small(Vec<u64>),
    Big(Vec<BigUint>),
}

impl Counts {
    pub fn get(&self, world: WorldId) -> BigUint {
        match self {
            Counts::Ones => BigUint::from(1u8),
            Counts::Small(counts) => BigUint::from(counts[world]),
            Counts::Big(counts) => counts[world].clone(),
        }
    }

    /// The next step's numbers. Each link names a new world, a parent, and a factor for the parent's number.
    pub fn advance<'a, L>(&self, len: usize, links: impl Fn() -> L) -> Counts
    where
        L: Iterator<Item = (WorldId, WorldId, &'a BigUint)>,
    {
        let small = || {
            let mut sums = vec![0u64; len];
            for (world, parent, factor) in links() {
                let count = match self {
                    Counts::Ones => 1,
                    Counts::Small(counts) => counts[parent],
                    Counts::Big(_) => return None,
                };
                sums[world] =
                    sums[world].checked_add(count.checked_mul(factor.try_into().ok()?)?)?;
            }
            Some(if sums.iter().all(|&sum| sum == 1) { Counts::Ones } else { Counts::Small(sums) })
        };
        small().unwrap_or_else(|| {
            let mut sums = vec![BigUint::ZERO; len];
            links().for_each(|(world, parent, factor)| sums[world] += self.get(parent) * factor);
            Counts::Big(sums)
        })
    }

    pub fn sum(&self, worlds: &[u32]) -> BigUint {
        match self {
            Counts::Ones => BigUint::from(worlds.len()),
            Counts::Small(counts) => {
                worlds.iter().map(|&world| u128::from(counts[world as usize])).sum::<u128>().into()
            }
            Counts::Big(counts) => worlds.iter().map(|&world| &counts[world as usize]).sum(),
        }
    }
}
