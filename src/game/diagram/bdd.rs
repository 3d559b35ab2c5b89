//! Boolean functions, on the `oxidd` library. Beside this file, only `apply`, `sweep`, `image` and
//! `space` name it.

use std::cell::Cell;
use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use oxidd::bcdd::BCDDFunction;
use oxidd::util::AllocResult;
use oxidd::{
    BooleanFunction, BooleanFunctionQuant, BooleanOperator, Function, HasLevel, LevelNo, Manager,
    Node,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::apply::{
    FETCHED, Stopped, WORK_PER_STEP, add_work, apply, branches, fetch, is_plain, level_of, negated,
    out_of_nodes,
};
use crate::control::with_stack_of;
use crate::error::{Limit, Result};

/// Operations recurse once for each variable.
const STACK_PER_VARIABLE: usize = if cfg!(debug_assertions) { 4096 } else { 512 };

/// A diagram of so few nodes is not worth making smaller.
pub const ALWAYS_SMALL: usize = 64;

pub type Variable = u32;
/// A variable with a value.
pub type BddLiteral = (Variable, bool);
/// The variables that are true in one history.
pub type Assignment = BTreeSet<Variable>;
/// In a layer, the edge to false.
pub const DEAD: u32 = u32::MAX;

/// The constants need no manager, and most facts carry one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Bdd {
    False,
    True,
    Node(BCDDFunction),
}

/// Runs one of the library's operations. The nodes that it makes stand for its steps.
pub(super) fn compute(
    near: &BCDDFunction,
    operation: impl Fn() -> AllocResult<BCDDFunction>,
) -> Result<Bdd> {
    let nodes = || near.with_manager_shared(|it, _| it.approx_num_inner_nodes() as u64);
    with_room(near, || {
        let (before, result) = (nodes(), operation());
        add_work(WORK_PER_STEP * nodes().saturating_sub(before));
        result.map_err(|_| Stopped(out_of_nodes().into()))
    })
}

fn combine<const XOR: bool>(left: &BCDDFunction, right: &BCDDFunction) -> Result<Bdd> {
    with_room(left, || {
        left.with_manager_shared(|store, left| {
            Ok(BCDDFunction::from_edge(store, apply::<XOR>(store, left, right.as_edge(store))?))
        })
    })
}

/// Runs an operation in the manager of `near`. If the nodes run out, collects the unused ones and
/// tries once more, provided that this gave the operation much more room than it had.
pub(super) fn with_room(
    near: &BCDDFunction,
    operation: impl Fn() -> Result<BCDDFunction, Stopped>,
) -> Result<Bdd> {
    add_work(WORK_PER_STEP);
    let (before, variables) =
        near.with_manager_shared(|it, _| (it.approx_num_inner_nodes(), it.num_vars() as usize));
    let attempt = || with_stack_of(variables * STACK_PER_VARIABLE, &operation).map_err(|it| *it.0);
    let function = attempt().or_else(|error| {
        if error.limit() != Some(Limit::Nodes) {
            return Err(error);
        }
        // The exclusive lock waits for a collection that the library began by itself.
        let (full, live) = near.with_manager_exclusive(|manager, _| {
            let full = manager.num_inner_nodes().max(before);
            manager.gc();
            (full, manager.num_inner_nodes())
        });
        if before.saturating_sub(live) > full / 8 { attempt() } else { Err(error) }
    })?;
    let constant = function.with_manager_shared(|manager, edge| {
        matches!(manager.get_node(edge), Node::Terminal(_)).then(|| is_plain(edge.tag()))
    });
    Ok(constant.map_or(Bdd::Node(function), Bdd::from))
}

impl From<bool> for Bdd {
    fn from(value: bool) -> Bdd {
        if value { Bdd::True } else { Bdd::False }
    }
}

impl Bdd {
    pub fn is_constant(&self) -> bool {
        !matches!(self, Bdd::Node(_))
    }

    pub fn not(&self) -> Bdd {
        match self {
            Bdd::False => Bdd::True,
            Bdd::True => Bdd::False,
            Bdd::Node(function) => Bdd::Node(function.not().expect("negation takes no node")),
        }
    }

    /// The function if `value`, and else its negation.
    pub fn is(&self, value: bool) -> Bdd {
        if value { self.clone() } else { self.not() }
    }

    pub fn and(&self, other: &Bdd) -> Result<Bdd> {
        match (self, other) {
            (Bdd::False, _) | (_, Bdd::False) => Ok(Bdd::False),
            (Bdd::True, rest) | (rest, Bdd::True) => Ok(rest.clone()),
            (Bdd::Node(left), Bdd::Node(right)) => combine::<false>(left, right),
        }
    }

    pub fn or(&self, other: &Bdd) -> Result<Bdd> {
        match (self, other) {
            (Bdd::True, _) | (_, Bdd::True) => Ok(Bdd::True),
            (Bdd::False, rest) | (rest, Bdd::False) => Ok(rest.clone()),
            _ => Ok(self.not().and(&other.not())?.not()),
        }
    }

