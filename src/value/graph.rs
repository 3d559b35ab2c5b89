//! A game as flat arrays, after which nothing asks the evaluator again.
//!
//! Histories of one length that end in the same state share a *vertex*, unless the rules use `knows`
//! and some role can tell them apart. Liar's dice has 294,877 histories, but few thousand vertices.
//! Each legal joint move is an *edge*, with what each player observes of it.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::control::Control;
use crate::error::Result;
use crate::game::{
    Game, JointMove, MoveTable, ObservationId, ObservationTable, Position, Role, Scores, Term,
    WorldList,
};

/// Of the positions before one that may be public, none is listed that has more joint moves.
const MOST_PUBLIC_MOVES: u64 = 1 << 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Vertex {
    pub depth: u32,
    pub world: u32,
}

/// An edge: a vertex with one of its joint moves, in which the last role's move counts fastest.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Branch {
    pub from: Vertex,
    pub joint: u32,
}

/// Plays that show why a game has no value.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Flaw {
    /// It ends in a dead end, or without one whole number as each player's goal.
    BadEnd(Vec<JointMove>),
    /// They look alike to the role, but give it different moves.
    UncertainMoves(Role, [Vec<JointMove>; 2]),
}

/// As far as a walk has come, and with the step that it is about to take.
#[derive(Debug, Clone, Copy, Default)]
pub struct GraphSize {
    pub steps: usize,
    pub edges: u64,
    pub histories: u64,
    /// Whether some player has been unable to tell the vertex.
    pub hides_some: bool,
}

struct GraphLayer {
    table: Arc<MoveTable>,
    /// One more than there are worlds.
    first_edges: Vec<u32>,
    targets: Vec<u32>,
    /// By edge and player. Empty with perfect information.
    observations: Vec<ObservationId>,
    /// By world and player, at the ends.
    goals: Vec<i32>,
}

pub struct GameGraph {
    pub start: Position,
    pub players: Vec<Role>,
    pub root: Vertex,
    pub size: GraphSize,
    /// Whether the players' goals have the same sum at every end.
    pub is_constant_sum: bool,
    layers: Vec<GraphLayer>,
    observations: ObservationTable,
    first_bad_end: Option<Vertex>,
}

impl GameGraph {
    /// All that can follow a position within `depth` steps. `fits` may refuse before each step, and
    /// must before 2^32 edges.
    pub fn walk(
        start: &Position,
        depth: usize,
        fits: impl Fn(&GraphSize) -> Result<()>,
        control: &Control,
    ) -> Result<GameGraph> {
        let (game, quiet) = (start.game(), control.quiet());
        let (mut worlds, root) = WorldList::around(start, &quiet)?;
        let mut graph = GameGraph {
            start: start.clone(),
            players: game.players().collect(),
            root: Vertex { depth: 0, world: root as u32 },
            size: GraphSize { histories: 1, ..GraphSize::default() },
            is_constant_sum: true,
            layers: Vec::new(),
            observations: ObservationTable::default(),
            first_bad_end: None,
        };
        let (mut scores, mut sum) = (Scores::new(game), None);
        let mut histories = vec![0u64; worlds.len()];
        histories[root] = 1;
        loop {
            control.report("joint moves", graph.size.edges, None);
            let (table, is_last) = (worlds.move_table(&quiet)?, graph.layers.len() == depth);
            let joints = |world| if is_last { 0 } else { table.joint_count(world) };
            graph.size.hides_some = graph.size.hides_some || !graph.shows_next(&table);
            let (size, mut first_edges) = (&mut graph.size, vec![0]);
            let mut edges = 0u64;
            for (world, &count) in histories.iter().enumerate() {
                edges = edges.saturating_add(joints(world));
                first_edges.push(edges as u32);
                size.histories = size.histories.saturating_add(count.saturating_mul(joints(world)));
            }
            size.edges = size.edges.saturating_add(edges);
            size.steps += usize::from(edges > 0);
            fits(size)?;
            let goals = graph.judge(&table, &histories, &mut scores, &mut sum);
            let (targets, seen) = (Vec::new(), Vec::new());
            let mut layer = GraphLayer { table, first_edges, targets, observations: seen, goals };
            if edges == 0 {
                graph.layers.push(layer);
                return Ok(graph);
            }
            layer.observations =
                worlds.observations(&graph.players, &mut graph.observations, &quiet)?;
            worlds = worlds.successors(&quiet)?;
            layer.targets = worlds.targets(&layer.first_edges);
            let mut later = vec![0u64; worlds.len()];
            for (world, count) in histories.into_iter().enumerate() {
                for &target in &layer.targets[layer.edges(world)] {
                    later[target as usize] = later[target as usize].saturating_add(count);
                }
            }
            histories = later;
            graph.layers.push(layer);
        }
    }

