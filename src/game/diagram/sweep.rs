//! The conjunction of a large diagram with another, level by level.
//!
//! A recursion waits for memory at every node, because only one node tells it where the next lies. A
//! *sweep* first goes down, and lists for each level the pairs of nodes that meet there. Then it goes
//! up, and makes their results. So the nodes of a level can be fetched all at once, and only one of the
//! library's tables is in use at a time. It has no use for earlier results, which suits a law alone.

use oxidd::bcdd::BCDDFunction;
use oxidd::{Function, LevelNo, Manager};
use oxidd_core::util::EdgeVecDropGuard;
use rustc_hash::FxHashMap;

use super::apply::{
    BddEdge, NodeStore, Stopped, add_work, branches, fetch, is_plain, level_of, look_up, node,
    out_of_nodes,
};

/// A pair takes this much work on the way down, and twice as much on the way up.
const WORK_PER_PAIR: u64 = 2;

type Pair<'a, 'id> = [BddEdge<'a, 'id>; 2];

/// Where the conjunction of a pair is to be had.
#[derive(Clone, Copy)]
enum Conjunction<'a, 'id: 'a> {
    Known(BddEdge<'a, 'id>),
    Listed { level: LevelNo, place: u32 },
}

pub struct Sweep<'a, 'id: 'a> {
    store: &'a NodeStore<'id>,
    /// By level, as far as any variable is given a value.
    given: Vec<Option<bool>>,
    /// By level, the pairs that are still to be split, and their places.
    waiting: Vec<(Vec<Pair<'a, 'id>>, FxHashMap<Pair<'a, 'id>, u32>)>,
}

impl<'a, 'id> Sweep<'a, 'id> {
    pub fn new(store: &'a NodeStore<'id>, literals: &[(u32, bool)]) -> Self {
        let mut given = Vec::new();
        for &(variable, value) in literals {
            let level = store.var_to_level(variable) as usize;
            given.resize(given.len().max(level + 1), None);
            given[level] = Some(value);
        }
        Sweep { store, given, waiting: vec![Default::default(); store.num_levels() as usize] }
    }

    /// Whether both can hold at once. No variable may be given.
    pub fn meet(mut self, pair: Pair<'a, 'id>) -> bool {
        let (store, root) = (self.store, self.list(pair));
        let is_proof = |it: &_| matches!(*it, Conjunction::Known(edge) if !is_false(store, edge));
        is_proof(&root)
            || self.levels().any(|it| self.split(it).as_flattened().iter().any(is_proof))
    }

    /// Gives up after so many pairs, since a pair need not make a node.
    pub fn conjoin(mut self, pair: Pair<'a, 'id>, most: usize) -> Result<BCDDFunction, Stopped> {
        let (store, root) = (self.store, self.list(pair));
        let (mut levels, mut pairs) = (Vec::new(), 0);
        for level in self.levels() {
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
            for split in splits {
                let edge = node(store, levels.len() as LevelNo, split.map(|it| result(&made, it)))?;
                made[levels.len()].push(edge);
            }
        }
        Ok(BCDDFunction::from_edge(store, result(&made, root)))
    }

    fn levels(&self) -> std::ops::Range<LevelNo> {
        0..self.waiting.len() as LevelNo
    }

    /// What is left of each pair of a level if its variable is false, and if it is true.
    fn split(&mut self, level: LevelNo) -> Vec<[Conjunction<'a, 'id>; 2]> {
        let (pairs, _) = std::mem::take(&mut self.waiting[level as usize]);
        let given = self.given.get(level as usize).copied().flatten();
        add_work(WORK_PER_PAIR * pairs.len() as u64);
        let halves = pairs.into_iter().map(|pair| {
            let [one, other] = pair.map(|edge| branches(self.store, edge, level));
            [false, true].map(|it| usize::from(given.unwrap_or(it))).map(|it| [one[it], other[it]])
        });
        let halves: Vec<_> = halves.collect();
        fetch(self.store, halves.as_flattened().as_flattened());
        halves.into_iter().map(|halves| halves.map(|half| self.list(half))).collect()
    }

    fn list(&mut self, pair: Pair<'a, 'id>) -> Conjunction<'a, 'id> {
        if let Some(&edge) = pair.iter().find(|&&edge| is_false(self.store, edge)) {
            return Conjunction::Known(edge);
        }
        let [one, other] = pair.map(|edge| level_of(self.store, edge));
        let level = one.min(other);
        if one.max(other) == LevelNo::MAX && level as usize >= self.given.len() {
            return Conjunction::Known(pair[usize::from(one == LevelNo::MAX)]);
        }
        let (pairs, places) = &mut self.waiting[level as usize];
        let place = *places.entry(pair).or_insert_with(|| {
            pairs.push(pair);
            pairs.len() as u32 - 1
        });
        Conjunction::Listed { level, place }
    }
}

fn is_false<'id>(store: &NodeStore<'id>, edge: BddEdge<'_, 'id>) -> bool {
    level_of(store, edge) == LevelNo::MAX && !is_plain(edge.tag())
}
