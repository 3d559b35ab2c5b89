//! The conjunction of a large diagram with another, level by level.
//!
//! A recursion waits for memory at every node, because only one node tells it where the next lies. A
//! *sweep* first goes down, and lists for each level the pairs of nodes that meet there. Then it goes
//! up, and makes their results. So the nodes of a level can be fetched all at once, and only one of the
//! library's tables is in use at a time. It has no use for earlier results, which suits a law alone.
//!
//! A sweep also meets each pair only once. A recursion relies on the library's cache for that, and on a
//! diagram that is larger than the cache, a quantification repeats itself without end.

use oxidd::bcdd::BCDDFunction;
use oxidd::{Function, LevelNo, Manager};
use oxidd_core::util::{EdgeDropGuard, EdgeVecDropGuard};
use rustc_hash::FxHashMap;

use super::apply::{
    BddEdge, FETCHED, NodeStore, Stopped, add_work, branches, either, fetch, is_plain, level_of,
    look_up, node, out_of_nodes,
};

/// A pair takes this much work on the way down, and twice as much on the way up.
const WORK_PER_PAIR: u64 = 2;

type Pair<'a, 'id> = [BddEdge<'a, 'id>; 2];
/// With the place of each.
type PairList<'a, 'id> = (Vec<Pair<'a, 'id>>, FxHashMap<(BddEdge<'a, 'id>, BddEdge<'a, 'id>), u32>);

/// Where the conjunction of a pair is to be had.
#[derive(Clone, Copy)]
enum Conjunction<'a, 'id: 'a> {
    Known(BddEdge<'a, 'id>),
    Listed { level: LevelNo, place: u32 },
}

/// What becomes of a variable.
#[derive(Clone, Copy, PartialEq)]
pub enum VariableFate {
    Kept,
    Given(bool),
    /// Any value will do.
    Quantified,
}

pub struct Sweep<'a, 'id: 'a> {
    store: &'a NodeStore<'id>,
    /// By level, as far as any variable is not kept.
    fates: Vec<VariableFate>,
    /// By level, the pairs that are still to be split.
    waiting: Vec<PairList<'a, 'id>>,
    /// Empty lists that have grown already.
    spare: Vec<PairList<'a, 'id>>,
}

impl<'a, 'id> Sweep<'a, 'id> {
    pub fn new(store: &'a NodeStore<'id>, removed: &[(u32, VariableFate)]) -> Self {
        let mut fates = Vec::new();
        for &(variable, fate) in removed {
            let level = store.var_to_level(variable) as usize;
            fates.resize(fates.len().max(level + 1), VariableFate::Kept);
            fates[level] = fate;
        }
        let waiting = vec![PairList::default(); store.num_levels() as usize];
        Sweep { store, fates, waiting, spare: Vec::new() }
    }

    /// Gives up after so many pairs, since a pair need not make a node.
    pub fn conjoin(mut self, pair: Pair<'a, 'id>, most: usize) -> Result<BCDDFunction, Stopped> {
        let (store, root) = (self.store, self.list(pair));
        let (mut levels, mut pairs) = (Vec::new(), 0);
        for level in 0..store.num_levels() {
            levels.push(self.split(level));
            pairs += levels[level as usize].len();
            if pairs > most {
                return Err(Stopped(out_of_nodes().into()));
            }
            look_up()?;
        }
        let mut made = Vec::from_iter(levels.iter().map(|_| EdgeVecDropGuard::new(store, vec![])));
        let result = |made: &[EdgeVecDropGuard<'_, NodeStore<'id>>], of| match of {
            Conjunction::Known(edge) => store.clone_edge(edge),
            Conjunction::Listed { level, place } => {
                store.clone_edge(made[level as usize][place as usize].borrowed())
            }
        };
        while let Some(splits) = levels.pop() {
            add_work(2 * WORK_PER_PAIR * splits.len() as u64);
            look_up()?;
            let is_quantified = self.fates.get(levels.len()) == Some(&VariableFate::Quantified);
            for split in splits {
                let parts = split.map(|it| result(&made, it));
                let edge = match is_quantified {
                    true => {
                        let [low, high] = parts.map(|it| EdgeDropGuard::new(store, it));
                        either(store, low.borrowed(), high.borrowed())?
                    }
                    false => node(store, levels.len() as LevelNo, parts)?,
                };
                made[levels.len()].push(edge);
            }
        }
        Ok(BCDDFunction::from_edge(store, result(&made, root)))
    }

    /// What is left of each pair of a level if its variable is false, and if it is true.
    fn split(&mut self, level: LevelNo) -> Vec<[Conjunction<'a, 'id>; 2]> {
        let (mut pairs, mut places) = std::mem::take(&mut self.waiting[level as usize]);
        let [low, high] = match self.fates.get(level as usize) {
            Some(&VariableFate::Given(value)) => [usize::from(value); 2],
            _ => [0, 1],
        };
        add_work(WORK_PER_PAIR * pairs.len() as u64);
        let (mut splits, mut halves) = (Vec::with_capacity(pairs.len()), Vec::new());
        for batch in pairs.chunks(FETCHED) {
            halves.clear();
            for &[one, other] in batch {
                let (one, other) =
                    (branches(self.store, one, level), branches(self.store, other, level));
                halves.push([[one[low], other[low]], [one[high], other[high]]]);
            }
            fetch(self.store, halves.as_flattened().as_flattened());
            splits.extend(halves.iter().map(|&[low, high]| [self.list(low), self.list(high)]));
        }
        if !pairs.is_empty() {
            pairs.clear();
            places.clear();
            self.spare.push((pairs, places));
        }
        splits
    }

    #[inline]
    fn list(&mut self, pair: Pair<'a, 'id>) -> Conjunction<'a, 'id> {
        let (one, other) = (level_of(self.store, pair[0]), level_of(self.store, pair[1]));
        let level = one.min(other);
        if one.max(other) == LevelNo::MAX {
            let is_false =
                |side: &usize| [one, other][*side] == LevelNo::MAX && !is_plain(pair[*side].tag());
            if let Some(side) = (0..2).find(is_false) {
                return Conjunction::Known(pair[side]);
            }
            if level as usize >= self.fates.len() {
                return Conjunction::Known(pair[usize::from(one == LevelNo::MAX)]);
            }
        }
        let list = &mut self.waiting[level as usize];
        if list.0.is_empty() {
            *list = self.spare.pop().unwrap_or_default();
        }
        let (pairs, places) = list;
        let place = *places.entry((pair[0], pair[1])).or_insert_with(|| {
            pairs.push(pair);
            pairs.len() as u32 - 1
        });
        Conjunction::Listed { level, place }
    }
}
