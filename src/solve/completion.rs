//! From a point that meets some of the constraints to a solution of all.

use std::cell::Cell;

use itertools::Itertools;

use super::portfolio::Board;
use super::problem::Pipeline;
use super::sat::{Sat, Verdict, Workload};
use super::task::Found;
use crate::error::Result;
use crate::kernel::{Kernel, Test};
use crate::model::{Solution, Values};
use crate::presolve;

/// If what the point leaves open is harder, its method misses too much of the model.
pub(super) const COMPLETING_CONFLICTS: u64 = 2000;
/// So it does if that takes more clauses, which would be slow even to load.
const MOST_CLAUSES_LEFT: usize = 150_000;

/// When to give up on what is left open.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    pub conflicts: Option<u64>,
    pub clauses: usize,
}

/// A solution in which `point` holds, if one is soon found. `k` is made from a kernel of the pipeline.
pub(super) fn complete(
    pipeline: &Pipeline,
    mut k: Kernel,
    point: Test,
    board: &Board,
) -> Result<Option<Found>> {
    k.require(point);
    let patience = Patience {
        conflicts: Some(COMPLETING_CONFLICTS),
        clauses: MOST_CLAUSES_LEFT,
    };
    Ok(solve_narrow(pipeline, k, patience, board)?.ok())
}

/// For a kernel that propagation will leave with little or nothing open.
pub(super) fn solve_narrow(
    pipeline: &Pipeline,
    mut k: Kernel,
    patience: Patience,
    board: &Board,
) -> Result<Result<Found, Verdict>> {
    // The values are checked, so this is sound before propagation has seen any violation.
    let settled = |k: &Kernel| only_assignment(k).and_then(|it| pipeline.accept(it).ok());
    if !k.failed
        && (k.active_ints()).all(|x| k.is_helper(x) || k.domain(x).len() == 1)
        && let Some(found) = settled(&k)
    {
        return Ok(Ok(found));
    }
    presolve::propagate(&mut k, &board.stop);
    if k.failed {
        return Ok(Err(Verdict::Unsatisfiable));
    }
    if let Some(found) = settled(&k) {
        return Ok(Ok(found));
    }
    let task = pipeline.task_of(&k)?;
    if task.formula.cnf.len() > patience.clauses {
        return Ok(Err(Verdict::Unknown));
    }
    let mut sat = Sat::new(&task.formula.cnf, Workload::Incremental, 0, &board.stop);
    Ok(match sat.solve(&[], patience.conflicts) {
        Verdict::Satisfiable => Ok(task.accept(sat.assignment())?),
        verdict @ (Verdict::Unsatisfiable | Verdict::Unknown) => Err(verdict),
    })
}

/// The values of the declared variables, if all are fixed or are idle flags that follow from those.
fn only_assignment(k: &Kernel) -> Option<Solution> {
    let mut values = k.domains.ints.iter().map(Values::only).collect_vec();
    for (flag, test, _) in k.idle.iter().filter(|(flag, ..)| k.is_of_model(*flag)) {
        let is_known = Cell::new(true);
        let holds_with_flag = test.holds_for(&|x| {
            let value = if x == *flag { Some(1) } else { values[x.0] };
            is_known.set(is_known.get() && value.is_some());
            value.unwrap_or(0)
        });
        values[flag.0] = Some(holds_with_flag.filter(|_| is_known.get())?.into());
    }
    let sets = k.declared_sets().map(|s| k.set_bounds(s).fixed().cloned());
    Some(Solution {
        ints: k.model_ints().map(|x| values[x.0]).collect::<Option<_>>()?,
        sets: sets.collect::<Option<_>>()?,
    })
}
