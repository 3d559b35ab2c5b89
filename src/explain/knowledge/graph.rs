//! The worlds around a position, as a graph.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::label::labels;
use crate::control::Control;
use crate::error::Result;
use crate::game::{Class, JointMove, Neighbour, Neighbourhood, Position, Role, Size, Term};

#[derive(Debug, Clone)]
pub struct Graph {
    /// The actual world, the others by distance from it, and then those that dropped out.
    pub vertices: Vec<Vertex>,
    pub classes: Vec<Class>,
    /// How many worlds are linked to the actual one, shown or not.
    pub worlds: Size,
    /// How many worlds of the step before have no successor among them, shown or not.
    pub dropped: Size,
    /// Per knower, how many it cannot tell from the actual one, that one included.
    pub class_sizes: Vec<Size>,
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
        let vertex = |Neighbour { world, distance, dropped }| Vertex {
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
