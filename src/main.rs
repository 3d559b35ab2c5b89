//! The `gdlide` command.

#[global_allocator]
static ALLOCATOR: gdlide::Allocator = gdlide::Allocator;

fn main() -> std::process::ExitCode {
    // SAFETY: nothing has run yet.
    unsafe { gdlide::Allocator::prepare() };
    gdlide::main()
}
