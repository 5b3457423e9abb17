//! Search, by any of the solvers: deciding, optimising, listing, explaining and proving.
//!
//! | Folder | Job |
//! |---|---|
//! | `problem` | What is solved, the formulas made for it, and the check on every answer |
//! | `portfolio` | Threads, turns, and the board that workers share |
//! | `prover` | The workers that refute and bound |
//! | `improver` | The worker that finds solutions, and better ones |
//! | `lazy` | The workers that run the lazy solver |
//! | `backtracker`, `coverer` | The workers that search on bit sets: for a model, and for clauses alone |
//! | `brancher` | The worker that searches on linear rows |
//! | `relaxer`, `term_floors` | The linear relaxation turn by turn, for that worker and the prover |
//! | `completion` | From a point that meets some constraints to a solution |
//! | `neighbourhood`, `schedule` | What the improver and the lazy workers share: parts of a solution to free, and time by success |
//! | `bulletin` | Learnt clauses that copies of either solver pass on |
//! | `sat` | CaDiCaL, and the encodings that are added to it while it runs |
//! | `questions` | Other solutions, conflicts, proofs and supports |
//! | `incremental` | Solving again, with what earlier searches have shown |
//! | `unbounded` | Integers whose bounds are only assumed |

mod backtracker;
mod brancher;
mod bulletin;
mod completion;
mod coverer;
mod improver;
mod incremental;
mod lazy;
mod neighbourhood;
mod portfolio;
mod problem;
mod prover;
mod questions;
mod relaxer;
mod sat;
mod schedule;
mod term_floors;
mod unbounded;

use std::sync::Arc;

#[cfg(test)]
pub(crate) use coverer::optimum_by_cover;
pub(crate) use incremental::{Answer, Experience};
use portfolio::Standing;
pub(crate) use problem::Problem;
use problem::task;
#[cfg(test)]
pub(crate) use prover::optima_by_rows;
pub(crate) use questions::balance::{Balance, Item, Side};
pub(crate) use questions::claim::Claim;
use questions::enumerate;
pub(crate) use questions::enumerate::Printed;
pub(crate) use questions::explain::{Counting, Explanation, explain};
pub(crate) use questions::proof::prove;
pub(crate) use questions::supports::supported_domains;
pub(crate) use task::{Found, Meaning, Task};
pub(crate) use unbounded::Auditor;
#[cfg(test)]
pub(crate) use unbounded::Ranges;

use crate::compile::CompileOptions;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::{Limits, Stop};
use crate::model::{Part, Score};
use crate::presolve::Lever;

/// Each thread holds a copy of the formula, and more of them than this add little.
const MOST_DEFAULT_THREADS: usize = 8;

/// How to search.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// How to make the clauses.
    pub compile: CompileOptions,
    /// When to give up and report what is known.
    pub stop: Stop,
    /// How many threads; by default, as many as there are cores, up to 8.
    pub threads: Option<usize>,
    /// With one thread, runs with the same seed give the same answer.
    pub seed: u64,
    pub(crate) strategy: Strategy,
    /// Whether the model's search annotations decide the order of solutions, rather than only advise.
    pub(crate) follows_annotations: bool,
    /// In place of the usual effort. Tests shorten it, so that every method gets a turn on a small model.
    pub(crate) first_turn: Option<u64>,
    /// For clauses with no model, whose limits would say.
    pub(crate) limits: Limits,
}

impl SolveOptions {
    fn memory_bytes(&self, problem: &Problem) -> Option<u64> {
        problem
            .model()
            .map_or(self.limits, |model| model.limits)
            .memory_bytes()
    }

    fn is_ordered(&self, problem: &Problem) -> bool {
        let pipeline = problem.with_lever(Lever::Propagators);
        self.follows_annotations && pipeline.is_some_and(|it| !it.model.guidance.stages.is_empty())
    }

    fn threads(&self) -> usize {
        match self.threads {
            Some(threads) => threads.max(1),
            None => {
                let cores = std::thread::available_parallelism().map_or(1, usize::from);
                cores.min(MOST_DEFAULT_THREADS)
            }
        }
    }
}

