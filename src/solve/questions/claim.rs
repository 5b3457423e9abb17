//! The verdicts of other solvers, and how far they can be checked.

use crate::compile::Assignment;
use crate::error::{Error, Result};
use crate::limits::Stop;
use crate::solve::sat::CostLimit;
use crate::solve::sat::{Sat, Verdict, Workload};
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
        let found = self
            .assignment
            .map(|assignment| task.accept(assignment))
            .transpose()?;
        let lie = |what: &str| {
            Err(Error::input(format!(
                "the answer does not fit the CNF: it claims {what}"
            )))
        };
        match (self.status, &found) {
            (Status::Unsatisfiable, _) if is_beaten(task, None)? => {
                lie("that there is no solution, but there is one")
            }
            (Status::Optimal, Some(found))
                if is_beaten(task, Some(task.formula.cost(&found.assignment)))? =>
            {
                lie("an optimum, but there is a better solution")
            }
            _ => Ok(Conclusion::new(self.status, found)),
        }
    }
}

/// Whether a short search finds a solution, or one that costs less than `cost`.
fn is_beaten(task: &Task, cost: Option<i128>) -> Result<bool> {
    let formula = &task.formula;
    if formula.cnf.len() > MOST_CLAUSES || cost.is_some() && formula.soft.len() > MOST_SOFT_CLAUSES
    {
        return Ok(false);
    }
    let mut sat = Sat::new(&formula.cnf, Workload::Balanced, 0, &Stop::default());
    let allowed = cost.map(|cost| cost - 1);
    let better = allowed.map_or(Ok(Vec::new()), |allowed| {
        CostLimit::new(&mut sat, formula, allowed).at_most(&mut sat, allowed)
    })?;
    Ok(sat.solve(&better, Some(CONFLICTS)) == Verdict::Satisfiable)
}
