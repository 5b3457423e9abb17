//! The library's entry points.

mod conflicts;
mod solver;

use std::io::Write;
use std::sync::Arc;

pub use conflicts::{Citation, Conflict, Correction, explain, least_to_drop};
pub(crate) use conflicts::{best_explanation, least_violating};
pub use solver::Solver;

use crate::compile::{self, Assignment, CompileOptions, Stats};
use crate::crosscheck::{Engine, Settings};
use crate::error::{Error, ErrorKind, Result};
use crate::format::dimacs::{self, Dialect};
use crate::limits::Stop;
use crate::model::{Domains, IntVar, Model, SetVar, Solution, Values};
use crate::solve::{self, Conclusion, News, Problem, SolveOptions, Status, Task};

/// How a search ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The verdict.
    pub status: Status,
    /// The best solution found, checked against the model.
    pub solution: Option<Solution>,
    /// Its objective, if the model optimises. [`Model::objectives`] gives all of ranked ones.
    pub objective: Option<i64>,
    /// No solution has a better objective than this.
    pub bound: Option<i64>,
    /// After [`solve_all`]: whether every solution was listed.
    pub complete: bool,
    /// If assumptions have no solution: the positions of some that suffice for that. It need not be
    /// minimal, and is empty only if the model itself has none.
    pub core: Vec<usize>,
}

impl Outcome {
    fn of(conclusion: Conclusion, model: &Model, optimises: bool) -> Result<Outcome> {
        conclusion.check_caveat()?;
        let solution = conclusion.best.and_then(|best| best.solution.clone());
        let bound = match conclusion.bound {
            Some(cost) if optimises => i64::try_from(model.objective_at(cost)).ok(),
            _ => None,
        };
        Ok(Outcome {
            status: conclusion.status,
            objective: solution
                .as_ref()
                .and_then(|solution| model.objective(solution)),
            solution,
            bound,
            complete: matches!(conclusion.listing, Some((_, true))),
            core: Vec::new(),
        })
    }
}

/// Finds a solution, or the best one if the model optimises.
///
/// # Errors
/// The model is past its [`Limits`](crate::Limits), or the verdict may depend on the bounds that are
/// assumed for an unbounded integer of FlatZinc. Running out of time is no error.
pub fn solve(model: &Model, options: &SolveOptions) -> Result<Outcome> {
    search(model, options, None, |_| {})
}

/// Passes up to `most` different solutions to `each`; only optimal ones if the model optimises.
/// If time runs out before the optimum is proved, it passes just the best one found.
pub fn solve_all(
    model: &Model,
    options: &SolveOptions,
    most: u64,
    each: impl FnMut(&Solution),
) -> Result<Outcome> {
    search(model, options, Some(most).filter(|&most| most > 0), each)
}

fn search(
    model: &Model,
    options: &SolveOptions,
    wanted: Option<u64>,
    mut each: impl FnMut(&Solution),
) -> Result<Outcome> {
    let shared = Arc::new(model.clone());
    let problem = Arc::new(Problem::from_model(shared, options.compile, &options.stop)?);
    let conclusion = solve::run(&problem, options, wanted, &mut |news| {
        if let News::Listed(_, found) = news
            && let Some(solution) = &found.solution
        {
            each(solution);
        }
        Ok(())
    })?;
    Outcome::of(conclusion, model, problem.optimises())
}

/// Anything that takes clauses. Literals are numbers as in DIMACS.
pub trait ClauseSink {
    /// Adds a clause that must hold.
    fn add_clause(&mut self, literals: &[i32]);
}

impl ClauseSink for Vec<Vec<i32>> {
    fn add_clause(&mut self, literals: &[i32]) {
        self.push(literals.to_vec());
    }
}

/// A model as clauses, which can read a solver's answer back.
#[derive(Clone, Debug)]
pub struct Compiled {
    task: Task,
    options: CompileOptions,
}

