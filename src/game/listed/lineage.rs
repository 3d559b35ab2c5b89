//! How each world descends from those of the step before. It outlives the model, which is far
//! larger, and is all that listing and counting histories needs.

use std::sync::Arc;

use num_bigint::BigUint;
use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::WorldId;
use super::counts::Counts;
use crate::control::Control;
use crate::error::Result;
use crate::eval::Terms;
use crate::game::JointMove;
use crate::game::move_table::{Edge, MoveTable};

pub struct Lineage {
    /// The step before, and the moves it offered.
    before: Option<(Arc<Lineage>, Arc<MoveTable>)>,
    links: Links,
    /// Histories per world.
    pub counts: Counts,
}

/// The worlds' probabilities if every role picks uniformly, each times `scale`.
pub struct WorldWeights {
    pub of_worlds: Counts,
    pub scale: BigUint,
}

/// The edges into each world, gathered in ascending order of edges.
#[derive(Default)]
pub struct Links {
    len: usize,
    /// A world with its first edge. Until the next run, each world's is the same joint move from the
    /// next parent, so a round of forced moves takes almost no memory.
    runs: Vec<(u32, Edge)>,
    /// Further edges, where histories merge.
    merged: Vec<(u32, Edge)>,
}

impl Links {
    pub fn add(&mut self, world: WorldId, edge: Edge) {
        if world < self.len {
            return self.merged.push((world as u32, edge));
        }
        self.len += 1;
        if self.runs.last().is_none_or(|&run| along(run, world) != edge) {
            self.runs.push((world as u32, edge));
        }
    }

    /// Every edge with the world it leads to.
    fn all(&self) -> impl Iterator<Item = (WorldId, Edge)> {
        let ends = self.runs.iter().skip(1).map(|run| run.0 as usize).chain([self.len]);
        let firsts = self.runs.iter().zip(ends);
        let firsts = firsts.flat_map(|(&run, end)| {
            (run.0 as usize..end).map(move |world| (world, along(run, world)))
        });
        firsts.chain(self.merged.iter().map(|&(world, edge)| (world as usize, edge)))
    }
}

fn along((first, edge): (u32, Edge), world: WorldId) -> Edge {
    Edge { world: edge.world + (world as u32 - first), joint: edge.joint }
}

impl Lineage {
    pub fn root() -> Lineage {
        Lineage { before: None, links: Links::default(), counts: Counts::Ones }
    }

    pub fn new(before: Arc<Lineage>, move_table: Arc<MoveTable>, mut links: Links) -> Lineage {
        links.merged.sort_unstable();
        let one = BigUint::from(1u8);
        let counts = before.counts.advance(links.len, || {
            links.all().map(|(world, edge)| (world, edge.world as usize, &one))
        });
        Lineage { before: Some((before, move_table)), links, counts }
    }

    /// The edges into a world, ascending.
    pub fn edges(&self, world: WorldId) -> impl Iterator<Item = Edge> {
        let Links { runs, merged, .. } = &self.links;
        let run = runs[..runs.partition_point(|run| run.0 as usize <= world)].last();
        let further = merged[merged.partition_point(|link| (link.0 as usize) < world)..].iter();
        let further = further.take_while(move |link| link.0 as usize == world).map(|link| link.1);
        run.map(|&run| along(run, world)).into_iter().chain(further)
    }

    /// The world that an edge leads to, if it is in this model.
    pub fn world_of(&self, edge: Edge) -> Option<WorldId> {
        let Links { runs, merged, len } = &self.links;
        let (first, start) = *runs[..runs.partition_point(|run| run.1 <= edge)].last()?;
        let world = (first + (edge.world - start.world)) as usize;
        if world < *len && self.edges(world).next() == Some(edge) {
            return Some(world);
        }
        merged.iter().find(|link| link.1 == edge).map(|link| link.0 as usize)
    }

    /// Every edge with the world it leads to, in no order.
    pub fn links(&self) -> impl Iterator<Item = (WorldId, Edge)> {
        self.links.all()
    }

    #[cfg(test)]
    pub fn parents(&self, world: WorldId) -> Vec<(WorldId, JointMove)> {
        let Some((_, move_table)) = &self.before else { return Vec::new() };
        self.edges(world).map(|edge| (edge.world as usize, move_table.joint_move(edge))).collect()
    }

