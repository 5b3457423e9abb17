//! Compiles, solves, checks and explains models.

#[cfg(target_os = "linux")]
mod allocator;

fn main() -> std::process::ExitCode {
    #[cfg(target_os = "linux")]
    allocator::set_up();
    rr2sat::cli::rr2sat()
}
