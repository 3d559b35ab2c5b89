//! Writes a game tree as text and as Graphviz DOT.

mod efg;

use std::io::{self, Write};

pub use efg::write_efg;
use rustc_hash::FxHashMap;

use crate::game::{Game, Role, Term, brief};
use crate::syntax::printable;
use crate::value::{GameTree, TreeNode, Turn};
use crate::wording::{Align, counted, dot_label};

/// Spells each term once.
struct TreeLabels<'a> {
    tree: &'a GameTree,
    game: &'a Game,
    terms: FxHashMap<Term, String>,
}

impl TreeLabels<'_> {
    fn of(tree: &GameTree) -> TreeLabels<'_> {
        TreeLabels { tree, game: tree.game(), terms: FxHashMap::default() }
    }

    fn term(&mut self, term: Term) -> &str {
        self.terms.entry(term).or_insert_with(|| printable(&self.game.show(term)).into_owned())
    }

    fn role(&mut self, role: Role) -> &str {
        self.term(self.game.roles()[role])
    }

    /// Such as `ann #3`.
    fn set(&mut self, role: Role, set: u32) -> String {
        format!("{} #{}", self.role(role), set + 1)
    }

    /// What the role has done and seen in an information set, step by step.
    fn view(&mut self, role: Role, set: u32) -> String {
        let (game, mut steps) = (self.game, Vec::new());
        for observed in self.tree.observations(role, set) {
            let mut terms = observed.to_vec();
            terms[1..].sort_by(|&one, &other| game.compare(one, other));
            let shown = terms[usize::from(brief::is_idle(&game.expr(terms[0])))..].iter();
            let shown: Vec<_> = shown.map(|&term| self.term(term).to_owned()).collect();
            steps.push(if shown.is_empty() { "·".to_owned() } else { shown.join(", ") });
        }
        if steps.is_empty() { "at the start".to_owned() } else { steps.join(brief::THEN) }
    }

    fn node(&mut self, node: &TreeNode) -> String {
        match node.turn {
            Turn::Chance(role) => self.role(role).to_owned(),
            Turn::Choice(role, set) if self.is_numbered(role, set) => self.set(role, set),
            Turn::Choice(role, _) => self.role(role).to_owned(),
            Turn::Forced => "forced".to_owned(),
            Turn::End => {
                let goals = self.game.players().map(|role| {
                    let goals =
                        self.tree.goals(node, role).iter().map(|&it| self.term(it).to_owned());
                    let goals = goals.reduce(|all, goal| all + " and " + &goal);
                    format!("{} {}", self.role(role), goals.as_deref().unwrap_or("has no goal"))
                });
                goals.reduce(|all, goal| all + ", " + &goal).unwrap_or("the end".to_owned())
            }
            Turn::DeadEnd(role) => format!("dead end: {} has no legal move", self.role(role)),
            Turn::Cut => "…".to_owned(),
        }
    }

    fn is_numbered(&self, role: Role, set: u32) -> bool {
        !self.game.has_perfect_information() || self.tree.set_size(role, set) > 1
    }

    fn edge(&mut self, (parent, child): (u32, u32)) -> String {
        let parent = &self.tree.nodes[parent as usize];
        match (parent.turn, self.tree.moves(parent)) {
            (Turn::Chance(_), moves) => {
                format!("1/{} {}", moves.len(), self.term(moves[child as usize]))
            }
            (Turn::Choice(..), moves) => self.term(moves[child as usize]).to_owned(),
            _ => printable(&brief::joint_move(self.game, &self.tree.forced_move(parent)))
                .into_owned(),
        }
    }
}

/// One line for each node, and then one for each information set.
pub fn write_text(tree: &GameTree, out: &mut impl Write) -> io::Result<()> {
    let (mut labels, mut indent) = (TreeLabels::of(tree), String::new());
    // The nodes above this one, each with the length of its children's indent.
    let mut above: Vec<(u32, usize)> = Vec::new();
    for (number, node) in (0..).zip(&tree.nodes) {
        if let Some((parent, child)) = node.parent {
            while above.pop_if(|it| it.0 != parent).is_some() {}
            indent.truncate(above.last().map_or(0, |it| it.1));
            let is_last = child as usize + 1 >= tree.moves(&tree.nodes[parent as usize]).len();
            let branch = if is_last { "└─" } else { "├─" };
            write!(out, "{indent}{branch} {} → ", labels.edge((parent, child)))?;
            indent += if is_last { "   " } else { "│  " };
        }
        writeln!(out, "{}", labels.node(node))?;
        above.push((number, indent.len()));
    }
    let game = tree.game();
    for role in game.players().filter(|_| !game.has_perfect_information()) {
        let sets = counted(tree.set_sizes(role).len(), "information set");
        writeln!(out, "\n{} chooses in {sets}", labels.role(role))?;
        for (set, size) in (0..).zip(tree.set_sizes(role)) {
            writeln!(
                out,
                "  #{} ({}): {}",
                set + 1,
                counted(size, "node"),
                labels.view(role, set)
            )?;
        }
    }
    Ok(())
}

/// A dashed line joins the nodes of an information set.
pub fn write_dot(tree: &GameTree, out: &mut impl Write) -> io::Result<()> {
    let (mut labels, mut latest) = (TreeLabels::of(tree), FxHashMap::default());
    let quoted = |text: String| dot_label(&[text], Align::Centre);
    writeln!(out, "digraph tree {{\n  rankdir=LR;")?;
    for (number, node) in tree.nodes.iter().enumerate() {
        let shape = match node.turn {
            Turn::Chance(_) => "diamond",
            Turn::Choice(..) => "ellipse",
            Turn::End | Turn::DeadEnd(_) => "box",
            Turn::Forced | Turn::Cut => "plaintext",
        };
        writeln!(out, "  n{number} [label={}, shape={shape}];", quoted(labels.node(node)))?;
        if let Some(edge) = node.parent {
            writeln!(out, "  n{} -> n{number} [label={}];", edge.0, quoted(labels.edge(edge)))?;
        }
        if let Turn::Choice(role, set) = node.turn
            && let Some(other) = latest.insert((role, set), number)
        {
            writeln!(out, "  n{other} -> n{number} [style=dashed, dir=none, constraint=false];")?;
        }
    }
    writeln!(out, "}}")
}
