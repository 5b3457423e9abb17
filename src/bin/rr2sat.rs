//! Compiles, solves, checks and explains models.

fn main() -> std::process::ExitCode {
    rr2sat::cli::rr2sat()
}