/// From which side to approach an optimum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Strategy {
    /// Both.
    #[default]
    Auto,
    /// From the bound.
    Cores,
    /// From solutions.
    Improving,
}

/// The verdict of a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// There is a solution. If the model optimises, there may be a better one.
    Satisfiable,
    /// There is none.
    Unsatisfiable,
    /// The solution is proved to be the best.
    Optimal,
    /// The search stopped first.
    Unknown,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Status::Satisfiable => "SATISFIABLE",
            Status::Unsatisfiable => "UNSATISFIABLE",
            Status::Optimal => "OPTIMAL",
            Status::Unknown => "UNKNOWN",
        }
    }
}

/// How a search ended.
#[derive(Debug)]
pub(crate) struct Conclusion {
    pub status: Status,
    pub best: Option<Arc<Found>>,
    /// No solution costs less.
    pub bound: Option<i128>,
    /// If solutions were listed: how many, and whether that was all.
    pub listing: Option<(u64, bool)>,
    /// Why it says less than the search proved. It is an error, but comes after the result.
    pub caveat: Option<Error>,
    /// The part that it is about. Solutions that do not match its best known count as none.
    pub part: Option<Part>,
}

impl Conclusion {
    pub fn best_known(&self) -> Option<&Score> {
        self.part.as_ref()?.best_known.as_ref()
    }

    pub fn check_caveat(&self) -> Result<()> {
        self.caveat.clone().map_or(Ok(()), Err)
    }

    pub fn new(status: Status, best: Option<Found>) -> Conclusion {
        Conclusion {
            status,
            best: best.map(Arc::new),
            bound: None,
            listing: None,
            caveat: None,
            part: None,
        }
    }
}

/// A step of a search.
pub(crate) enum News<'a> {
    Improved(&'a Found),
    Bound(i128),
    /// The nth solution of a listing.
    Listed(u64, &'a Found),
}

pub(crate) type Listener<'a> = &'a mut dyn FnMut(News) -> Result<()>;

/// Finds a solution or the best one; with `wanted`, lists up to that many such.
pub(crate) fn run(
    problem: &Arc<Problem>,
    options: &SolveOptions,
    wanted: Option<u64>,
    listen: Listener,
) -> Result<Conclusion> {
    match problem.model() {
        Some(model) if !model.unbounded.is_empty() => {
            unbounded::run(problem, model, options, wanted, listen)
        }
        _ => search(problem, options, wanted, listen),
    }
}

/// As [`run`], taking every domain as given.
fn search(
    problem: &Arc<Problem>,
    options: &SolveOptions,
    wanted: Option<u64>,
    listen: Listener,
) -> Result<Conclusion> {
    let standing = portfolio::search(problem, options, listen)?;
    let status = match &standing.best {
        Some(_) if standing.is_settled() && problem.optimises() => Status::Optimal,
        Some(_) => Status::Satisfiable,
        None if standing.is_refuted() => Status::Unsatisfiable,
        None => Status::Unknown,
    };
    let listing = match wanted {
        Some(wanted) => Some(list(problem, options, &standing, wanted, listen)?),
        None => None,
    };
    Ok(Conclusion {
        status,
        bound: standing.proved_bound(),
        best: standing.best,
        listing,
        caveat: None,
        part: None,
    })
}

/// Lists the best solution and, if it is proved so, others like it. Returns how many, and whether
/// that was all.
fn list(
    problem: &Arc<Problem>,
    options: &SolveOptions,
    standing: &Standing,
    wanted: u64,
    listen: Listener,
) -> Result<(u64, bool)> {
    let Some(first) = &standing.best else {
        return Ok((0, standing.is_refuted()));
    };
    let mut count = 1;
    listen(News::Listed(count, first))?;
    if !standing.is_settled() || wanted == 1 {
        return Ok((count, false));
    }
    let outcome = enumerate::others(problem, options, first.clone(), wanted - 1, |found| {
        count += 1;
        listen(News::Listed(count, &found))
    });
    match outcome {
        Ok(is_complete) => Ok((count, is_complete)),
        Err(error) if error.kind() == ErrorKind::Stopped => Ok((count, false)),
        Err(error) => Err(error),
    }
}
