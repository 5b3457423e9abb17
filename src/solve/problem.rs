//! What is to be solved, and the formulas that are made for it when a worker first asks.

use std::sync::{Arc, Mutex, OnceLock};

use super::task::Task;
use crate::compile::{CompileOptions, Stats, encode};
use crate::error::Result;
use crate::kernel::{DefinedBy, Int, Kernel, Variable};
use crate::limits::Stop;
use crate::model::{Model, SetBounds, Values};
use crate::network::{Decision, Network};
use crate::presolve::{self, Lever};

pub(crate) enum Problem {
    /// Clauses to solve just as they are.
    Clauses(Arc<Task>),
    Model(Box<Pipeline>),
}

/// The stages from a model to its formulas. Each is computed at most once, on whichever thread needs it first.
pub(crate) struct Pipeline {
    model: Arc<Model>,
    options: CompileOptions,
    stop: Stop,
    narrowed: OnceLock<Result<Kernel>>,
    strengthened: OnceLock<Result<Kernel>>,
    network: OnceLock<Option<Arc<Network>>>,
    whole: OnceLock<Result<Arc<Task>>>,
    reduced: OnceLock<Result<Arc<Task>>>,
    stats: Mutex<Stats>,
}

impl Problem {
    pub fn from_model(model: Arc<Model>, options: CompileOptions, stop: &Stop) -> Result<Problem> {
        options.check(&model)?;
        let (narrowed, strengthened, network, whole, reduced, stats) = Default::default();
        Ok(Problem::Model(Box::new(Pipeline {
            model,
            options,
            stop: stop.clone(),
            narrowed,
            strengthened,
            network,
            whole,
            reduced,
            stats,
        })))
    }

    pub fn model(&self) -> Option<&Arc<Model>> {
        match self {
            Problem::Clauses(task) => task.meaning.as_ref().map(|meaning| &meaning.model),
            Problem::Model(pipeline) => Some(&pipeline.model),
        }
    }

    pub fn optimises(&self) -> bool {
        match self {
            Problem::Clauses(task) => task.optimises(),
            Problem::Model(pipeline) => {
                pipeline.model.optimises() && pipeline.options.bound.is_none()
            }
        }
    }

    pub fn has(&self, lever: Lever) -> bool {
        matches!(self, Problem::Model(pipeline) if pipeline.options.passes().has(lever))
    }

    /// A formula with every solution.
    pub fn whole(&self) -> Result<Arc<Task>> {
        match self {
            Problem::Clauses(task) => Ok(task.clone()),
            Problem::Model(pipeline) => pipeline
                .whole
                .get_or_init(|| pipeline.task(pipeline.strengthened()?))
                .clone(),
        }
    }

    /// A formula with some solution, and the best, of those that there are.
    pub fn reduced(&self) -> Result<Arc<Task>> {
        let Problem::Model(pipeline) = self else {
            return self.whole();
        };
        let reduce = || {
            let kernel = pipeline.strengthened()?;
            let network = (self.has(Lever::Symmetry) && !kernel.failed)
                .then(|| self.network())
                .flatten();
            match network.and_then(|network| {
                pipeline.timed("symmetry", || {
                    presolve::break_symmetries(kernel, &network, &pipeline.stop)
                })
            }) {
                Some(kernel) => pipeline.task(&kernel),
                None => self.whole(),
            }
        };
        pipeline.reduced.get_or_init(reduce).clone()
    }

    pub fn is_reduced(&self) -> bool {
        !matches!(self, Problem::Model(pipeline) if pipeline.reduced.get().is_none())
    }

