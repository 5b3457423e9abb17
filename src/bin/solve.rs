//! Solves a CNF or WCNF, and decodes it if rr2sat wrote it.

fn main() -> std::process::ExitCode {
    rr2sat::cli::solve()
}
