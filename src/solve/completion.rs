//! From a point that meets some of the constraints to a solution of all.

use super::portfolio::Board;
use super::problem::Pipeline;
use super::sat::{Sat, Verdict, Workload};
use super::task::Found;
use crate::error::Result;
use crate::kernel::{Kernel, Test};
use crate::presolve;

/// If what the point leaves open is harder, its method misses too much of the model.
pub(super) const COMPLETING_CONFLICTS: u64 = 2000;

/// A solution in which `point` holds, if one is soon found. `k` is made from a kernel of the pipeline.
pub(super) fn complete(
    pipeline: &Pipeline,
    mut k: Kernel,
    point: Test,
    board: &Board,
) -> Result<Option<Found>> {
    k.require(point);
    presolve::propagate(&mut k, &board.stop);
    if k.failed {
        return Ok(None);
    }
    let task = pipeline.task_of(&k)?;
    let mut sat = Sat::new(&task.formula.cnf, Workload::Incremental, 0, &board.stop);
    match sat.solve(&[], Some(COMPLETING_CONFLICTS)) {
        Verdict::Satisfiable => task.accept(sat.assignment()).map(Some),
        Verdict::Unsatisfiable | Verdict::Unknown => Ok(None),
    }
}
