//! The worlds of one step, and loading them into machines block by block.

use std::hash::Hash;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;

use super::WorldId;
use super::knowledge::{LaneOracle, ModelMemo};
use super::lineage::{Lineage, WorldWeights};
use super::partition::Partition;
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Lanes, Machine, RelationId, Term, WorldSet};
use crate::game::block::{self, BLOCKS_PER_THREAD, Block, Gather, LANES};
use crate::game::engine::Engine;
use crate::game::jagged::Lists;
use crate::game::move_table::{Edge, Menus, MoveTable, each_move};
use crate::game::pool::Lease;
use crate::game::{Role, parallel};

pub struct KripkeModel {
    pub engine: Arc<Engine>,
    pub step: usize,
    pub states: Lists<Term>,
    /// One per knower, or `None` if nobody's view is tracked.
    pub partitions: Option<Vec<Partition>>,
    pub lineage: Arc<Lineage>,
    pub memo: ModelMemo,
    components: OnceLock<Partition>,
    weights: OnceLock<WorldWeights>,
    move_table: Mutex<Option<Arc<MoveTable>>>,
}

impl KripkeModel {
    pub fn root(engine: &Arc<Engine>, is_observed: bool) -> KripkeModel {
        let mut states = Lists::new();
        states.push(&engine.initial_state);
        let whole = |_| Partition::of([0].into_iter(), 1);
        let partitions = is_observed.then(|| engine.knowers.iter().map(whole).collect());
        KripkeModel::new(engine, 0, states, partitions, Lineage::root())
    }

