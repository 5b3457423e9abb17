//! Gives unbounded integers values near 0.
//!
//! Left alone, the solver would set all their bits alike, which is near ±2^61 and overflows in
//! whatever reads the solution. So the model is tried with ever wider boxes around them. Small boxes
//! also make small clauses, and often a solution that the full width would hide.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::small_solutions::programs;
use crate::background;
use crate::compile::compile;
use crate::error::{ErrorKind, Result};
use crate::kernel::{Int, WIDE};
use crate::limits::Stop;
use crate::model::{IntVar, Model, Number, SetBounds, Solution, Values};
use crate::solve::problem::Pipeline;
use crate::solve::sat::{Sat, Verdict, Workload};
use crate::solve::{
    Conclusion, Found, Listener, News, Problem, SolveOptions, Status, Task, search,
};

/// The boxes, as distances from their centres. Most of those that are too small fail in presolve.
const RADII: [i64; 9] = [0, 4, 64, NEAR, 1 << 16, 1 << 24, 1 << 31, 1 << 40, 1 << 50];
/// A value this close to its centre is left as it is.
const NEAR: i64 = 1 << 10;
/// An integer that presolve leaves with no more values than this has been bounded by the model.
const STILL_BOUNDED: u128 = 1 << 32;
/// A box that takes more conflicts is given up, and the wider ones with it.
const CONFLICTS: u64 = 5000;

/// An unbounded integer, with the value nearest to 0 that presolve leaves it.
#[derive(Clone, Copy)]
struct Loose {
    x: IntVar,
    centre: i64,
}

#[derive(Clone)]
pub(super) struct NearZero {
    pipeline: Arc<Pipeline>,
    loose: Vec<Loose>,
    options: SolveOptions,
}

impl NearZero {
    /// `None` if no integer needs it, or the time is up.
    pub fn new(problem: &Problem, options: &SolveOptions) -> Result<Option<NearZero>> {
        let Problem::Model(pipeline) = problem else {
            return Ok(None);
        };
        let shared = pipeline.clone();
        let loose = unless_stopped(&options.stop, move || loose_integers(&shared).map(Some))?;
        Ok(loose
            .filter(|loose| !loose.is_empty())
            .map(|loose| NearZero {
                pipeline: pipeline.clone(),
                loose,
                options: options.clone(),
            }))
    }

    /// As [`search`].
    pub fn search(
        &self,
        problem: &Arc<Problem>,
        wanted: Option<u64>,
        listen: Listener,
    ) -> Result<Conclusion> {
        if !problem.optimises()
            && let Some((found, radius)) =
                self.solve_in_a_box(Model::clone(&self.pipeline.model))?
        {
            listen(News::Improved(&found))?;
            let mut conclusion = Conclusion::new(Status::Satisfiable, Some(found));
            if let Some(wanted) = wanted {
                conclusion.listing = Some(self.list_outwards(problem, radius, wanted, listen)?);
            }
            return Ok(conclusion);
        }

        // Each improvement replaces the last, so the one kept here belongs to the best.
        let mut nearer_best = None;
        let mut conclusion = search(problem, &self.options, wanted, &mut |news| match news {
            News::Improved(found) => {
                nearer_best = self.pulled_in(found)?;
                listen(News::Improved(nearer_best.as_ref().unwrap_or(found)))
            }
            News::Bound(_) | News::Listed(..) => listen(news),
        })?;
        if let Some(nearer) = nearer_best
            && conclusion
                .best
                .as_ref()
                .is_some_and(|best| best.cost == nearer.cost)
        {
            conclusion.best = Some(Arc::new(nearer));
        }
        Ok(conclusion)
    }

    /// Lists the solutions in a box that has some, and then the others. Returns how many, and
    /// whether that was all.
    fn list_outwards(
        &self,
        problem: &Arc<Problem>,
        radius: i64,
        wanted: u64,
        listen: Listener,
    ) -> Result<(u64, bool)> {
        let model = &self.pipeline.model;
        let mut problems = Vec::new();
        for radius in [radius, radius.max(NEAR)].into_iter().dedup() {
            let boxed = Arc::new(self.boxed(Model::clone(model), radius));
            let near = Problem::from_model(boxed, self.pipeline.options, &self.options.stop)?;
            problems.push(Arc::new(near));
        }
        problems.push(problem.clone());

        let mut listed: FxHashSet<Option<Solution>> = FxHashSet::default();
        let mut is_complete = false;
        for problem in &problems {
            // Those listed from a box turn up again outside it, and must not use up what is wanted.
            let with_repeats = wanted.saturating_add(listed.len() as u64);
            let mut is_cut_short = false;
            let conclusion = search(problem, &self.options, Some(with_repeats), &mut |news| {
                let News::Listed(_, found) = news else {
                    return Ok(());
                };
                let printed = found
                    .solution
                    .as_ref()
                    .and_then(|solution| model.shown(solution));
                if listed.contains(&printed) {
                    return Ok(());
                }
                if listed.len() as u64 == wanted {
                    is_cut_short = true;
                    return Ok(());
                }
                listed.insert(printed);
                listen(News::Listed(listed.len() as u64, found))
            })?;
            is_complete = !is_cut_short && matches!(conclusion.listing, Some((_, true)));
            if !is_complete {
                break;
            }
        }
        Ok((listed.len() as u64, is_complete))
    }

