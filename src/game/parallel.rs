//! Spreads numbered pieces of work over the threads.
//!
//! These are plain threads, not rayon's tasks: a piece may wait for knowledge that another is
//! computing in pieces of its own, and a waiting thread that stole work could then wait for itself.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use parking_lot::Mutex;

use crate::error::Result;

const STACK_BYTES: usize = 16 << 20;

/// The results in order, or the first error. A thread is started per `pieces_per_thread` at most.
pub fn map<T: Send>(
    count: usize,
    pieces_per_thread: usize,
    work: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let threads = count / pieces_per_thread;
    if threads < 2 || rayon::current_num_threads() < 2 {
        return (0..count).map(work).collect();
    }
    let results: Vec<_> = (0..count).map(|_| Mutex::new(None)).collect();
    each(count, threads.min(rayon::current_num_threads()), &|piece| {
        let result = work(piece);
        results[piece].lock().insert(result).is_ok()
    });
    results.into_iter().map_while(Mutex::into_inner).collect()
}

/// Hands the pieces out in order, until one says to stop. Not generic, which keeps the build short.
fn each(count: usize, threads: usize, goes_on: &(dyn Fn(usize) -> bool + Sync)) {
    let next = AtomicUsize::new(0);
    let take_pieces = || {
        let pieces = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        if !pieces.take_while(|&piece| piece < count).all(goes_on) {
            next.fetch_max(count, Ordering::Relaxed);
        }
    };
    thread::scope(|scope| {
        let start = |_| {
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, take_pieces).ok()
        };
        let others: Vec<_> = (1..threads).filter_map(start).collect();
        take_pieces();
        for other in others {
            other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    });
}
