//! The stages from a model to its formulas. Each is computed at most once, on whichever thread
//! needs it first.
//!
//! ```text
//! model ─┬─▶ narrowed ─┬─▶ strengthened ─┬─▶ whole
//!        │             └─▶ network ──────┴─▶ reduced
//!        └─▶ with whole globals ─▶ engine
//! ```
//!
//! A model that has no globals has one kernel for both branches.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use super::Leaning;
use super::task::{Found, Task};
use crate::catalog::is_taken_whole;
use crate::compile::{Assignment, CompileOptions, Encoded, Stats, encode};
use crate::effects::Effect;
use crate::engine::{Engine, Unfit};
use crate::error::{Error, Result};
use crate::kernel::{Global, Kernel};
use crate::limits::Stop;
use crate::model::{Model, SetBounds, Solution, Values};
use crate::network::{Decision, Idleness, Network, Obstacle};
use crate::presolve::{self, Lever};

/// For each constraint and integer of the model.
const WORK_PER_FOLDED_PART: u64 = 12;
const WORK_PER_CHECKED_PART: u64 = 1;
/// Where the engine leads, a larger formula would cost more time and memory than it gains.
const MOST_CLAUSES_BESIDE_ENGINE: u64 = 300_000;
const MOST_COUNTING_CLAUSES_BESIDE_ENGINE: u64 = 1_000_000;

pub(crate) struct Pipeline {
    pub model: Arc<Model>,
    pub options: CompileOptions,
    stop: Stop,
    has_globals: bool,
    with_whole_globals: OnceLock<Result<(Kernel, Vec<Global>)>>,
    leaning: OnceLock<Leaning>,
    engine: OnceLock<Result<Engine, Unfit>>,
    narrowed: OnceLock<Result<Kernel>>,
    strengthened: OnceLock<Result<Kernel>>,
    network: OnceLock<Result<Arc<Network>, Obstacle>>,
    without_symmetries: OnceLock<Option<Kernel>>,
    whole: OnceLock<Result<Arc<Task>>>,
    reduced: OnceLock<Result<Arc<Task>>>,
    stats: Mutex<Stats>,
}

impl Pipeline {
    pub(super) fn new(model: Arc<Model>, options: CompileOptions, stop: &Stop) -> Pipeline {
        let is_global = |constraint| is_taken_whole(constraint, &model.domains);
        Pipeline {
            has_globals: options.passes().has(Lever::Propagators)
                && model.constraints.iter().any(is_global),
            with_whole_globals: OnceLock::new(),
            leaning: OnceLock::new(),
            engine: OnceLock::new(),
            model,
            options,
            stop: stop.clone(),
            narrowed: OnceLock::new(),
            strengthened: OnceLock::new(),
            network: OnceLock::new(),
            without_symmetries: OnceLock::new(),
            whole: OnceLock::new(),
            reduced: OnceLock::new(),
            stats: Mutex::default(),
        }
    }

    pub fn has(&self, lever: Lever) -> bool {
        self.options.passes().has(lever)
    }

    pub fn optimises(&self) -> bool {
        self.model.optimises() && self.options.bound.is_none()
    }

    /// The kernel of all other constraints, and the globals.
    pub fn with_whole_globals(&self) -> Result<(&Kernel, &[Global])> {
        let made = self.with_whole_globals.get_or_init(|| {
            let (model, passes) = (&self.model, self.options.passes());
            let (kernel, mut globals) = self.timed("presolve", || match self.has_globals {
                true => presolve::narrowed_with_whole_globals(model, passes, &self.stop),
                false => Ok((presolve::narrowed(model, passes, &self.stop)?, Vec::new())),
            })?;
            if passes.has(Lever::Implied) && passes.has(Lever::Propagators) {
                globals.extend(presolve::implied_circuits(&kernel));
            }
            Ok((kernel, globals))
        });
        let (kernel, globals) = made.as_ref().map_err(Clone::clone)?;
        Ok((kernel, globals))
    }

    pub fn leaning(&self) -> Result<Leaning> {
        let (kernel, globals) = self.with_whole_globals()?;
        Ok(
            *self.leaning.get_or_init(|| match self.has(Lever::Clauses) {
                true => Leaning::of(kernel, globals, &self.model.guidance),
                false => Leaning::Engine,
            }),
        )
    }

