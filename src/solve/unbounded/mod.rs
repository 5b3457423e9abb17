//! Integers that FlatZinc declares with no bounds.
//!
//! Clauses need bounds, so ±2^61 is assumed. A solution is right whatever was assumed, and
//! [`near_zero`] only makes it a natural one. But "no solution", "no better one" and "no other one"
//! are proved just within those bounds. They are reported only if they hold beyond them too:
//!
//! 1. [`ranges`] finds the integers that the constraints themselves keep within the bounds.
//! 2. [`small_solutions`] shows for the others that, if there is a solution, there is one within them.
//! 3. Failing that, the rest of the model must be refuted without the constraints in doubt.

mod audit;
mod near_zero;
mod ranges;
mod small_solutions;

use std::sync::Arc;

pub(crate) use audit::Auditor;
use near_zero::NearZero;
#[cfg(test)]
pub(crate) use ranges::Ranges;

use super::{Conclusion, Listener, Problem, SolveOptions, search};
use crate::error::Result;
use crate::model::Model;

/// As [`search`], for a model that has unbounded integers.
pub(super) fn run(
    problem: &Arc<Problem>,
    model: &Arc<Model>,
    options: &SolveOptions,
    wanted: Option<u64>,
    listen: Listener,
) -> Result<Conclusion> {
    let auditor = Auditor::new(model, problem.objective_bound(), options);
    auditor.audit(listen, |listen| match NearZero::new(problem, options)? {
        Some(near_zero) => near_zero.search(problem, wanted, listen),
        None => search(problem, options, wanted, listen),
    })
}
