//! Lists the edges out of a model, and works out which of them each role can tell apart.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use parking_lot::Mutex;

use super::WorldId;
use super::model::KripkeModel;
use super::partition::Partition;
use super::refine::{Observation, Refiner};
use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::eval::{Lanes, Machine, Term, WorldSet};
use crate::game::block::{Block, LANES, span};
use crate::game::engine::Engine;
use crate::game::move_table::{Edge, MoveTable};
use crate::game::{Role, parallel};

/// Edges are evaluated this many at a time, which bounds the memory for their results.
pub const WAVE: usize = 256 * LANES;
/// Many edges fall away or merge, so a step may have more of them than `--max-worlds`: as many as
/// take this many words per world allowed.
const WORDS_PER_WORLD: usize = 96;
const EDGES_ALWAYS_ALLOWED: usize = 1 << 20;

pub fn check_size(engine: &Engine, step: usize, observers: usize, edges: u64) -> Result<()> {
    let words = 2 + observers;
    let max_worlds = engine.options.max_worlds;
    let allowed = (max_worlds.saturating_mul(WORDS_PER_WORLD) / words).max(max_worlds);
    let allowed = allowed.clamp(EDGES_ALWAYS_ALLOWED, u32::MAX as usize - 1);
    if edges <= allowed as u64 {
        return Ok(());
    }
    let what = format!("step {} has more than {allowed} ways to come about", step + 1);
    Err(Error::Limit { what, limit: Limit::Worlds })
}

/// Every edge out of the worlds `from`, or out of all, ascending.
pub fn all_edges(
    model: &KripkeModel,
    move_table: &MoveTable,
    from: Option<&FixedBitSet>,
) -> Result<Vec<Edge>> {
    let worlds = || (0..model.len()).filter(|&world| from.is_none_or(|from| from.contains(world)));
    let count = worlds().map(|world| move_table.joint_count(world)).fold(0, u64::saturating_add);
    check_size(&model.engine, model.step, model.partitions.as_ref().map_or(0, Vec::len), count)?;
    let mut edges = Vec::with_capacity(count as usize);
    for world in worlds() {
        edges.extend(
            (0..move_table.joint_count(world) as u32)
                .map(|joint| Edge { world: world as u32, joint }),
        );
    }
    Ok(edges)
}

/// The edges on which a role makes this move and has just these percepts, ascending.
pub fn edges_like(
    model: &Arc<KripkeModel>,
    role: Role,
    made: Term,
    seen: &[Term],
    control: &Control,
) -> Result<Vec<Edge>> {
    let (engine, move_table) = (&model.engine, model.move_table(control)?);
    let with_move = |world: WorldId| {
        let legal = move_table.legal(world, role);
        let place = engine.terms().position(legal, made)?;
        Some((world, place as u64, legal.len() as u64, move_table.joint_count(world)))
    };
    let offers: Vec<_> = (0..model.len()).filter_map(with_move).collect();
    let too_many = |joints| if joints > u64::from(u32::MAX) { u64::MAX } else { 0 };
    let counts = offers.iter().map(|&(_, _, own, joints)| too_many(joints).max(joints / own));
    let count = counts.fold(0, u64::saturating_add);
    check_size(&model.engine, model.step, model.partitions.as_ref().map_or(0, Vec::len), count)?;
    let mut candidates = offers.into_iter().flat_map(|(world, place, own, joints)| {
        let later =
            (role + 1..engine.roles.len()).map(|later| move_table.legal(world, later).len() as u64);
        let stride = later.fold(1, u64::saturating_mul);
        let joint = move |others: u64| (others / stride * own + place) * stride + others % stride;
        (0..joints / own)
            .map(move |others| Edge { world: world as u32, joint: joint(others) as u32 })
    });

    let mut kept = Vec::new();
    for done in (0..count).step_by(WAVE) {
        control.report("moves", done, Some(count));
        let wave: Vec<Edge> = candidates.by_ref().take(WAVE).collect();
        let alike = model.each_edge_block(&wave, control, |machine, block| {
            let percepts = machine.values_of(engine.keywords.sees, &[engine.roles[role]])?;
            let mut lanes = Block::first(span(block, wave.len()).len());
            let mut found = 0;
            for (percept, set) in percepts {
                let is_seen = engine.terms().position(seen, percept).is_some();
                found += usize::from(is_seen);
                lanes = if is_seen { lanes.and(&set) } else { lanes.without(&set) };
            }
            Ok(if found == seen.len() { lanes } else { Block::EMPTY })
        })?;
        for (block, lanes) in alike.iter().enumerate() {
            lanes.each(|lane| kept.push(wave[block * LANES + lane]));
        }
    }
    Ok(kept)
}

/// For each knower, the edges that it cannot tell apart: those from one class, on which its own
/// move and its percepts agree.
pub fn partitions(
    model: &Arc<KripkeModel>,
    before: &[Partition],
    edges: &[Edge],
    control: &Control,
) -> Result<Vec<Partition>> {
    let engine = &model.engine;
    if engine.has_perfect_information {
        return Ok(before
            .iter()
            .map(|_| Partition::of(0..edges.len() as u32, edges.len()))
            .collect());
    }
    let observe = |machine: &mut Machine<Block>, role: Role| -> Result<Vec<(Observation, Block)>> {
        let name = [engine.roles[role]];
        let moves = machine
            .values_of(engine.keywords.does, &name)?
            .into_iter()
            .map(|(term, lanes)| (Observation::Did(term), lanes));
        let percepts = machine.values_of(engine.keywords.sees, &name)?.into_iter();
        Ok(moves.chain(percepts.map(|(term, lanes)| (Observation::Saw(term), lanes))).collect())
    };
    control.charge(edges.len() as u64 * engine.work_per_edge())?;
    let refiners: Vec<_> =
        before.iter().map(|old| Mutex::new(Refiner::new(old, edges.len()))).collect();
    for (number, wave) in edges.chunks(WAVE).enumerate() {
        control.report("moves", (number * WAVE) as u64, Some(edges.len() as u64));
        let blocks = model.each_edge_block(wave, control, |machine, _| {
            engine.knowers.iter().map(|&role| observe(machine, role)).collect::<Result<Vec<_>>>()
        })?;
        let knowers_per_thread = if blocks.len() < 8 { usize::MAX } else { 1 };
        parallel::map(refiners.len(), knowers_per_thread, |knower| {
            let mut refiner = refiners[knower].lock();
            for (edges, observed) in wave.chunks(LANES).zip(&blocks) {
                refiner.add(edges, &observed[knower]);
            }
            control.check()
        })?;
    }
    Ok(refiners.into_iter().map(|refiner| refiner.into_inner().finish()).collect())
}
