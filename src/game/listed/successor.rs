//! Builds the next step's model: observe first, then compute states for the edges that matter.
//!
//! An *edge* is a world with one of its legal joint moves. A step lists the edges, splits each
//! knower's classes by what it does and sees on them, and drops those that no chain of doubts links
//! to the actual edge. Only then are next states computed, which is the costly part. Edges with the
//! same next state that nobody can tell apart become one world.
//!
//! With two muddy children there are the worlds 01, 10 and 11, each with one joint move. In 11 both
//! say No, and in the others one says Yes, which everyone hears. So the three edges fall into three
//! components, and only the actual one gets a next state.

use std::hash::{BuildHasher, Hasher};
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::announced;
use super::lineage::{Lineage, Links};
use super::model::KripkeModel;
use super::observe::{self, WAVE};
use super::partition::Partition;
use crate::control::Control;
use crate::error::{Error, Limit, Result};
use crate::eval::{Lanes, Term};
use crate::game::block::{Block, LANES, by_lane, span};
use crate::game::engine::Engine;
use crate::game::jagged::Lists;
use crate::game::move_table::Edge;
use crate::game::{Role, parallel};

/// A stored fact takes a tenth of the memory of a derived one, at most.
const STORED_PER_DERIVED_FACT: usize = 10;

/// Every world one step later.
pub fn all(model: &Arc<KripkeModel>, control: &Control) -> Result<KripkeModel> {
    let edges = observe::all_edges(model, &*model.move_table(control)?, None)?;
    let observe = |before: &Vec<_>| observe::partitions(model, before, &edges, control);
    merge(model, &edges, model.partitions.as_ref().map(observe).transpose()?, control)
}

/// The worlds connected to the one that `actual` leads to. Histories only ever come apart, so no
/// other can matter to what is known there or later.
pub fn connected(model: &Arc<KripkeModel>, actual: Edge, control: &Control) -> Result<KripkeModel> {
    let mut edges = match model.engine.has_perfect_information {
        true => vec![actual],
        false => {
            let table = model.move_table(control)?;
            let linked = announced::linked_edges(model, &table, actual, control)?;
            linked.map_or_else(|| observe::all_edges(model, &table, None), Ok)?
        }
    };
    let before = model.partitions.as_deref().unwrap_or_default();
    let mut partitions = observe::partitions(model, before, &edges, control)?;
    let components = Partition::components(&partitions, edges.len(), control)?;
    if components.sizes.len() > 1 {
        let kept = components.class_of(edges.partition_point(|edge| *edge < actual));
        edges = kept.iter().map(|&number| edges[number as usize]).collect();
        partitions = restrict(&partitions, &kept, control)?;
    }
    Ok(merge(model, &edges, Some(partitions), control)?.connected())
}

/// Just the world that `actual` leads to, without classes.
pub fn alone(model: &Arc<KripkeModel>, actual: Edge, control: &Control) -> Result<KripkeModel> {
    merge(model, &[actual], None, control)
}

/// The worlds that one role cannot tell from the one that `actual` leads to, given a model that is
/// one class of that role. This is exact only if no rule uses `knows`.
pub fn class(
    model: &Arc<KripkeModel>,
    actual: Edge,
    role: Role,
    seen: &[Term],
    control: &Control,
) -> Result<KripkeModel> {
    if model.engine.has_perfect_information {
        return alone(model, actual, control);
    }
    let made = model.move_table(control)?.joint_move(actual)[role];
    merge(model, &observe::edges_like(model, role, made, seen, control)?, None, control)
}

fn restrict(partitions: &[Partition], kept: &[u32], control: &Control) -> Result<Vec<Partition>> {
    let per_thread = if kept.len() < WAVE / 8 { usize::MAX } else { 1 };
    parallel::map(partitions.len(), per_thread, |knower| {
        control.check().map(|()| partitions[knower].restricted(kept))
    })
}

/// Makes one world of the edges that lead to the same state and that nobody can tell apart.
fn merge(
    model: &Arc<KripkeModel>,
    edges: &[Edge],
    partitions: Option<Vec<Partition>>,
    control: &Control,
) -> Result<KripkeModel> {
    let (engine, step) = (&model.engine, model.step + 1);
    let views = partitions.as_deref().unwrap_or_default();
    let mut states = Lists::new();
    let mut links = Links::default();
    let mut first_edges: Vec<u32> = Vec::new();
    let mut index: HashTable<(u32, u32)> = HashTable::with_capacity(edges.len().min(model.len()));
    let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
    for (wave, first) in edges.chunks(WAVE).zip((0..).step_by(WAVE)) {
        control.report("worlds", first as u64, Some(edges.len() as u64));
        let blocks = model.each_edge_block(wave, control, |machine, block| {
            let mut facts = machine.values_of(engine.keywords.next, &[])?;
            facts.sort_by_cached_key(|(fact, _)| fact.id());
            let states = by_lane(&facts, &Block::first(span(block, wave.len()).len()));
            let hash = |lane| fingerprint(states.get(lane), views, first + block * LANES + lane);
            Ok(((0..states.len()).map(hash).collect::<Vec<_>>(), states))
        })?;
        let outcomes = blocks.iter().flat_map(|(hashes, states)| {
            (0..hashes.len()).map(|lane| (hashes[lane], states.get(lane)))
        });
        for (number, (hash, state)) in (first..).zip(outcomes) {
            let is_alike = |world: usize| {
                let other = first_edges[world] as usize;
                states.get(world) == state
                    && views.iter().all(|view| view.classes[other] == view.classes[number])
            };
            let found = index
                .find(spread(hash), |&(other, world)| other == hash && is_alike(world as usize));
            let world = found.map_or(states.len(), |&(_, world)| world as usize);
            if world == states.len() {
                index.insert_unique(spread(hash), (hash, world as u32), |&(hash, _)| spread(hash));
                states.push(state);
                first_edges.push(number as u32);
            }
            links.add(world, edges[number]);
        }
        check_stored(engine, step, states.len(), states.item_count())?;
    }
    states.shrink_to_fit();
    let partitions = match partitions {
        Some(views) if states.len() < edges.len() => Some(restrict(&views, &first_edges, control)?),
        unchanged => unchanged,
    };
    let lineage = Lineage::new(model.lineage.clone(), model.move_table(control)?, links);
    Ok(KripkeModel::new(engine, step, states, partitions, lineage))
}

pub fn check_stored(engine: &Engine, step: usize, worlds: usize, facts: usize) -> Result<()> {
    if worlds > engine.options.max_worlds {
        return Err(engine.too_many_worlds(step));
    }
    let max_facts = engine.options.max_facts.saturating_mul(STORED_PER_DERIVED_FACT);
    if facts > max_facts {
        let what = format!("the worlds of step {step} hold more than {max_facts} facts");
        return Err(Error::Limit { what, limit: Limit::Facts });
    }
    Ok(())
}

fn fingerprint(state: &[Term], views: &[Partition], edge: usize) -> u32 {
    let mut hasher = FxBuildHasher.build_hasher();
    state.iter().for_each(|fact| hasher.write_u32(fact.id()));
    views.iter().for_each(|view| hasher.write_u32(view.classes[edge]));
    hasher.finish() as u32
}