    /// Loaded and propagated, for workers to copy. `None` if it does not take the model.
    pub fn engine(&self) -> Result<Option<&Engine>> {
        let (kernel, globals) = self.with_whole_globals()?;
        let engine = self.engine.get_or_init(|| {
            let (guidance, allowance) = (&self.model.guidance, self.model.limits.most_clauses());
            let loaded = self.timed("engine", || {
                Engine::new(kernel, globals, guidance, allowance, &self.stop)
            });
            let mut engine =
                loaded.inspect_err(|&unfit| self.stats().unfit_engine = Some(unfit))?;
            if let Some(ceiling) = self.ceiling() {
                engine.add_clause(&[!engine.cost().reaches(ceiling + 1)]);
            }
            Ok(engine)
        });
        if engine.is_err() {
            self.stop.check()?;
        }
        Ok(engine.as_ref().ok())
    }

    /// Checks a solution that no formula stands behind.
    pub fn accept(&self, solution: Solution) -> Result<Found> {
        if let Some(fault) = self.model.fault(&solution) {
            return Err(Error::internal(format!(
                "the engine's answer does not fit the model: {fault}"
            )));
        }
        let cost = self.model.cost(&solution);
        if self.ceiling().is_some_and(|ceiling| cost > ceiling) {
            return Err(Error::internal("the engine's answer misses the bound"));
        }
        Ok(Found {
            cost: if self.optimises() { cost } else { 0 },
            assignment: Assignment::new([]),
            solution: Some(solution),
        })
    }

    /// About what [`Pipeline::accept`] takes, in units of the solver's work.
    pub fn work_of_checking(&self) -> u64 {
        WORK_PER_CHECKED_PART
            * (self.model.constraints.len() + self.model.domains.ints.len()) as u64
    }

    /// The options for whatever leads to clauses, which are allowed fewer where the engine leads.
    fn clause_options(&self) -> Result<CompileOptions> {
        let mut options = self.options;
        if self.has(Lever::Propagators)
            && self.leaning()? != Leaning::Clauses
            && self.engine()?.is_some()
        {
            options.most_clauses = Some(match self.leaning()? {
                Leaning::Engine => MOST_CLAUSES_BESIDE_ENGINE,
                Leaning::Both | Leaning::Clauses => MOST_COUNTING_CLAUSES_BESIDE_ENGINE,
            });
        }
        Ok(options)
    }

    pub fn narrowed(&self) -> Result<&Kernel> {
        if !self.has_globals {
            return Ok(self.with_whole_globals()?.0);
        }
        let kernel = self.narrowed.get_or_init(|| {
            let passes = self.clause_options()?.passes();
            self.timed("decompose", || {
                presolve::narrowed(&self.model, passes, &self.stop)
            })
        });
        kernel.as_ref().map_err(Clone::clone)
    }

    /// The network to search locally, if the model has one.
    pub fn network_to_search(&self) -> Option<Arc<Network>> {
        // An error on the way is reported by whoever needs a formula.
        let network = self.network(self.narrowed().ok()?);
        self.note_idle_local_search(match network {
            Ok(_) => Idleness::NoneFound,
            Err(obstacle) => Idleness::NoNetwork(obstacle),
        });
        network.ok()
    }

    /// Records what `--stats` is to say if local search ends without a solution.
    pub fn note_idle_local_search(&self, idleness: Idleness) {
        self.stats().idle_local_search = Some(idleness);
    }

    fn network(&self, narrowed: &Kernel) -> Result<Arc<Network>, Obstacle> {
        let network = self.network.get_or_init(|| {
            let network = self.timed("network", || Network::build(narrowed))?;
            self.stats().omissions = network.omissions;
            Ok(Arc::new(network))
        });
        network.clone()
    }

    pub(super) fn whole(&self) -> Result<Arc<Task>> {
        self.whole
            .get_or_init(|| self.recorded_task(self.strengthened()?))
            .clone()
    }

    pub fn reduced(&self) -> Result<Arc<Task>> {
        let task = self.reduced.get_or_init(|| {
            let kernel = self.reduced_kernel()?;
            if std::ptr::eq(kernel, self.strengthened()?) {
                self.whole()
            } else {
                self.recorded_task(kernel)
            }
        });
        task.clone()
    }

    /// The strengthened kernel, with mirrored solutions ruled out if there are any.
    pub fn reduced_kernel(&self) -> Result<&Kernel> {
        let strong = self.strengthened()?;
        let reduced = (self.without_symmetries).get_or_init(|| self.without_symmetries(strong));
        Ok(reduced.as_ref().unwrap_or(strong))
    }

