//! The `gdlide` command.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    // The library of decision diagrams reserves 1 GiB for the stack of a thread that is never used,
    // which counts against `ulimit -v`, and only this variable changes that.
    // SAFETY: no other thread has started.
    unsafe { std::env::set_var("OXIDD_STACK_SIZE", "1048576") };
    gdlide::main()
}
