//! One run of a solving command: whether it works from the model or from clauses, and who solves those.
//!
//! The model is the faster start, as symmetry breaking, local search and the linear relaxation all
//! need it. But a proof, an outside solver and competition output are each about one fixed formula.

use std::sync::Arc;

use crate::background;
use crate::catalog::Encoding;
use crate::compile::{self, CompileOptions, Stats};
use crate::error::Result;
use crate::format::dimacs::Dimacs;
use crate::format::results::{ResultStyle, Results};
use crate::limits::Stop;
use crate::model::{Model, Part};
use crate::outside::{OutsideSolver, ProofFiles};
use crate::presolve::{Lever, Levers};
use crate::solve::{self, Auditor, Conclusion, Listener, Problem, SolveOptions, Status, Task};

/// What the user asks of a search.
#[derive(Default)]
pub(crate) struct Request {
    pub options: SolveOptions,
    /// List up to this many solutions.
    pub wanted: Option<u64>,
    /// Solve a file's clauses, even if its comments have a model that says the same.
    pub as_given: bool,
    /// Give the clauses' own assignment and cost. A model only checks them.
    pub hides_model: bool,
    pub proof: Option<ProofFiles>,
    pub solver: Option<OutsideSolver>,
}

/// A request, with the input in the form that it calls for.
pub(crate) struct Job {
    request: Request,
    start: Start,
    /// The task with its model, if the request hides that.
    checker: Option<Task>,
    /// The part that the conclusion will settle.
    part: Option<Part>,
}

enum Start {
    Model(Arc<Problem>),
    Clauses(Box<Dimacs>),
}

/// What a job has to say beside its conclusion.
#[derive(Default)]
pub(crate) struct JobLog {
    /// For the user, one line each.
    pub notes: Vec<String>,
    stats: Stats,
    /// A problem that was solved from its model, which keeps its own figures.
    problem: Option<Arc<Problem>>,
}

impl JobLog {
    /// This may take a while: the sizes are those of a formula that the search may have done without.
    pub fn into_stats(mut self) -> Stats {
        let mut stats = match &self.problem {
            Some(problem) => problem.stats(),
            None => Stats::default(),
        };
        stats.append(&mut self.stats);
        stats
    }
}

impl Request {
    fn needs_clauses(&self) -> bool {
        self.as_given || self.hides_model || self.proof.is_some() || self.solver.is_some()
    }
}

impl Job {
    pub fn for_model(
        mut request: Request,
        mut model: Arc<Model>,
        mut options: CompileOptions,
        stats: &mut Stats,
    ) -> Result<Job> {
        // Under a bound it would be the answer to another question.
        let mut part = model
            .part
            .clone()
            .filter(|_| options.bound.is_none() && !request.hides_model);
        if part.as_ref().is_some_and(|part| part.wants_all) && request.proof.is_none() {
            request.wanted.get_or_insert(u64::MAX);
        }
        let stop = &request.options.stop;
        if !request.needs_clauses() {
            let is_flatzinc = model.outputs.is_some();
            if is_flatzinc && options.passes().has(Lever::Normalise) {
                stats.timed("merge flags", || {
                    Arc::make_mut(&mut model).merge_equal_flags()
                });
            }
            let ceiling = part.as_ref().and_then(Part::ceiling);
            let problem = Problem::below(model, ceiling, options, stop)?;
            return Ok(Job {
                request,
                start: Start::Model(Arc::new(problem)),
                checker: None,
                part,
            });
        }
        if request.proof.is_some() {
            // What a lever derives would be outside the proof, and would have to be trusted.
            options.levers = Levers::NONE;
        }
        let task = compile_task(model, options, stop, stats)?;
        if let Some(part) = &mut part {
            // The clauses have all the part's solutions, however poor.
            part.best_known = None;
        }
        Ok(Job {
            part,
            ..Job::on_clauses(request, Dimacs::new(task))
        })
    }