    /// The formula with these decisions folded in, which is a small part of the whole.
    pub fn under(&self, decisions: &[(Decision, i64)]) -> Result<Arc<Task>> {
        let Problem::Model(pipeline) = self else {
            return self.whole();
        };
        let mut kernel = pipeline.narrowed()?.clone();
        let mut members = vec![Vec::new(); kernel.domains.sets.len()];
        for &(decision, value) in decisions {
            match decision {
                Decision::Int(x) => kernel.domains.ints[x.0] = Values::single(value),
                Decision::Member(s, member) => members[s.0].push((member, value == 1)),
            }
        }
        for (set, decided) in kernel
            .domains
            .sets
            .iter_mut()
            .zip(members)
            .filter(|(_, decided)| !decided.is_empty())
        {
            let chosen = decided
                .into_iter()
                .filter_map(|(member, is_in)| is_in.then_some(member));
            *set = SetBounds::exactly(set.lb.union(&chosen.collect()));
        }
        presolve::propagate(&mut kernel, &pipeline.stop);
        let encoded = encode(
            &pipeline.model,
            &kernel,
            &pipeline.options,
            pipeline.options.form_policy(),
            &pipeline.stop,
        )?;
        Ok(Arc::new(Task::new(
            pipeline.model.clone(),
            encoded,
            pipeline.options.bound,
        )))
    }

    pub fn network(&self) -> Option<Arc<Network>> {
        let Problem::Model(pipeline) = self else {
            return None;
        };
        let build = || {
            pipeline
                .narrowed()
                .ok()
                .and_then(|kernel| pipeline.timed("network", || Network::new(kernel)))
                .map(Arc::new)
        };
        pipeline.network.get_or_init(build).clone()
    }

    /// For each variable in the order of the task's map: whether a constraint defines it, it is the
    /// objective, or FlatZinc made it up.
    pub fn dependent_variables(&self, task: &Task) -> Vec<bool> {
        let (Problem::Model(pipeline), Some(meaning)) = (self, &task.meaning) else {
            return Vec::new();
        };
        let Ok(kernel) = pipeline.narrowed() else {
            return Vec::new();
        };
        let defined = DefinedBy::find(kernel).tests;
        let shown = meaning.map.shown(&meaning.model);
        let is_derived =
            |x: Int| matches!(kernel.objective[..], [(_, only)] if only == x) || !shown.ints[x.0];
        let ints = meaning
            .map
            .ints
            .iter()
            .map(|&(x, _)| is_derived(Int(x)) || defined.contains_key(&Variable::Int(Int(x))));
        ints.chain(
            kernel
                .declared_sets()
                .map(|s| defined.contains_key(&Variable::Set(s))),
        )
        .collect()
    }

    /// The highest cost that `--bound` allows.
    pub fn ceiling(&self) -> Option<i128> {
        let Problem::Model(pipeline) = self else {
            return None;
        };
        pipeline
            .options
            .bound
            .map(|bound| pipeline.model.sign() * i128::from(bound))
    }

    /// The sizes of the first formula made, which is now if there is time, and the time of each stage.
    pub fn stats(&self) -> Stats {
        let _ = self.whole();
        match self {
            Problem::Clauses(_) => Stats::default(),
            Problem::Model(pipeline) => pipeline.lock_stats().clone(),
        }
    }
}

impl Pipeline {
    fn narrowed(&self) -> Result<&Kernel> {
        let narrow = || {
            self.timed("presolve", || {
                presolve::narrowed(&self.model, self.options.passes(), &self.stop)
            })
        };
        self.narrowed
            .get_or_init(narrow)
            .as_ref()
            .map_err(Clone::clone)
    }

    fn strengthened(&self) -> Result<&Kernel> {
        let strengthen = || {
            let kernel = self.narrowed()?;
            Ok(self.timed("implied", || {
                presolve::strengthened(kernel.clone(), self.options.passes(), &self.stop)
            }))
        };
        self.strengthened
            .get_or_init(strengthen)
            .as_ref()
            .map_err(Clone::clone)
    }

    fn task(&self, kernel: &Kernel) -> Result<Arc<Task>> {
        let mut encoded = encode(
            &self.model,
            kernel,
            &self.options,
            self.options.form_policy(),
            &self.stop,
        )?;
        self.lock_stats().append(&mut encoded.stats);
        Ok(Arc::new(Task::new(
            self.model.clone(),
            encoded,
            self.options.bound,
        )))
    }

    fn timed<T>(&self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let mut timing = Stats::default();
        let result = timing.timed(phase, work);
        self.lock_stats().phases.extend(timing.phases);
        result
    }

    fn lock_stats(&self) -> std::sync::MutexGuard<'_, Stats> {
        self.stats
            .lock()
            .unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}