    /// A solution of the same cost with nearer values, if these are far and there is one.
    fn pulled_in(&self, found: &Found) -> Result<Option<Found>> {
        let Some(solution) = &found.solution else {
            return Ok(None);
        };
        let is_far = |loose: &Loose| solution.int(loose.x).abs_diff(loose.centre) > NEAR as u64;
        if !self.loose.iter().any(is_far) {
            return Ok(None);
        }
        // With the narrow variables and the objective kept, what is left is easy.
        let mut model = Model::clone(&self.pipeline.model);
        let objective = objective_variables(&model);
        for (x, domain) in model.domains.ints.iter_mut().enumerate() {
            if domain.len() <= WIDE || objective.contains(&IntVar(x)) {
                *domain = Values::single(solution.ints[x]);
            }
        }
        for (bounds, members) in model.domains.sets.iter_mut().zip(&solution.sets) {
            *bounds = SetBounds::exactly(members.clone());
        }
        Ok(self.solve_in_a_box(model)?.map(|(nearer, _)| nearer))
    }

    /// A solution in the smallest box that has one, with its radius.
    fn solve_in_a_box(&self, model: Model) -> Result<Option<(Found, i64)>> {
        let this = self.clone();
        unless_stopped(&self.options.stop, move || this.try_boxes(&model))
    }

    fn try_boxes(&self, model: &Model) -> Result<Option<(Found, i64)>> {
        let (options, stop) = (&self.pipeline.options, &self.options.stop);
        let reaches = programs(model, 0).into_iter().map(|program| program.reach);
        let reach = reaches.max().unwrap_or(u128::MAX);
        for radius in RADII {
            let boxed = self.boxed(model.clone(), radius);
            let encoded = match compile(&boxed, options, stop) {
                // Narrower domains may be listed where wide ones are not, and so pass a limit.
                Err(error) if error.kind() == ErrorKind::Input => continue,
                encoded => encoded?,
            };
            let task = Task::new(self.pipeline.model.clone(), encoded, options.bound);
            let mut sat = Sat::new(
                &task.formula.cnf,
                Workload::Balanced,
                self.options.seed,
                stop,
            );
            match sat.solve(&[], Some(CONFLICTS)) {
                Verdict::Satisfiable => return Ok(Some((task.accept(sat.assignment())?, radius))),
                Verdict::Unsatisfiable if (radius as u128) < reach => {}
                // Beyond the reach of small solutions, a wider box is unlikely to have one either.
                Verdict::Unsatisfiable | Verdict::Unknown => break,
            }
        }
        Ok(None)
    }

    fn boxed(&self, mut model: Model, radius: i64) -> Model {
        for &Loose { x, centre } in &self.loose {
            let domain = &mut model.domains.ints[x.0];
            *domain = domain.intersection(&(centre - radius..=centre + radius).into());
        }
        model
    }
}

/// The objective is left out, as it goes where the model sends it.
fn loose_integers(pipeline: &Pipeline) -> Result<Vec<Loose>> {
    let (kernel, _) = pipeline.with_whole_globals()?;
    let objective = objective_variables(&pipeline.model);
    let mut loose = Vec::new();
    for &x in &pipeline.model.unbounded {
        if !kernel.failed
            && kernel.domain(Int(x.0)).len() > STILL_BOUNDED
            && !objective.contains(&x)
        {
            let (least, most) = kernel.bounds(Int(x.0));
            loose.push(Loose {
                x,
                centre: 0.clamp(least, most),
            });
        }
    }
    Ok(loose)
}

fn objective_variables(model: &Model) -> FxHashSet<IntVar> {
    let mut variables = FxHashSet::default();
    for (_, term) in model.goal.iter().flat_map(|goal| &goal.terms) {
        if let Number::Variable(x) = term {
            variables.insert(*x);
        }
    }
    variables
}

/// The result of `work` on another thread, or `None` once `stop` is due.
fn unless_stopped<T: Send + 'static>(
    stop: &Stop,
    work: impl FnOnce() -> Result<Option<T>> + Send + 'static,
) -> Result<Option<T>> {
    match background::run(stop, work) {
        Err(error) if error.kind() == ErrorKind::Stopped => Ok(None),
        outcome => outcome,
    }
}
