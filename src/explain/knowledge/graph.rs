//! The Kripke model around a position, as a graph whose worlds have short names.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::control::Control;
use crate::error::Result;
use crate::game::{Class, JointMove, Neighbour, Neighbourhood, Position, Role, Size, Term, brief};
use crate::syntax::Expr;

/// More worlds that dropped out would bury those that are left.
const MOST_FALLEN: usize = 10;

#[derive(Debug, Clone)]
pub struct Graph {
    /// The actual world, the others by distance from it, and then those that dropped out.
    pub vertices: Vec<GraphWorld>,
    pub classes: Vec<Class>,
    /// How many worlds are linked to the actual one, shown or not.
    pub worlds: Size,
    /// How many worlds of the step before have no successor among them, shown or not.
    pub dropped: Size,
    /// Per knower, how many it cannot tell from the actual one, that one included.
    pub class_sizes: Vec<Size>,
}

#[derive(Debug, Clone)]
pub struct GraphWorld {
    /// Short, and different for each vertex where a history allows: `110`, `may 15`.
    pub label: String,
    /// The facts of its state that not all vertices share.
    pub facts: Vec<Term>,
    /// One of its histories; a step shorter if it dropped out.
    pub history: Vec<JointMove>,
    pub histories: BigUint,
    /// Links from the actual world, by the step before for one that dropped out.
    pub distance: usize,
    pub dropped: bool,
}

/// The roles that cannot tell two vertices apart.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    pub roles: Vec<Role>,
    /// One of its ends has dropped out.
    pub dropped: bool,
}

impl Graph {
    /// At most `limit` vertices, the nearest to the actual world.
    pub fn of(position: &Position, limit: usize, control: &Control) -> Result<Graph> {
        let Neighbourhood { neighbours, classes, worlds, dropped, class_sizes } =
            position.neighbourhood(limit, control)?;
        let vertex = |Neighbour { world, distance, dropped }| GraphWorld {
            label: String::new(),
            facts: world.state,
            history: world.history,
            histories: world.histories,
            distance,
            dropped,
        };
        let vertices = neighbours.into_iter().map(vertex).collect();
        let mut graph = Graph { vertices, classes, worlds, dropped, class_sizes };
        graph.keep_telling_facts();
        let labels = labels(position, graph.vertices.iter().map(|it| &it.history[..]).collect());
        graph.vertices.iter_mut().zip(labels).for_each(|(vertex, label)| vertex.label = label);
        Ok(graph)
    }

    /// If the worlds that dropped out are many, keeps only the nearest, without links, to stand for
    /// them all. Returns whether it did.
    pub fn sum_up_the_fallen(&mut self) -> bool {
        let (fallen, live) = (&self.dropped.count, &self.worlds.count);
        let are_many = self.dropped.exceeds(MOST_FALLEN)
            || fallen > live && fallen + live > MOST_FALLEN.into();
        if are_many {
            self.vertices.truncate(self.vertices.iter().filter(|it| !it.dropped).count() + 1);
            self.classes.retain(|class| !class.dropped);
        }
        are_many
    }

    /// Leaves each vertex the facts that tell it from another of its step.
    fn keep_telling_facts(&mut self) {
        let mut holders: FxHashMap<(bool, Term), usize> = FxHashMap::default();
        let mut sizes = [0, 0];
        for vertex in &self.vertices {
            sizes[usize::from(vertex.dropped)] += 1;
            for &fact in &vertex.facts {
                *holders.entry((vertex.dropped, fact)).or_default() += 1;
            }
        }
        for GraphWorld { facts, dropped, .. } in &mut self.vertices {
            facts.retain(|&fact| holders[&(*dropped, fact)] < sizes[usize::from(*dropped)]);
        }
    }

    /// The classes pair by pair, with `from < to`.
    pub fn links(&self) -> Vec<Link> {
        let mut roles: BTreeMap<(usize, usize), Vec<Role>> = BTreeMap::new();
        for class in &self.classes {
            for (index, &to) in class.members.iter().enumerate() {
                if self.vertices[to].dropped == class.dropped {
                    for &from in &class.members[..index] {
                        roles.entry((from, to)).or_default().push(class.role);
                    }
                }
            }
        }
        let link = |((from, to), mut roles): ((usize, usize), Vec<Role>)| {
            roles.dedup();
            Link { from, to, roles, dropped: self.vertices[to].dropped }
        };
        roles.into_iter().map(link).collect()
    }
}

/// A label for each history. The first is that of `position`; the others may be a step shorter.
fn labels(position: &Position, histories: Vec<&[JointMove]>) -> Vec<String> {
    let game = position.game();
    if game.has_perfect_information() && position.step() > 0 {
        let last = |history: &&[JointMove]| history.last().map(|it| brief::joint_move(game, it));
        return histories.iter().map(last).map(Option::unwrap_or_default).collect();
    }
    let mut words: Vec<Vec<String>> = vec![Vec::new(); histories.len()];
    let mut distinct = 1;
    for (step, role) in
        (0..position.step()).flat_map(|step| (0..game.roles().len()).map(move |role| (step, role)))
    {
        if distinct == histories.len() {
            break;
        }
        let mut longer = words.clone();
        for (label, word) in longer.iter_mut().zip(column(position, &histories, step, role)) {
            label.extend(word);
        }
        let moves: FxHashSet<_> =
            histories.iter().filter_map(|it| Some(it.get(step)?[role])).collect();
        let count = longer.iter().collect::<FxHashSet<_>>().len();
        if moves.len() > 1 && count > distinct {
            (words, distinct) = (longer, count);
        }
    }
    if distinct == 1 {
        let Some((step, role)) = first_choice(position) else {
            return vec!["start".to_owned(); histories.len()];
        };
        let column = column(position, &histories, step, role);
        return column.into_iter().map(Option::unwrap_or_default).collect();
    }
    words.iter().map(|label| label.join(brief::THEN)).collect()
}

/// The earliest step and role with more than one legal move.
fn first_choice(position: &Position) -> Option<(usize, Role)> {
    let choice = |at: &Position| {
        let role = (0..at.game().roles().len()).find(|&role| at.legal(role).len() > 1)?;
        Some((at.step(), role))
    };
    position.past().skip(1).filter_map(choice).last()
}

/// One role's move at one step in each history that has it, less the function name if all share it.
fn column(
    position: &Position,
    histories: &[&[JointMove]],
    step: usize,
    role: Role,
) -> Vec<Option<String>> {
    let game = position.game();
    let moves: Vec<Option<Expr>> =
        histories.iter().map(|it| it.get(step).map(|joint| game.expr(joint[role]))).collect();
    let all = || moves.iter().flatten();
    let kinds: FxHashSet<_> = all().map(Expr::signature).collect();
    let is_short = |it: &Expr| brief::expr(game, it).chars().count() == 1;
    let gap = if all().flat_map(|it| &it.args).all(is_short) { "" } else { " " };
    let word = |action: &Expr| {
        if kinds.len() > 1 || action.args.is_empty() {
            return brief::expr(game, action);
        }
        action.args.iter().map(|arg| brief::expr(game, arg)).collect::<Vec<_>>().join(gap)
    };
    moves.iter().map(|action| action.as_ref().map(word)).collect()
}
