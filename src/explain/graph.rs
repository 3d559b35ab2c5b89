//! The worlds around a position, as a graph.

use num_bigint::BigUint;

use crate::control::Control;
use crate::error::Result;
use crate::game::{JointMove, Position, Role, Term};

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

impl Graph {
    /// At most `limit` vertices, the nearest to the actual world.
    pub fn of(position: &Position, limit: usize, control: &Control) -> Result<Graph> {
        unimplemented!()
    }

    /// The classes pair by pair, with `from < to`.
    pub fn links(&self) -> Vec<Link> {
        unimplemented!()
    }
}
