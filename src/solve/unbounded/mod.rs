//! Integers that FlatZinc declares with no bounds.
//!
//! Clauses need bounds, so ±2^61 is assumed. A solution is right whatever was assumed, and
//! [`near_zero`] only makes it a natural one. But "no solution", "no better one" and "no other one"
//! are proved just within those bounds. They are reported only if they hold beyond them too:
//!
//! 1. [`ranges`] finds the integers that the constraints themselves keep within the bounds.
//! 2. [`small_solutions`] shows for the others that, if there is a solution, there is one within them.
//! 3. Failing that, the rest of the model must be refuted without the constraints in doubt.

mod near_zero;
mod ranges;
mod small_solutions;

use std::sync::Arc;

use near_zero::NearZero;
use ranges::Ranges;
use small_solutions::Doubt;

use super::{Conclusion, Listener, News, Problem, SolveOptions, Status, search};
use crate::compile::CompileOptions;
use crate::error::{Error, Result};
use crate::model::{ASSUMED_BOUND, Constraint, IntVar, Model, Op, Solution, Sort, Type};

/// As [`search`], for a model that has unbounded integers.
pub(super) fn run(
    problem: &Arc<Problem>,
    model: &Model,
    options: &SolveOptions,
    wanted: Option<u64>,
    listen: Listener,
) -> Result<Conclusion> {
    let mut largest_listed = 0;
    let mut relay = |news: News| {
        if let News::Listed(_, found) = &news
            && let Some(solution) = &found.solution
        {
            largest_listed = largest_listed.max(largest_value(model, solution));
        }
        listen(news)
    };
    let conclusion = match NearZero::new(problem, options)? {
        Some(near_zero) => near_zero.search(problem, wanted, &mut relay)?,
        None => search(problem, options, wanted, &mut relay)?,
    };
    let auditor = Auditor {
        model,
        bound: problem.objective_bound(),
        options,
    };
    auditor.audit(conclusion, largest_listed)
}

/// Holds what a search has concluded against the assumed bounds.
pub(crate) struct Auditor<'a> {
    pub model: &'a Model,
    /// The objective that was asked for, if any.
    pub bound: Option<i64>,
    pub options: &'a SolveOptions,
}

