//! The tree of everything played, which outlives reloads of the rules.

use super::{Entry, Play, Step};
use crate::game::Position;
use crate::syntax::Expr;

/// An index into a [`Timeline`].
pub type NodeId = usize;

/// Nodes are never removed, so playing another move from an earlier point loses nothing.
pub struct Timeline {
    nodes: Vec<Moment>,
    current: NodeId,
}

#[derive(Default)]
struct Moment {
    parent: Option<NodeId>,
    children: Vec<NodeId>,
    /// The child that going forward leads to: the one last visited.
    ahead: Option<NodeId>,
    step: Step,
    expects: Vec<Expr>,
    /// Under the present rules, once evaluated.
    position: Option<Position>,
}

impl Default for Timeline {
    fn default() -> Timeline {
        Timeline { nodes: vec![Moment::default()], current: Timeline::START }
    }
}

impl Timeline {
    pub const START: NodeId = 0;

    pub fn current(&self) -> NodeId {
        self.current
    }

    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.nodes[node].parent
    }

    pub fn ahead(&self, node: NodeId) -> Option<NodeId> {
        self.nodes[node].ahead
    }

    pub fn children(&self, node: NodeId) -> &[NodeId] {
        &self.nodes[node].children
    }

    /// The branches that leave this node's parent, itself included, oldest first.
    pub fn siblings(&self, node: NodeId) -> &[NodeId] {
        self.parent(node).map_or(&[Timeline::START], |parent| self.children(parent))
    }

    /// The step that leads to a node.
    pub fn step(&self, node: NodeId) -> &Step {
        &self.nodes[node].step
    }

    pub fn position(&self, node: NodeId) -> Option<&Position> {
        self.nodes[node].position.as_ref()
    }

    pub fn expects(&self, node: NodeId) -> &[Expr] {
        &self.nodes[node].expects
    }

    /// From the start to a node, both included.
    pub fn path(&self, node: NodeId) -> Vec<NodeId> {
        let mut path: Vec<_> = std::iter::successors(Some(node), |&at| self.parent(at)).collect();
        path.reverse();
        path
    }

    /// The path to the current node, and on to where going forward would end.
    pub fn line(&self) -> Vec<NodeId> {
        self.onward(Timeline::START).collect()
    }

    /// Where going forward ends.
    pub fn end(&self) -> NodeId {
        self.onward(self.current).last().unwrap_or(self.current)
    }

    /// A node and those that going forward from it leads to.
    pub fn onward(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&at| self.ahead(at))
    }

    /// The steps from a node to one of its descendants.
    pub fn steps(&self, from: NodeId, to: NodeId) -> Vec<Step> {
        let after = self.path(to).into_iter().skip_while(|&node| node != from).skip(1);
        after.map(|node| self.step(node).clone()).collect()
    }

    /// The counterpart of the current node in the next or previous branch of the nearest fork
    /// behind it, or else that branch's first step at the nearest fork ahead.
    pub fn across(&self, forward: bool) -> Option<NodeId> {
        let behind = self.path(self.current).into_iter().rev().enumerate();
        let ahead = self.onward(self.current).map(|node| (0, node));
        let (depth, fork) = behind.chain(ahead).find(|&(_, node)| self.siblings(node).len() > 1)?;
        let branches = self.siblings(fork);
        let index = branches.iter().position(|&branch| branch == fork)?;
        let other = (index + if forward { 1 } else { branches.len() - 1 }) % branches.len();
        self.onward(branches[other]).take(depth + 1).last()
    }

    /// Makes the line run through a node, without moving along it.
    pub fn aim_at(&mut self, node: NodeId) {
        let path = self.path(node);
        for pair in path.windows(2) {
            self.nodes[pair[0]].ahead = Some(pair[1]);
        }
    }

    pub fn go_to(&mut self, node: NodeId) {
        self.aim_at(node);
        self.current = node;
    }

    /// The child that a step leads to, which is new unless the same step was taken before.
    fn branch(&mut self, from: NodeId, step: Step) -> NodeId {
        let children = &self.nodes[from].children;
        if let Some(&known) = children.iter().find(|&&child| self.nodes[child].step == step) {
            return known;
        }
        let child = self.nodes.len();
        self.nodes.push(Moment { parent: Some(from), step, ..Moment::default() });
        self.nodes[from].children.push(child);
        self.nodes[from].ahead.get_or_insert(child);
        child
    }

    /// Enters the history that ends in a position, and returns its node.
    pub fn record(&mut self, end: &Position) -> NodeId {
        let mut node = Timeline::START;
        for position in end.path() {
            if position.step() > 0 {
                node = self.child_for(node, position);
            }
            self.nodes[node].position.get_or_insert_with(|| position.clone());
        }
        node
    }

    /// Adds a play that was replayed as far as a node: its expectations, and the steps that
    /// could not be played. Returns its last node.
    pub fn attach(&mut self, reached: NodeId, play: &Play) -> NodeId {
        let mut played = self.path(reached).into_iter().skip(1);
        let mut node = Timeline::START;
        for entry in &play.entries {
            match entry {
                Entry::Step(step) => {
                    node = played.next().unwrap_or_else(|| self.branch(node, step.clone()));
                }
                Entry::Expect(formula) => self.expect(node, formula.clone()),
            }
        }
        node
    }

    fn child_for(&mut self, from: NodeId, position: &Position) -> NodeId {
        let children = self.nodes[from].children.clone();
        let is_evaluated_as = |child: &NodeId| {
            self.position(*child).is_some_and(|known| known.moves() == position.moves())
        };
        if let Some(child) = children.iter().copied().find(is_evaluated_as) {
            return child;
        }
        // A step that was kept unplayed may leave out forced moves; from now on it names them all.
        let step = Step::of(position.game(), position.moves());
        let means_the_same = |child: &NodeId| {
            let resolved = position.parent().and_then(|at| self.step(*child).resolve(at).ok());
            resolved.is_some_and(|moves| moves == position.moves())
        };
        match self.ahead(from).into_iter().chain(children).find(means_the_same) {
            Some(child) => {
                self.nodes[child].step = step;
                child
            }
            None => self.branch(from, step),
        }
    }

    /// Drops what the old rules gave, and keeps every step and expectation.
    pub fn forget_positions(&mut self) {
        for node in &mut self.nodes {
            node.position = None;
        }
    }

    /// Lets `change` see each role, move and expectation, and tells it which are formulas.
    pub fn rewrite(&mut self, change: impl Fn(&mut Expr, bool)) {
        for node in &mut self.nodes {
            for (role, chosen) in &mut node.step.choices {
                change(role, false);
                change(chosen, false);
            }
            node.expects.iter_mut().for_each(|formula| change(formula, true));
        }
    }

    pub fn expect(&mut self, node: NodeId, formula: Expr) {
        self.withdraw(node, &formula);
        self.nodes[node].expects.push(formula);
    }

    /// Whether it was expected at that node.
    pub fn withdraw(&mut self, node: NodeId, formula: &Expr) -> bool {
        let expects = &mut self.nodes[node].expects;
        expects.iter().position(|it| it == formula).map(|index| expects.remove(index)).is_some()
    }

    /// The play from the start to a node, as a play file has it.
    pub fn entries(&self, end: NodeId) -> Vec<Entry> {
        let mut entries = Vec::new();
        for node in self.path(end) {
            if let Some(parent) = self.parent(node) {
                entries.push(Entry::Step(match (self.position(parent), self.position(node)) {
                    (Some(from), Some(to)) => Step::chosen(from, to.moves()),
                    _ => self.step(node).clone(),
                }));
            }
            entries.extend(self.expects(node).iter().cloned().map(Entry::Expect));
        }
        entries
    }
}
