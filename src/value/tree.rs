//! The game tree with its information sets, as game theory draws it: one mover at each node.
//!
//! Roles that choose in the same step take turns, in their order, and none sees what the earlier ones
//! chose. A role with one move gets no node.

use rustc_hash::FxHashMap;

use super::graph::{Branch, Flaw, GameGraph, GraphSize, Vertex};
use crate::control::Control;
use crate::error::{Limit, Result};
use crate::game::{Game, InfoSet, InfoSets, JointMove, Position, Role, Term};
use crate::wording::{counted, grouped};

/// Without a depth, a longer play is taken to be endless.
const MOST_STEPS: usize = 10_000;

#[derive(Debug, Clone, Copy)]
pub struct TreeLimits {
    /// The steps to show.
    pub depth: Option<usize>,
    pub max_histories: u32,
}

/// What happens at a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    Chance(Role),
    /// In the role's information set of this number, from 0.
    Choice(Role, u32),
    /// A step in which nobody has a choice.
    Forced,
    End,
    DeadEnd(Role),
    /// Play goes on, past the depth.
    Cut,
}

#[derive(Debug, Clone, Copy)]
pub struct TreeNode {
    pub turn: Turn,
    /// Its parent, and which of the parent's children it is.
    pub parent: Option<(u32, u32)>,
    vertex: Vertex,
}

/// One information set, with the last step to its first history.
#[derive(Clone, Copy)]
struct SetOfNodes {
    trail: Option<u32>,
    size: u32,
}

pub struct GameTree {
    graph: GameGraph,
    /// Each is followed by all that lie below it.
    pub nodes: Vec<TreeNode>,
    /// The first fault that leaves the game without a value.
    pub flaw: Option<Flaw>,
    /// By role.
    sets: Vec<Vec<SetOfNodes>>,
    /// The steps of the histories, each with the one before.
    trails: Vec<(Option<u32>, Branch)>,
}

/// A history on the current path.
struct OpenHistory {
    trail: Option<u32>,
    /// By player.
    keys: Vec<InfoSet>,
    /// The roles that have a choice, each with its turn and its latest node.
    turns: Vec<(Option<Role>, Turn, u32)>,
}