    /// Where the two agree.
    pub fn equals(&self, other: &Bdd) -> Result<Bdd> {
        match (self, other) {
            (Bdd::Node(left), Bdd::Node(right)) => Ok(combine::<true>(left, right)?.not()),
            (Bdd::Node(_), constant) => Ok(self.is(*constant == Bdd::True)),
            (constant, _) => Ok(other.is(*constant == Bdd::True)),
        }
    }

    pub fn without(&self, other: &Bdd) -> Result<Bdd> {
        self.and(&other.not())
    }

    pub fn implies(&self, other: &Bdd) -> Result<Bdd> {
        self.not().or(other)
    }

    /// `then` where this holds, and `otherwise` elsewhere.
    pub fn choose(&self, then: &Bdd, otherwise: &Bdd) -> Result<Bdd> {
        match (self, then, otherwise) {
            (Bdd::Node(test), Bdd::Node(then), Bdd::Node(otherwise)) => {
                compute(test, || test.ite(then, otherwise))
            }
            _ => self.and(then)?.or(&otherwise.without(self)?),
        }
    }

    /// Unites in pairs, so that no operand is much larger than the other.
    pub fn union(mut parts: Vec<Bdd>) -> Result<Bdd> {
        while parts.len() > 1 {
            let unite = |pair: &[Bdd]| pair[0].or(pair.get(1).unwrap_or(&Bdd::False));
            parts = parts.chunks(2).map(unite).collect::<Result<_>>()?;
        }
        Ok(parts.pop().unwrap_or(Bdd::False))
    }

    pub fn intersection(parts: Vec<Bdd>) -> Result<Bdd> {
        Ok(Bdd::union(parts.iter().map(Bdd::not).collect())?.not())
    }

    /// With the variables of a conjunction of literals set as it says.
    pub fn given(&self, cube: &Bdd) -> Result<Bdd> {
        match (self, cube) {
            (Bdd::Node(function), Bdd::Node(cube)) => compute(cube, || function.restrict(cube)),
            _ => Ok(self.clone()),
        }
    }

    /// Where some values of the variables, given as their conjunction, make both functions true.
    pub fn and_exists(&self, other: &Bdd, variables: &Bdd) -> Result<Bdd> {
        let Bdd::Node(variables) = variables else { return self.and(other) };
        match (self, other) {
            (Bdd::Node(left), Bdd::Node(right)) => {
                compute(left, || left.apply_exists(BooleanOperator::And, right, variables))
            }
            (Bdd::Node(only), Bdd::True) | (Bdd::True, Bdd::Node(only)) => {
                compute(only, || only.exists(variables))
            }
            _ => self.and(other),
        }
    }