    /// The goals of the next layer. Notes the first bad end that some history reaches.
    fn judge(
        &mut self,
        table: &MoveTable,
        histories: &[u64],
        scores: &mut Scores,
        first_sum: &mut Option<i64>,
    ) -> Vec<i32> {
        let mut goals = vec![0; histories.len() * self.players.len()];
        let is_end = |&world: &usize| histories[world] > 0 && table.joint_count(world) == 0;
        for world in (0..histories.len()).filter(is_end) {
            let (mut sum, mut is_bad) = (0, !table.is_terminal(world));
            for (player, &role) in self.players.iter().enumerate() {
                let goal = scores.single(table.goals(world, role));
                goals[world * self.players.len() + player] = goal.unwrap_or(0);
                sum += i64::from(goal.unwrap_or(0));
                is_bad |= goal.is_none();
            }
            self.is_constant_sum &= *first_sum.get_or_insert(sum) == sum;
            let vertex = Vertex { depth: self.layers.len() as u32, world: world as u32 };
            self.first_bad_end = self.first_bad_end.or(is_bad.then_some(vertex));
        }
        goals
    }

    pub fn game(&self) -> &Game {
        self.start.game()
    }

    pub fn player(&self, role: Role) -> usize {
        self.players.binary_search(&role).expect("chance has no best play")
    }

    /// How many vertices each depth has.
    pub fn widths(&self) -> impl DoubleEndedIterator<Item = usize> + ExactSizeIterator {
        self.layers.iter().map(|layer| layer.first_edges.len() - 1)
    }

    #[inline]
    fn layer(&self, vertex: Vertex) -> &GraphLayer {
        &self.layers[vertex.depth as usize]
    }

    #[inline]
    pub fn legal(&self, vertex: Vertex, role: Role) -> &[Term] {
        self.layer(vertex).table.legal(vertex.world as usize, role)
    }

    pub fn is_terminal(&self, vertex: Vertex) -> bool {
        self.layer(vertex).table.is_terminal(vertex.world as usize)
    }

    /// As the rules give them, however many.
    pub fn goal_terms(&self, vertex: Vertex, role: Role) -> &[Term] {
        self.layer(vertex).table.goals(vertex.world as usize, role)
    }

    /// By player.
    #[inline]
    pub fn goals(&self, vertex: Vertex) -> &[i32] {
        let count = self.players.len();
        &self.layer(vertex).goals[vertex.world as usize * count..][..count]
    }

    /// By joint move, the world of the next depth. Empty where no play goes on.
    #[inline]
    pub fn targets(&self, vertex: Vertex) -> &[u32] {
        let layer = self.layer(vertex);
        &layer.targets[layer.edges(vertex.world as usize)]
    }

    #[inline]
    pub fn target(&self, Branch { from, joint }: Branch) -> Vertex {
        Vertex { depth: from.depth + 1, world: self.targets(from)[joint as usize] }
    }

    /// Where a path from the root leads.
    pub fn end_of(&self, path: &[Branch]) -> Vertex {
        path.last().map_or(self.root, |&last| self.target(last))
    }

    /// With perfect information it is the joint move, which is all that histories so far alike need.
    #[inline]
    pub fn observation(&self, Branch { from, joint }: Branch, player: usize) -> ObservationId {
        let layer = self.layer(from);
        let edge = (layer.first_edges[from.world as usize] + joint) as usize;
        let observed = layer.observations.get(edge * self.players.len() + player);
        observed.copied().unwrap_or(ObservationId(joint))
    }

    pub fn observed_terms(&self, branch: Branch, player: usize) -> &[Term] {
        self.observations.terms(self.observation(branch, player))
    }

    /// The number of a role's move in an edge, among its legal ones.
    #[inline]
    pub fn choice(&self, Branch { from, joint }: Branch, role: Role) -> usize {
        let later = (role + 1..self.game().roles().len()).map(|it| self.legal(from, it).len());
        joint as usize / later.product::<usize>() % self.legal(from, role).len()
    }

    pub fn joint_move(&self, branch: Branch) -> JointMove {
        let made = |role| self.legal(branch.from, role)[self.choice(branch, role)];
        (0..self.game().roles().len()).map(made).collect()
    }

    /// The moves of a path, from the start of the game.
    pub fn play(&self, path: &[Branch]) -> Vec<JointMove> {
        self.start.history().into_iter().chain(path.iter().map(|&it| self.joint_move(it))).collect()
    }