impl Auditor<'_> {
    /// Takes back what may be untrue beyond the bounds, and says so in the caveat.
    /// `largest_listed` is the largest absolute value of an unbounded integer in a listed solution.
    pub fn audit(&self, mut conclusion: Conclusion, largest_listed: u64) -> Result<Conclusion> {
        if self.model.unbounded.is_empty() {
            return Ok(conclusion);
        }
        let best_cost = conclusion.best.as_ref().map(|best| best.cost);
        let highest_cost = match conclusion.status {
            Status::Optimal => best_cost,
            Status::Satisfiable | Status::Unsatisfiable | Status::Unknown => None,
        };
        let (doubted, missing, fallback) = match conclusion.status {
            Status::Unsatisfiable => (self.doubt_none(None)?, "solution", Status::Unknown),
            Status::Optimal => {
                let doubted = self.doubt_none(highest_cost.map(|cost| cost - 1))?;
                (doubted, "better solution", Status::Satisfiable)
            }
            status @ (Status::Satisfiable | Status::Unknown) => (None, "", status),
        };
        if let Some(x) = doubted {
            conclusion.status = fallback;
            conclusion.caveat = Some(self.caveat(missing, x));
        }

        if let Some((count, is_complete)) = &mut conclusion.listing
            && *is_complete
        {
            if conclusion.caveat.is_none()
                && *count > 0
                && let Some(doubt) = find_doubt(&self.limited(highest_cost)?, largest_listed)
            {
                conclusion.caveat = Some(self.caveat("other solution", doubt.variable));
            }
            *is_complete = conclusion.caveat.is_none();
        }

        // A bound says that no solution is cheaper, and is simply left out if that is in doubt.
        if conclusion.status != Status::Optimal
            && self.model.optimises()
            && let Some(bound) = conclusion.bound
            && find_doubt(&self.limited(Some(bound - 1))?, 0).is_some()
        {
            conclusion.bound = None;
        }
        Ok(conclusion)
    }

    /// A warning for clauses that others will solve, if the assumed bounds may matter to them.
    #[allow(dead_code)]
    pub fn warning(&self) -> Result<Option<Error>> {
        if self.model.unbounded.is_empty() {
            return Ok(None);
        }
        let asked = self.limited(None)?;
        // Which solutions are better will depend on the best, so only bounds that always hold will do.
        let doubted = if self.model.optimises() && self.bound.is_none() {
            Ranges::of(&asked).and_then(|ranges| ranges.first_open(&asked))
        } else {
            find_doubt(&asked, 0).map(|doubt| doubt.variable)
        };
        Ok(doubted.map(|x| self.about(x, "solutions are sought only")))
    }

    /// Within the bounds, no solution costs at most `highest_cost`. Returns an integer beyond whose
    /// bounds there may be one.
    fn doubt_none(&self, highest_cost: Option<i128>) -> Result<Option<IntVar>> {
        let asked = self.limited(highest_cost)?;
        let Some(Doubt {
            variable,
            constraints,
        }) = find_doubt(&asked, 0)
        else {
            return Ok(None);
        };
        let positions = (0..asked.constraints.len()).filter(|at| !constraints.contains(at));
        let rest = asked.restricted_to(positions.map(|at| asked.constraints[at].clone()));
        // What is dropped may have bounded something that stays.
        if find_doubt(&rest, 0).is_none() && self.is_refuted(rest)? {
            return Ok(None);
        }
        Ok(Some(variable))
    }

    fn is_refuted(&self, model: Model) -> Result<bool> {
        let compile = CompileOptions {
            bound: None,
            ..self.options.compile
        };
        let problem = Problem::from_model(Arc::new(model), compile, &self.options.stop)?;
        let conclusion = search(&Arc::new(problem), self.options, None, &mut |_| Ok(()))?;
        Ok(conclusion.status == Status::Unsatisfiable)
    }

    /// The model with no objective, but with what is asked of it as a constraint.
    fn limited(&self, highest_cost: Option<i128>) -> Result<Model> {
        let model = self.model;
        let mut limited = model.restricted_to(model.constraints.iter().cloned());
        let by_option = self.bound.map(|bound| model.sign() * i128::from(bound));
        let Some(goal) = &model.goal else {
            return Ok(limited);
        };
        for cost in [highest_cost, by_option].into_iter().flatten() {
            // Past 64 bits, "strictly" says the same of the nearest number within them.
            let objective = model.sign() * cost;
            let nearest = objective.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
            let op = match (goal.maximize, objective == nearest.into()) {
                (false, true) => Op::Le,
                (false, false) => Op::Lt,
                (true, true) => Op::Ge,
                (true, false) => Op::Gt,
            };
            let (coefficients, terms): (Vec<i64>, Vec<_>) = goal.terms.iter().copied().unzip();
            limited.post(
                Constraint::new(Type::Linear)
                    .x(terms)
                    .coeffs(coefficients)
                    .op(op)
                    .n(nearest),
            )?;
        }
        Ok(limited)
    }

    fn caveat(&self, missing: &str, x: IntVar) -> Error {
        self.about(x, &format!("that there is no {missing} is proved only"))
    }

    fn about(&self, x: IntVar, claim: &str) -> Error {
        let declaration = self.model.declaration_of(Sort::Int, x.0);
        let name = declaration.cell_name(x.0);
        let message = format!(
            "`{name}` is unbounded, and {claim} within the assumed bound of ±2^61 \
             (±{ASSUMED_BOUND}): declare bounds for it"
        );
        self.model.locate(Error::input(message), declaration.offset)
    }
}

/// `None` if the model is sure to have a solution within the assumed bounds, if it has one at all.
/// That stays so when solutions are ruled out whose values are at most `largest_excluded`.
fn find_doubt(model: &Model, largest_excluded: u64) -> Option<Doubt> {
    small_solutions::find_doubt(model, &Ranges::of(model)?, largest_excluded)
}

/// The largest absolute value among the unbounded integers.
pub(crate) fn largest_value(model: &Model, solution: &Solution) -> u64 {
    let sizes = model
        .unbounded
        .iter()
        .map(|&x| solution.int(x).unsigned_abs());
    sizes.fold(0, u64::max)
}