impl GameTree {
    /// Of the plays that go on from a position.
    pub fn of(start: &Position, limits: TreeLimits, control: &Control) -> Result<GameTree> {
        let fits = |size: &GraphSize| {
            // Edges that no history reaches lie in worlds that the rules' knowledge needs.
            if size.histories > limits.max_histories.into() || size.edges > u32::MAX.into() {
                let most = grouped(limits.max_histories);
                let what = format!(
                    "the tree has more than {most} histories, but --depth {} fits",
                    size.steps - 1
                );
                return Err(Limit::Histories.reached(what));
            }
            match limits.depth.is_none() && size.steps > MOST_STEPS {
                true => Err(Limit::Depth.reached(format!(
                    "a play has not ended after {}",
                    counted(MOST_STEPS, "step")
                ))),
                false => Ok(()),
            }
        };
        let graph = GameGraph::walk(start, limits.depth.unwrap_or(usize::MAX), fits, control)?;
        let (mut flaw, mut sets) = (graph.flaw(), vec![Vec::new(); start.game().roles().len()]);
        let (mut nodes, mut trails, mut open) = (Vec::new(), Vec::new(), Vec::<OpenHistory>::new());
        let (mut keys, mut menus, mut numbers) =
            (InfoSets::default(), FxHashMap::default(), FxHashMap::default());
        let mut add = |turn, parent, vertex| {
            nodes.push(TreeNode { turn, parent, vertex });
            nodes.len() as u32 - 1
        };
        graph.each_history(|path, vertex| {
            open.truncate(path.len());
            let first_keys = graph.players.iter().map(|&role| InfoSet::initial(role)).collect();
            let mut here = OpenHistory { trail: None, keys: first_keys, turns: Vec::new() };
            let mut parent = None;
            if let Some((&last, before)) = path.last().zip(open.last_mut()) {
                // The turns after the last one that has moved on to another choice begin again.
                let choice =
                    |role: Option<Role>| role.map_or(0, |it| graph.choice(last, it) as u32);
                let kept = before.turns.iter().rposition(|it| choice(it.0) > 0).unwrap_or(0);
                for (role, turn, node) in &mut before.turns[kept..] {
                    if parent.is_some() {
                        *node = add(*turn, parent, last.from);
                    }
                    parent = Some((*node, choice(*role)));
                }
                trails.push((before.trail, last));
                here.trail = Some(trails.len() as u32 - 1);
                for (player, key) in here.keys.iter_mut().enumerate() {
                    *key = keys.follow(before.keys[player], graph.observation(last, player));
                }
            }
            let roles = 0..sets.len();
            if graph.targets(vertex).is_empty() {
                let stuck = roles.into_iter().find(|&role| graph.legal(vertex, role).is_empty());
                let open_end = stuck.map_or(Turn::Cut, Turn::DeadEnd);
                add(if graph.is_terminal(vertex) { Turn::End } else { open_end }, parent, vertex);
                return control.check().map(|()| false);
            }
            let mut copies = 1;
            for role in roles {
                let (legal, mut turn) = (graph.legal(vertex, role), Turn::Chance(role));
                if let Ok(player) = graph.players.binary_search(&role) {
                    let key = here.keys[player];
                    if *menus.entry(key).or_insert(legal) != legal && flaw.is_none() {
                        flaw = Some(graph.uncertain_moves(path, player));
                    }
                    if legal.len() > 1 {
                        let number = *numbers.entry((key, legal)).or_insert_with(|| {
                            sets[role].push(SetOfNodes { trail: here.trail, size: 0 });
                            sets[role].len() as u32 - 1
                        });
                        sets[role][number as usize].size += copies;
                        turn = Turn::Choice(role, number);
                    }
                }
                here.turns.extend((legal.len() > 1).then_some((Some(role), turn, 0)));
                copies *= legal.len() as u32;
            }
            if here.turns.is_empty() {
                here.turns.push((None, Turn::Forced, 0));
            }
            here.turns[0].2 = add(here.turns[0].1, parent, vertex);
            open.push(here);
            Ok(true)
        })?;
        Ok(GameTree { graph, nodes, flaw, sets, trails })
    }

    pub fn game(&self) -> &Game {
        self.graph.game()
    }

    /// One for each child of a node at which chance or a player chooses.
    pub fn moves(&self, node: &TreeNode) -> &[Term] {
        match node.turn {
            Turn::Chance(role) | Turn::Choice(role, _) => self.graph.legal(node.vertex, role),
            _ => &[],
        }
    }

    /// The step at a node where it is forced.
    pub fn forced_move(&self, node: &TreeNode) -> JointMove {
        self.graph.joint_move(Branch { from: node.vertex, joint: 0 })
    }

    pub fn goals(&self, node: &TreeNode, role: Role) -> &[Term] {
        self.graph.goal_terms(node.vertex, role)
    }

    /// How many nodes each of a role's information sets has.
    pub fn set_sizes(&self, role: Role) -> impl ExactSizeIterator<Item = u32> {
        self.sets[role].iter().map(|set| set.size)
    }

    pub fn set_size(&self, role: Role, set: u32) -> u32 {
        self.sets[role][set as usize].size
    }

    /// For each step below the root, the role's own move and then its percepts, in any order.
    /// Only for games with something hidden.
    pub fn observations(&self, role: Role, set: u32) -> Vec<&[Term]> {
        let step = |trail: Option<u32>| trail.map(|it| self.trails[it as usize]);
        let steps =
            std::iter::successors(step(self.sets[role][set as usize].trail), |it| step(it.0));
        let player = self.graph.player(role);
        let mut seen: Vec<_> = steps.map(|it| self.graph.observed_terms(it.1, player)).collect();
        seen.reverse();
        seen
    }
}
