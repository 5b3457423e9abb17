//! Holds what a search has concluded against the assumed bounds.

use std::sync::Arc;

use super::ranges::Ranges;
use super::small_solutions::{OpenProgram, programs};
use crate::compile::CompileOptions;
use crate::error::{Error, Result};
use crate::model::{ASSUMED_BOUND, Constraint, IntVar, Model, Number, Op, Sort, Type};
use crate::solve::{Conclusion, Listener, News, Problem, SolveOptions, Status, Task, search};

pub(crate) struct Auditor {
    model: Arc<Model>,
    /// The objective that was asked for, if any.
    bound: Option<i64>,
    options: SolveOptions,
}

impl Auditor {
    pub fn new(model: &Arc<Model>, bound: Option<i64>, options: &SolveOptions) -> Auditor {
        Auditor {
            model: model.clone(),
            bound,
            options: options.clone(),
        }
    }

    /// Clauses with no model assume nothing, like the empty model.
    pub fn of_task(task: &Task, options: &SolveOptions) -> Auditor {
        match &task.meaning {
            Some(meaning) => Auditor::new(&meaning.model, meaning.bound, options),
            None => Auditor::new(&Arc::default(), None, options),
        }
    }

    /// Runs a search. Takes back whatever it concludes that may be untrue beyond the bounds, and
    /// says so in the caveat.
    pub fn audit(
        &self,
        listen: Listener,
        run: impl FnOnce(Listener) -> Result<Conclusion>,
    ) -> Result<Conclusion> {
        if self.model.unbounded.is_empty() {
            return run(listen);
        }
        let mut largest_listed = 0;
        let mut conclusion = run(&mut |news| {
            if let News::Listed(_, found) = &news
                && let Some(solution) = &found.solution
            {
                for &x in &self.model.unbounded {
                    largest_listed = largest_listed.max(solution.int(x).unsigned_abs());
                }
            }
            listen(news)
        })?;
        self.audit_verdict(&mut conclusion)?;
        self.audit_listing(&mut conclusion, largest_listed)?;
        self.audit_bound(&mut conclusion)?;
        Ok(conclusion)
    }

    /// An error unless the model, which has no solution within the bounds, has none beyond them.
    pub fn check_refutation(&self) -> Result<()> {
        let refuted = Conclusion::new(Status::Unsatisfiable, None);
        self.audit(&mut |_| Ok(()), |_| Ok(refuted))?.check_caveat()
    }

    /// A warning for clauses that others will solve, if the assumed bounds may matter to them.
    pub fn warning(&self) -> Result<Option<Error>> {
        if self.model.unbounded.is_empty() {
            return Ok(None);
        }
        let asked = self.limited(None)?;
        // Which solutions are better will depend on the best, so only ranges that always hold will do.
        let doubted = if self.model.optimises() && self.bound.is_none() {
            Ranges::of(&asked).and_then(|ranges| ranges.first_open(&asked))
        } else {
            first_doubt(&asked, 0)
        };
        Ok(doubted.map(|x| self.about(x, "the clauses have solutions only")))
    }

    fn audit_verdict(&self, conclusion: &mut Conclusion) -> Result<()> {
        let (highest_cost, missing, fallback) = match (conclusion.status, &conclusion.best) {
            (Status::Unsatisfiable, _) => (None, "solution", Status::Unknown),
            (Status::Optimal, Some(best)) => {
                (Some(best.cost - 1), "better solution", Status::Satisfiable)
            }
            (Status::Optimal | Status::Satisfiable | Status::Unknown, _) => return Ok(()),
        };
        if let Some(x) = self.doubt_none(highest_cost)? {
            conclusion.status = fallback;
            conclusion.caveat = Some(self.caveat(missing, x));
        }
        Ok(())
    }

    fn audit_listing(&self, conclusion: &mut Conclusion, largest_listed: u64) -> Result<()> {
        let Some((_, is_complete @ true)) = &mut conclusion.listing else {
            return Ok(());
        };
        if conclusion.caveat.is_none()
            && let Some(best) = &conclusion.best
        {
            let highest_cost = (conclusion.status == Status::Optimal).then_some(best.cost);
            let doubt = first_doubt(&self.limited(highest_cost)?, largest_listed);
            conclusion.caveat = doubt.map(|x| self.caveat("other solution", x));
        }
        *is_complete = conclusion.caveat.is_none();
        Ok(())
    }

    /// A bound says that no solution is cheaper, and is simply left out if that is in doubt.
    fn audit_bound(&self, conclusion: &mut Conclusion) -> Result<()> {
        if conclusion.status != Status::Optimal
            && let Some(bound) = conclusion.bound
            && first_doubt(&self.limited(Some(bound - 1))?, 0).is_some()
        {
            conclusion.bound = None;
        }
        Ok(())
    }

    /// Within the bounds, no solution costs at most `highest_cost`. Returns an integer beyond whose
    /// bounds there may be one.
    fn doubt_none(&self, highest_cost: Option<i128>) -> Result<Option<IntVar>> {
        let asked = self.limited(highest_cost)?;
        let doubtful = doubtful(&asked, 0);
        let Some(first) = doubtful.first() else {
            return Ok(None);
        };
        let is_sure = |at: &usize| {
            doubtful
                .iter()
                .all(|program| !program.constraints.contains(at))
        };
        let positions = (0..asked.constraints.len()).filter(is_sure);
        let rest = asked.restricted_to(positions.map(|at| asked.constraints[at].clone()));
        // What is dropped may have bounded something that stays.
        if first_doubt(&rest, 0).is_none() && self.is_refuted(rest)? {
            return Ok(None);
        }
        Ok(Some(first.variable))
    }

    fn is_refuted(&self, model: Model) -> Result<bool> {
        let compile = CompileOptions {
            bound: None,
            ..self.options.compile
        };
        let problem = Problem::from_model(Arc::new(model), compile, &self.options.stop)?;
        let conclusion = search(&Arc::new(problem), &self.options, None, &mut |_| Ok(()))?;
        Ok(conclusion.status == Status::Unsatisfiable)
    }

    /// The model with no objective, but with what is asked of it as a constraint.
    fn limited(&self, highest_cost: Option<i128>) -> Result<Model> {
        let model = &self.model;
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
            let plain = |(coefficient, x): &(i64, Number)| Some((*coefficient, x.as_argument()?));
            let terms: Option<(Vec<i64>, Vec<_>)> = goal.terms.iter().map(plain).collect();
            let (coefficients, terms) =
                terms.ok_or_else(|| Error::internal("FlatZinc has no expressions"))?;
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

/// The parts of the model that may have solutions only beyond the assumed bounds, once those with
/// values of at most `largest_excluded` are ruled out.
fn doubtful(model: &Model, largest_excluded: u64) -> Vec<OpenProgram> {
    let mut programs = programs(model, largest_excluded);
    programs.retain(|program| program.reach > ASSUMED_BOUND as u128);
    programs
}

/// An integer of the first such part.
fn first_doubt(model: &Model, largest_excluded: u64) -> Option<IntVar> {
    Some(doubtful(model, largest_excluded).first()?.variable)
}
