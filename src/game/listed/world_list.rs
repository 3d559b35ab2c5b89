//! All the worlds of one step by number, for searches that visit each of them.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
#[cfg(test)]
use num_bigint::BigUint;

use super::knowledge::LaneOracle;
use super::model::KripkeModel;
use super::{WorldId, observe, successor};
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Lanes, Oracle, Term};
use crate::game::block::{Block, LANES, by_lane, span};
use crate::game::move_table::Edge;
use crate::game::{JointMove, MoveTable, ObservationId, ObservationTable, Position, Role};
use crate::syntax::Expr;

/// What it takes to derive one fact for a whole block.
const WORK_PER_FACT: u64 = 16;

/// Worlds of one step, numbered the same in every run. Cheap to clone.
#[derive(Clone)]
pub struct WorldList(pub(in crate::game) Arc<KripkeModel>);

impl WorldList {
    /// The worlds on which play from a position depends, and its own among them.
    pub fn around(position: &Position, control: &Control) -> Result<(WorldList, WorldId)> {
        let start = (position.game().listed_start(position.game().uses_knowledge()), 0);
        let follow = |(worlds, world): (WorldList, _), at: &&Position| {
            worlds.after(world, at.moves(), control)
        };
        position.path()[1..].iter().try_fold(start, follow)
    }

    /// By world, joint move and each of these roles, what it observes. Empty with perfect information.
    pub fn observations(
        &self,
        roles: &[Role],
        table: &mut ObservationTable,
        control: &Control,
    ) -> Result<Vec<ObservationId>> {
        let engine = &self.0.engine;
        if engine.has_perfect_information {
            return Ok(Vec::new());
        }
        let edges = observe::all_edges(&self.0, &*self.move_table(control)?, None)?;
        let mut numbers = Vec::with_capacity(edges.len() * roles.len());
        for wave in edges.chunks(observe::WAVE) {
            let blocks = self.0.each_edge_block(wave, control, |machine, block| {
                let lanes = Block::first(span(block, wave.len()).len());
                let mut of = |relation, role: Role| {
                    machine
                        .values_of(relation, &[engine.roles[role]])
                        .map(|it| by_lane(&it, &lanes))
                };
                let observed =
                    |&it: &Role| Ok((of(engine.keywords.does, it)?, of(engine.keywords.sees, it)?));
                roles.iter().map(observed).collect::<Result<Vec<_>>>()
            })?;
            for (block, lane) in (0..wave.len()).map(|edge| (edge / LANES, edge % LANES)) {
                let observed =
                    blocks[block].iter().map(|(did, saw)| (did.get(lane), saw.get(lane)));
                numbers.extend(observed.map(|it| table.number(it)));
            }
        }
        Ok(numbers)
    }

