//! Splits a model into parts that can be solved apart, and merges their results.
//!
//! The method is cube and conquer (Heule, Kullmann, Wieringa and Biere, 2011), on the model's own
//! variables. So a part is a model again, and has presolve and every solver to itself.
//!
//! | File | Job |
//! |---|---|
//! | `cube` | The decisions that mark out a part |
//! | `decisions` | Those that are still open |
//! | `lookahead` | Which variable to branch on, and how hard each branch looks |
//! | `dives` | How large the search in a branch is |
//! | `mirrors` | Leaving out mirrored solutions |
//! | `tree` | Branching where it looks hardest, until there are enough cubes |
//! | `icnf` | Cubes as literals, for other solvers |
//! | `folder` | The files of a split |
//! | `report` | What the result of one part proves |
//! | `merge` | What they prove together |

mod cube;
mod decisions;
mod dives;
mod folder;
mod icnf;
mod lookahead;
mod merge;
mod mirrors;
mod report;
mod tree;

use std::sync::Arc;
use std::time::Duration;

use cube::Cube;
pub(crate) use folder::{Written, write_parts};
pub(crate) use icnf::Cubed;
use itertools::Itertools;
use lookahead::Lookahead;
pub(crate) use merge::Merged;
use mirrors::Mirrors;

use crate::error::{Error, Result};
use crate::model::{Constraint, Model, Score, Solution};
use crate::presolve::{self, DeclaredSymmetries};
use crate::solve::{self, Problem, SolveOptions, Status};

/// Each is a file, and the look-ahead takes some milliseconds for it.
pub(crate) const MOST_PARTS: u64 = 1_000_000;

/// What the user asks of a split.
#[derive(Clone)]
pub(crate) struct SplitRequest {
    /// About how many.
    pub parts: usize,
    /// Keep every solution, each in just one part.
    pub wants_all: bool,
    /// How long to seek a solution for the parts to beat.
    pub search: Duration,
    pub options: SolveOptions,
}

/// The parts of a model.
pub(crate) struct Plan {
    /// What each part adds to the model, the hardest first.
    pub parts: Vec<Addition>,
    /// No solution has a better objective.
    pub bound: Option<i64>,
}

pub(crate) struct Addition {
    pub constraints: Vec<Constraint>,
    pub best_known: Option<Score>,
}

impl SplitRequest {
    /// A part is split for the same purpose as it was made.
    fn for_model(&self, model: &Model) -> Result<SplitRequest> {
        let mut request = self.clone();
        if let Some(part) = &model.part {
            if self.wants_all && !part.wants_all {
                return Err(Error::input(
                    "this part was made without --all, and so has lost solutions already",
                ));
            }
            request.wants_all = part.wants_all;
        }
        Ok(request)
    }
}

/// Every solution is in some part, unless it is no better than one that is.
fn plan(model: &Model, request: &SplitRequest) -> Result<Plan> {
    let model = Arc::new(as_saved(model));
    let (found, bound) = opening_search(&model, request)?;
    Ok(Plan {
        parts: additions(&model, found, request)?,
        bound,
    })
}

/// `found` is a solution for the parts to beat.
pub(crate) fn additions(
    model: &Model,
    found: Option<Solution>,
    request: &SplitRequest,
) -> Result<Vec<Addition>> {
    let inherited = model.part.as_ref().and_then(|part| part.best_known.clone());
    let best_known = found
        .as_ref()
        .and_then(|it| model.score_of(it))
        .or(inherited.clone());
    let ceiling = best_known.as_ref().map(|it| it.ceiling(request.wants_all));
    // The other parts ask for better solutions, so this one needs a part of its own. It comes first, as
    // it takes no time.
    let own_part = found
        .filter(|_| !request.wants_all)
        .map(|solution| Addition {
            constraints: cube::fixing(&solution),
            best_known: inherited,
        });

    let (mirrors, orderings) = Mirrors::of(symmetries(model, request)?);
    let ordered = with_constraints(model, &orderings)?;
    let lookahead = Lookahead::new(&ordered, ceiling, mirrors, |_| true, &request.options)?;
    let count = request.parts.saturating_sub(own_part.iter().count());
    let cubes = tree::cubes(lookahead, count, &request.options.stop)?;
    let addition = |cube: Cube| Addition {
        constraints: [orderings.clone(), cube.constraints(model)].concat(),
        best_known: best_known.clone(),
    };
    Ok(own_part
        .into_iter()
        .chain(cubes.into_iter().map(addition))
        .collect_vec())
}

/// JSON has no unbounded integers, so a part takes their assumed bounds as given. `merge` does not.
fn as_saved(model: &Model) -> Model {
    let mut model = model.clone();
    model.unbounded.clear();
    model
}

/// A good solution and a bound. Parts share nothing while they run, so without the first each would have
/// to prove an optimum of its own. A model that this search settles has no need of either.
fn opening_search(
    model: &Arc<Model>,
    request: &SplitRequest,
) -> Result<(Option<Solution>, Option<i64>)> {
    if !model.optimises() || request.search.is_zero() {
        return Ok((None, None));
    }
    let options = SolveOptions {
        stop: request.options.stop.child_within(request.search),
        ..request.options.clone()
    };
    let ceiling = model.part.as_ref().and_then(|part| part.ceiling());
    let problem = Problem::below(model.clone(), ceiling, options.compile, &options.stop)?;
    let conclusion = solve::run(&Arc::new(problem), &options, None, &mut |_| Ok(()))?;
    request.options.stop.check()?;
    if matches!(conclusion.status, Status::Optimal | Status::Unsatisfiable) {
        return Ok((None, None));
    }
    let bound = conclusion
        .bound
        .and_then(|cost| model.objective_at(cost).try_into().ok());
    Ok((
        conclusion.best.and_then(|best| best.solution.clone()),
        bound,
    ))
}

/// There are none to use if mirrored solutions are wanted too.
fn symmetries(model: &Model, request: &SplitRequest) -> Result<DeclaredSymmetries> {
    if request.wants_all {
        return Ok(DeclaredSymmetries::default());
    }
    let options = &request.options;
    presolve::declared_symmetries(model, options.compile.passes(), &options.stop)
}

fn with_constraints(model: &Model, constraints: &[Constraint]) -> Result<Model> {
    let mut model = model.clone();
    constraints
        .iter()
        .try_for_each(|it| model.post(it.clone()))?;
    Ok(model)
}
