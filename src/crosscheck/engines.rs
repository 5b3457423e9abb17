//! The built-in ways to propagate a model.

use std::sync::Arc;

use rr2sat_encodings::UnitPropagator;

use crate::catalog::{Encoding, lower};
use crate::compile::{CompileOptions, FormPolicy, Stats, encode};
use crate::error::{Error, Result};
use crate::kernel::Kernel;
use crate::limits::{Stop, too_large};
use crate::model::{Domains, Model, Sort};
use crate::presolve::{self, Lever};
use crate::propagate::{self, Consistency};
use crate::solve::{Task, supported_domains};

/// About a minute. Only sums over huge domains, narrowing each other one value at a time, get there.
const MOST_STEPS: u64 = 5_000_000_000;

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
        let (model, stop) = (Arc::new(model.hard_part()), &settings.stop);
        let mut options = CompileOptions {
            bound: None,
            ..settings.compile
        };
        if self == Engine::Cnf {
            options.levers = options.levers.without(Lever::Presolve);
        }
        let kernel = stats.timed("kernel", || match self {
            Engine::Cp => lower(&model, &model.domains, Encoding::Paper, |_| true, stop),
            _ => presolve::prepare(&model, options.passes(), false, stop),
        })?;
        if kernel.failed {
            return Ok(None);
        }
        let domains = stats.timed("propagate", || match self {
            Engine::Cp => fixpoint(&kernel, settings),
            Engine::Presolve => stop.check().map(|()| Some(kernel.domains.clone())),
            Engine::Exact => supported_domains(&listed(&model, &kernel, &options, stop)?, stop),
            Engine::Cnf => {
                let task = listed(&model, &kernel, &options, stop)?;
                let forced = UnitPropagator::new(&task.formula.cnf).propagate(&[]);
                Ok(forced
                    .zip(task.meaning)
                    .map(|(forced, meaning)| meaning.map.domains(|lit| !forced.is_true(!lit))))
            }
        })?;
        Ok(domains.map(|domains| domains.truncate_to(&model.domains)))
    }
}

fn fixpoint(kernel: &Kernel, settings: &Settings) -> Result<Option<Domains>> {
    let outcome =
        propagate::Propagation::new(kernel, settings.consistency).and_then(|mut engine| {
            Ok(engine
                .run(MOST_STEPS, &settings.stop)?
                .then(|| engine.store.domains()))
        });
    match outcome {
        Ok(None) => settings.stop.check().and(Err(Error::input(
            "propagation does not settle: some bounds narrow each other one value at a time",
        ))),
        outcome => Ok(outcome.ok().flatten()),
    }
}

/// The clauses with a literal for every value.
fn listed(
    model: &Arc<Model>,
    kernel: &Kernel,
    options: &CompileOptions,
    stop: &Stop,
) -> Result<Task> {
    let sizes = kernel
        .declared_ints()
        .map(|x| (kernel.domain(x).len(), x.0));
    if let Some((values, x)) = sizes
        .clone()
        .max()
        .filter(|_| 4 * sizes.map(|size| size.0).sum::<u128>() > model.limits.clauses.into())
    {
        let declaration = model.declaration_of(Sort::Int, x);
        let what = format!(
            "this engine needs clauses for every value, and `{}` has {values}",
            declaration.cell_name(x)
        );
        return Err(model.locate(
            too_large(what, model.limits.clauses, "clauses"),
            declaration.offset,
        ));
    }
    Ok(Task::new(
        model.clone(),
        encode(model, kernel, options, FormPolicy::Listed, stop)?,
        None,
    ))
}
