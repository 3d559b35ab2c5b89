//! The command's allocator. Where the system refuses memory, Rust aborts; this ends the process in
//! order instead, whichever allocation, stack or thread it was that did not fit.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_void;
use std::io;
use std::panic::PanicHookInfo;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use libmimalloc_sys as mimalloc_sys;
use mimalloc::MiMalloc;

use super::memory::is_only_asking;

/// mimalloc reserves 1 GiB at a time, which a cap counts as used. Up to this cap, the system's
/// allocator serves instead: it is slower, but takes only what is asked of it.
const TIGHT_CAP: u64 = 4 << 30;

/// It never fails, unless it is only asked whether it would.
pub struct Allocator;

/// Says that memory has run out and ends the process, without allocating.
static GIVE_UP: OnceLock<fn() -> !> = OnceLock::new();

// SAFETY: each call is passed on as it is, always to the same allocator, and none unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { if is_tight() { System.alloc(layout) } else { MiMalloc.alloc(layout) } })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe {
            if is_tight() { System.alloc_zeroed(layout) } else { MiMalloc.alloc_zeroed(layout) }
        })
    }

    #[inline]
    unsafe fn realloc(&self, old: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe {
            if is_tight() {
                System.realloc(old, layout, size)
            } else {
                MiMalloc.realloc(old, layout, size)
            }
        })
    }

    #[inline]
    unsafe fn dealloc(&self, old: *mut u8, layout: Layout) {
        unsafe {
            if is_tight() { System.dealloc(old, layout) } else { MiMalloc.dealloc(old, layout) }
        }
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
            if is_tight() {
                // glibc reserves 64 MiB for each arena beyond the first.
                #[cfg(all(target_os = "linux", target_env = "gnu"))]
                libc::mallopt(libc::M_ARENA_MAX, 1 + (cap().unwrap_or(0) >> 30) as i32);
            }
            let own = tree_sitter::Allocator { malloc, calloc, realloc, free };
            tree_sitter::set_allocator((!is_tight()).then_some(own));
            // The library of decision diagrams reserves 1 GiB for the stack of a thread that is never
            // used, and only this variable changes that.
            std::env::set_var("OXIDD_STACK_SIZE", "1048576");
        }
    }
}

/// The lower of `ulimit -v` and `-d` in bytes, if either is in force.
fn cap() -> Option<u64> {
    #[cfg(unix)]
    {
        let limit_on = |resource| {
            let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
            // SAFETY: it only writes to `limit`.
            unsafe { libc::getrlimit(resource, &mut limit) };
            (limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as _)
        };
        [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(limit_on).min()
    }
    #[cfg(not(unix))]
    None
}

/// The first allocation settles it, and that comes before `main`.
#[inline]
fn is_tight() -> bool {
    static IS_TIGHT: OnceLock<bool> = OnceLock::new();
    *IS_TIGHT.get_or_init(|| cap().is_some_and(|cap| cap <= TIGHT_CAP))
}

/// For a program that stays open and is mostly idle: it keeps nothing that it has freed, and no
/// huge page for the sake of a few bytes in it.
pub fn hold_little_memory() {
    /// `mi_option_purge_delay`, which the bindings do not name.
    const PURGE_DELAY: mimalloc_sys::mi_option_t = 15;
    // SAFETY: both only set a number.
    unsafe {
        mimalloc_sys::mi_option_set(PURGE_DELAY, 0);
        #[cfg(target_os = "linux")]
        libc::prctl(libc::PR_SET_THP_DISABLE, 1usize, 0usize, 0usize, 0usize);
    }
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
    if cap().is_some() {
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