    pub fn new(
        engine: &Arc<Engine>,
        step: usize,
        states: Lists<Term>,
        partitions: Option<Vec<Partition>>,
        lineage: Lineage,
    ) -> KripkeModel {
        KripkeModel {
            engine: engine.clone(),
            step,
            states,
            partitions,
            lineage: Arc::new(lineage),
            memo: ModelMemo::default(),
            components: OnceLock::new(),
            weights: OnceLock::new(),
            move_table: Mutex::default(),
        }
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    /// Roughly.
    pub fn bytes(&self) -> usize {
        let per_world = 24 + 8 * self.partitions.as_ref().map_or(0, Vec::len);
        size_of::<Term>() * self.states.item_count() + per_world * self.len() + self.memo.bytes()
    }

    /// Whether it may stay in memory for as long as a position in it does.
    pub fn is_small(&self) -> bool {
        self.bytes() <= 64 << 10
    }

    pub fn sorted_state(&self, world: WorldId) -> Vec<Term> {
        let mut state = self.states.get(world).to_vec();
        self.engine.terms().sort(&mut state);
        state
    }

    /// `None` if the role's view is not tracked.
    pub fn partition(&self, role: Role) -> Option<&Partition> {
        self.partitions.as_ref()?.get(self.engine.knowers.binary_search(&role).ok()?)
    }

    pub fn components(&self, control: &Control) -> Result<Option<&Partition>> {
        if let (Some(partitions), None) = (&self.partitions, self.components.get()) {
            let components = Partition::components(partitions, self.len(), control)?;
            self.components.get_or_init(|| components);
        }
        Ok(self.components.get())
    }

    /// Whether the model has all the worlds on which the relation can depend.
    pub fn can_evaluate(&self, relation: RelationId) -> bool {
        self.partitions.is_some() || !self.engine.program.reads_knowledge(relation)
    }

    pub fn weights(&self, control: &Control) -> Result<&WorldWeights> {
        if let Some(weights) = self.weights.get() {
            return Ok(weights);
        }
        let weights = self.lineage.weights(control)?;
        Ok(self.weights.get_or_init(|| weights))
    }

    /// Records what the model's maker already knows, which saves finding it out.
    pub fn connected(self) -> KripkeModel {
        self.components
            .get_or_init(|| Partition::numbered(vec![0; self.len()], vec![self.len() as u32]));
        self
    }

    pub fn move_table(self: &Arc<Self>, control: &Control) -> Result<Arc<MoveTable>> {
        let mut cached = self.move_table.lock();
        if let Some(move_table) = &*cached {
            return Ok(move_table.clone());
        }
        let menus = |machine: &mut Machine<Block>, block| {
            Menus::of(&self.engine, machine, block::span(block, self.len()).len())
        };
        Ok(cached.insert(Arc::new(MoveTable(self.each_block(control, menus)?))).clone())
    }

    /// Pays for evaluating so many lanes, before the threads share them out.
    pub fn charge(&self, lanes: usize, control: &Control) -> Result<()> {
        let facts = self.states.item_count() / self.len().max(1);
        control.charge(self.engine.work_of_block(lanes, facts, control))
    }

    /// Runs `work` on every block of worlds.
    pub fn each_block<T: Send>(
        self: &Arc<Self>,
        control: &Control,
        work: impl Fn(&mut Machine<Block>, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.charge(self.len(), control)?;
        parallel::map(self.len().div_ceil(LANES), BLOCKS_PER_THREAD, |block| {
            let worlds = block::span(block, self.len());
            control.report("worlds", worlds.start as u64, Some(self.len() as u64));
            work(&mut self.load(worlds.map(|world| world as u32).collect(), control), block)
        })
    }

    /// Runs `work` on every block of the given edges, with their moves made.
    pub fn each_edge_block<T: Send>(
        self: &Arc<Self>,
        edges: &[Edge],
        control: &Control,
        work: impl Fn(&mut Machine<Block>, usize) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let move_table = self.move_table(control)?;
        self.charge(edges.len(), control)?;
        parallel::map(edges.len().div_ceil(LANES), BLOCKS_PER_THREAD, |block| {
            let edges = &edges[block::span(block, edges.len())];
            work(&mut self.load_table_edges(edges, &move_table, control), block)
        })
    }

    /// A machine with one lane for each of these edges, which ascend, and their moves made.
    pub fn load_table_edges(
        self: &Arc<Self>,
        edges: &[Edge],
        table: &MoveTable,
        control: &Control,
    ) -> Lease<Block> {
        self.load_edges(
            edges,
            |world| table.menu(world),
            |menu, role| table.choices(menu, role),
            control,
        )
    }

    /// The same, where worlds with the same `menu` have the same `choices`.
    pub fn load_edges<'a, M: Copy + Eq + Hash>(
        self: &Arc<Self>,
        edges: &[Edge],
        menu: impl Fn(WorldId) -> M,
        choices: impl Fn(M, Role) -> &'a [Term],
        control: &Control,
    ) -> Lease<Block> {
        let mut machine = self.load(edges.iter().map(|edge| edge.world).collect(), control);
        let mut joint_moves = Gather::new();
        for (lane, edge) in edges.iter().enumerate() {
            joint_moves.lanes((menu(edge.world as usize), edge.joint)).insert(lane);
        }
        let mut moves = Gather::new();
        for ((menu, joint), lanes) in &joint_moves.sets {
            each_move(
                self.engine.roles.len(),
                |role| choices(*menu, role),
                *joint,
                |role, chosen| moves.lanes([self.engine.roles[role], chosen]).unite(lanes),
            );
        }
        machine.load_moves(moves.sets);
        machine
    }

    /// A machine with one lane for each of these worlds, which ascend and may repeat.
    pub fn load(self: &Arc<Self>, worlds: Vec<u32>, control: &Control) -> Lease<Block> {
        let mut state = Gather::new();
        let mut lane = 0;
        for run in worlds.chunk_by(|a, b| a == b) {
            let facts = self.states.get(run[0] as usize).iter();
            match run.len() {
                1 => facts.for_each(|&fact| state.lanes(fact).insert(lane)),
                len => facts.for_each(|&fact| state.lanes(fact).insert_range(lane..lane + len)),
            }
            lane += run.len();
        }
        let mut machine = self.engine.machine(control);
        machine.load(
            Block::first(lane),
            state.sets,
            Some(Box::new(LaneOracle::new(self.clone(), worlds))),
        );
        machine
    }
}
