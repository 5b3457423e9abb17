//! Writes DIMACS.

use std::io::{self, Write};

use rr2sat_encodings::Lit;

use super::comments;
use crate::background;
use crate::compile::{CompileOptions, Formula};
use crate::limits::Stop;
use crate::solve::Task;

/// The style of a file. A formula that does not optimise is plain CNF in both styles of WCNF.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// The style of the MaxSAT Evaluation since 2022: no header, and `h` before hard clauses.
    Wcnf,
    /// With a `p wcnf` header, whose top weight marks the hard clauses.
    OldWcnf,
    /// iCNF, in which cubes follow the clauses. It has no objective.
    Incremental,
}

/// Text is written in pieces of this size: few system calls, yet a stop is soon noticed.
const CHUNK_BYTES: usize = 1 << 21;

/// What the comments are given beside the task.
#[derive(Clone, Copy, Default)]
pub(crate) struct Remarks<'a> {
    /// Only if the formula is just what they make of the task's model.
    pub options: Option<&'a CompileOptions>,
    /// The model's JSON, if that has been made already.
    pub model_text: Option<&'a str>,
}

pub(crate) fn write(
    task: &Task,
    remarks: Remarks,
    dialect: Dialect,
    stop: &Stop,
    out: &mut dyn Write,
) -> io::Result<()> {
    let formula = &task.formula;
    let (header, hard_mark) = header_and_hard_mark(formula, dialect);
    let mut text = header.into_bytes();
    // The clause that fills a chunk goes past its end.
    text.reserve(2 * CHUNK_BYTES);
    let mut hard_clauses = formula.cnf.iter();

    // The comments can be a third of the work, so the first clauses are formatted meanwhile.
    let (comments, ()) = background::join(
        || match &task.meaning {
            Some(meaning) => comments::write(formula, meaning, remarks),
            None => Vec::new(),
        },
        || fill_chunk(&mut text, &hard_mark, &mut hard_clauses),
    );
    out.write_all(&comments)?;
    while text.len() >= CHUNK_BYTES {
        stop.check().map_err(io::Error::other)?;
        out.write_all(&text)?;
        text.clear();
        fill_chunk(&mut text, &hard_mark, &mut hard_clauses);
    }
    for &(weight, lit) in &formula.soft {
        push_number(&mut text, weight, b' ');
        push_clause(&mut text, &[lit]);
    }
    out.write_all(&text)?;
    out.flush()
}

/// The header line, and what goes before each hard clause. Either may be empty.
fn header_and_hard_mark(formula: &Formula, dialect: Dialect) -> (String, String) {
    let variables = formula.cnf.variables();
    let clauses = formula.cnf.len() + formula.soft.len();
    match dialect {
        Dialect::Incremental => ("p inccnf\n".into(), String::new()),
        _ if formula.offset.is_none() => (format!("p cnf {variables} {clauses}\n"), String::new()),
        Dialect::Wcnf => (String::new(), "h ".into()),
        Dialect::OldWcnf => {
            let weights = formula.soft.iter().map(|&(weight, _)| u128::from(weight));
            let top = weights.sum::<u128>() + 1;
            let header = format!("p wcnf {variables} {clauses} {top}\n");
            (header, format!("{top} "))
        }
    }
}

/// Adds clauses until the text is a whole chunk, or none is left.
fn fill_chunk<'a>(text: &mut Vec<u8>, mark: &str, clauses: &mut impl Iterator<Item = &'a [Lit]>) {
    while text.len() < CHUNK_BYTES
        && let Some(clause) = clauses.next()
    {
        push_short(text, mark);
        push_clause(text, clause);
    }
}

fn push_clause(text: &mut Vec<u8>, clause: &[Lit]) {
    for lit in clause {
        push_number(text, lit.to_dimacs(), b' ');
    }
    text.extend_from_slice(b"0\n");
}

/// Formatting numbers is most of the time it takes to write a formula, and `write!` is slow at it.
pub(super) fn push_number(text: &mut Vec<u8>, number: impl itoa::Integer, then: u8) {
    push_short(text, itoa::Buffer::new().format(number));
    text.push(then);
}

/// Byte by byte, as a call to copy so few costs more than the copying.
#[inline]
fn push_short(text: &mut Vec<u8>, short: &str) {
    text.extend(short.bytes());
}
