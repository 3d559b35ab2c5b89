//! Finds a shortest play that comes back to a position.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::models::ModelStore;
use super::{PositionGraph, UNREACHED};
use crate::control::Control;
use crate::error::Result;
use crate::game::{Catalogue, Game, JointMove};
use crate::prove::{Arena, Lasso, Tracking};

/// The first part of a legal play that comes back to where it was.
pub fn first_repeat(game: &Game, play: &[JointMove], control: &Control) -> Result<Option<Lasso>> {
    let (game, observers) = Tracking::of_rules(game).observers(game);
    let (mut worlds, mut world) = (game.listed_start(!observers.is_empty()), 0);
    let (mut models, mut steps) = (ModelStore::new(observers.len()), FxHashMap::default());
    let mut catalogue = Catalogue::new(&game, observers);
    for step in 0..=play.len() {
        let position = models.add_listed((&worlds, world), &mut catalogue, control)?;
        if let Some(entry) = steps.insert(position, step) {
            return Ok(Some(Lasso { moves: play[..step].to_vec(), entry }));
        }
        if let Some(joint) = play.get(step) {
            (worlds, world) = worlds.after(world, joint, control)?;
        }
    }
    Ok(None)
}

impl PositionGraph {
    pub(super) fn shortest_lasso(
        &mut self,
        through: &FixedBitSet,
        control: &Control,
    ) -> Result<Option<Lasso>> {
        // Numbers grow along all other links.
        let goes_back = |from: usize| self.links(from).iter().any(|link| link.to as usize <= from);
        if !through.ones().any(goes_back) {
            return Ok(None);
        }
        let (all, exits) = (self.all(), &self.ends() | &self.frontier());
        let finite = self.until(&all, &(&exits | &self.without(&all, through)?), control)?;
        let endless = self.without(&all, &finite)?;
        if !self.has_start(&endless) {
            return Ok(None);
        }
        let tree = self.tree(&endless, &self.none());
        let order: Vec<u32> =
            tree.order.iter().copied().filter(|&it| endless[it as usize]).collect();
        let mut ranks = vec![UNREACHED; self.menus.len()];
        (0..).zip(&order).for_each(|(rank, &position)| ranks[position as usize] = rank);
        let successors = |rank: u32| {
            let links = self.links(order[rank as usize] as usize).iter();
            links.map(|link| ranks[link.to as usize]).filter(|&rank| rank != UNREACHED)
        };
        let edges =
            || (0..order.len() as u32).flat_map(|it| successors(it).map(move |to| (it, to)));
        let mut component = vec![0; order.len()];
        let components = petgraph::algo::kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges()));
        for (number, members) in components.into_iter().enumerate() {
            members.into_iter().map(NodeIndex::index).for_each(|rank| component[rank] = number);
        }
        // A lasso is shortest if it enters its cycle at the position that was met first.
        let closes =
            |from: u32, to: u32| to <= from && component[from as usize] == component[to as usize];
        let entries: FixedBitSet =
            edges().filter(|it| closes(it.0, it.1)).map(|it| it.1 as usize).collect();
        let mut best: Option<Lasso> = None;
        for entry in entries.ones() {
            let mut moves = self.play_to(&tree, order[entry] as usize);
            let to_beat = best.as_ref().map_or(usize::MAX, |lasso| lasso.moves.len());
            let longest = to_beat.saturating_sub(moves.len() + 1);
            if longest == 0 {
                break;
            }
            let within = |rank| successors(rank).filter(|&other| closes(other, entry as u32));
            if let Some(cycle) = shortest_cycle(entry as u32, longest, within, control)? {
                let path: Vec<u32> = cycle.into_iter().map(|rank| order[rank as usize]).collect();
                let entry = moves.len();
                moves.extend(self.moves_along(&path));
                best = Some(Lasso { moves, entry });
            }
        }
        Ok(best)
    }
}

/// It begins and ends with `start`.
fn shortest_cycle<I: Iterator<Item = u32>>(
    start: u32,
    longest: usize,
    successors: impl Fn(u32) -> I,
    control: &Control,
) -> Result<Option<Vec<u32>>> {
    let mut parents = FxHashMap::default();
    let mut queue = VecDeque::from([(start, 0)]);
    while let Some((node, distance)) = queue.pop_front().filter(|next| next.1 < longest) {
        control.charge(1)?;
        for next in successors(node) {
            if next == start {
                let back = std::iter::successors(Some(node), |it| parents.get(it).copied());
                let mut cycle: Vec<u32> = [start].into_iter().chain(back).collect();
                cycle.reverse();
                return Ok(Some(cycle));
            }
            parents.entry(next).or_insert_with(|| {
                queue.push_back((next, distance + 1));
                node
            });
        }
    }
    Ok(None)
}
