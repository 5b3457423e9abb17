//! Solves a CNF or WCNF, and decodes it if rr2sat wrote it.

#[cfg(target_os = "linux")]
mod allocator;

fn main() -> std::process::ExitCode {
    #[cfg(target_os = "linux")]
    allocator::catch_failures();
    rr2sat::cli::solve()
}
