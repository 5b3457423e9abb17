//! DIMACS CNF and WCNF, with the comments that let an answer be decoded.

mod clauses;
mod comments;
mod digest;
mod map_lines;
mod read;
mod recognise;
mod write;

use rr2sat_encodings::Cnf;

pub(crate) use read::read;
pub(super) use recognise::{FormulaKind, starts_as_dimacs, starts_as_model};
pub(crate) use write::{Dialect, Remarks, write};

use crate::compile::CompileOptions;
use crate::error::Error;
use crate::solve::Task;

/// A formula as a file has it.
#[derive(Clone, Debug)]
pub(crate) struct Dimacs {
    pub task: Task,
    /// The file's own variables. The formula has one more for each of `soft_clauses`.
    pub variables: usize,
    /// The soft clauses that are not units. The formula has a variable that is true just when each holds.
    pub soft_clauses: Cnf,
    /// The part of the cost that only the comments have, and that other solvers therefore leave out.
    pub offset: i128,
    /// How it was compiled, if rr2sat wrote it and nothing has changed since.
    pub untouched: Option<CompileOptions>,
    /// What the reader accepted, but took to be a likely mistake.
    pub warnings: Vec<Error>,
}

impl Dimacs {
    /// A formula of our own making, whose soft clauses are all units.
    pub fn new(task: Task) -> Dimacs {
        Dimacs {
            variables: task.formula.cnf.variables(),
            offset: task.formula.offset.unwrap_or(0),
            task,
            soft_clauses: Cnf::default(),
            untouched: None,
            warnings: Vec::new(),
        }
    }

    /// Leaves what a solver that ignores comments would see, and returns the task as it was.
    pub fn take_meaning(&mut self) -> Option<Task> {
        let whole = self.task.meaning.is_some().then(|| self.task.clone());
        self.task.meaning = None;
        if let Some(offset) = &mut self.task.formula.offset {
            *offset -= self.offset;
            self.offset = 0;
        }
        whole
    }
}
