//! Breadth-first search through every reachable position, one layer of listed worlds at a time.
//!
//! A position that has the same future as an earlier one, by [`Bisimulation`], is not visited again.
//! A layer cannot be left half made, so its cost is foreseen from that of the one before.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use num_bigint::BigUint;

use super::bisimulation::{Bisimulation, StateId};
use super::driver::ExactEngine;
use super::limits::Quota;
use super::{Coverage, Objective, Question, Stop};
use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::game::{Game, JointMove, MoveTable, WorldId, WorldList};
use crate::wording::counted;

/// What the search keeps of a world, beside the world.
const BYTES_PER_WORLD: u64 = 64;
/// So many bytes are stored in the time it takes to read one row.
const BYTES_PER_WORK: u64 = 8;
/// Worlds of more bytes take far longer to store than to derive, so the question may look ahead.
const HEAVY_WORLD: u64 = 4096;
/// Fewer moves than this mostly take the work that any layer takes.
const FEW_MOVES: u64 = 64;

/// The worlds of one step.
pub struct SearchLayer {
    pub worlds: WorldList,
    pub move_table: Arc<MoveTable>,
    /// Those that are reached and have a future of their own. Only they are visited.
    pub fresh: FixedBitSet,
    /// By world, unless plays are counted.
    pub ids: Vec<StateId>,
}

pub struct Search {
    pub layers: Vec<SearchLayer>,
    pub coverage: Coverage,
    pub is_observed: bool,
    /// That of this turn. What a question works out about the layers is charged to it too.
    pub control: Control,
    /// The play after which the search begins, and the world that this leads to.
    start: (Vec<JointMove>, WorldList, WorldId),
    quota: Quota,
    spent: Quota,
    /// What a joint move took in the last layer.
    move_work: u64,
    has_looked_ahead: bool,
    bisimulation: Option<Bisimulation>,
    visited: FixedBitSet,
}

impl ExactEngine for Search {
    fn resume(
        &mut self,
        question: &mut dyn Question,
        work: u64,
        control: &Control,
    ) -> Result<bool> {
        self.control = control.allowing(self.quota.work.saturating_sub(self.spent.work));
        let stop = loop {
            match self.advance(question, work) {
                Ok(Continue(())) => {}
                Ok(Break(stop)) => break stop,
                Err(Error::Limit { limit: Limit::Work, .. }) => break Some(Stop::Budget),
                Err(error @ Error::Limit { .. }) if !self.layers.is_empty() => {
                    break Some(Stop::Limit(error));
                }
                Err(error) => return Err(error),
            }
        };
        self.spent.work += self.control.work();
        let is_last = stop.is_some();
        self.coverage.stop = stop.unwrap_or_default();
        question.take_stock(self, is_last)?;
        Ok(!is_last)
    }

    fn coverage(&self) -> &Coverage {
        &self.coverage
    }
}

impl Search {
    /// With `is_observed`, or if a rule uses `knows`, worlds have classes.
    pub(super) fn new(
        game: &Game,
        is_observed: bool,
        Objective { start, counts_plays, .. }: &Objective,
        quota: Quota,
        control: &Control,
    ) -> Result<Search> {
        let (mut worlds, mut world) = (game.all_worlds(is_observed)?, 0);
        for joint in start {
            (worlds, world) = worlds.after(world, joint, control)?;
        }
        Ok(Search {
            layers: Vec::new(),
            coverage: Coverage::default(),
            is_observed,
            start: (start.clone(), worlds, world),
            control: control.clone(),
            quota,
            spent: Quota { moves: 0, work: 0, bytes: 0, steps: 0 },
            move_work: 0,
            has_looked_ahead: false,
            bisimulation: (!counts_plays).then(|| Bisimulation::new(game, false)),
            visited: FixedBitSet::new(),
        })
    }

    pub fn last(&self) -> &SearchLayer {
        self.layers.last().expect("a search is examined after a layer")
    }

    /// All numbers in the layers are below this.
    pub(super) fn id_count(&self) -> usize {
        self.visited.len()
    }

    /// A shortest play to a fresh world.
    pub fn play_to(&self, layer: usize, mut world: WorldId) -> Vec<JointMove> {
        let mut moves = Vec::new();
        for pair in self.layers[..=layer].windows(2).rev() {
            let mut parents = pair[1].worlds.parents(world).into_iter();
            let (parent, joint) = parents
                .find(|(parent, _)| pair[0].fresh[*parent])
                .expect("a fresh world has a fresh parent");
            moves.push(joint);
            world = parent;
        }
        self.start.0.iter().cloned().chain(moves.into_iter().rev()).collect()
    }

