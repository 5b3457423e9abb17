//! The stages from a model to its formulas. Each is computed at most once, on whichever thread
//! needs it first.
//!
//! ```text
//! model ─┬─▶ narrowed ─┬─▶ strengthened ─┬─▶ whole
//!        │             │                 ├─▶ rows
//!        │             └─▶ network ──────┴─▶ reduced
//!        └─▶ with whole globals ─▶ lazy solver
//! ```
//!
//! A model that has no globals has one kernel for both branches.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use super::task::Task;
use super::{HeadStart, Leaning};
use crate::catalog::has_globals;
use crate::compile::{CompileOptions, Encoded, Stats, encode};
use crate::effects::Effect;
use crate::error::Result;
use crate::kernel::{Global, Kernel};
use crate::lazy::{Implied, LazySolver, Unfit};
use crate::limits::Stop;
use crate::linear::{Detail, Program};
use crate::model::Model;
use crate::network::{Idleness, Network, Obstacle};
use crate::presolve::{self, Lever};

/// Where the lazy solver leads, a larger formula would cost more time and memory than it gains.
const MOST_CLAUSES_BESIDE_LAZY_SOLVER: u64 = 300_000;
const MOST_COUNTING_CLAUSES_BESIDE_LAZY_SOLVER: u64 = 1_000_000;
/// A model with more tests, or with more values of its choices, is too large to branch on its rows.
const MOST_TESTS_TO_BRANCH: usize = 30_000;
const MOST_VALUES_TO_BRANCH: u128 = 40_000;

pub(crate) struct Pipeline {
    pub model: Arc<Model>,
    pub options: CompileOptions,
    pub(in crate::solve) head_start: HeadStart,
    pub(super) stop: Stop,
    has_globals: bool,
    with_whole_globals: OnceLock<Result<(Kernel, Vec<Global>)>>,
    leaning: OnceLock<Leaning>,
    lazy_solver: OnceLock<Result<LazySolver, Unfit>>,
    narrowed: OnceLock<Result<Kernel>>,
    strengthened: OnceLock<Result<Kernel>>,
    rows: OnceLock<Arc<Program>>,
    network: OnceLock<Result<Arc<Network>, Obstacle>>,
    without_symmetries: OnceLock<Option<Kernel>>,
    whole: OnceLock<Result<Arc<Task>>>,
    reduced: OnceLock<Result<Arc<Task>>>,
    stats: Mutex<Stats>,
}

impl Pipeline {
    pub(super) fn new(
        model: Arc<Model>,
        options: CompileOptions,
        head_start: HeadStart,
        stop: &Stop,
    ) -> Pipeline {
        let is_global = |constraint| has_globals(constraint, &model.domains);
        Pipeline {
            has_globals: options.passes().has(Lever::Propagators)
                && model.constraints.iter().any(is_global),
            with_whole_globals: OnceLock::new(),
            leaning: OnceLock::new(),
            lazy_solver: OnceLock::new(),
            model,
            options,
            head_start,
            stop: stop.clone(),
            narrowed: OnceLock::new(),
            strengthened: OnceLock::new(),
            rows: OnceLock::new(),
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
                false => Leaning::Propagators,
            }),
        )
    }

    /// Loaded and propagated, for workers to copy. `None` if it does not take the model.
    pub fn lazy_solver(&self) -> Result<Option<&LazySolver>> {
        let (kernel, globals) = self.with_whole_globals()?;
        let lazy_solver = self.lazy_solver.get_or_init(|| {
            let (guidance, allowance) = (&self.model.guidance, self.model.limits.most_clauses());
            let loaded = self.timed("load", || {
                let mut implied = Implied::default();
                if self.has(Lever::Implied) && !kernel.failed {
                    implied.tests = presolve::implied_totals(kernel);
                    implied.machines = presolve::machines(kernel);
                }
                if !implied.machines.is_empty() {
                    self.note(Effect::MachinesFound);
                }
                LazySolver::with_implied(kernel, globals, &implied, guidance, allowance, &self.stop)
            });
            let mut lazy_solver =
                loaded.inspect_err(|&unfit| self.stats().unfit_lazy_solver = Some(unfit))?;
            if let Some(ceiling) = self.ceiling().or(self.head_start.ceiling) {
                lazy_solver.add_clause(&[!lazy_solver.cost().reaches(ceiling + 1)]);
            }
            Ok(lazy_solver)
        });
        if lazy_solver.is_err() {
            self.stop.check()?;
        }
        Ok(lazy_solver.as_ref().ok())
    }

    /// For whatever leads to clauses, which are allowed fewer where the lazy solver leads.
    pub(super) fn clause_options(&self) -> Result<CompileOptions> {
        let mut options = self.options;
        if self.has(Lever::Propagators)
            && self.leaning()? != Leaning::Clauses
            && self.lazy_solver()?.is_some()
        {
            options.most_clauses = Some(match self.leaning()? {
                Leaning::Propagators => MOST_CLAUSES_BESIDE_LAZY_SOLVER,
                Leaning::Both | Leaning::Clauses => MOST_COUNTING_CLAUSES_BESIDE_LAZY_SOLVER,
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

    /// Not if it is large, or has routes or schedules, which the rows would miss.
    pub fn suits_branching(&self) -> Result<bool> {
        let (k, globals) = self.with_whole_globals()?;
        Ok(globals.iter().all(Global::suits_clauses)
            && k.is_within(MOST_TESTS_TO_BRANCH, MOST_VALUES_TO_BRANCH))
    }

    /// The linear view of the strengthened kernel. `None` if that has failed.
    pub fn rows(&self) -> Result<Option<&Arc<Program>>> {
        let kernel = self.strengthened()?;
        let detail = if !self.has(Lever::DerivedRows) {
            Detail::ByConstraint
        } else if self.suits_branching()? {
            Detail::ForBranching
        } else {
            Detail::Everything
        };
        let make = || {
            let (program, effects) = Program::derived(kernel, detail);
            self.stats().effects.extend(effects);
            Arc::new(program)
        };
        Ok((!kernel.failed).then(|| self.rows.get_or_init(|| self.timed("rows", make))))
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

    pub(super) fn encode(&self, kernel: &Kernel) -> Result<Encoded> {
        let options = &self.clause_options()?;
        encode(
            &self.model,
            kernel,
            options,
            options.form_policy(),
            &self.stop,
        )
    }

    pub(super) fn task(&self, encoded: Encoded) -> Task {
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
