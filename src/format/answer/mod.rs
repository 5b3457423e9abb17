//! Reads what a SAT or MaxSAT solver printed, and holds it to the clauses.

mod lines;
mod truth_values;

use rr2sat_encodings::Lit;

use self::lines::AnswerLines;
use super::dimacs::Dimacs;
use super::input::Input;
use crate::compile::Assignment;
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::solve::{Claim, Status};

const NO_VERDICT: &str = "the answer has no verdict such as `s SATISFIABLE`";

/// `was_stopped` says that the solver was told to stop, so that it need not have given a verdict.
pub(crate) fn read(
    input: Input,
    dimacs: &Dimacs,
    limits: Limits,
    was_stopped: bool,
) -> Result<Claim> {
    let lines = AnswerLines::read(input, limits)?;
    let without_values = |status| Claim {
        status,
        assignment: None,
    };
    let assignment = match (lines.status, lines.values()) {
        (Some(Status::Unsatisfiable), Some(_)) => {
            return Err(Error::input(
                "the answer says UNSATISFIABLE, yet gives values",
            ));
        }
        (Some(status @ (Status::Unsatisfiable | Status::Unknown)), None) => {
            return Ok(without_values(status));
        }
        (None, None) if was_stopped => return Ok(without_values(Status::Unknown)),
        (None, None) => {
            return Err(Error::input("it is cut off, or the solver failed").within(NO_VERDICT));
        }
        // Values that satisfy the clauses need no verdict, and glucose's result file has none.
        (None, Some(text)) => assignment(text, dimacs).map_err(|error| error.within(NO_VERDICT))?,
        (Some(_), Some(text)) => assignment(text, dimacs)?,
        (Some(_), None) if dimacs.variables == 0 => assignment(b"", dimacs)?,
        (Some(_), None) => {
            return Err(Error::input(
                "the answer has no `v` lines: it is cut off, or the solver must be told to print \
                 its model (minisat writes it to a result file)",
            ));
        }
    };

    // Only an optimum is held to its `o` line: a stopped solver may have announced a solution that
    // it never printed.
    let status = if lines.status == Some(Status::Optimal) && dimacs.task.optimises() {
        check_cost(lines.cost, &assignment, dimacs)?;
        Status::Optimal
    } else {
        Status::Satisfiable
    };
    Ok(Claim {
        status,
        assignment: Some(assignment),
    })
}

/// The values of the file's variables and then of its soft clauses, if they satisfy the hard ones.
fn assignment(text: &[u8], dimacs: &Dimacs) -> Result<Assignment> {
    let values = truth_values::read(text, dimacs)?;
    let holds = |lit: &Lit| values[lit.variable() - 1] != lit.is_negative();
    let soft_clauses = dimacs.soft_clauses.iter();
    let soft_values = soft_clauses.map(|clause| clause.iter().any(holds));
    let assignment = Assignment::new(values.iter().copied().chain(soft_values));
    match dimacs.task.formula.first_false_clause(&assignment) {
        Some(clause) => Err(misfit(format!("it falsifies clause {clause}"))),
        None => Ok(assignment),
    }
}

fn check_cost(claimed: Option<i128>, assignment: &Assignment, dimacs: &Dimacs) -> Result<()> {
    let cost = dimacs.task.formula.cost(assignment) - dimacs.offset;
    match claimed {
        Some(claimed) if claimed != cost => Err(Error::input(format!(
            "the answer does not fit the WCNF: it claims cost {claimed}, but its values cost {cost}"
        ))),
        _ => Ok(()),
    }
}

fn misfit(cause: String) -> Error {
    Error::input(cause).within("the answer does not fit the CNF")
}
