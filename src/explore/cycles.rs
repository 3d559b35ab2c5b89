//! Finds a shortest play that comes back to a state it has been in.

use std::collections::VecDeque;

use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::search::{Search, first_history};
use crate::control::Control;
use crate::error::Result;
use crate::game::{JointMove, WorldId};

/// A play that ends in the state it was in at step `entry`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Lasso {
    pub moves: Vec<JointMove>,
    pub entry: usize,
}

/// The search's nodes. An edge carries the world it reaches in the layer after its source's.
type StateGraph = DiGraph<(), WorldId>;

/// Looks among the states that the search met; finds nothing if it did not merge states.
pub fn shortest_lasso(search: &Search, control: &Control) -> Result<Option<Lasso>> {
    if search.layers.iter().all(|layer| layer.fresh.is_full()) {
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
        let (entry, world) = search.origins[node.index()];
        let to_beat = best.as_ref().map_or(usize::MAX, |lasso| lasso.moves.len());
        let allowed = |other: NodeIndex| closes(other.index(), node.index());
        let longest = to_beat.saturating_sub(entry + 1);
        if let Some(cycle) = shortest_cycle(&graph, node, longest, allowed, control)? {
            let mut moves = first_history(&search.layers[entry].worlds, world);
            moves.extend(cycle.into_iter().map(|edge| joint_move(search, &graph, edge)));
            best = Some(Lasso { moves, entry });
        }
    }
    Ok(best)
}

fn state_graph(search: &Search, control: &Control) -> Result<StateGraph> {
    let mut graph = StateGraph::with_capacity(search.origins.len(), 0);
    for _ in &search.origins {
        graph.add_node(());
    }
    for (before, layer) in search.layers.iter().zip(&search.layers[1..]) {
        for (world, &node) in layer.nodes.iter().enumerate() {
            control.check()?;
            for (parent, _) in layer.worlds.parents(world) {
                graph.add_edge(NodeIndex::new(before.nodes[parent]), NodeIndex::new(node), world);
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
    let (step, source) = search.origins[edge.source().index()];
    let parents = search.layers[step + 1].worlds.parents(edge.weight);
    parents.into_iter().find(|(parent, _)| *parent == source).expect("edges come from parents").1
}
