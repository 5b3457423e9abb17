//! Lists further solutions, or further optimal ones, after the first.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::background;
use crate::error::{Error, Result};
use crate::solve::SolveOptions;
use crate::solve::problem::Problem;
use crate::solve::sat::CostLimit;
use crate::solve::sat::{Sat, Verdict, Workload};
use crate::solve::task::Found;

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
        let mut sat = Sat::new(&task.formula.cnf, Workload::Incremental, seed, &inner);
        if task.optimises() {
            let optimal = CostLimit::new(&mut sat, &task.formula, first.cost)
                .at_most(&mut sat, first.cost)?;
            optimal.into_iter().for_each(|lit| sat.add(&[lit]));
        }
        // The first may have come from local search, on a model where CDCL alone is lost.
        task.spell(&first)
            .into_iter()
            .flatten()
            .for_each(|lit| sat.prefer(lit));
        sat.add(&task.blocking_clause(&first));
        // FlatZinc prints only some variables, and the clauses cannot always block just those.
        let shown = |found: &Found| {
            problem
                .model()
                .zip(found.solution.as_ref())
                .and_then(|(model, solution)| model.shown(solution))
        };
        let (mut printed, mut listed): (FxHashSet<_>, _) = (shown(&first).into_iter().collect(), 0);
        while listed < wanted {
            match sat.solve(&[], None) {
                Verdict::Satisfiable => {}
                verdict => return Ok(verdict == Verdict::Unsatisfiable),
            }
            let found = task.accept(sat.assignment())?;
            if found.cost != first.cost {
                return Err(Error::internal(
                    "a solution is better than the proved optimum",
                ));
            }
            sat.add(&task.blocking_clause(&found));
            if shown(&found).is_none_or(|shown| printed.insert(shown)) {
                listed = if emit(found) { listed + 1 } else { wanted };
            }
        }
        Ok(false)
    };
    let outcome = background::stream(&options.stop, list, each);
    stop.request();
    outcome
}
