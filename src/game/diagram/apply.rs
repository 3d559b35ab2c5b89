//! The two commonest operations, on the library's nodes and cache, but so that they can be stopped.
//!
//! One conjunction may run for seconds, and the library's own neither counts its steps nor looks up.

use std::cell::{Cell, RefCell};

use oxidd::bcdd::BCDDFunction;
use oxidd::{BooleanFunction, Function, HasLevel, LevelNo, Manager, Node};
use oxidd_core::util::{EdgeDropGuard, Own, Ref};
use oxidd_core::{ApplyCache, DiagramRules, HasApplyCache};
use oxidd_rules_bdd::complement_edge::{BCDDOp, EdgeTag};

use crate::control::Control;
use crate::error::{Error, Limit, Result};

pub type NodeStore<'id> = <BCDDFunction as Function>::Manager<'id>;
pub type BddEdge<'a, 'id> = Ref<'a, <NodeStore<'id> as Manager>::Edge>;
pub type OwnEdge<'id> = Own<<NodeStore<'id> as Manager>::Edge>;

/// A step of an operation takes as long as reading this many rows, and so does beginning one.
pub const WORK_PER_STEP: u64 = 12;
const WORK_PER_LOOK: u64 = 1 << 14;
/// So many nodes are fetched together.
pub const FETCHED: usize = 512;

thread_local! {
    /// The work of this thread's operations that no control has been charged with yet.
    static WORK: Cell<u64> = const { Cell::new(0) };
    /// Whom they obey. The evaluator's sets have no way to pass it on.
    static CONTROL: RefCell<Option<Control>> = const { RefCell::new(None) };
}

pub fn add_work(work: u64) {
    WORK.set(WORK.get() + work);
}

pub fn take_work() -> u64 {
    WORK.take()
}

/// Charges the operations since the last call, and looks whether to stop.
pub fn charge(control: &Control) -> Result<()> {
    control.charge(take_work())
}

/// Runs work whose operations charge the control as they go.
pub fn obeying<T>(control: &Control, work: impl FnOnce() -> T) -> T {
    let outer = CONTROL.replace(Some(control.clone()));
    let result = work();
    CONTROL.set(outer);
    result
}

/// Why an operation stopped. This keeps results in the recursion small.
pub struct Stopped(pub Box<Error>);

pub fn out_of_nodes() -> Error {
    Error::Limit { what: "the decision diagrams need more nodes".into(), limit: Limit::Nodes }
}

/// Counts one step of a recursion.
#[inline]
pub fn step() -> Result<(), Stopped> {
    add_work(WORK_PER_STEP);
    if WORK.get() < WORK_PER_LOOK { Ok(()) } else { look_up() }
}

#[cold]
pub fn look_up() -> Result<(), Stopped> {
    let charged = CONTROL.with_borrow(|control| control.as_ref().map_or(Ok(()), charge));
    charged.map_err(|error| Stopped(error.into()))
}

/// The one terminal is true, and an edge with a tag is negated.
pub fn is_plain(tag: EdgeTag) -> bool {
    tag == EdgeTag::None
}

/// Brings nodes into the processor's cache. No read waits for another, as it would in a search.
pub fn fetch<'id>(store: &NodeStore<'id>, edges: &[BddEdge<'_, 'id>]) {
    std::hint::black_box(edges.iter().fold(0, |all, &edge| all ^ level_of(store, edge)));
}

/// A terminal comes after all variables.
#[inline]
pub fn level_of<'id>(store: &NodeStore<'id>, edge: BddEdge<'_, 'id>) -> LevelNo {
    match store.get_node(edge) {
        Node::Inner(node) => node.level(),
        Node::Terminal(_) => LevelNo::MAX,
    }
}

/// What is left if the variable of this level, above which nothing lies, is false, and if it is true.
#[inline]
pub fn branches<'a, 'id>(
    store: &'a NodeStore<'id>,
    edge: BddEdge<'a, 'id>,
    level: LevelNo,
) -> [BddEdge<'a, 'id>; 2] {
    match store.get_node(edge) {
        Node::Inner(node) if node.level() == level => {
            let (high, low) = BCDDFunction::cofactors_node(edge.tag(), node);
            [low, high]
        }
        _ => [edge, edge],
    }
}

#[inline]
pub fn node<'id>(
    store: &NodeStore<'id>,
    level: LevelNo,
    [low, high]: [OwnEdge<'id>; 2],
) -> Result<OwnEdge<'id>, Stopped> {
    let reduced = <NodeStore as Manager>::Rules::reduce(store, level, [high, low]);
    reduced.then_insert(store, level).map_err(|_| Stopped(out_of_nodes().into()))
}

#[inline]
pub fn negated<'a, 'id>(edge: BddEdge<'a, 'id>) -> BddEdge<'a, 'id> {
    edge.with_tag(!edge.tag())
}

pub fn either<'id>(
    store: &NodeStore<'id>,
    one: BddEdge<'_, 'id>,
    other: BddEdge<'_, 'id>,
) -> Result<OwnEdge<'id>, Stopped> {
    let neither = apply::<false>(store, negated(one), negated(other))?;
    let tag = !neither.tag();
    Ok(neither.with_tag(tag))
}

/// The conjunction, or with `XOR` where the two differ.
pub fn apply<'id, const XOR: bool>(
    store: &NodeStore<'id>,
    one: BddEdge<'_, 'id>,
    other: BddEdge<'_, 'id>,
) -> Result<OwnEdge<'id>, Stopped> {
    let (one, other) = if one < other { (one, other) } else { (other, one) };
    let levels = [level_of(store, one), level_of(store, other)];
    if let Some(constant) = levels.iter().position(|&level| level == LevelNo::MAX) {
        let (constant, rest) = if constant == 0 { (one, other) } else { (other, one) };
        return Ok(store.clone_edge(match (XOR, is_plain(constant.tag())) {
            (true, true) => negated(rest),
            (false, false) => constant,
            _ => rest,
        }));
    }
    if one == other {
        return Ok(if XOR { BCDDFunction::f_edge(store) } else { store.clone_edge(one) });
    }
    if one == negated(other) {
        return Ok(if XOR { BCDDFunction::t_edge(store) } else { BCDDFunction::f_edge(store) });
    }
    let operator = if XOR { BCDDOp::Xor } else { BCDDOp::And };
    if let Some(known) = store.apply_cache().get(store, operator, &[one, other]) {
        return Ok(known);
    }
    step()?;
    let level = levels[0].min(levels[1]);
    let [left, right] = [branches(store, one, level), branches(store, other, level)];
    let high = EdgeDropGuard::new(store, apply::<XOR>(store, left[1], right[1])?);
    let low = apply::<XOR>(store, left[0], right[0])?;
    let made = node(store, level, [low, high.into_edge()])?;
    store.apply_cache().add(store, operator, &[one, other], made.borrowed());
    Ok(made)
}
