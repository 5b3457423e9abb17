//! The verdicts of other solvers, and how far they can be checked.

use crate::compile::{Assignment, Formula};
use crate::error::{Error, Result};
use crate::limits::Stop;
use crate::solve::sat::{CostLimit, Sat, Verdict, Workload};
use crate::solve::{Conclusion, Status, Task};

/// The second opinion must cost next to nothing beside the first.
const MOST_CLAUSES: usize = 200_000;
const MOST_SOFT_CLAUSES: usize = 500;
const CONFLICTS: u64 = 500;

/// What an outside solver says. Its assignment satisfies the hard clauses.
pub(crate) struct Claim {
    pub status: Status,
    pub assignment: Option<Assignment>,
}

impl Claim {
    /// Checks the assignment against the model. "No solution" and "no better solution" cannot be
    /// checked, but a short search catches a solver that says so falsely on an easy formula.
    pub fn verify(self, task: &Task) -> Result<Conclusion> {
        let found = match self.assignment {
            Some(assignment) => Some(task.accept(assignment)?),
            None => None,
        };
        let formula = &task.formula;
        if self.status == Status::Unsatisfiable && finds_solution(formula) {
            return Err(false_claim("that there is no solution, but there is one"));
        }
        if self.status == Status::Optimal
            && let Some(found) = &found
            && finds_cheaper(formula, formula.cost(&found.assignment))?
        {
            return Err(false_claim("an optimum, but there is a better solution"));
        }
        Ok(Conclusion::new(self.status, found))
    }
}

fn false_claim(what: &str) -> Error {
    Error::input(format!("the answer does not fit the CNF: it claims {what}"))
}

/// Whether a short search finds a solution.
fn finds_solution(formula: &Formula) -> bool {
    if formula.cnf.len() > MOST_CLAUSES {
        return false;
    }
    solver(formula).solve(&[], Some(CONFLICTS)) == Verdict::Satisfiable
}

/// Whether a short search finds a solution that costs less than `cost`.
fn finds_cheaper(formula: &Formula, cost: i128) -> Result<bool> {
    if formula.cnf.len() > MOST_CLAUSES || formula.soft.len() > MOST_SOFT_CLAUSES {
        return Ok(false);
    }
    let mut sat = solver(formula);
    let cheaper = CostLimit::new(&mut sat, formula, cost - 1).at_most(&mut sat, cost - 1)?;
    Ok(sat.solve(&cheaper, Some(CONFLICTS)) == Verdict::Satisfiable)
}

fn solver(formula: &Formula) -> Sat {
    Sat::new(&formula.cnf, Workload::Balanced, 0, &Stop::default())
}
