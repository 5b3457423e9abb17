//! Solving a model again, after it has grown or under other assumptions.
//!
//! Presolve, substitution and symmetry breaking assume a closed model, so the portfolio starts afresh
//! on the model as it now is. What carries over is only what more constraints cannot undo:
//!
//! | Kept | Why it still holds |
//! |---|---|
//! | The last solution | It is checked again. If it fails, `repair` tries to mend it, or else the search starts there. |
//! | A floor under the cost | No constraint, hard or soft, makes a solution cheaper. A new objective clears it. |
//! | A refutation | Likewise, whatever the objective. |
//! | CaDiCaL with its learnt clauses, in `formula` | Its formula has every solution, and only gains clauses. |

mod formula;
mod repair;

use std::sync::Arc;

use itertools::Itertools;

use super::problem::HeadStart;
use super::{Balance, Conclusion, Found, Listener, News, Problem, SolveOptions, Status};
use crate::background::Resident;
use crate::error::{ErrorKind, Result};
use crate::model::{Constraint, Model, Solution};
use formula::{Finding, GrowingFormula, Question};
use repair::{Broken, Mender};

/// Loading the formula takes as long as many a whole search. So it waits until it is plain that the
/// model will be solved often, unless a core is wanted.
const SEARCHES_BEFORE_FORMULA: u32 = 2;

/// What is known of a model from earlier searches.
#[derive(Default)]
pub(crate) struct Experience {
    last_solution: Option<Solution>,
    /// How many constraints the model had then.
    constraints_met: usize,
    mender: Mender,
    floor: Option<Floor>,
    is_refuted: bool,
    searches: u32,
    formula: Option<Resident<GrowingFormula>>,
    /// The questions that it has answered, less those that it has not.
    formula_record: i64,
}

/// No solution is better than this.
enum Floor {
    Cost(i128),
    /// Of ranked objectives, whose scale changes with each soft constraint.
    Ranks(Vec<i64>),
}

pub(crate) struct Answer {
    pub conclusion: Conclusion,
    /// If there is no solution: positions of assumptions that suffice for that, rising.
    pub core: Vec<usize>,
}

impl Experience {
    pub fn forget_objective(&mut self) {
        self.floor = None;
    }

    /// For a model that has lost a constraint.
    pub fn forget_proofs(&mut self) {
        *self = Experience {
            last_solution: self.last_solution.take(),
            constraints_met: self.constraints_met,
            ..Experience::default()
        };
    }

    /// `model` has all that it had at earlier calls. The assumptions are hard, and hold for this call alone.
    pub fn solve(
        &mut self,
        model: &Arc<Model>,
        assumptions: &[Constraint],
        options: &SolveOptions,
        listen: Listener,
    ) -> Result<Answer> {
        if self.is_refuted {
            return Ok(Answer::refuted(Vec::new()));
        }
        let answer = self.answer(model, assumptions, options, listen)?;
        // What is proved within assumed bounds, or under a bound on the objective, says less.
        let is_about_all = model.unbounded.is_empty() && options.compile.bound.is_none();
        let Conclusion { status, best, .. } = &answer.conclusion;
        if let Some(best) = best {
            self.last_solution = best.solution.clone();
            self.constraints_met = model.constraints.len();
        }
        if is_about_all && *status == Status::Unsatisfiable {
            self.is_refuted = answer.core.is_empty();
        } else if is_about_all && assumptions.is_empty() {
            self.raise_floor(model, &answer.conclusion);
        }
        Ok(answer)
    }

    fn answer(
        &mut self,
        model: &Arc<Model>,
        assumptions: &[Constraint],
        options: &SolveOptions,
        listen: Listener,
    ) -> Result<Answer> {
        if !model.unbounded.is_empty() || options.compile.bound.is_some() {
            return search(model, assumptions, HeadStart::default(), options, listen);
        }
        let floor = self.floor_of(model);
        let holds = |solution: &Solution| {
            let is_met = |assumption: &Constraint| assumption.holds(solution);
            model.fault(solution).is_none() && assumptions.iter().all(is_met)
        };
        let mut start = self.start(model);
        let mut is_solution = start.as_ref().is_some_and(holds);
        if let Some(solution) = &start {
            let broken = Broken {
                model,
                assumptions,
                solution,
                first_new: self.constraints_met,
            };
            if let Some(mended) = self.mender.mend(&broken, options).filter(holds) {
                (start, is_solution) = (Some(mended), true);
            }
        }
        if !is_solution && self.wants_formula(model, assumptions) {
            match self.ask_formula(model, assumptions, start.clone(), options)? {
                Finding::Solution(solution) if holds(&solution) => {
                    (start, is_solution) = (Some(solution), true);
                }
                Finding::Solution(_) => {
                    let fault = "an answer fits the growing formula but not the model";
                    return Err(crate::Error::internal(fault));
                }
                Finding::Core(core) => return Ok(Answer::refuted(core)),
                Finding::Nothing => {}
            }
        }
        if let Some(solution) = start.take_if(|it| is_solution && model.cost(it) <= floor) {
            return settled(model, solution, listen);
        }
        self.searches += 1;
        let head_start = HeadStart {
            solution: start,
            floor: Some(floor),
            ceiling: None,
        };
        search(model, assumptions, head_start, options, listen)
    }

