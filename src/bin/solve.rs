//! Solves a CNF or WCNF, and decodes it if rr2sat wrote it.

#[cfg(target_os = "linux")]
mod allocator;

fn main() -> std::process::ExitCode {
    #[cfg(target_os = "linux")]
    allocator::set_up();
    rr2sat::cli::solve()
}
