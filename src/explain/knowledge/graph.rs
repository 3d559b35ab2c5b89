//! The worlds around a position, as a graph.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::label::labels;
use super::walk::Walk;
use crate::control::Control;
use crate::error::Result;
use crate::game::{JointMove, Position, Role, Term, World, Worlds};

#[derive(Debug, Clone)]
pub struct Graph {
    /// The actual world, the others by distance from it, and then those that dropped out.
    pub vertices: Vec<Vertex>,
    pub classes: Vec<Class>,
    /// How many worlds are linked to the actual one, shown or not.
    pub worlds: usize,
    /// How many worlds of the step before have no successor among them, shown or not.
    pub dropped: usize,
}

#[derive(Debug, Clone)]
pub struct Vertex {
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

/// Two or more vertices that a role cannot tell apart.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Class {
    pub role: Role,
    /// Indices into the vertices, ascending.
    pub members: Vec<usize>,
    /// A class of the step before, one of whose members has dropped out.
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

impl Vertex {
    fn of(worlds: &Worlds, world: World, distance: usize, dropped: bool) -> Vertex {
        Vertex {
            label: String::new(),
            facts: worlds.state(world),
            history: worlds.history(world, &BigUint::ZERO),
            histories: worlds.count(world),
            distance,
            dropped,
        }
    }
}

impl Graph {
    /// At most `limit` vertices, the nearest to the actual world.
    pub fn of(position: &Position, limit: usize, control: &Control) -> Result<Graph> {
        let knowers = position.game().knowers();
        let (worlds, actual) = position.worlds(control)?;
        let mut walk = Walk::new(&worlds, actual, knowers);
        let shown: Vec<World> = walk.by_ref().take(limit.max(1)).collect();
        let vertex = |&world: &World| Vertex::of(&worlds, world, walk.path(world).len(), false);
        let mut graph = Graph {
            vertices: shown.iter().map(vertex).collect(),
            classes: classes(&worlds, knowers, shown.iter().copied().zip(0..), false),
            worlds: worlds.len(),
            dropped: 0,
        };
        graph.vertices[0].history = position.history();
        if let Some(parent) = position.parent() {
            graph.add_dropped(parent, &worlds, &shown, limit, control)?;
        }
        graph.keep_telling_facts();
        let labels = labels(position, graph.vertices.iter().map(|it| &it.history[..]).collect());
        graph.vertices.iter_mut().zip(labels).for_each(|(vertex, label)| vertex.label = label);
        Ok(graph)
    }

    fn add_dropped(
        &mut self,
        parent: &Position,
        worlds: &Worlds,
        shown: &[World],
        limit: usize,
        control: &Control,
    ) -> Result<()> {
        let knowers = parent.game().knowers();
        let (before, actual) = parent.worlds(control)?;
        let mut continued = FxHashSet::default();
        for world in 0..worlds.len() {
            control.check()?;
            continued.extend(worlds.parents(world).into_iter().map(|edge| edge.0));
        }
        self.dropped = before.len() - continued.len();
        // A world that goes on is stood for by the nearest of its successors.
        let mut vertex_of = BTreeMap::new();
        for (vertex, &world) in shown.iter().enumerate() {
            for (source, _) in worlds.parents(world) {
                vertex_of.entry(source).or_insert(vertex);
            }
        }
        let room = limit.saturating_sub(shown.len()).min(self.dropped);
        let mut walk = Walk::new(&before, actual, knowers);
        let gone: Vec<World> =
            walk.by_ref().filter(|it| !continued.contains(it)).take(room).collect();
        for world in gone {
            vertex_of.insert(world, self.vertices.len());
            self.vertices.push(Vertex::of(&before, world, walk.path(world).len(), true));
        }
        let earlier = classes(&before, knowers, vertex_of.into_iter(), true).into_iter();
        self.classes.extend(earlier.filter(|it| it.members.last() >= Some(&shown.len())));
        Ok(())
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
        for Vertex { facts, dropped, .. } in &mut self.vertices {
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

/// The classes among some worlds, each given with its vertex.
fn classes(
    worlds: &Worlds,
    knowers: &[Role],
    vertices: impl Iterator<Item = (World, usize)>,
    dropped: bool,
) -> Vec<Class> {
    let mut groups: BTreeMap<(Role, usize), Vec<usize>> = BTreeMap::new();
    for (world, vertex) in vertices {
        for &role in knowers {
            groups.entry((role, worlds.class(role, world))).or_default().push(vertex);
        }
    }
    let class = |((role, _), mut members): ((Role, usize), Vec<usize>)| {
        members.sort_unstable();
        members.dedup();
        (members.len() > 1).then_some(Class { role, members, dropped })
    };
    let mut classes: Vec<Class> = groups.into_iter().filter_map(class).collect();
    classes.sort_by_key(|class| (class.role, class.members[0]));
    classes
}
