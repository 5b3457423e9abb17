//! A solver for a model that changes between searches.

use std::path::PathBuf;
use std::sync::Arc;

use super::Outcome;
use crate::error::{Error, Result, Source};
use crate::format;
use crate::language::Scope;
use crate::model::{Constraint, IntArg, IntVar, Model, SetVar, Solution, Values, check_constraint};
use crate::solve::{Answer, Experience, Listener, News, SolveOptions};

/// Solves a model again and again as it grows, and keeps what it has learnt.
///
/// To stop a search from another thread, keep a clone of the [`Stop`](crate::Stop) in its options. The
/// solver can be used again afterwards.
///
/// ```
/// use rr2sat::{Constraint, Model, Op, Solver, Status, Type};
///
/// let mut solver = Solver::new(Model::new());
/// let x = solver.int_array("x", &[3], 1..=4)?;
/// solver.post(Constraint::new(Type::AllDifferent).x(&x))?;
/// solver.minimize(x.iter().map(|&x| (1, x)))?;
/// let options = Default::default();
/// assert_eq!(solver.solve(&options)?.objective, Some(6));
///
/// solver.extend(r#"{"constraints": ["x[1] > 3"]}"#)?;
/// assert_eq!(solver.solve(&options)?.objective, Some(7));
///
/// let is = |x, value| Constraint::new(Type::Compare).left(x).op(Op::Eq).right(value);
/// let outcome = solver.solve_assuming(&[is(x[1], 1), is(x[2], 4)], &options)?;
/// assert_eq!((outcome.status, outcome.core), (Status::Unsatisfiable, vec![1]));
/// # Ok::<(), rr2sat::Error>(())
/// ```
pub struct Solver {
    model: Arc<Model>,
    /// The names of the model's data and definitions, once some text has needed them.
    scope: Option<Scope>,
    experience: Experience,
}

impl Solver {
    /// Starts from this model.
    pub fn new(model: Model) -> Solver {
        Solver {
            model: Arc::new(model),
            scope: None,
            experience: Experience::default(),
        }
    }

    pub(crate) fn with_scope(model: Model, scope: Scope) -> Solver {
        Solver {
            scope: Some(scope),
            ..Solver::new(model)
        }
    }

    /// The model as it is now, for [`explain`](crate::explain), [`solve_all`](crate::solve_all) and the like.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// As [`Model::int`].
    pub fn int(&mut self, name: &str, domain: impl Into<Values>) -> Result<IntVar> {
        self.model_mut().int(name, domain)
    }

    /// As [`Model::int_array`].
    pub fn int_array(
        &mut self,
        name: &str,
        shape: &[usize],
        domain: impl Into<Values>,
    ) -> Result<Vec<IntVar>> {
        self.model_mut().int_array(name, shape, domain)
    }

    /// As [`Model::set`].
    pub fn set(
        &mut self,
        name: &str,
        lb: impl Into<Values>,
        ub: impl Into<Values>,
    ) -> Result<SetVar> {
        self.model_mut().set(name, lb, ub)
    }

    /// As [`Model::set_array`].
    pub fn set_array(
        &mut self,
        name: &str,
        shape: &[usize],
        lb: impl Into<Values>,
        ub: impl Into<Values>,
    ) -> Result<Vec<SetVar>> {
        self.model_mut().set_array(name, shape, lb, ub)
    }

    /// As [`Model::post`]. The constraint stays for good; an assumption does not.
    pub fn post(&mut self, constraint: Constraint) -> Result<()> {
        self.model_mut().post(constraint)
    }

    /// As [`Model::minimize`], in place of any earlier objective.
    pub fn minimize(
        &mut self,
        terms: impl IntoIterator<Item = (i64, impl Into<IntArg>)>,
    ) -> Result<()> {
        self.changing_objective(|solver| solver.model_mut().minimize(terms))
    }

    /// As [`Model::maximize`], in place of any earlier objective.
    pub fn maximize(
        &mut self,
        terms: impl IntoIterator<Item = (i64, impl Into<IntArg>)>,
    ) -> Result<()> {
        self.changing_objective(|solver| solver.model_mut().maximize(terms))
    }

    /// Leaves only the soft constraints to optimise, if there are any.
    pub fn clear_objective(&mut self) {
        if self.model.has_partial_objective() {
            self.experience.forget_proofs();
        }
        self.experience.forget_objective();
        self.model_mut().clear_goal();
    }

    /// Has the next search try this value first. Later ones start from the last solution.
    pub fn hint(&mut self, x: IntVar, value: i64) -> Result<()> {
        self.model_mut().hint(x, value)
    }

