//! Spreads numbered pieces of work over the threads.
//!
//! These are plain threads, not rayon's tasks: a piece may wait for knowledge that another is
//! computing in pieces of its own, and a waiting thread that stole work could then wait for itself.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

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
    let next = AtomicUsize::new(0);
    let take_pieces = || {
        let mut done = Vec::new();
        loop {
            let piece = next.fetch_add(1, Ordering::Relaxed);
            if piece >= count {
                return done;
            }
            let result = work(piece);
            if result.is_err() {
                next.fetch_max(count, Ordering::Relaxed);
            }
            done.push((piece, result));
        }
    };
    let mut done = thread::scope(|scope| {
        let start = |_| {
            thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, take_pieces).ok()
        };
        let others: Vec<_> =
            (1..threads.min(rayon::current_num_threads())).filter_map(start).collect();
        let mut done = take_pieces();
        for other in others {
            done.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        done
    });
    done.sort_unstable_by_key(|(piece, _)| *piece);
    done.into_iter().map(|(_, result)| result).collect()
}
