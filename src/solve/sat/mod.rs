//! The SAT solver, and the encodings that are added to it while it runs.

mod cadical;
mod cost_limit;
mod incremental;
mod sharing;

pub(super) use cadical::{EASY_CONFLICTS, ProofSteps, Sat, Verdict, Workload};
pub(super) use cost_limit::CostLimit;
pub(super) use incremental::Totalizer;
pub(super) use sharing::ClausePool;
