//! Lists further solutions, or further optimal ones, after the first.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::background;
use crate::error::{Error, Result};
use crate::limits::Stop;
use crate::model::{Model, Solution};
use crate::presolve::Lever;
use crate::solve::SolveOptions;
use crate::solve::lazy::Lister;
use crate::solve::problem::Problem;
use crate::solve::sat::{CostLimit, Sat, Verdict, Workload};
use crate::solve::task::{Found, Task};

/// Passes up to `wanted` solutions other than `first` to `each`, and says whether there are no more.
pub(crate) fn others(
    problem: &Arc<Problem>,
    options: &SolveOptions,
    first: Arc<Found>,
    wanted: u64,
    each: impl FnMut(Found) -> Result<()>,
) -> Result<bool> {
    let problem = problem.clone();
    let (seed, is_ordered) = (options.seed, options.is_ordered(&problem));
    let stop = options.stop.child();
    let worker_stop = stop.clone();
    let work = move |emit: &dyn Fn(Found) -> bool| {
        if let Some(pipeline) = problem.with_lever(Lever::Propagators)
            && (is_ordered || !pipeline.has(Lever::Clauses) || problem.whole().is_err())
            && let Some(lister) = Lister::after(&first, pipeline, is_ordered)?
        {
            return list_by_lazy_solver(lister, wanted, &worker_stop, emit);
        }
        let task = problem.whole()?;
        let sat = solver_after(&task, &first, seed, &worker_stop)?;
        list(&task, sat, &first, wanted, emit)
    };
    let outcome = background::stream(&options.stop, work, each);
    // If `each` has failed, the worker may be deep in a search whose result nobody wants.
    stop.request();
    outcome
}

fn list_by_lazy_solver(
    mut lister: Lister,
    wanted: u64,
    stop: &Stop,
    emit: &dyn Fn(Found) -> bool,
) -> Result<bool> {
    for _ in 0..wanted {
        match lister.next(stop)?.map(emit) {
            Some(true) => {}
            Some(false) => break,
            None => return Ok(true),
        }
    }
    Ok(false)
}

/// A solver for the other solutions that are as good as `first`.
fn solver_after(task: &Task, first: &Found, seed: u64, stop: &Stop) -> Result<Sat> {
    let mut sat = Sat::new(&task.formula.cnf, Workload::Incremental, seed, stop);
    if task.optimises() {
        let mut limit = CostLimit::new(&mut sat, &task.formula, first.cost);
        for lit in limit.at_most(&mut sat, first.cost)? {
            sat.add(&[lit]);
        }
    }
    // The first may have come from local search, on a model where CDCL alone is lost.
    for lit in task.spell(first).into_iter().flatten() {
        sat.prefer(lit);
    }
    sat.add(&task.blocking_clause(first));
    Ok(sat)
}

fn list(
    task: &Task,
    mut sat: Sat,
    first: &Found,
    wanted: u64,
    emit: &dyn Fn(Found) -> bool,
) -> Result<bool> {
    let mut printed = task.start_listing(first);
    let mut listed = 0;
    while listed < wanted {
        match sat.solve(&[], None) {
            Verdict::Satisfiable => {}
            Verdict::Unsatisfiable => return Ok(true),
            Verdict::Unknown => break,
        }
        let found = task.accept(sat.assignment())?;
        if found.cost != first.cost {
            return Err(Error::internal(
                "a listed solution does not cost the proved optimum",
            ));
        }
        sat.add(&task.blocking_clause(&found));
        if !printed.insert(&found) {
            continue;
        }
        listed += 1;
        if !emit(found) {
            break;
        }
    }
    Ok(false)
}

/// What a listing has printed. FlatZinc prints only some variables, and the clauses cannot always
/// block just those. For any other input the blocking clauses suffice, and this stays empty.
pub(crate) struct Printed {
    model: Option<Arc<Model>>,
    shown: FxHashSet<Solution>,
}

impl Task {
    /// The record of a listing that starts with `first`.
    pub fn start_listing(&self, first: &Found) -> Printed {
        let mut printed = Printed::of(self.meaning.as_ref().map(|meaning| meaning.model.clone()));
        printed.insert(first);
        printed
    }
}

impl Printed {
    pub fn of(model: Option<Arc<Model>>) -> Printed {
        Printed {
            model,
            shown: FxHashSet::default(),
        }
    }

    /// False if the solution would print the same as an earlier one.
    pub fn insert(&mut self, found: &Found) -> bool {
        if let Some(model) = &self.model
            && let Some(solution) = &found.solution
            && let Some(shown) = model.shown(solution)
        {
            return self.shown.insert(shown);
        }
        true
    }
}
