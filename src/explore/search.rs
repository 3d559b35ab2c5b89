//! Breadth-first search through every reachable position, as far as a budget allows.

use std::hash::BuildHasher;
use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;
use hashbrown::HashTable;
use num_bigint::BigUint;
use rustc_hash::FxBuildHasher;

use super::{Monitor, Trial};
use crate::error::{Error, Result};
use crate::game::{Game, JointMove, MoveTable, WorldId, WorldList};
use crate::wording::counted;

/// How long a play may be, unless the caller says otherwise.
pub const MAX_STEPS: usize = 1000;

/// How far `verify` and `diff` look.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limits {
    /// How many joint moves an exhaustive search may try.
    pub budget: u64,
    pub max_steps: usize,
    /// How many random plays follow a search that did not finish.
    pub games: u64,
    pub seed: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { budget: 1_000_000, max_steps: MAX_STEPS, games: 1000, seed: 0 }
    }
}

impl Limits {
    pub fn trial(&self) -> Trial {
        Trial { games: self.games, seed: self.seed, max_steps: self.max_steps }
    }
}

/// A position of the search, numbered in the order of discovery.
pub type StateId = usize;

/// The worlds of one step.
pub struct Layer {
    pub worlds: WorldList,
    /// Those that no earlier step had. Only they are visited and expanded.
    pub fresh: FixedBitSet,
    /// By world; empty unless states are merged across steps.
    pub nodes: Vec<StateId>,
}

/// Why a search ended.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Stop {
    /// No position is left.
    Exhausted,
    /// The visitor had seen enough.
    Found,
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

impl Coverage {
    pub fn is_exhaustive(&self) -> bool {
        self.stop == Stop::Exhausted
    }

    /// What was looked at, for a search that did not finish and the random plays after it.
    pub fn extent(&self, sampled: u64) -> String {
        let searched = match self.steps {
            0 => "the initial position".to_owned(),
            steps => format!("all {} up to step {steps}", counted(self.positions, "position")),
        };
        match sampled {
            0 => format!("Not exhaustive: {searched}, and no more."),
            _ => format!("Sampled: {searched}, then {}.", counted(sampled, "random play")),
        }
    }

    /// The limit that ended the search, if one did.
    pub fn limit(&self) -> Option<Error> {
        let what = format!("the search was exhaustive only up to step {}", self.steps);
        match &self.stop {
            Stop::Exhausted | Stop::Found => None,
            Stop::Budget => Some(Error::Limit { what, flag: "--budget" }),
            Stop::Steps(_) => Some(Error::Limit { what, flag: "--max-steps" }),
            Stop::Limit(error) => Some(error.clone()),
        }
    }
}

pub struct Search {
    pub layers: Vec<Layer>,
    /// The step and world at which each node was first met.
    pub origins: Vec<(usize, WorldId)>,
    pub coverage: Coverage,
    /// Nodes by the hash of their state.
    seen: HashTable<(u64, StateId)>,
}

impl Search {
    /// Shows `visit` each layer in turn. With `observed`, or if a rule uses `knows`, worlds have
    /// classes; otherwise a state's future does not depend on its past, and it is visited once.
    pub fn run(
        game: &Game,
        observed: bool,
        limits: &Limits,
        monitor: &Monitor,
        visit: impl FnMut(&Layer, &MoveTable) -> ControlFlow<()>,
    ) -> Result<Search> {
        let coverage = Coverage { positions: 0, steps: 0, stop: Stop::Exhausted };
        let mut search =
            Search { layers: Vec::new(), origins: Vec::new(), coverage, seen: HashTable::new() };
        search.coverage.stop = match search.advance(game, observed, limits, monitor, visit) {
            Err(error @ Error::Limit { .. }) if !search.layers.is_empty() => Stop::Limit(error),
            stop => stop?,
        };
        Ok(search)
    }

    fn advance(
        &mut self,
        game: &Game,
        observed: bool,
        limits: &Limits,
        monitor: &Monitor,
        mut visit: impl FnMut(&Layer, &MoveTable) -> ControlFlow<()>,
    ) -> Result<Stop> {
        let merges = !observed && !game.uses_knowledge();
        let mut worlds = game.all_worlds(observed)?;
        let mut budget = limits.budget;
        loop {
            let step = worlds.step();
            let so_far = counted(self.coverage.positions + worlds.len(), "position");
            monitor.enter(format!("searching step {step}, {so_far}"));
            let move_table = worlds.move_table(&monitor.control)?;
            self.add(worlds, merges, monitor)?;
            let layer = &self.layers[step];
            self.coverage.steps = step;
            self.coverage.positions += layer.fresh.count_ones(..);
            if visit(layer, &move_table).is_break() {
                return Ok(Stop::Found);
            }
            let ways = |world| move_table.joint_count(world);
            let Some(live) = layer.fresh.ones().find(|&world| ways(world) > 0) else {
                return Ok(Stop::Exhausted);
            };
            if step == limits.max_steps {
                return Ok(Stop::Steps(first_history(&layer.worlds, live)));
            }
            let cost = layer.fresh.ones().map(ways).fold(0, u64::saturating_add);
            let Some(left) = budget.checked_sub(cost) else { return Ok(Stop::Budget) };
            budget = left;
            worlds = layer.worlds.successors(merges.then_some(&layer.fresh), &monitor.control)?;
        }
    }

    fn add(&mut self, worlds: WorldList, merges: bool, monitor: &Monitor) -> Result<()> {
        let mut fresh = FixedBitSet::with_capacity(worlds.len());
        fresh.insert_range(..);
        let mut nodes = Vec::new();
        for world in 0..if merges { worlds.len() } else { 0 } {
            monitor.control.check()?;
            let state = worlds.state(world);
            let hash = FxBuildHasher.hash_one(&state);
            let known = self.seen.find(hash, |&(other, node)| {
                let (step, first) = self.origins[node];
                let layer = self.layers.get(step);
                other == hash && layer.is_some_and(|layer| layer.worlds.state(first) == state)
            });
            if let Some(&(_, node)) = known {
                fresh.remove(world);
                nodes.push(node);
            } else {
                nodes.push(self.origins.len());
                self.seen.insert_unique(hash, (hash, self.origins.len()), |entry| entry.0);
                self.origins.push((worlds.step(), world));
            }
        }
        self.layers.push(Layer { worlds, fresh, nodes });
        Ok(())
    }
}

pub fn first_history(worlds: &WorldList, world: WorldId) -> Vec<JointMove> {
    worlds.history(world, &BigUint::ZERO)
}