    /// Adds a layer, or says why not: with nothing, that it waits for a turn with more work.
    fn advance(
        &mut self,
        question: &mut dyn Question,
        turn: u64,
    ) -> Result<ControlFlow<Option<Stop>>> {
        let Some(layer) = self.layers.last() else {
            return self.add(self.start.1.clone(), question, 0, 1);
        };
        let ways = |world| layer.move_table.joint_count(world);
        let Some(live) = layer.fresh.ones().find(|&world| ways(world) > 0) else {
            return Ok(Break(Some(Stop::Exhausted)));
        };
        if self.layers.len() > self.quota.steps {
            return Ok(Break(Some(Stop::Steps(self.play_to(self.layers.len() - 1, live)))));
        }
        let from = layer.expanded(&self.control)?;
        let moves = from.ones().map(ways).fold(0, u64::saturating_add);
        if self.spent.moves.saturating_add(moves) > self.quota.moves {
            return Ok(Break(Some(Stop::Budget)));
        }
        let world_bytes = layer.bytes() / layer.worlds.len() as u64;
        let bytes = moves.saturating_mul(world_bytes);
        let work = moves.saturating_mul(self.move_work).max(bytes / BYTES_PER_WORK);
        let so_far = counted(self.coverage.positions, "position");
        self.control.enter(format!("searching step {}, {so_far}", layer.worlds.step() + 1));
        let fits = work <= self.control.work_left()
            && self.spent.bytes.saturating_add(bytes) <= self.quota.bytes;
        if fits && (self.spent.work + self.control.work()).saturating_add(work) <= turn {
            self.spent.moves += moves;
            let began = self.control.work();
            let worlds = layer.worlds.successors(Some(&from), &self.control)?;
            return self.add(worlds, question, began, moves);
        }
        let looks_ahead =
            world_bytes > HEAVY_WORLD && !std::mem::replace(&mut self.has_looked_ahead, true);
        if looks_ahead && question.look_ahead(self)?.is_break() {
            return Ok(Break(Some(Stop::Found)));
        }
        Ok(Break((!fits).then_some(Stop::Budget)))
    }

    /// The meter stood at `began` before these worlds were made, by so many joint moves.
    fn add(
        &mut self,
        worlds: WorldList,
        question: &mut dyn Question,
        began: u64,
        moves: u64,
    ) -> Result<ControlFlow<Option<Stop>>> {
        let move_table = worlds.move_table(&self.control)?;
        let (mut fresh, mut ids) = (FixedBitSet::with_capacity(worlds.len()), Vec::new());
        if let Some(bisimulation) = &mut self.bisimulation {
            ids = bisimulation.number(&worlds, &self.control)?;
            self.visited.grow(bisimulation.count());
            let is_reached = |&world: &WorldId| match self.layers.last() {
                Some(before) => worlds.parent_worlds(world).any(|parent| before.fresh[parent]),
                None => world == self.start.2,
            };
            let reached = (0..worlds.len()).filter(is_reached);
            fresh.extend(reached.filter(|&world| !self.visited.put(ids[world])));
        } else {
            fresh.insert_range(..);
        }
        self.layers.push(SearchLayer { worlds, move_table, fresh, ids });
        let flow = question.examine(self)?;
        self.coverage.steps = self.last().worlds.step();
        self.coverage.positions += self.last().fresh.count_ones(..);
        self.spent.bytes += self.last().bytes();
        self.move_work = (self.control.work() - began) / moves.max(FEW_MOVES);
        self.has_looked_ahead = false;
        Ok(flow.map_break(|()| Some(Stop::Found)))
    }
}

impl SearchLayer {
    fn bytes(&self) -> u64 {
        self.worlds.bytes() as u64 + BYTES_PER_WORLD * self.worlds.len() as u64
    }

    /// The fresh worlds, and those on which what is known there depends.
    fn expanded(&self, control: &Control) -> Result<FixedBitSet> {
        let components =
            if self.fresh.is_full() { None } else { self.worlds.components(control)? };
        let Some(components) = components else { return Ok(self.fresh.clone()) };
        let mut needed = FixedBitSet::with_capacity(components.len());
        needed.extend(self.fresh.ones().map(|world| components[world] as usize));
        Ok((0..components.len()).filter(|&world| needed[components[world] as usize]).collect())
    }
}

pub fn first_history(worlds: &WorldList, world: WorldId) -> Vec<JointMove> {
    worlds.history(world, &BigUint::ZERO)
}