    /// The last solution, but for what the hints say.
    fn start(&self, model: &Model) -> Option<Solution> {
        let mut solution = model.padded(self.last_solution.clone()?);
        for &(x, value) in &model.guidance.hints {
            solution.ints[x.0] = value;
        }
        Some(solution)
    }

    /// With an objective, local search mends a solution at less cost than clauses do.
    fn wants_formula(&self, model: &Model, assumptions: &[Constraint]) -> bool {
        let is_solved_often = self.formula.is_some() || self.searches >= SEARCHES_BEFORE_FORMULA;
        !assumptions.is_empty()
            || (is_solved_often && self.formula_record >= 0 && !model.optimises())
    }

    fn ask_formula(
        &mut self,
        model: &Arc<Model>,
        assumptions: &[Constraint],
        start: Option<Solution>,
        options: &SolveOptions,
    ) -> Result<Finding> {
        let formula = match &mut self.formula {
            Some(formula) => formula,
            none => none.insert(Resident::start()?),
        };
        let question = Question {
            model: model.clone(),
            assumptions: assumptions.to_vec(),
            start,
            options: options.clone(),
        };
        let finding = match formula.run(&options.stop, move |formula| formula.answer(&question)) {
            Err(error) if error.kind() == ErrorKind::Stopped => return Ok(Finding::Nothing),
            finding => finding?,
        };
        self.formula_record += if matches!(finding, Finding::Nothing) {
            -1
        } else {
            1
        };
        Ok(finding)
    }

    fn floor_of(&self, model: &Model) -> i128 {
        let declared = *model.possible_costs().start();
        match &self.floor {
            Some(Floor::Cost(cost)) => declared.max(*cost),
            Some(Floor::Ranks(ranks)) => declared.max(model.cost_of_ranks(ranks)),
            None => declared,
        }
    }

    fn raise_floor(&mut self, model: &Model, conclusion: &Conclusion) {
        if !model.is_ranked() {
            self.floor = conclusion.bound.map(Floor::Cost);
        } else if conclusion.status == Status::Optimal
            && let Some(solution) = &self.last_solution
        {
            self.floor = model.objectives(solution).map(Floor::Ranks);
        }
    }
}

impl Answer {
    fn refuted(core: Vec<usize>) -> Answer {
        Answer {
            conclusion: Conclusion::new(Status::Unsatisfiable, None),
            core,
        }
    }
}

/// For a solution that has been checked, and that nothing can beat.
fn settled(model: &Model, solution: Solution, listen: Listener) -> Result<Answer> {
    let cost = model.cost(&solution);
    let found = Found::without_clauses(solution, cost);
    listen(News::Improved(&found))?;
    let status = match model.optimises() {
        true => Status::Optimal,
        false => Status::Satisfiable,
    };
    let mut conclusion = Conclusion::new(status, Some(found));
    conclusion.bound = Some(cost);
    Ok(Answer {
        conclusion,
        core: Vec::new(),
    })
}

/// By the portfolio, for which the assumptions are constraints like any other.
fn search(
    model: &Arc<Model>,
    assumptions: &[Constraint],
    head_start: HeadStart,
    options: &SolveOptions,
    listen: Listener,
) -> Result<Answer> {
    let mut assuming = model.clone();
    for assumption in assumptions {
        Arc::make_mut(&mut assuming).post(assumption.clone())?;
    }
    let stop = &options.stop;
    let problem = Problem::resumed(assuming.clone(), options.compile, head_start, stop)?;
    let conclusion = super::run(&Arc::new(problem), options, None, listen)?;
    let mut core = Vec::new();
    if conclusion.status == Status::Unsatisfiable && !assumptions.is_empty() {
        core = core_of_refuted(&assuming, model.constraints.len(), options);
    }
    Ok(Answer { conclusion, core })
}

/// The portfolio does not say which assumptions it needed, but a sum that does not add up does.
/// They are the model's constraints from `first` on.
fn core_of_refuted(model: &Model, first: usize, options: &SolveOptions) -> Vec<usize> {
    let hard = model.hard_positions();
    let balance = (model.unbounded.is_empty())
        .then(|| Balance::find(model, &hard, &options.stop))
        .flatten();
    let conflict = balance.map_or(hard, |balance| balance.constraints());
    let assumed = conflict.into_iter().filter_map(|at| at.checked_sub(first));
    assumed.collect_vec()
}
