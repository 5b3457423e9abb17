//! Solves a CNF or WCNF, and decodes it if rr2sat wrote it.

/// Compiling and loading clauses make many small allocations, which this serves faster than glibc.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    rr2sat::cli::solve()
}