    pub fn for_file(request: Request, dimacs: Dimacs, stats: &mut Stats) -> Result<Job> {
        // Untouched clauses say just what their model says, so all that is known of the model may be used.
        if let Some(meaning) = &dimacs.task.meaning
            && let Some(options) = dimacs.untouched
            && options.encoding == Encoding::Tuned
            && !request.needs_clauses()
        {
            let model = meaning.model.clone();
            // A model that is still shared would have to be copied before it is changed.
            drop(dimacs);
            return Job::for_model(request, model, options, stats);
        }
        Ok(Job::on_clauses(request, dimacs))
    }

    fn on_clauses(request: Request, mut dimacs: Dimacs) -> Job {
        let mut checker = None;
        if request.hides_model {
            checker = dimacs.take_meaning();
        }
        Job {
            request,
            start: Start::Clauses(Box::new(dimacs)),
            checker,
            part: None,
        }
    }

    /// The model that results are about, if they are about one.
    pub fn model(&self) -> Option<Arc<Model>> {
        match &self.start {
            Start::Model(problem) => problem.model().cloned(),
            Start::Clauses(dimacs) => Some(dimacs.task.meaning.as_ref()?.model.clone()),
        }
    }

    /// How to print this job's results: in `style`, or else in the one that suits its input.
    pub fn results(&self, style: Option<ResultStyle>) -> Results {
        let model = self.model();
        let (optimises, variables) = match &self.start {
            Start::Model(problem) => (problem.optimises(), 0),
            Start::Clauses(dimacs) => (dimacs.task.optimises(), dimacs.variables),
        };
        Results {
            style: style.unwrap_or(ResultStyle::usual_for(model.as_deref())),
            model,
            optimises,
            variables,
        }
    }

    pub fn run(self, listen: Listener, log: &mut JobLog) -> Result<Conclusion> {
        let conclusion = match self.start {
            Start::Model(problem) => solve_model(&problem, &self.request, listen, log)?,
            Start::Clauses(dimacs) => solve_clauses(*dimacs, self.request, listen, log)?,
        };
        if let Some(checker) = &self.checker
            && let Some(best) = &conclusion.best
        {
            checker.accept(best.assignment.clone())?;
        }
        Ok(Conclusion {
            part: self.part,
            ..conclusion
        })
    }
}

/// The clauses that `rr2sat compile` writes.
pub(crate) fn compile_task(
    model: Arc<Model>,
    options: CompileOptions,
    stop: &Stop,
    stats: &mut Stats,
) -> Result<Task> {
    let source = model.clone();
    let worker_stop = stop.clone();
    let mut encoded = background::run(stop, move || {
        compile::compile(&source, &options, &worker_stop)
    })?;
    stats.append(&mut encoded.stats);
    Ok(Task::new(model, encoded, options.bound))
}

fn solve_model(
    problem: &Arc<Problem>,
    request: &Request,
    listen: Listener,
    log: &mut JobLog,
) -> Result<Conclusion> {
    log.problem = Some(problem.clone());
    // The workers presolve and encode as they go, so those phases are part of this one.
    log.stats.timed("solve, with those", || {
        solve::run(problem, &request.options, request.wanted, listen)
    })
}

fn solve_clauses(
    dimacs: Dimacs,
    request: Request,
    listen: Listener,
    log: &mut JobLog,
) -> Result<Conclusion> {
    let options = &request.options;
    let auditor = Auditor::of_task(&dimacs.task, options);
    if let Some(files) = request.proof {
        let attempt = || files.attempt(dimacs.task.clone(), options.seed, &options.stop);
        let proved = log.stats.timed("prove", attempt)?;
        if proved.status != Status::Unsatisfiable {
            let note = "no proof is written, as nothing was refuted";
            log.notes.push(note.into());
        }
        // The proof is about the hard clauses, so an optimum is still to be found.
        let must_optimise = proved.status == Status::Satisfiable && dimacs.task.optimises();
        if !must_optimise {
            return auditor.audit(listen, |_| Ok(proved));
        }
    }

    let wanted = request.wanted;
    let notes = &mut log.notes;
    log.stats.timed("solve", || match &request.solver {
        Some(solver) => auditor.audit(listen, |listen| {
            solver.run(dimacs, options.limits, &options.stop, wanted, listen, notes)
        }),
        None => {
            let problem = Problem::Clauses(Arc::new(dimacs.task));
            solve::run(&Arc::new(problem), options, wanted, listen)
        }
    })
}
