//! Breadth-first search through every reachable position, as far as a budget allows.
//!
//! A position that has the same future as an earlier one, by [`Bisimulation`], is not visited again.

use std::ops::ControlFlow;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use num_bigint::BigUint;

use super::bisimulation::{Bisimulation, StateId};
use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::game::{Game, JointMove, MoveTable, WorldId, WorldList};
use crate::wording::counted;

/// The worlds of one step.
pub struct Layer {
    pub worlds: WorldList,
    pub move_table: Arc<MoveTable>,
    /// Those that are reached and have a future of their own. Only they are visited.
    pub fresh: FixedBitSet,
    /// By world.
    pub ids: Vec<StateId>,
}

/// Why a search ended.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Stop {
    /// No position is left.
    Exhausted,
    /// The visitor had seen enough.
    Found,
    /// The search can go on with more.
    Budget,
    /// This play had not ended at the last step allowed.
    Steps(Vec<JointMove>),
    /// The evaluator reached one of its own limits.
    Limit(Error),
}

/// What a search has looked at.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Coverage {
    pub positions: usize,
    /// Every position up to this step was visited.
    pub steps: usize,
    pub stop: Stop,
}

impl Default for Coverage {
    fn default() -> Coverage {
        Coverage { positions: 0, steps: 0, stop: Stop::Budget }
    }
}

impl Coverage {
    pub fn is_exhaustive(&self) -> bool {
        self.stop == Stop::Exhausted
    }

    /// Whether all plays that are shorter than this have been searched.
    pub fn has_all_before(&self, steps: usize) -> bool {
        self.is_exhaustive() || steps <= self.steps + usize::from(self.positions > 0)
    }

    /// What was looked at, for a search that did not finish and the plays beside it.
    pub fn extent(&self, plays: u64) -> String {
        let searched = match self.positions {
            0 => "no position".to_owned(),
            1 => "the first position".to_owned(),
            all => format!("all {} up to step {}", counted(all, "position"), self.steps),
        };
        match plays {
            0 => format!("Not exhaustive: {searched}, and no more."),
            _ => format!("Sampled: {searched}, then {}.", counted(plays, "random play")),
        }
    }

    /// The limit that ended the search, if one did.
    pub fn limit(&self) -> Option<Error> {
        let what = format!("the search was exhaustive only up to step {}", self.steps);
        match &self.stop {
            Stop::Exhausted | Stop::Found => None,
            Stop::Budget => Some(Error::Limit { what, limit: Limit::Budget }),
            Stop::Steps(_) => Some(Error::Limit { what, limit: Limit::Steps }),
            Stop::Limit(error) => Some(error.clone()),
        }
    }
}

pub struct Search {
    pub layers: Vec<Layer>,
    pub coverage: Coverage,
    /// The play after which the search begins, and the world that this leads to.
    start: (Vec<JointMove>, WorldList, WorldId),
    max_steps: usize,
    /// The joint moves tried so far.
    spent: u64,
    bisimulation: Bisimulation,
    visited: FixedBitSet,
}

impl Search {
    /// Begins after the legal play `start`. With `observed`, or if a rule uses `knows`, worlds have
    /// classes.
    pub fn new(
        game: &Game,
        observed: bool,
        start: &[JointMove],
        max_steps: usize,
        control: &Control,
    ) -> Result<Search> {
        let (mut worlds, mut world) = (game.all_worlds(observed)?, 0);
        for joint in start {
            (worlds, world) = worlds.after(world, joint, control)?;
        }
        Ok(Search {
            layers: Vec::new(),
            coverage: Coverage::default(),
            start: (start.to_vec(), worlds, world),
            max_steps: max_steps.saturating_add(start.len()),
            spent: 0,
            bisimulation: Bisimulation::new(game, false),
            visited: FixedBitSet::new(),
        })
    }

    /// Goes on until it has tried `budget` joint moves in all, and calls `visit` after each layer.
    pub fn run(
        &mut self,
        budget: u64,
        control: &Control,
        mut visit: impl FnMut(&Search) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        while self.coverage.stop == Stop::Budget {
            match self.advance(budget, control, &mut visit) {
                Ok(ControlFlow::Continue(())) => {}
                Ok(ControlFlow::Break(stop)) => {
                    self.coverage.stop = stop;
                    break;
                }
                Err(error @ Error::Limit { .. }) if !self.layers.is_empty() => {
                    self.coverage.stop = Stop::Limit(error);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    pub fn last(&self) -> &Layer {
        self.layers.last().expect("a search is visited after a layer")
    }

    /// All numbers in the layers are below this.
    pub fn id_count(&self) -> usize {
        self.bisimulation.count()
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

    fn advance(
        &mut self,
        budget: u64,
        control: &Control,
        visit: &mut impl FnMut(&Search) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<Stop>> {
        let worlds = match self.layers.last() {
            None => self.start.1.clone(),
            Some(layer) => {
                let ways = |world| layer.move_table.joint_count(world);
                let Some(live) = layer.fresh.ones().find(|&world| ways(world) > 0) else {
                    return Ok(ControlFlow::Break(Stop::Exhausted));
                };
                if layer.worlds.step() == self.max_steps {
                    let play = self.play_to(self.layers.len() - 1, live);
                    return Ok(ControlFlow::Break(Stop::Steps(play)));
                }
                let from = layer.expanded(control)?;
                let spent = from.ones().map(ways).fold(self.spent, u64::saturating_add);
                if spent > budget {
                    return Ok(ControlFlow::Break(Stop::Budget));
                }
                self.spent = spent;
                let so_far = counted(self.coverage.positions, "position");
                control.enter(format!("searching step {}, {so_far}", layer.worlds.step() + 1));
                layer.worlds.successors(Some(&from), control)?
            }
        };
        self.add(worlds, control)?;
        let flow = visit(self)?;
        self.coverage.steps = self.last().worlds.step();
        self.coverage.positions += self.last().fresh.count_ones(..);
        Ok(flow.map_break(|()| Stop::Found))
    }

    fn add(&mut self, worlds: WorldList, control: &Control) -> Result<()> {
        let move_table = worlds.move_table(control)?;
        let ids = self.bisimulation.number(&worlds, control)?;
        self.visited.grow(self.bisimulation.count());
        let is_reached = |&world: &WorldId| match self.layers.last() {
            Some(before) => worlds.parent_worlds(world).any(|parent| before.fresh[parent]),
            None => world == self.start.2,
        };
        let mut fresh = FixedBitSet::with_capacity(worlds.len());
        let reached = (0..worlds.len()).filter(is_reached);
        fresh.extend(reached.filter(|&world| !self.visited.put(ids[world])));
        self.layers.push(Layer { worlds, move_table, fresh, ids });
        Ok(())
    }
}

impl Layer {
    /// The fresh worlds, and those on which what is known there depends.
    fn expanded(&self, control: &Control) -> Result<FixedBitSet> {
        let Some(components) = self.worlds.components(control)? else {
            return Ok(self.fresh.clone());
        };
        let mut needed = FixedBitSet::with_capacity(components.len());
        needed.extend(self.fresh.ones().map(|world| components[world] as usize));
        Ok((0..components.len()).filter(|&world| needed[components[world] as usize]).collect())
    }
}

pub fn first_history(worlds: &WorldList, world: WorldId) -> Vec<JointMove> {
    worlds.history(world, &BigUint::ZERO)
}
