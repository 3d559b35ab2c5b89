//! The command's allocator. Where the system refuses memory, Rust aborts; this ends the process in
//! order instead, whichever allocation, stack or thread it was that did not fit.

use std::alloc::{GlobalAlloc, Layout};
use std::ffi::{c_long, c_void};
use std::io;
use std::panic::PanicHookInfo;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use libmimalloc_sys as mimalloc_sys;
use mimalloc::MiMalloc;

use super::memory::is_only_asking;

/// mimalloc, which never fails unless it is only asked whether it would.
pub struct Allocator;

/// Says that memory has run out and ends the process, without allocating.
static GIVE_UP: OnceLock<fn() -> !> = OnceLock::new();

// SAFETY: each call is passed on as it is, and none unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { MiMalloc.realloc(old, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, old: *mut u8, layout: Layout) {
        unsafe { MiMalloc.dealloc(old, layout) }
    }
}

#[inline]
fn granted<T>(memory: *mut T) -> *mut T {
    if memory.is_null() {
        refused();
    }
    memory
}

#[cold]
fn refused() {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    let Some(give_up) = GIVE_UP.get().filter(|_| !is_only_asking()) else { return };
    // Threads tend to run out together, and the first one speaks for all.
    if IS_ENDING.swap(true, Ordering::Relaxed) {
        std::thread::sleep(std::time::Duration::from_secs(2));
    }
    give_up()
}

impl Allocator {
    /// Sets the libraries up to live within a cap on memory.
    ///
    /// # Safety
    ///
    /// No other thread may have started, and nothing may have been parsed.
    pub unsafe fn prepare() {
        unsafe extern "C" fn malloc(size: usize) -> *mut c_void {
            granted(unsafe { mimalloc_sys::mi_malloc(size) })
        }
        unsafe extern "C" fn calloc(count: usize, size: usize) -> *mut c_void {
            granted(unsafe { mimalloc_sys::mi_calloc(count, size) })
        }
        unsafe extern "C" fn realloc(old: *mut c_void, size: usize) -> *mut c_void {
            granted(unsafe { mimalloc_sys::mi_realloc(old, size) })
        }
        let free = mimalloc_sys::mi_free;
        // SAFETY: the caller's promises are those that these calls ask for.
        unsafe {
            if is_capped() {
                reserve_little();
            }
            tree_sitter::set_allocator(Some(tree_sitter::Allocator {
                malloc,
                calloc,
                realloc,
                free,
            }));
            // The library of decision diagrams reserves 1 GiB for the stack of a thread that is never
            // used, and only this variable changes that.
            std::env::set_var("OXIDD_STACK_SIZE", "1048576");
        }
    }
}

/// Whether `ulimit -v` or `-d` is in force. They count what is only reserved.
fn is_capped() -> bool {
    #[cfg(unix)]
    return [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().any(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: it only writes to `limit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur != libc::RLIM_INFINITY
    });
    #[cfg(not(unix))]
    false
}

/// mimalloc reserves 1 GiB at a time and glibc 64 MiB for each thread, which leaves none for stacks.
unsafe fn reserve_little() {
    /// `mi_option_arena_reserve`, which the bindings do not name, and its least value in KiB.
    const ARENA_SIZE: (mimalloc_sys::mi_option_t, c_long) = (23, 32 << 10);
    // SAFETY: no other thread is allocating.
    unsafe {
        mimalloc_sys::mi_option_set(ARENA_SIZE.0, ARENA_SIZE.1);
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// mimalloc keeps what was freed until it is next used, which in an idle program is never.
pub fn return_free_memory() {
    // SAFETY: any thread may call it at any time.
    unsafe { mimalloc_sys::mi_collect(true) }
}

/// From now on, a refusal of memory calls `give_up`.
pub fn when_out_of_memory(give_up: fn() -> !) {
    GIVE_UP.get_or_init(|| give_up);
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        give_up_if_refused(panic);
        report(panic);
    }));
    // The standard library and glibc have small allocations of their own, and abort without them.
    #[cfg(unix)]
    if is_capped() {
        let on_abort = || _ = was_just_refused().then(refused);
        // SAFETY: the process is ending, and `give_up` allocates nothing.
        let _ = unsafe { signal_hook::low_level::register(libc::SIGABRT, on_abort) };
    }
}

/// Libraries that ask the system themselves, for a stack, a thread or a block, panic if it refuses.
pub fn give_up_if_refused(panic: &PanicHookInfo) {
    let no_thread = format!("{:?}", io::ErrorKind::WouldBlock);
    if was_just_refused() || panic.payload_as_str().is_some_and(|it| it.contains(&no_thread)) {
        refused();
    }
}

/// Whether this thread's last call to the system that failed, failed for want of memory.
fn was_just_refused() -> bool {
    io::Error::last_os_error().kind() == io::ErrorKind::OutOfMemory
}