    /// Nothing unless the position is the start of the graph, or follows it.
    pub fn path_to(&self, position: &Position) -> Option<Vec<Branch>> {
        let (steps, known) = (position.path(), self.start.path());
        let (before, after) = steps.split_at_checked(known.len())?;
        before.iter().zip(known).all(|(own, known)| own.moves() == known.moves()).then_some(())?;
        let mut path = Vec::new();
        for step in after {
            let (from, mut joint) = (self.end_of(&path), 0);
            for (role, made) in step.moves().iter().enumerate() {
                let legal = self.legal(from, role);
                joint = joint * legal.len() + legal.iter().position(|it| it == made)?;
            }
            path.push(Branch { from, joint: joint as u32 });
        }
        Some(path)
    }

    /// Visits the histories depth first, each as its path and its last vertex, and goes on into
    /// those for which `visit` says so.
    pub fn each_history<E>(
        &self,
        mut visit: impl FnMut(&[Branch], Vertex) -> Result<bool, E>,
    ) -> Result<(), E> {
        let mut path: Vec<Branch> = Vec::new();
        loop {
            let from = self.end_of(&path);
            if visit(&path, from)? && !self.targets(from).is_empty() {
                path.push(Branch { from, joint: 0 });
                continue;
            }
            let is_last = |it: &mut Branch| it.joint as usize + 1 == self.targets(it.from).len();
            while path.pop_if(is_last).is_some() {}
            let Some(last) = path.last_mut() else { return Ok(()) };
            last.joint += 1;
        }
    }

    /// A shortest play with a bad end.
    pub fn flaw(&self) -> Option<Flaw> {
        let (end, mut seen) = (self.first_bad_end?, FxHashSet::default());
        let found = self.each_history(|path, vertex| match vertex == end {
            true => Err(Flaw::BadEnd(self.play(path))),
            false => Ok(vertex.depth < end.depth && seen.insert(vertex)),
        });
        found.err()
    }

    /// For a path that looks to a player like an earlier one, in which it has other moves.
    pub fn uncertain_moves(&self, path: &[Branch], player: usize) -> Flaw {
        let role = self.players[player];
        let legal = self.legal(self.end_of(path), role);
        let other = self.each_history(|other, vertex| {
            let seen = |path: &[Branch]| self.observation(path[other.len() - 1], player);
            let is_alike = other.is_empty() || seen(other) == seen(path);
            let differs = !self.is_terminal(vertex) && self.legal(vertex, role) != legal;
            match other.len() == path.len() {
                true if is_alike && differs => Err(self.play(other)),
                is_whole => Ok(is_alike && !is_whole),
            }
        });
        Flaw::UncertainMoves(role, [other.expect_err("there is one"), self.play(path)])
    }

    /// Whether every player who knows a vertex of the last layer can tell the next, unless that is an end.
    fn shows_next(&self, next: &MoveTable) -> bool {
        let Some(layer) = self.layers.last() else { return true };
        let (count, mut outcomes) = (self.players.len(), Vec::new());
        let mut is_seen = |world: usize, player: usize| {
            let open =
                layer.edges(world).filter(|&it| !next.is_terminal(layer.targets[it] as usize));
            outcomes.clear();
            outcomes.extend(
                open.map(|it| (layer.observations[it * count + player].0, layer.targets[it])),
            );
            outcomes.sort_unstable();
            outcomes.windows(2).all(|pair| pair[0].0 != pair[1].0 || pair[0] == pair[1])
        };
        layer.observations.is_empty()
            || (0..layer.first_edges.len() - 1).all(|world| (0..count).all(|it| is_seen(world, it)))
    }
}

impl GraphLayer {
    #[inline]
    fn edges(&self, world: usize) -> Range<usize> {
        self.first_edges[world] as usize..self.first_edges[world + 1] as usize
    }
}

/// Whether each step so far has shown every player the state, whatever was played in it. Then play
/// from here on is a game of its own. All histories that look alike to a player agree on this.
pub fn is_public(position: &Position, control: &Control) -> Result<bool> {
    let game = position.game();
    if game.has_perfect_information() || game.uses_knowledge() {
        return Ok(game.has_perfect_information() || position.step() == 0);
    }
    for at in &position.path()[..position.step()] {
        let moves = (0..game.roles().len()).map(|role| at.legal(role).len() as u64);
        if moves.fold(1, u64::saturating_mul) > MOST_PUBLIC_MOVES
            || GameGraph::walk(at, 1, |_| Ok(()), &control.quiet())?.size.hides_some
        {
            return Ok(false);
        }
    }
    Ok(true)
}