/// Turns a model into clauses.
///
/// ```
/// let model = rr2sat::Model::parse(r#"{"ints": {"x": [3, 7]}}"#)?;
/// let compiled = rr2sat::compile(&model, &Default::default())?;
/// let mut clauses: Vec<Vec<i32>> = Vec::new();
/// compiled.add_to(&mut clauses);
/// assert!(clauses.is_empty());
///
/// // Here a solver would be asked. With no clause, any answer will do.
/// let solution = compiled.decode(|_variable| true)?;
/// assert_eq!(solution.int(model.find_int("x").unwrap()), 7);
/// # Ok::<(), rr2sat::Error>(())
/// ```
///
/// # Errors
/// The model is past its [`Limits`](crate::Limits), or the weights overflow.
pub fn compile(model: &Model, options: &CompileOptions) -> Result<Compiled> {
    let encoded = compile::compile(model, options, &Stop::default())?;
    let task = Task::new(Arc::new(model.clone()), encoded, options.bound);
    Ok(Compiled::new(task, *options))
}

impl Compiled {
    pub(crate) fn new(task: Task, options: CompileOptions) -> Compiled {
        Compiled { task, options }
    }

    /// Whether it is MaxSAT, even if no literal costs anything.
    pub fn optimises(&self) -> bool {
        self.task.optimises()
    }

    /// The clauses use the variables from 1 to this.
    pub fn variables(&self) -> usize {
        self.task.formula.cnf.variables()
    }

    /// Passes on the hard clauses.
    pub fn add_to(&self, sink: &mut impl ClauseSink) {
        let mut numbers = Vec::new();
        for clause in self.task.formula.cnf.iter() {
            numbers.clear();
            numbers.extend(clause.iter().map(|lit| lit.to_dimacs()));
            sink.add_clause(&numbers);
        }
    }

    /// If the model optimises: what each of some literals costs when false. The least total is the optimum.
    pub fn soft_literals(&self) -> impl Iterator<Item = (u64, i32)> + '_ {
        self.task
            .formula
            .soft
            .iter()
            .map(|&(weight, lit)| (weight, lit.to_dimacs()))
    }

    /// Writes DIMACS CNF or, if the model optimises, WCNF, with the comments that `rr2sat decode` needs.
    pub fn write_dimacs(&self, mut out: impl Write) -> Result<()> {
        let remarks = dimacs::Remarks {
            options: Some(&self.options),
            model_text: None,
        };
        dimacs::write(
            &self.task,
            remarks,
            Dialect::Wcnf,
            &Stop::default(),
            &mut out,
        )
        .map_err(|cause| Error::writing("the clauses", &cause))
    }

    /// Reads a solution from the truth value of each variable, and checks it against the model.
    ///
    /// # Errors
    /// The values falsify a clause.
    pub fn decode(&self, is_true: impl FnMut(i32) -> bool) -> Result<Solution> {
        let assignment = Assignment::new((1..=self.variables() as i32).map(is_true));
        if let Some(clause) = self.task.formula.first_false_clause(&assignment) {
            return Err(Error::new(
                ErrorKind::Input,
                format!("the values falsify clause {clause}"),
            ));
        }
        self.task
            .accept(assignment)?
            .solution
            .ok_or_else(|| Error::internal("the clauses have no model"))
    }
}

/// The domains that propagation leaves. Its methods may panic on a variable from another model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Propagated(Domains);

impl Propagated {
    /// The values left to an integer.
    pub fn int(&self, x: IntVar) -> &Values {
        &self.0.ints[x.0]
    }

    /// The values that a set must have, and those that it may.
    pub fn set(&self, s: SetVar) -> (&Values, &Values) {
        (&self.0.sets[s.0].lb, &self.0.sets[s.0].ub)
    }
}

/// Propagates the hard constraints. `None` means that the engine found that they have no solution.
pub fn propagate(model: &Model, engine: Engine) -> Result<Option<Propagated>> {
    Ok(engine
        .run(model, &Settings::default(), &mut Stats::default())?
        .map(Propagated))
}
