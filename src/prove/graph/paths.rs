//! Walks along the links of the graph, forwards for plays and backwards for fixed points.

use fixedbitset::FixedBitSet;

use super::{LINKS_PER_WORK, MoveLink, PositionGraph, UNREACHED};
use crate::control::Control;
use crate::error::Result;
use crate::game::{JointMove, Lists};
use crate::prove::Arena;

/// Shortest ways from the start.
pub struct PathTree {
    /// The positions that are reached, nearest first.
    pub(super) order: Vec<u32>,
    parents: Vec<u32>,
}

impl PositionGraph {
    pub(super) fn charge_sweep(&self, control: &Control) -> Result<()> {
        control.charge(((self.links.item_count() + self.menus.len()) / LINKS_PER_WORK) as u64)
    }

    pub(super) fn sources<'a>(
        kept: &'a mut Option<Lists<u32>>,
        links: &Lists<MoveLink>,
        positions: usize,
    ) -> &'a Lists<u32> {
        kept.get_or_insert_with(|| {
            Lists::grouped(positions, 0, |sorter| {
                for from in 0..links.len() {
                    links.get(from).iter().for_each(|it| sorter.put(it.to as usize, from as u32));
                }
            })
        })
    }

    /// Grows a set backwards. `admits` hears of each link into it from a position outside.
    pub(super) fn spread(
        &mut self,
        aim: &FixedBitSet,
        control: &Control,
        mut admits: impl FnMut(usize) -> bool,
    ) -> Result<FixedBitSet> {
        let mut found = aim.clone();
        if aim.is_clear() {
            return Ok(found);
        }
        self.charge_sweep(control)?;
        let sources = Self::sources(&mut self.sources, &self.links, self.menus.len());
        let mut open = Vec::new();
        for seed in aim.ones() {
            open.push(seed);
            while let Some(position) = open.pop() {
                control.check()?;
                for source in sources.get(position).iter().map(|&source| source as usize) {
                    if !found[source] && admits(source) {
                        found.insert(source);
                        open.push(source);
                    }
                }
            }
        }
        Ok(found)
    }

    pub fn step_at(&self, position: usize) -> usize {
        self.step_of(self.models.model_of(position))
    }

    pub fn whole_tree(&self) -> PathTree {
        self.tree(&self.all(), &self.none())
    }

    /// Goes on from the positions in `through`, until it has reached one in `to`.
    pub(super) fn tree(&self, through: &FixedBitSet, to: &FixedBitSet) -> PathTree {
        let (mut order, mut parents) = (vec![self.start as u32], vec![UNREACHED; self.menus.len()]);
        parents[self.start] = self.start as u32;
        let mut next = 0..;
        while let Some(&from) = next.next().and_then(|place| order.get(place)) {
            if to[from as usize] {
                order.truncate(next.start);
                break;
            }
            for link in self.links(from as usize).iter().filter(|_| through[from as usize]) {
                if parents[link.to as usize] == UNREACHED {
                    parents[link.to as usize] = from;
                    order.push(link.to);
                }
            }
        }
        PathTree { order, parents }
    }

    /// The play to a position that the tree has reached.
    pub fn play_to(&self, tree: &PathTree, end: usize) -> Vec<JointMove> {
        let parent = |&it: &u32| (it != self.start as u32).then(|| tree.parents[it as usize]);
        let mut path: Vec<u32> = std::iter::successors(Some(end as u32), parent).collect();
        path.reverse();
        self.before.iter().cloned().chain(self.moves_along(&path)).collect()
    }

    pub(super) fn moves_along(&self, path: &[u32]) -> impl Iterator<Item = JointMove> {
        path.windows(2).map(|pair| {
            let link = self.links(pair[0] as usize).iter().find(|link| link.to == pair[1]);
            let joint = link.expect("a path follows links").joint;
            self.catalogue.menus.joint_move(self.menus[pair[0] as usize], joint)
        })
    }
}