    /// How many nodes some functions of one manager have between them.
    pub fn size_of<'a>(functions: impl IntoIterator<Item = &'a Bdd>) -> usize {
        Bdd::nodes(functions, |_| {})
    }

    /// The variables on which the function depends.
    pub fn support(&self) -> FixedBitSet {
        let mut support = FixedBitSet::new();
        Bdd::nodes([self], |variable| support.grow_and_insert(variable as usize));
        support
    }

    /// Visits the variable of every node, and counts them.
    fn nodes<'a>(
        roots: impl IntoIterator<Item = &'a Bdd>,
        mut visit: impl FnMut(Variable),
    ) -> usize {
        thread_local! {
            /// By node, and all clear between calls.
            static SEEN: Cell<FixedBitSet> = const { Cell::new(FixedBitSet::new()) };
        }
        let (mut seen, mut found) = (SEEN.take(), Vec::with_capacity(ALWAYS_SMALL));
        for root in roots {
            let Bdd::Node(function) = root else { continue };
            function.with_manager_shared(|manager, root| {
                let (mut pending, mut batch) = (vec![root], Vec::new());
                while !pending.is_empty() {
                    batch.clear();
                    batch.extend(pending.drain(pending.len().saturating_sub(FETCHED)..).filter(
                        |edge| {
                            seen.grow((edge.node_id() + 1).next_power_of_two());
                            !manager.get_node(*edge).is_any_terminal() && !seen.put(edge.node_id())
                        },
                    ));
                    fetch(manager, &batch);
                    for &edge in &batch {
                        let level = level_of(manager, edge);
                        found.push(edge.node_id() as u32);
                        visit(manager.level_to_var(level));
                        pending.extend(branches(manager, edge, level));
                    }
                }
            });
        }
        found.iter().for_each(|&id| seen.remove(id as usize));
        SEEN.set(seen);
        add_work(found.len() as u64);
        found.len()
    }

    /// Walks down from the root. `turn` is given each variable, and which of its values can still
    /// lead to true; it picks one, or stops. Gives the constant that is reached.
    fn descend(&self, mut turn: impl FnMut(Variable, [bool; 2]) -> Option<bool>) -> Option<bool> {
        let Bdd::Node(function) = self else { return Some(*self == Bdd::True) };
        function.with_manager_shared(|manager, root| {
            let mut edge = root;
            while let Node::Inner(node) = manager.get_node(edge) {
                let (high, low) = BCDDFunction::cofactors_node(edge.tag(), node);
                let is_open = [low, high]
                    .map(|it| is_plain(it.tag()) || matches!(manager.get_node(it), Node::Inner(_)));
                edge = if turn(manager.level_to_var(node.level()), is_open)? { high } else { low };
            }
            Some(is_plain(edge.tag()))
        })
    }

    pub fn holds_at(&self, point: &Assignment) -> bool {
        self.descend(|variable, _| Some(point.contains(&variable))) == Some(true)
    }

    /// A point at which the function holds, keeping the values of `near` for as long as it can.
    pub fn member_near(&self, near: &Assignment) -> Option<Assignment> {
        let mut point = near.clone();
        let reached = self.descend(|variable, is_open| {
            let own = near.contains(&variable);
            let value = if is_open[usize::from(own)] { own } else { !own };
            assign(&mut point, (variable, value));
            Some(value)
        });
        (reached == Some(true)).then_some(point)
    }

    /// The values that the function forces on its first variables. A conjunction of literals gives all.
    pub fn forced(&self) -> Vec<BddLiteral> {
        let mut literals = Vec::new();
        self.descend(|variable, [low, high]| {
            literals.extend((low != high).then_some((variable, high)));
            (low != high).then_some(high)
        });
        literals
    }

    /// Whether both can hold at once. Unlike `and`, this makes no node and stops at the first proof.
    pub fn meets(&self, other: &Bdd) -> bool {
        let (Bdd::Node(left), Bdd::Node(right)) = (self, other) else {
            return *self != Bdd::False && *other != Bdd::False;
        };
        thread_local! {
            /// Empty between calls. Growing it anew would take longer than the search.
            static SEEN: Cell<FxHashSet<[u32; 2]>> = Cell::default();
        }
        let mut seen = SEEN.take();
        let meets = left.with_manager_shared(|store, left| {
            let mut pending = vec![[left, right.as_edge(store)]];
            while let Some(pair) = pending.pop() {
                let levels = pair.map(|edge| level_of(store, edge));
                if pair[0] == pair[1] || levels.contains(&LevelNo::MAX) {
                    if (0..2).all(|it| levels[it] != LevelNo::MAX || is_plain(pair[it].tag())) {
                        return true;
                    }
                } else if pair[0] != negated(pair[1])
                    && seen.insert(pair.map(|it| (it.node_id() as u32) << 1 | it.tag() as u32))
                {
                    let [one, two] = pair.map(|it| branches(store, it, levels[0].min(levels[1])));
                    pending.extend([[one[1], two[1]], [one[0], two[0]]]);
                }
            }
            false
        });
        let visited = seen.len();
        add_work(visited as u64);
        seen.clear();
        // Clearing takes as long as the set is wide.
        if seen.capacity() > 64 * visited.max(ALWAYS_SMALL) {
            seen.shrink_to(seen.capacity() / 4);
        }
        SEEN.set(seen);
        meets
    }

    pub fn is_within(&self, other: &Bdd) -> bool {
        self == other || !self.meets(&other.not())
    }

    /// A copy with one layer for each variable, in which no edge skips a layer. A node is its edges
    /// for false and true, as places in the next layer. The variables must be in the manager's order
    /// and include the support.
    pub fn layers(&self, variables: &[Variable]) -> Vec<Vec<[u32; 2]>> {
        let function = match self {
            Bdd::False => return vec![Vec::new(); variables.len()],
            Bdd::True => return vec![vec![[0, 0]]; variables.len()],
            Bdd::Node(function) => function,
        };
        function.with_manager_shared(|manager, root| {
            let (mut edges, mut places) = (vec![root], FxHashMap::default());
            let mut layers = Vec::with_capacity(variables.len());
            for &variable in variables {
                let level = manager.var_to_level(variable);
                places.clear();
                fetch(manager, &edges);
                let layer = std::mem::take(&mut edges).into_iter().map(|edge| {
                    branches(manager, edge, level).map(|child| match manager.get_node(child) {
                        Node::Terminal(_) if !is_plain(child.tag()) => DEAD,
                        _ => *places.entry(child).or_insert_with(|| {
                            edges.push(child);
                            edges.len() as u32 - 1
                        }),
                    })
                });
                layers.push(layer.collect());
            }
            debug_assert!(
                edges.iter().all(|&it| matches!(manager.get_node(it), Node::Terminal(_)))
            );
            layers
        })
    }
}

pub fn assign(point: &mut Assignment, (variable, value): BddLiteral) {
    if value {
        point.insert(variable);
    } else {
        point.remove(&variable);
    }
}
