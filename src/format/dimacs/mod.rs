//! DIMACS CNF and WCNF, with the comments that let an answer be decoded.

mod comments;
mod read;
mod write;

use rr2sat_encodings::{Cnf, Lit};

pub(crate) use read::read;
pub(crate) use write::{Dialect, write};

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
        let (variables, offset) = (
            task.formula.cnf.variables(),
            task.formula.offset.unwrap_or(0),
        );
        Dimacs {
            task,
            variables,
            soft_clauses: Cnf::default(),
            offset,
            untouched: None,
            warnings: Vec::new(),
        }
    }

    /// Leaves what a solver that ignores comments would see, and returns the task as it was.
    pub fn take_meaning(&mut self) -> Option<Task> {
        let whole = self.task.meaning.is_some().then(|| self.task.clone());
        self.task.meaning = None;
        self.task
            .formula
            .offset
            .iter_mut()
            .for_each(|offset| *offset -= std::mem::take(&mut self.offset));
        whole
    }
}

/// A checksum that tells edited files from untouched ones. It is part of the format, so it is
/// spelled out here: FNV-1a, taking a whole number at a time, with a rotation to spread it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Digest(u64);

impl Digest {
    const EMPTY: Digest = Digest(0xcbf2_9ce4_8422_2325);

    fn number(self, number: u64) -> Digest {
        Digest(
            (self.0 ^ number)
                .wrapping_mul(0x0100_0000_01b3)
                .rotate_left(23),
        )
    }

    fn text(self, text: &[u8]) -> Digest {
        let (words, rest) = text.as_chunks::<8>();
        words
            .iter()
            .map(|&word| u64::from_le_bytes(word))
            .chain(rest.iter().map(|&byte| byte.into()))
            .fold(self, Digest::number)
    }

    fn clauses(self, cnf: &Cnf, soft: impl IntoIterator<Item = (u64, Lit)>) -> Digest {
        let literal = |digest: Digest, lit: &Lit| digest.number(i64::from(lit.to_dimacs()) as u64);
        let hard = cnf.iter().fold(self, |digest, clause| {
            clause.iter().fold(digest, literal).number(0)
        });
        soft.into_iter().fold(hard, |digest, (weight, lit)| {
            literal(digest.number(weight), &lit)
        })
    }
}