    /// Adds what a JSON model says, which may use all names so far. Its objective replaces the model's.
    ///
    /// # Errors
    /// As for [`Model::parse`]. Nothing is added then.
    pub fn extend(&mut self, text: &str) -> Result<()> {
        self.extend_from(Source::new("<text>", text), PathBuf::new())
    }

    /// Finds a solution, or the best one. See [`solve`](crate::solve).
    pub fn solve(&mut self, options: &SolveOptions) -> Result<Outcome> {
        self.solve_assuming(&[], options)
    }

    /// The same, with constraints that hold for this search alone. If they cannot, the outcome has a `core`.
    ///
    /// # Errors
    /// Also if an assumption is malformed, or has a weight.
    pub fn solve_assuming(
        &mut self,
        assumptions: &[Constraint],
        options: &SolveOptions,
    ) -> Result<Outcome> {
        self.solve_watching(assumptions, options, |_| {})
    }

    /// The same, and passes each solution that is better than those before it to `each`.
    pub fn solve_watching(
        &mut self,
        assumptions: &[Constraint],
        options: &SolveOptions,
        mut each: impl FnMut(&Solution),
    ) -> Result<Outcome> {
        let Answer { conclusion, core } = self.search(assumptions, options, &mut |news| {
            if let News::Improved(found) = news {
                found.solution.iter().for_each(&mut each);
            }
            Ok(())
        })?;
        let optimises = self.model.optimises() && options.compile.bound.is_none();
        let outcome = Outcome::of(conclusion, &self.model, optimises)?;
        Ok(Outcome { core, ..outcome })
    }

    pub(crate) fn search(
        &mut self,
        assumptions: &[Constraint],
        options: &SolveOptions,
        listen: Listener,
    ) -> Result<Answer> {
        for (position, assumption) in assumptions.iter().enumerate() {
            check_assumption(&self.model, assumption)
                .map_err(|error| error.within(format_args!("assumption {position}")))?;
        }
        options.compile.check(&self.model)?;
        let answer = (self.experience).solve(&self.model, assumptions, options, listen)?;
        if answer.conclusion.best.is_some() && !self.model.guidance.hints.is_empty() {
            self.model_mut().guidance.hints.clear();
        }
        Ok(answer)
    }

    pub(crate) fn shared_model(&self) -> Arc<Model> {
        self.model.clone()
    }

    pub(crate) fn take_warnings(&mut self) -> Vec<Error> {
        match self.model.warnings.is_empty() {
            true => Vec::new(),
            false => std::mem::take(&mut self.model_mut().warnings),
        }
    }

    pub(crate) fn extend_from(&mut self, source: Source, path: PathBuf) -> Result<()> {
        let had_partial_objective = self.model.has_partial_objective();
        let (model, scope) = self.model_and_scope()?;
        if format::extend(model, scope, source, path)?.has_objective {
            self.note_new_objective(had_partial_objective);
        }
        Ok(())
    }

    /// The constraints of a JSON list, each with the position of its entry. The model does not take them.
    pub(crate) fn read_assumptions(&mut self, list: Source) -> Result<Vec<(usize, Constraint)>> {
        let (model, scope) = self.model_and_scope()?;
        format::read_assumptions(model, scope, list)
    }

    fn model_and_scope(&mut self) -> Result<(&mut Model, &mut Scope)> {
        let scope = match &mut self.scope {
            Some(scope) => scope,
            none => none.insert(format::scope_of(&self.model)?),
        };
        Ok((Arc::make_mut(&mut self.model), scope))
    }

    /// It is copied only if a worker of the last search has yet to let go of it.
    fn model_mut(&mut self) -> &mut Model {
        Arc::make_mut(&mut self.model)
    }

    fn changing_objective(&mut self, change: impl FnOnce(&mut Solver) -> Result<()>) -> Result<()> {
        let had_partial_objective = self.model.has_partial_objective();
        change(self)?;
        self.note_new_objective(had_partial_objective);
        Ok(())
    }

    /// An objective that may have no value was a constraint too, and is one no more.
    fn note_new_objective(&mut self, had_partial_objective: bool) {
        self.experience.forget_objective();
        if had_partial_objective {
            self.experience.forget_proofs();
        }
    }
}

fn check_assumption(model: &Model, assumption: &Constraint) -> Result<()> {
    if assumption.args.weight().is_some() {
        return Err(Error::input("an assumption must hold, and has no weight"));
    }
    check_constraint(&model.domains, assumption)
}