    pub fn is_reduced(&self) -> bool {
        self.reduced.get().is_some()
    }

    /// The formula with these decisions folded in, which is a small part of the whole.
    pub fn under(&self, decisions: &[(Decision, i64)]) -> Result<Task> {
        let mut kernel = self.narrowed()?.clone();
        // By set, its chosen members. A set that has decisions has one for every open member.
        let mut chosen: Vec<Option<Vec<i64>>> = vec![None; kernel.domains.sets.len()];
        for &(decision, value) in decisions {
            match decision {
                Decision::Int(x) => kernel.domains.ints[x.0] = Values::single(value),
                Decision::Member(s, member) => {
                    let members = chosen[s.0].get_or_insert_default();
                    if value == 1 {
                        members.push(member);
                    }
                }
            }
        }
        for (set, members) in kernel.domains.sets.iter_mut().zip(chosen) {
            if let Some(members) = members {
                *set = SetBounds::exactly(set.lb.union(&members.into_iter().collect()));
            }
        }
        presolve::propagate(&mut kernel, &self.stop);
        self.task_of(&kernel)
    }

    /// About what [`Pipeline::under`] and the check of its answer take, in units of the solver's work.
    pub fn work_of_folding(&self) -> u64 {
        let size = self.model.constraints.len() + self.model.domains.ints.len();
        WORK_PER_FOLDED_PART * size as u64
    }

    /// For a kernel that was made from one of this pipeline's.
    pub fn task_of(&self, kernel: &Kernel) -> Result<Task> {
        Ok(self.task(self.encode(kernel)?))
    }

    /// As [`Pipeline::task_of`], asking for a cost instead of minimising it.
    pub fn task_costing_at_most(&self, kernel: &Kernel, cost: i128) -> Result<Task> {
        let bound = i64::try_from(self.model.sign() * cost)
            .map_err(|_| Error::internal("a target is beyond every objective"))?;
        let options = CompileOptions {
            bound: Some(bound),
            ..self.clause_options()?
        };
        let policy = options.form_policy();
        let encoded = encode(&self.model, kernel, &options, policy, &self.stop)?;
        Ok(Task::new(self.model.clone(), encoded, options.bound))
    }

    /// Records for `--stats` what a lever has done.
    pub fn note(&self, effect: Effect) {
        self.stats().effects.insert(effect);
    }

    /// The highest cost that `--bound` allows.
    pub fn ceiling(&self) -> Option<i128> {
        self.options.ceiling(&self.model)
    }

    pub(super) fn stats(&self) -> MutexGuard<'_, Stats> {
        self.stats.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn strengthened(&self) -> Result<&Kernel> {
        let kernel = self.strengthened.get_or_init(|| {
            let narrowed = self.narrowed()?;
            let passes = self.options.passes();
            Ok(self.timed("implied", || {
                presolve::strengthened(narrowed.clone(), passes, self.ceiling(), &self.stop)
            }))
        });
        kernel.as_ref().map_err(Clone::clone)
    }

    /// `None` if no symmetry is found, or sought.
    fn without_symmetries(&self, kernel: &Kernel) -> Option<Kernel> {
        if !self.has(Lever::Symmetry) {
            return None;
        }
        let network = if kernel.failed {
            Err(Obstacle::NoSolution)
        } else {
            self.network(self.narrowed().ok()?)
        };
        let reduced = network.map_err(Idleness::NoNetwork).and_then(|network| {
            let reduced = self.timed("symmetry", || {
                presolve::break_symmetries(kernel, &network, &self.stop)
            });
            reduced.ok_or(Idleness::NoneFound)
        });
        self.stats().idle_symmetry = reduced.as_ref().err().copied();
        reduced.ok()
    }

    fn recorded_task(&self, kernel: &Kernel) -> Result<Arc<Task>> {
        let mut encoded = self.encode(kernel)?;
        self.stats().append(&mut encoded.stats);
        Ok(Arc::new(self.task(encoded)))
    }

    fn encode(&self, kernel: &Kernel) -> Result<Encoded> {
        let options = &self.clause_options()?;
        encode(
            &self.model,
            kernel,
            options,
            options.form_policy(),
            &self.stop,
        )
    }

    fn task(&self, encoded: Encoded) -> Task {
        Task::new(self.model.clone(), encoded, self.options.bound)
    }

    /// The lock on the statistics is not held while the work runs.
    fn timed<T>(&self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.stats().phases.push((phase, start.elapsed()));
        result
    }
}
