//! Lists further solutions, or further optimal ones, after the first.

use std::sync::Arc;

use super::SolveOptions;
use super::cadical::{Sat, Temper, Verdict};
use super::incremental::CostLimit;
use super::problem::Problem;
use super::task::Found;
use crate::background;
use crate::error::{Error, Result};

/// Passes up to `wanted` solutions other than `first` to `each`, and says whether there are no more.
pub(crate) fn others(
    problem: &Arc<Problem>,
    options: &SolveOptions,
    first: Arc<Found>,
    wanted: u64,
    each: impl FnMut(Found) -> Result<()>,
) -> Result<bool> {
    let (problem, seed, stop) = (problem.clone(), options.seed, options.stop.child());
    let inner = stop.clone();
    let list = move |emit: &dyn Fn(Found) -> bool| {
        let task = problem.whole()?;
        let mut sat = Sat::new(&task.formula.cnf, Temper::Incremental, seed, &inner);
        if let Some(offset) = task.formula.offset {
            let allowed = first.cost - offset;
            let mut limit = CostLimit::new(&mut sat, &task.formula.soft, allowed);
            limit.at_most(&mut sat, allowed)?.into_iter().for_each(|lit| sat.add(&[lit]));
        }
        // The first may have come from local search, on a model where CDCL alone is lost.
        task.spell(&first).into_iter().flatten().for_each(|lit| sat.prefer(lit));
        sat.add(&task.blocking_clause(&first));
        for _ in 0..wanted {
            match sat.solve(&[], None) {
                Verdict::Satisfiable => {}
                verdict => return Ok(verdict == Verdict::Unsatisfiable),
            }
            let found = task.accept(sat.assignment())?;
            if found.cost != first.cost {
                return Err(Error::internal("a solution is better than the proved optimum"));
            }
            sat.add(&task.blocking_clause(&found));
            if !emit(found) {
                break;
            }
        }
        Ok(false)
    };
    let outcome = background::stream(&options.stop, list, each);
    stop.request();
    outcome
}
