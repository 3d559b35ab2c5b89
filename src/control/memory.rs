//! Keeps deep recursions and large allocations from aborting the process.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Runs a step of a recursion whose depth the input decides.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    with_stack_of(0, work)
}

/// Runs a whole recursion that may take this much stack.
#[inline]
pub fn with_stack_of<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(bytes + (512 << 10), bytes + (16 << 20), work)
}

thread_local!(static IS_ASKING: Cell<bool> = const { Cell::new(false) });

/// Whether the system would grant this much more memory. Running out ends the process, so ask first.
pub fn has_memory(bytes: usize) -> bool {
    let mut trial = Vec::<u8>::new();
    IS_ASKING.set(true);
    let is_granted = trial.try_reserve_exact(bytes).is_ok();
    drop(std::hint::black_box(trial));
    IS_ASKING.set(false);
    is_granted
}

/// Whether this thread's allocation is that of [`has_memory`].
pub(super) fn is_only_asking() -> bool {
    IS_ASKING.get()
}

/// No option allows deeper terms, so that [`stack_bytes`] has a bound.
pub const DEEPEST_TERM: usize = 200_000;

static TERM_DEPTH: AtomicUsize = AtomicUsize::new(0);

/// Makes room for terms of this depth on the stacks of threads that are yet to start.
pub fn expect_term_depth(depth: usize) {
    TERM_DEPTH.fetch_max(depth.min(DEEPEST_TERM), Ordering::Relaxed);
}

/// The size of a stack on which the expected terms can be copied, compared, shown and dropped, all
/// of which recurse. Only the part that is used takes memory.
pub fn stack_bytes() -> usize {
    const BYTES_PER_LEVEL: usize = if cfg!(debug_assertions) { 4 << 10 } else { 1 << 10 };
    (8 << 20) + TERM_DEPTH.load(Ordering::Relaxed) * BYTES_PER_LEVEL
}