    /// The world here that each edge of the step before leads to, if those of each world there are
    /// numbered from `first_edges` on, and its last entry is their count.
    pub fn targets(&self, first_edges: &[u32]) -> Vec<u32> {
        let mut targets = vec![0; first_edges.last().map_or(0, |&count| count as usize)];
        for (world, edge) in self.0.lineage.links() {
            targets[(first_edges[edge.world as usize] + edge.joint) as usize] = world as u32;
        }
        targets
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn step(&self) -> usize {
        self.0.step
    }

    #[cfg(test)]
    pub fn state(&self, world: WorldId) -> Vec<Term> {
        self.0.sorted_state(world)
    }

    /// The state in an order that is the same for all worlds, but differs between runs.
    pub fn facts(&self, world: WorldId) -> &[Term] {
        self.0.states.get(world)
    }

    /// Equal for two worlds exactly when the knower cannot tell them apart.
    pub fn class(&self, role: Role, world: WorldId) -> usize {
        self.0.partition(role).map_or(0, |partition| partition.classes[world] as usize)
    }

    /// The worlds that the knower cannot tell from `world`, itself included, ascending.
    #[cfg(test)]
    pub fn members(&self, role: Role, world: WorldId) -> Vec<WorldId> {
        match self.0.partition(role) {
            Some(partition) => {
                partition.members(world).iter().map(|&member| member as usize).collect()
            }
            None => (0..self.len()).collect(),
        }
    }

    /// How many histories the world stands for.
    #[cfg(test)]
    pub fn count(&self, world: WorldId) -> BigUint {
        self.0.lineage.counts.get(world)
    }

    /// `index < count(world)`. Use `Position::switch_to` to go there.
    #[cfg(test)]
    pub fn history(&self, world: WorldId, index: &BigUint) -> Vec<JointMove> {
        self.0.lineage.history(world, index)
    }

    /// The worlds of the step before, in that step's numbering, that lead here, and by which move.
    #[cfg(test)]
    pub fn parents(&self, world: WorldId) -> Vec<(WorldId, JointMove)> {
        self.0.lineage.parents(world)
    }

    /// The first joint move from the worlds `from` under or after which some instance of a formula
    /// holds. The next states are never stored, so what needs their knowledge is not found.
    pub fn witness_ahead(
        &self,
        formula: &Expr,
        from: &FixedBitSet,
        control: &Control,
    ) -> Result<Option<(WorldId, JointMove)>> {
        let (model, engine, query) = (&self.0, &self.0.engine, self.0.engine.query(formula)?);
        let (move_table, is_after) =
            (model.move_table(control)?, !engine.program.reads_moves(query.relation));
        if is_after && engine.program.reads_knowledge(query.relation) {
            return Ok(None);
        }
        for edges in observe::all_edges(model, &move_table, Some(from))?.chunks(LANES) {
            let mut machine = model.load_table_edges(edges, &move_table, control);
            control.charge(WORK_PER_FACT * machine.state().len() as u64 + edges.len() as u64)?;
            if is_after {
                let state = machine.values_of(engine.keywords.next, &[])?;
                machine.load(Block::first(edges.len()), state, None);
            }
            let lanes = machine.holds(query.relation, query.variables.len())?;
            if let Some(lane) = (0..edges.len()).find(|&lane| lanes.has(lane)) {
                return Ok(Some((
                    edges[lane].world as WorldId,
                    move_table.joint_move(edges[lane]),
                )));
            }
        }
        Ok(None)
    }

    /// Where some instance of a formula without `does` holds.
    #[cfg(test)]
    pub fn holds(&self, formula: &Expr, control: &Control) -> Result<FixedBitSet> {
        let query = self.0.engine.query(formula)?;
        let blocks = self.0.each_block(control, |machine, _| {
            machine.holds(query.relation, query.variables.len())
        })?;
        let mut worlds = FixedBitSet::with_capacity(self.len());
        for (block, lanes) in blocks.iter().enumerate() {
            lanes.each(|lane| worlds.insert(block * LANES + lane));
        }
        Ok(worlds)
    }

    /// Ends, legal moves and goals of every world; computed once.
    pub fn move_table(&self, control: &Control) -> Result<Arc<MoveTable>> {
        self.0.move_table(control)
    }

    /// The world that a legal joint move leads to, with those that chains of doubts link to it.
    /// Worlds without classes go on alone.
    pub fn after(
        &self,
        world: WorldId,
        moves: &[Term],
        control: &Control,
    ) -> Result<(WorldList, WorldId)> {
        let edge = self.edge(world, moves, control)?;
        let next = WorldList(Arc::new(match self.0.partitions {
            Some(_) => successor::connected(&self.0, edge, control)?,
            None => successor::alone(&self.0, edge, control)?,
        }));
        let world = next.world_of(edge).expect("a model holds the edge it was built around");
        Ok((next, world))
    }

    pub(in crate::game) fn edge(
        &self,
        world: WorldId,
        moves: &[Term],
        control: &Control,
    ) -> Result<Edge> {
        let engine = &self.0.engine;
        let edge = self.move_table(control)?.edge(engine, world, moves);
        edge.ok_or_else(|| engine.too_many_worlds(self.step() + 1))
    }

    /// The world here that an edge of the step before leads to.
    pub(in crate::game) fn world_of(&self, edge: Edge) -> Option<WorldId> {
        self.0.lineage.world_of(edge)
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }

    /// Answers `knows` in one lane for each of these worlds, which ascend and may repeat.
    pub(in crate::game) fn oracle(&self, worlds: Vec<u32>) -> impl Oracle<Block> + use<> {
        LaneOracle::new(self.0.clone(), worlds)
    }

    /// Every world one step later.
    pub fn successors(&self, control: &Control) -> Result<WorldList> {
        Ok(WorldList(Arc::new(successor::all(&self.0, control)?)))
    }
}
