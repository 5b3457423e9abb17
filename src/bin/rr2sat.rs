//! Compiles, solves, checks and explains models.

/// Compiling and loading clauses make many small allocations, which this serves faster than glibc.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    rr2sat::cli::rr2sat()
}
