//! The two operations on pairs of histories, which the library lacks.
//!
//! A relation between histories takes a *twin* for each variable, right after it in the order. The
//! variables hold one history, and the twins another. An *image* is the set of histories that a
//! relation links to some member of a set. The library would rename the set, conjoin it and quantify
//! the twins. One recursion does all that, and saves most of it: variables that the observer has seen
//! need no twins, an alternative that is found ends the search, and histories that nobody asks about
//! are never looked at.

use fixedbitset::FixedBitSet;
use oxidd::bcdd::BCDDFunction;
use oxidd::{BooleanFunction, Function, LevelNo, Manager};
use oxidd_core::util::EdgeVecDropGuard;
use rustc_hash::FxHashMap;

use super::apply::{
    BddEdge, NodeStore, OwnEdge, Stopped, branches, either, is_plain, level_of, node, out_of_nodes,
    step,
};
use super::bdd::{Bdd, with_room};
use super::space::Space;
use crate::error::Result;

/// A place in the list of results, which keeps them alive.
type Kept = u32;

const FALSE: Kept = 0;
const TRUE: Kept = 1;

/// Which histories an image is about.
pub struct Image<'a> {
    /// They say together which pairs are linked, apart from the seen variables.
    pub relations: [&'a Bdd; 2],
    /// The variables on which linked histories agree.
    pub seen: &'a FixedBitSet,
    /// The set is their intersection.
    pub of: [&'a Bdd; 2],
    /// Outside this the result means nothing.
    pub asked: &'a Bdd,
}

struct Recursion<'a, 'id: 'a, const N: usize> {
    store: &'a NodeStore<'id>,
    results: EdgeVecDropGuard<'a, NodeStore<'id>>,
    done: FxHashMap<[BddEdge<'a, 'id>; N], Kept>,
    /// A step need not make a node, so the store alone does not bound the memory.
    most_steps: usize,
}

impl Image<'_> {
    pub fn compute(&self, space: &Space) -> Result<Bdd> {
        let [[one, two], [set, law]] = [self.relations, self.of];
        let operands = [one, two, set, law, self.asked].map(|it| space.function(it));
        with_room(&operands[0], || {
            operands[0].with_manager_shared(|store, _| {
                let mut recursion = Recursion::new(store, space.max_nodes);
                let operands = operands.each_ref().map(|it| it.as_edge(store));
                let made = recursion.image(operands, self.seen)?;
                Ok(BCDDFunction::from_edge_ref(store, recursion.edge(made)))
            })
        })
    }
}

impl Bdd {
    /// The same function of the twins.
    pub(super) fn of_twins(&self) -> Result<Bdd> {
        let Bdd::Node(function) = self else { return Ok(self.clone()) };
        with_room(function, || {
            function.with_manager_shared(|store, _| {
                let mut recursion = Recursion::new(store, usize::MAX);
                let made = recursion.of_twins(function.as_edge(store))?;
                Ok(BCDDFunction::from_edge_ref(store, recursion.edge(made)))
            })
        })
    }
}

impl<'a, 'id, const N: usize> Recursion<'a, 'id, N> {
    fn new(store: &'a NodeStore<'id>, most_steps: usize) -> Self {
        let constants = vec![BCDDFunction::f_edge(store), BCDDFunction::t_edge(store)];
        let results = EdgeVecDropGuard::new(store, constants);
        Recursion { store, results, done: FxHashMap::default(), most_steps }
    }

    fn edge(&self, made: Kept) -> BddEdge<'_, 'id> {
        self.results[made as usize].borrowed()
    }

    fn keep(&mut self, edge: OwnEdge<'id>) -> Kept {
        self.results.push(edge);
        let last = self.results.len() as Kept - 1;
        [FALSE, TRUE].into_iter().find(|&it| self.edge(it) == self.edge(last)).unwrap_or(last)
    }

    fn node(&mut self, level: LevelNo, parts: [Kept; 2]) -> Result<Kept, Stopped> {
        if self.edge(parts[0]) == self.edge(parts[1]) {
            return Ok(parts[0]);
        }
        let made = node(self.store, level, parts.map(|it| self.store.clone_edge(self.edge(it))))?;
        Ok(self.keep(made))
    }

    fn or(&mut self, one: Kept, other: Kept) -> Result<Kept, Stopped> {
        if one == FALSE || other == FALSE || one == other {
            return Ok(one.max(other));
        }
        let made = either(self.store, self.edge(one), self.edge(other))?;
        Ok(self.keep(made))
    }

    fn remember(&mut self, operands: [BddEdge<'a, 'id>; N], made: Kept) -> Result<Kept, Stopped> {
        self.done.insert(operands, made);
        if self.done.len() > self.most_steps {
            return Err(Stopped(out_of_nodes().into()));
        }
        step().map(|()| made)
    }
}

impl<'a, 'id> Recursion<'a, 'id, 1> {
    fn of_twins(&mut self, edge: BddEdge<'a, 'id>) -> Result<Kept, Stopped> {
        let level = level_of(self.store, edge);
        if level == LevelNo::MAX {
            return Ok(is_plain(edge.tag()).into());
        }
        if let Some(&made) = self.done.get(&[edge]) {
            return Ok(made);
        }
        let [low, high] = branches(self.store, edge, level);
        let parts = [self.of_twins(low)?, self.of_twins(high)?];
        let made = self.node(level + 1, parts)?;
        self.remember([edge], made)
    }
}

impl<'a, 'id> Recursion<'a, 'id, 5> {
    /// The operands are two relations, two sets of the twins' histories, and where it is asked.
    fn image(
        &mut self,
        operands: [BddEdge<'a, 'id>; 5],
        seen: &FixedBitSet,
    ) -> Result<Kept, Stopped> {
        let never = self.edge(FALSE).raw();
        if operands.iter().any(|it| it.raw() == never) {
            return Ok(FALSE);
        }
        let levels = operands.map(|it| level_of(self.store, it));
        if levels[..4].iter().all(|&it| it == LevelNo::MAX) {
            return Ok(TRUE);
        }
        if let Some(&made) = self.done.get(&operands) {
            return Ok(made);
        }
        let level = levels.into_iter().min().expect("there are operands") & !1;
        let is_seen = seen.contains(self.store.level_to_var(level) as usize);
        let [one, two, set, law, asked] = operands.map(|it| branches(self.store, it, level));
        let mut parts = [None; 2];
        for own in [0, 1].into_iter().filter(|&own| asked[own].raw() != never) {
            let [one, two] = [one[own], two[own]].map(|it| branches(self.store, it, level + 1));
            let mut made = FALSE;
            for other in [own, 1 - own].into_iter().take(if is_seen { 1 } else { 2 }) {
                let operands = [one[other], two[other], set[other], law[other], asked[own]];
                let more = self.image(operands, seen)?;
                made = if more == TRUE { TRUE } else { self.or(made, more)? };
                if made == TRUE {
                    break;
                }
            }
            parts[own] = Some(made);
        }
        let made = match parts {
            [Some(low), Some(high)] => self.node(level, [low, high])?,
            [low, high] => low.or(high).expect("it is asked somewhere"),
        };
        self.remember(operands, made)
    }
}
