//! The built-in ways to propagate a model.

use std::sync::Arc;

use fastrand::Rng;
use rr2sat_encodings::UnitPropagator;

use crate::catalog::{Encoding, lower};
use crate::compile::{CompileOptions, Encoded, FormPolicy, Stats, encode};
use crate::error::{Error, Result};
use crate::kernel::{Int, Kernel};
use crate::lazy::LazySolver;
use crate::limits::Stop;
use crate::model::{Domains, Model, Sort};
use crate::presolve::{self, Lever, Levers, Passes};
use crate::propagate::{Consistency, Propagation};
use crate::solve::{SolveOptions, Task, supported_domains};

/// About a minute. Only sums over huge domains, narrowing each other one value at a time, get there.
const MOST_STEPS: u64 = 5_000_000_000;
/// What ties a value literal to the order literals.
const CLAUSES_PER_LISTED_VALUE: u128 = 4;

/// For each instance, the reasons on this many dives are held against up to this many solutions.
const AUDITED_DIVES: usize = 10;
const AUDITED_SOLUTIONS: u64 = 300;

/// A way to find the values that belong to no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The paper's propagators on the paper's decompositions, to a fixpoint.
    Cp,
    /// Unit propagation on the clauses, with no presolve.
    Cnf,
    /// What the compiler's presolve finds: `Cp` with matching and implied constraints.
    Presolve,
    /// All of them, by SAT calls on the whole model.
    Exact,
    /// The propagators that run inside the search, with no presolve.
    Search,
}

/// How the engines are set up.
#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub compile: CompileOptions,
    pub consistency: Consistency,
    pub stop: Stop,
}

impl Engine {
    /// The domains left by the hard constraints, or `None` if the engine finds that they have no solution.
    pub(crate) fn run(
        self,
        model: &Model,
        settings: &Settings,
        stats: &mut Stats,
    ) -> Result<Option<Domains>> {
        let model = Arc::new(model.hard_part());
        if self == Engine::Search {
            let solver =
                stats.timed("propagate", || loaded_lazy_solver(&model, false, settings))?;
            return Ok(solver.domains(&model.domains));
        }
        let stop = &settings.stop;
        let mut options = CompileOptions {
            bound: None,
            ..settings.compile
        };
        if self == Engine::Cnf {
            options.levers = options.levers.without(Lever::Presolve);
        }
        let kernel = stats.timed("kernel", || match self {
            Engine::Cp => lower(&model, &model.domains, Encoding::Paper, |_| true, stop),
            Engine::Cnf | Engine::Presolve | Engine::Exact | Engine::Search => {
                let (mut kernel, _) = presolve::prepare(&model, options.passes(), false, stop)?;
                if options.passes().has(Lever::Relaxation) {
                    kernel = presolve::with_rows_added_up(&kernel, options.passes(), None, stop)
                        .unwrap_or(kernel);
                }
                if self == Engine::Presolve {
                    presolve::propagate_to_idle_flags(&mut kernel, stop);
                }
                Ok(kernel)
            }
        })?;
        if kernel.failed {
            return Ok(None);
        }
        let domains = stats.timed("propagate", || match self {
            Engine::Cp => fixpoint(&kernel, settings),
            Engine::Presolve => {
                // Presolve that was stopped may not have pruned all that it can.
                stop.check()?;
                Ok(Some(kernel.domains.clone()))
            }
            Engine::Exact => {
                let encoded = listed(&model, &kernel, &options, stop)?;
                supported_domains(&Task::new(model.clone(), encoded, None), stop)
            }
            Engine::Search => unreachable!("it has a kernel of its own"),
            Engine::Cnf => Ok(left_by_units(&listed(&model, &kernel, &options, stop)?)),
        })?;
        Ok(domains.map(|domains| domains.truncate_to(&model.domains)))
    }
}

/// With the linear relaxation if `is_relaxed`, though that has not run yet.
pub(crate) fn loaded_lazy_solver(
    model: &Model,
    is_relaxed: bool,
    settings: &Settings,
) -> Result<LazySolver> {
    let passes = Passes {
        encoding: Encoding::Tuned,
        levers: Levers::NONE,
        most_clauses: None,
    };
    let stop = &settings.stop;
    let (kernel, globals) = presolve::narrowed_with_whole_globals(model, passes, stop)?;
    let loaded = LazySolver::new(
        &kernel,
        &globals,
        &model.guidance,
        passes.allowance(model),
        stop,
    );
    let mut solver = loaded.map_err(|unfit| {
        stop.or(Error::input(format!(
            "this engine does not take {}",
            unfit.description()
        )))
    })?;
    if is_relaxed {
        solver.add_relaxation(&kernel, &globals);
    }
    Ok(solver)
}

/// What is wrong with the reasons that [`Engine::Search`] gives, by solutions from plain clauses.
pub(super) fn fault_in_reasons(model: &Model, settings: &Settings) -> Result<Option<String>> {
    let model = model.hard_part();
    let mut options = SolveOptions {
        stop: settings.stop.clone(),
        threads: Some(1),
        ..SolveOptions::default()
    };
    options.compile.levers = Levers::NONE;
    let mut solutions = Vec::new();
    crate::solve_all(&model, &options, AUDITED_SOLUTIONS, |solution| {
        solutions.push(solution.clone())
    })?;
    let solver = loaded_lazy_solver(&model, true, settings)?;
    Ok(solver
        .audit(&solutions, AUDITED_DIVES, &mut Rng::with_seed(0))
        .err())
}

fn fixpoint(kernel: &Kernel, settings: &Settings) -> Result<Option<Domains>> {
    let Ok(mut propagation) = Propagation::new(kernel, settings.consistency) else {
        return Ok(None);
    };
    match propagation.run(MOST_STEPS, &settings.stop) {
        Ok(true) => Ok(Some(propagation.store.domains())),
        Ok(false) => Err(settings.stop.or(Error::input(
            "propagation does not settle: some bounds narrow each other one value at a time",
        ))),
        Err(_failure) => Ok(None),
    }
}

fn left_by_units(encoded: &Encoded) -> Option<Domains> {
    let forced = UnitPropagator::new(&encoded.formula.cnf).propagate(&[])?;
    Some(encoded.map.domains(|lit| !forced.is_true(!lit)))
}

/// The clauses with a literal for every value.
fn listed(
    model: &Model,
    kernel: &Kernel,
    options: &CompileOptions,
    stop: &Stop,
) -> Result<Encoded> {
    let ints: Vec<Int> = kernel.declared_ints().collect();
    let clauses = CLAUSES_PER_LISTED_VALUE * kernel.value_literals(&ints);
    if clauses > model.limits.most_clauses().into()
        && let Some(widest) = kernel.model_ints().max_by_key(|&x| kernel.domain(x).len())
    {
        let declaration = model.declaration_of(Sort::Int, widest.0);
        let what = format!(
            "this engine needs clauses for every value, and `{}` has {}",
            declaration.cell_name(widest.0),
            kernel.domain(widest).len()
        );
        return Err(model.locate(model.limits.too_many_clauses(what), declaration.offset));
    }
    encode(model, kernel, options, FormPolicy::Listed, stop)
}
