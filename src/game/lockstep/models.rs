//! The listed worlds around the plays of a lockstep: a tree of models, each made once.

use super::FACTS_PER_WORK;
use crate::control::Control;
use crate::error::Result;
use crate::eval::{Lanes, Modality, Oracle, Term, WorldSet};
use crate::game::{Block, Game, LANES, WorldId, WorldList};

/// What listing a world costs for each knower, beside evaluating the rules.
const WORK_PER_VIEW: u64 = 4;
/// Giving a play up counts for this part of what a model may take, so that it cannot go on for ever.
const REFUSALS_PER_MODEL: u64 = 256;

/// An index into the models, and the actual world there.
pub type ModelWorld = (usize, WorldId);

pub struct ModelTree {
    /// Each with the indices of those that were made from it.
    models: Vec<(WorldList, Vec<usize>)>,
    pub bytes: usize,
}

impl ModelTree {
    pub fn new(game: &Game) -> Result<ModelTree> {
        Ok(ModelTree { models: vec![(game.listed_start(true), Vec::new())], bytes: 0 })
    }

    /// For a block with these worlds in its lanes.
    pub fn oracle(&self, worlds: &[ModelWorld]) -> Box<dyn Oracle<Block>> {
        let mut lanes: Vec<usize> = (0..worlds.len()).collect();
        lanes.sort_by_key(|&lane| worlds[lane]);
        let of_model = |lanes: &[usize]| {
            let own = lanes.iter().map(|&lane| worlds[lane].1 as u32).collect();
            let oracle = self.models[worlds[lanes[0]].0].0.oracle(own);
            (Box::new(oracle) as Box<dyn Oracle<Block>>, lanes.to_vec())
        };
        Box::new(Oracles(
            lanes.chunk_by(|&a, &b| worlds[a].0 == worlds[b].0).map(of_model).collect(),
        ))
    }

    /// Nothing if a new model would take more than `most_work`. The rules take `block_work` a block.
    pub fn after(
        &mut self,
        game: &Game,
        (model, world): ModelWorld,
        joint: &[Term],
        [block_work, most_work]: [u64; 2],
        control: &Control,
    ) -> Result<Option<ModelWorld>> {
        let (worlds, children) = &self.models[model];
        let edge = worlds.edge(world, joint, control)?;
        control.charge(WORK_PER_VIEW * children.len() as u64)?;
        let known = |&child: &usize| Some((child, self.models[child].0.world_of(edge)?));
        if let Some(known) = children.iter().find_map(known) {
            return Ok(Some(known));
        }
        let move_table = worlds.move_table(control)?;
        let edges = (0..worlds.len()).map(|it| move_table.joint_count(it));
        let edges =
            if game.has_perfect_information() { 1 } else { edges.fold(0, u64::saturating_add) };
        let views = game.knowers().len() as u64 * WORK_PER_VIEW;
        let per_edge = views + worlds.facts(world).len() as u64 / FACTS_PER_WORK;
        let work = edges.div_ceil(LANES as u64).saturating_mul(block_work);
        let work = work.saturating_add(edges.saturating_mul(per_edge));
        if work > most_work {
            control.charge(worlds.len() as u64 + most_work / REFUSALS_PER_MODEL)?;
            return Ok(None);
        }
        let left = control.work_left();
        let (next, world) = worlds.after(world, joint, control)?;
        // Lists charge by their size, but here it is known what the rules take.
        control.charge(work.saturating_sub(left - control.work_left()))?;
        // What is worked out about a model later takes about as much again.
        self.bytes += 2 * next.bytes() + 2048;
        let child = self.models.len();
        self.models[model].1.push(child);
        self.models.push((next, Vec::new()));
        Ok(Some((child, world)))
    }
}

/// For each model in the block, its oracle and the lanes of that oracle's own lanes.
struct Oracles(Vec<(Box<dyn Oracle<Block>>, Vec<usize>)>);

impl Oracle<Block> for Oracles {
    fn known(
        &self,
        modality: Modality,
        role: Option<Term>,
        values: &[Term],
        control: &Control,
    ) -> Result<Block> {
        let mut known = Block::EMPTY;
        for (oracle, lanes) in &self.0 {
            oracle.known(modality, role, values, control)?.each(|own| known.insert(lanes[own]));
        }
        Ok(known)
    }
}
