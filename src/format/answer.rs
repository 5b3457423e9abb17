//! Reads what a SAT or MaxSAT solver printed, and holds it to the clauses.

use rr2sat_encodings::Lit;

use super::dimacs::Dimacs;
use super::input::{Input, integer, words};
use crate::compile::Assignment;
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::solve::{Claim, Status};

#[derive(Default)]
struct Lines {
    status: Option<Status>,
    cost: Option<i128>,
    /// The text of the last run of `v` lines.
    values: Option<Vec<u8>>,
    in_values: bool,
    /// In minisat's result file the literals follow `SAT` with no `v`.
    is_result_file: bool,
}

/// `was_stopped` says that the solver was told to stop, so that it need not have given a verdict.
pub(crate) fn read(
    input: Input,
    dimacs: &Dimacs,
    limits: Limits,
    was_stopped: bool,
) -> Result<Claim> {
    let mut lines = Lines::default();
    input.for_each_line(limits.bytes, |line| lines.read(line).map(|()| true))?;
    let status = lines.status.or(was_stopped.then_some(Status::Unknown));
    let status = status.ok_or_else(|| {
        Error::input("the answer has no verdict such as `s SATISFIABLE`: it is cut off, or the solver failed")
    })?;
    let assignment = match (status, &lines.values) {
        (Status::Unsatisfiable, Some(_)) => {
            return Err(Error::input(
                "the answer says UNSATISFIABLE, yet gives values",
            ));
        }
        (Status::Unsatisfiable | Status::Unknown, None) => {
            return Ok(Claim {
                status,
                assignment: None,
            });
        }
        (_, None) if dimacs.variables > 0 => {
            return Err(Error::input(
                "the answer has no `v` lines: it is cut off, or the solver must be told to print its model (minisat writes it to a result file)",
            ));
        }
        (_, values) => assignment(values.as_deref().unwrap_or(b"0"), dimacs)?,
    };
    let formula = &dimacs.task.formula;
    let cost = formula.cost(&assignment) - dimacs.offset;
    // A stopped solver may have announced a solution that it never printed.
    if let Some(claimed) = lines
        .cost
        .filter(|&claimed| formula.offset.is_some() && claimed != cost && status == Status::Optimal)
    {
        return Err(Error::input(format!(
            "the answer does not fit the WCNF: it claims cost {claimed}, but its values cost {cost}"
        )));
    }
    let status = if status == Status::Optimal && formula.offset.is_some() {
        status
    } else {
        Status::Satisfiable
    };
    Ok(Claim {
        status,
        assignment: Some(assignment),
    })
}

impl Lines {
    fn read(&mut self, line: &[u8]) -> Result<()> {
        let Some(first) = words(line).next() else {
            return Ok(());
        };
        let rest = line[first.len()..].trim_ascii();
        let is_bare = self.is_result_file && matches!(line[0], b'-' | b'0'..=b'9');
        match first {
            b"c" => return Ok(()),
            _ if first == b"v" || is_bare => {
                let values = self.values.get_or_insert_default();
                if !std::mem::replace(&mut self.in_values, true) {
                    values.clear();
                }
                values.push(b' ');
                values.extend(if is_bare { line } else { rest });
                return Ok(());
            }
            b"o" => self.cost = Some(integer(rest, "a cost")?),
            b"s" => self.set_status(verdict(rest).ok_or_else(|| {
                Error::input(format!(
                    "unknown verdict {:?}",
                    String::from_utf8_lossy(rest)
                ))
            })?)?,
            _ => {
                self.is_result_file |= line == b"SAT";
                verdict(line).map_or(Ok(()), |status| self.set_status(status))?;
            }
        }
        self.in_values = false;
        Ok(())
    }

    fn set_status(&mut self, status: Status) -> Result<()> {
        match self.status.replace(status) {
            Some(earlier)
                if earlier != Status::Unknown
                    && (earlier == Status::Unsatisfiable) != (status == Status::Unsatisfiable) =>
            {
                Err(Error::input(
                    "the answer has two verdicts that contradict each other",
                ))
            }
            _ => Ok(()),
        }
    }
}

fn verdict(text: &[u8]) -> Option<Status> {
    match &words(&text.to_ascii_uppercase()).collect::<Vec<_>>()[..] {
        [b"SATISFIABLE" | b"SAT"] => Some(Status::Satisfiable),
        [b"UNSATISFIABLE" | b"UNSAT"] => Some(Status::Unsatisfiable),
        [b"OPTIMUM", b"FOUND"] | [b"OPTIMUM" | b"OPTIMAL"] => Some(Status::Optimal),
        [b"UNKNOWN" | b"INDET" | b"INDETERMINATE"] => Some(Status::Unknown),
        _ => None,
    }
}

/// From literals, or from MaxSAT's one word with a digit for each variable.
fn assignment(text: &[u8], dimacs: &Dimacs) -> Result<Assignment> {
    let (formula, text) = (&dimacs.task.formula, text.trim_ascii());
    let misfit = |what: String| Error::input(format!("the answer does not fit the CNF: {what}"));
    let beyond = |variable| {
        misfit(format!(
            "it has variable {variable}, but the CNF has only {}",
            dimacs.variables
        ))
    };
    let mut values: Vec<Option<bool>> = vec![None; dimacs.variables + 1];
    let mut is_closed = false;
    if formula.offset.is_some()
        && dimacs.variables > 0
        && text.iter().all(|digit| matches!(digit, b'0' | b'1'))
    {
        for (variable, &digit) in (1..).zip(text) {
            *values.get_mut(variable).ok_or_else(|| beyond(variable))? = Some(digit == b'1');
        }
    } else {
        for word in words(text) {
            let number: i32 = integer(word, "a literal in the answer")?;
            if std::mem::replace(&mut is_closed, number == 0) {
                return Err(Error::input("the answer goes on after its closing 0"));
            }
            let variable = number.unsigned_abs() as usize;
            if values
                .get_mut(variable)
                .ok_or_else(|| beyond(variable))?
                .replace(number > 0)
                == Some(number < 0)
                && number != 0
            {
                return Err(misfit(format!(
                    "it makes variable {variable} both true and false"
                )));
            }
        }
    }

    // Solvers leave out variables that no clause has, and MaxSAT solvers the closing 0.
    let mut mentioned = formula
        .cnf
        .iter()
        .flatten()
        .chain(formula.soft.iter().map(|soft| &soft.1))
        .map(|lit| lit.variable());
    if let Some(variable) = mentioned.find(|&variable| values.get(variable) == Some(&None)) {
        return Err(Error::input(format!(
            "the answer is cut off, or is for another CNF: variable {variable} has no value"
        )));
    }
    if !is_closed && formula.offset.is_none() {
        return Err(Error::input(
            "the answer is cut off: its values do not end with 0",
        ));
    }
    let holds = |lit: &Lit| values[lit.variable()].unwrap_or(false) != lit.is_negative();
    let soft_clauses = dimacs
        .soft_clauses
        .iter()
        .map(|clause| clause.iter().any(holds));
    let assignment = Assignment::new(
        values[1..]
            .iter()
            .map(|value| value.unwrap_or(false))
            .chain(soft_clauses),
    );
    formula
        .first_false_clause(&assignment)
        .map_or(Ok(assignment), |clause| {
            Err(misfit(format!("it falsifies clause {clause}")))
        })
}
