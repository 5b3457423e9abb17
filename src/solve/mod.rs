//! Search on CaDiCaL: deciding, optimising, listing, explaining and proving.

mod improver;
mod portfolio;
mod problem;
mod prover;
mod questions;
mod sat;
mod task;

use std::sync::Arc;

use portfolio::Event;
pub(crate) use problem::Problem;
#[cfg(test)]
pub(crate) use prover::optimum_by_relaxation;
pub(crate) use questions::claim::Claim;
use questions::enumerate;
pub(crate) use questions::explain::{Counting, Explanation, explain};
pub(crate) use questions::proof::prove;
pub(crate) use questions::supports::supported_domains;
pub(crate) use task::{Found, Meaning, Task};

use crate::compile::CompileOptions;
use crate::error::{ErrorKind, Result};
use crate::limits::Stop;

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
}

impl SolveOptions {
    fn threads(&self) -> usize {
        let cores = || {
            std::thread::available_parallelism()
                .map_or(1, |cores| cores.get().min(MOST_DEFAULT_THREADS))
        };
        self.threads.unwrap_or_else(cores).max(1)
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
}

impl Conclusion {
    pub fn new(status: Status, best: Option<Found>) -> Conclusion {
        Conclusion {
            status,
            best: best.map(Arc::new),
            bound: None,
            listing: None,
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
    let standing = portfolio::search(problem, options, &mut |event| match event {
        Event::Improved(found) => listen(News::Improved(found)),
        Event::Bound(bound) => listen(News::Bound(*bound)),
        Event::Failed(_) => Ok(()),
    })?;
    let status = match &standing.best {
        Some(_) if standing.is_settled() && problem.optimises() => Status::Optimal,
        Some(_) => Status::Satisfiable,
        None if standing.is_refuted() => Status::Unsatisfiable,
        None => Status::Unknown,
    };
    let mut conclusion = Conclusion {
        status,
        best: standing.best.clone(),
        bound: standing.proved_bound(),
        listing: None,
    };
    let Some(wanted) = wanted else {
        return Ok(conclusion);
    };

    let (mut count, mut complete) = (0, standing.is_refuted());
    let mut list = |found: &Found| {
        count += 1;
        listen(News::Listed(count, found))
    };
    if let Some(first) = &standing.best {
        list(first)?;
        if standing.is_settled() && wanted > 1 {
            complete =
                match enumerate::others(problem, options, first.clone(), wanted - 1, |found| {
                    list(&found)
                }) {
                    Err(error) if error.kind() == ErrorKind::Stopped => false,
                    outcome => outcome?,
                };
        }
    }
    conclusion.listing = Some((count, complete));
    Ok(conclusion)
}
