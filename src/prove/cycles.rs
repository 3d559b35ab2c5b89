//! Finds a shortest play that comes back to a position with the future of an earlier one.

use std::collections::VecDeque;

use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::bisimulation::Bisimulation;
use super::search::{Search, SearchLayer};
use crate::control::Control;
use crate::error::Result;
use crate::game::{Game, JointMove, WorldId};

/// A play that ends as it was at step `entry`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lasso {
    pub moves: Vec<JointMove>,
    pub entry: usize,
}

/// The search's positions, each with the layer and world at which it was visited. An edge carries
/// the world it reaches in the layer after its source's.
type StateGraph = DiGraph<(usize, WorldId), WorldId>;

/// The first part of a legal play that comes back to where it was.
pub fn first_repeat(game: &Game, play: &[JointMove], control: &Control) -> Result<Option<Lasso>> {
    let (mut worlds, mut world) = (game.all_worlds(false)?, 0);
    let (mut bisimulation, mut steps) = (Bisimulation::new(game, true), FxHashMap::default());
    for step in 0..=play.len() {
        if let Some(entry) = steps.insert(bisimulation.number(&worlds, control)?[world], step) {
            return Ok(Some(Lasso { moves: play[..step].to_vec(), entry }));
        }
        if let Some(joint) = play.get(step) {
            (worlds, world) = worlds.after(world, joint, control)?;
        }
    }
    Ok(None)
}

/// Looks among the positions that a search from the start has met.
pub fn shortest_lasso(search: &Search, control: &Control) -> Result<Option<Lasso>> {
    // Numbers grow from layer to layer, so a cycle needs a layer with an earlier one's.
    let mut highest = None;
    let goes_back = |layer: &SearchLayer| {
        let goes_back = layer.ids.iter().any(|id| Some(*id) <= highest);
        highest = highest.max(layer.ids.iter().copied().max());
        goes_back
    };
    if !search.layers.iter().any(goes_back) {
        return Ok(None);
    }
    let graph = state_graph(search, control)?;
    let mut component = vec![0; graph.node_count()];
    for (index, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|node| component[node.index()] = index);
    }
    // A lasso is shortest if it enters its cycle at the node that was met first.
    let closes = |from: usize, to: usize| to <= from && component[from] == component[to];
    let mut entries: Vec<NodeIndex> = graph
        .edge_references()
        .filter(|edge| closes(edge.source().index(), edge.target().index()))
        .map(|edge| edge.target())
        .collect();
    entries.sort_unstable();
    entries.dedup();

    let mut best: Option<Lasso> = None;
    for node in entries {
        let (entry, world) = graph[node];
        let to_beat = best.as_ref().map_or(usize::MAX, |lasso| lasso.moves.len());
        let allowed = |other: NodeIndex| closes(other.index(), node.index());
        let longest = to_beat.saturating_sub(entry + 1);
        if let Some(cycle) = shortest_cycle(&graph, node, longest, allowed, control)? {
            let mut moves = search.play_to(entry, world);
            moves.extend(cycle.into_iter().map(|edge| joint_move(search, &graph, edge)));
            best = Some(Lasso { moves, entry });
        }
    }
    Ok(best)
}

fn state_graph(search: &Search, control: &Control) -> Result<StateGraph> {
    let mut graph = StateGraph::with_capacity(search.id_count(), 0);
    for _ in 0..search.id_count() {
        graph.add_node((0, 0));
    }
    for (step, pair) in search.layers.windows(2).enumerate() {
        let [before, layer] = [&pair[0], &pair[1]];
        for (world, &id) in layer.ids.iter().enumerate() {
            control.check()?;
            if layer.fresh[world] {
                graph[NodeIndex::new(id)] = (step + 1, world);
            }
            for parent in layer.worlds.parent_worlds(world).filter(|&parent| before.fresh[parent]) {
                graph.add_edge(NodeIndex::new(before.ids[parent]), NodeIndex::new(id), world);
            }
        }
    }
    Ok(graph)
}

fn shortest_cycle(
    graph: &StateGraph,
    start: NodeIndex,
    longest: usize,
    allowed: impl Fn(NodeIndex) -> bool,
    control: &Control,
) -> Result<Option<Vec<EdgeIndex>>> {
    let mut reached_by = FxHashMap::default();
    let mut queue = VecDeque::from([(start, 0)]);
    while let Some((node, distance)) = queue.pop_front().filter(|next| next.1 < longest) {
        control.check()?;
        for edge in graph.edges(node) {
            if edge.target() == start {
                let back = std::iter::successors(Some((node, edge.id())), |(source, _)| {
                    reached_by.get(source).copied()
                });
                let mut cycle: Vec<EdgeIndex> = back.map(|(_, edge)| edge).collect();
                cycle.reverse();
                return Ok(Some(cycle));
            }
            if allowed(edge.target()) && !reached_by.contains_key(&edge.target()) {
                reached_by.insert(edge.target(), (node, edge.id()));
                queue.push_back((edge.target(), distance + 1));
            }
        }
    }
    Ok(None)
}

fn joint_move(search: &Search, graph: &StateGraph, edge: EdgeIndex) -> JointMove {
    let edge = &graph.raw_edges()[edge.index()];
    let (step, source) = graph[edge.source()];
    let parents = search.layers[step + 1].worlds.parents(edge.weight);
    parents.into_iter().find(|(parent, _)| *parent == source).expect("edges come from parents").1
}
