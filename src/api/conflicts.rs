//! Why a model has no solution, and the least that would give it one.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;

use crate::background;
use crate::error::{ErrorKind, Result};
use crate::format::explanation;
use crate::model::Model;
use crate::solve::{self, Explanation, SolveOptions, Status};

/// A constraint, as a report names it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Citation {
    /// Among the constraints that were posted, or the entries of `constraints`. Those of a loop share one.
    pub position: usize,
    /// Its position, name, type and binding, in words.
    pub description: String,
}

/// What [`explain`] found. It displays as `rr2sat explain` prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conflict {
    /// Only a model that is `Unsatisfiable` has a conflict.
    pub status: Status,
    /// Hard constraints that have no solution together.
    pub constraints: Vec<Citation>,
    /// Whether each of them is needed. It may not be if the search was stopped.
    pub minimal: bool,
    /// The cause in words, if it is a matter of counting.
    pub reason: Option<String>,
    text: String,
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// What [`least_to_drop`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Correction {
    /// `Optimal` if no fewer will do, and `Unsatisfiable` if a domain is empty, so that none will.
    pub status: Status,
    /// Hard constraints without which the rest have a solution.
    pub dropped: Vec<Citation>,
    /// A solution of the rest.
    pub solution: Option<crate::Solution>,
}

/// Finds a minimal set of hard constraints that conflict.
///
/// ```
/// let model = rr2sat::Model::parse(r#"{"ints": {"x": "1..9"}, "constraints": ["x > 5", "x != 7", "x < 3"]}"#)?;
/// let conflict = rr2sat::explain(&model, &Default::default())?;
/// assert!(conflict.constraints.iter().map(|it| it.position).eq([0, 2]));
/// assert_eq!(rr2sat::least_to_drop(&model, &Default::default())?.dropped.len(), 1);
/// # Ok::<(), rr2sat::Error>(())
/// ```
///
/// # Errors
/// As for [`solve`](crate::solve).
pub fn explain(model: &Model, options: &SolveOptions) -> Result<Conflict> {
    let found = best_explanation(Arc::new(model.clone()), options, |_| {})?;
    Ok(Conflict {
        status: found.status,
        constraints: citations(model, &found.conflict),
        minimal: found.is_minimal,
        reason: explanation::reason(model, &found)
            .filter(|_| found.status == Status::Unsatisfiable),
        text: explanation::text(model, &found, options.stop.cause()),
    })
}

/// Finds the fewest hard constraints to drop so that the rest have a solution. Each binding of a loop counts as one.
///
/// # Errors
/// As for [`solve`](crate::solve).
pub fn least_to_drop(model: &Model, options: &SolveOptions) -> Result<Correction> {
    let (status, solution) = least_violating(model, options)?;
    let violated = solution.iter().flat_map(|it| model.violated_hard(it));
    Ok(Correction {
        status,
        dropped: citations(model, &violated.collect_vec()),
        solution,
    })
}

/// The last that is found before the search ends or is stopped. `watch` sees each on the way.
pub(crate) fn best_explanation(
    model: Arc<Model>,
    options: &SolveOptions,
    mut watch: impl FnMut(&Explanation),
) -> Result<Explanation> {
    let mut best = Explanation::without_conflict(Status::Unknown);
    let own_options = options.clone();
    let outcome = background::stream(
        &options.stop,
        move |improved| solve::explain(&model, &own_options, improved),
        |explanation: Explanation| {
            watch(&explanation);
            best = explanation;
            Ok(())
        },
    );
    match outcome {
        Err(error) if error.kind() != ErrorKind::Stopped => Err(error),
        Ok(()) | Err(_) => Ok(best),
    }
}

/// An assignment that violates as few hard constraints as can be.
pub(crate) fn least_violating(
    model: &Model,
    options: &SolveOptions,
) -> Result<(Status, Option<crate::Solution>)> {
    let mut options = options.clone();
    options.compile.bound = None;
    let hard = model.hard_part().constraints.into_iter();
    let softened = model.restricted_to(hard.map(|constraint| constraint.weight(1)));
    let outcome = super::solve(&softened, &options)?;
    let status = match outcome.status {
        // With no constraint there is nothing to optimise.
        Status::Satisfiable if !softened.optimises() => Status::Optimal,
        status => status,
    };
    Ok((status, outcome.solution))
}

fn citations(model: &Model, constraints: &[usize]) -> Vec<Citation> {
    let cite = |&at: &usize| Citation {
        position: model.position_of(at),
        description: model.describe(at),
    };
    constraints.iter().map(cite).collect()
}
