//! Other people's programs: solvers that we call, checkers that read our proofs, and MiniZinc.

mod command;
mod minizinc;
mod process;
mod proof;
mod solutions;
mod solver;
mod tighten;

pub(crate) use minizinc::{default_minizinc_folder, install_for_minizinc};
pub(crate) use process::{Process, shell_quoted};
pub(crate) use proof::ProofFiles;
pub(crate) use solutions::read_solutions;
pub(crate) use solver::OutsideSolver;
