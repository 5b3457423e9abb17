//! Writes DIMACS.

use std::io::{self, Write};

use rr2sat_encodings::Lit;

use super::comments;
use crate::compile::CompileOptions;
use crate::limits::Stop;
use crate::solve::Task;

/// How to write a formula that optimises.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    /// The style of the MaxSAT Evaluation since 2022: no header, and `h` before hard clauses.
    Wcnf,
    /// With a `p wcnf` header, whose top weight marks the hard clauses.
    OldWcnf,
}

const BUFFER: usize = 1 << 16;

/// `options` are recorded if the formula is just what they make of the task's model.
pub(crate) fn write(
    task: &Task,
    options: Option<&CompileOptions>,
    dialect: Dialect,
    stop: &Stop,
    out: &mut dyn Write,
) -> io::Result<()> {
    let formula = &task.formula;
    let mut text =
        task.meaning.as_ref().map_or_else(Vec::new, |meaning| comments::write(formula, meaning, options));
    let (variables, clauses) = (formula.cnf.variables(), formula.cnf.len() + formula.soft.len());
    let top = formula.soft.iter().map(|soft| soft.0).sum::<u64>() + 1;
    let hard = match (formula.offset, dialect) {
        (None, _) => writeln!(text, "p cnf {variables} {clauses}").map(|()| String::new())?,
        (_, Dialect::OldWcnf) => {
            writeln!(text, "p wcnf {variables} {clauses} {top}").map(|()| format!("{top} "))?
        }
        (_, Dialect::Wcnf) => "h ".into(),
    };
    for clause in formula.cnf.iter() {
        text.extend_from_slice(hard.as_bytes());
        push_clause(&mut text, clause);
        if text.len() >= BUFFER {
            stop.check().map_err(io::Error::other)?;
            out.write_all(&text)?;
            text.clear();
        }
    }
    for &(weight, lit) in &formula.soft {
        push_number(&mut text, weight, b' ');
        push_clause(&mut text, &[lit]);
    }
    out.write_all(&text)?;
    out.flush()
}

fn push_clause(text: &mut Vec<u8>, clause: &[Lit]) {
    clause.iter().for_each(|lit| push_number(text, lit.to_dimacs(), b' '));
    text.extend_from_slice(b"0\n");
}

/// Formatting numbers is most of the time it takes to write a formula, and `write!` is slow at it.
pub(super) fn push_number(text: &mut Vec<u8>, number: impl itoa::Integer, then: u8) {
    text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    text.push(then);
}