    /// How many of a world's histories come before those through one of its edges.
    pub fn histories_before(&self, world: WorldId, edge: Edge) -> BigUint {
        let Some((before, _)) = &self.before else { return BigUint::ZERO };
        let earlier = self.edges(world).take_while(|other| *other != edge);
        before.counts.sum(&earlier.map(|other| other.world).collect::<Vec<_>>())
    }

    /// The edges along a world's history of this number, the latest first, each with its moves.
    fn trace(
        &self,
        mut world: WorldId,
        index: &BigUint,
    ) -> impl Iterator<Item = (&MoveTable, Edge)> {
        let (mut index, mut lineage) = (index.clone(), self);
        std::iter::from_fn(move || {
            let (before, move_table) = lineage.before.as_ref()?;
            let holds_index = |edge: &Edge| {
                let count = before.counts.get(edge.world as usize);
                let is_inside = index < count;
                if !is_inside {
                    index -= count;
                }
                is_inside
            };
            let edge =
                lineage.edges(world).find(holds_index).expect("the index is below the count");
            (world, lineage) = (edge.world as usize, before);
            Some((&**move_table, edge))
        })
    }

    /// A world's history of this number, which is below the world's count.
    pub fn history(&self, world: WorldId, index: &BigUint) -> Vec<JointMove> {
        let steps = self.trace(world, index);
        let mut moves: Vec<_> = steps.map(|(table, edge)| table.joint_move(edge)).collect();
        moves.reverse();
        moves
    }

    /// The least history that ends in one of some worlds. Going back, each world that leads to one
    /// of them notes its least way on.
    pub fn least_history(
        &self,
        ends: &[u32],
        terms: &Terms,
        control: &Control,
    ) -> Result<Vec<JointMove>> {
        let (mut lineage, mut worlds, mut steps) = (self, ends.to_vec(), Vec::new());
        while let Some((before, table)) = &lineage.before {
            control.check()?;
            let is_less = |left: Edge, right: Edge| {
                let pairs = table.joint_move(left).into_iter().zip(table.joint_move(right));
                pairs
                    .map(|(left, right)| terms.compare(left, right))
                    .find(|it| it.is_ne())
                    .is_some_and(|it| it.is_lt())
            };
            let mut onward = FxHashMap::<u32, (Edge, u32)>::default();
            for world in worlds {
                for edge in lineage.edges(world as WorldId) {
                    if onward.get(&edge.world).is_none_or(|&(least, _)| is_less(edge, least)) {
                        onward.insert(edge.world, (edge, world));
                    }
                }
            }
            (lineage, worlds) = (before, onward.keys().copied().collect());
            steps.push((table, onward));
        }
        let mut world = 0;
        let moves = steps.iter().rev().map(|(table, onward)| {
            let (edge, next) = onward[&world];
            world = next;
            table.joint_move(edge)
        });
        Ok(moves.collect())
    }

    /// The product of the numbers of joint moves from which that history's steps were picked.
    pub fn choices_along(&self, world: WorldId, index: &BigUint) -> BigUint {
        let steps = self.trace(world, index);
        steps.map(|(table, edge)| table.joint_count(edge.world as usize)).product()
    }

    pub fn weights(&self, control: &Control) -> Result<WorldWeights> {
        let steps = std::iter::successors(Some(self), |step| {
            step.before.as_ref().map(|(before, _)| &**before)
        });
        let mut scale = BigUint::from(1u8);
        let mut weights = Counts::Ones;
        for step in steps.collect::<Vec<_>>().into_iter().rev() {
            control.check()?;
            let Some((_, move_table)) = &step.before else { continue };
            let sizes = move_table.joint_counts().filter(|&size| size > 0);
            let mut shares: FxHashMap<u64, BigUint> =
                sizes.map(|size| (size, size.into())).collect();
            let whole = shares.values().fold(BigUint::from(1u8), |whole, size| whole.lcm(size));
            shares.iter_mut().for_each(|(size, share)| *share = &whole / size);
            let link = |(world, edge): (WorldId, Edge)| {
                (world, edge.world as usize, &shares[&move_table.joint_count(edge.world as usize)])
            };
            weights = weights.advance(step.links.len, || step.links.all().map(link));
            scale *= whole;
        }
        Ok(WorldWeights { of_worlds: weights, scale })
    }
}

/// Without recursion, since a play may be very long.
impl Drop for Lineage {
    fn drop(&mut self) {
        let mut before = self.before.take();
        while let Some(mut lineage) = before.and_then(|(lineage, _)| Arc::into_inner(lineage)) {
            before = lineage.before.take();
        }
    }
}
