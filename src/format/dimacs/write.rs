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

const BUFFER: usize = 1 << 21;

/// `options` are recorded if the formula is just what they make of the task's model.
pub(crate) fn write(
    task: &Task,
    options: Option<&CompileOptions>,
    dialect: Dialect,
    stop: &Stop,
    out: &mut dyn Write,
) -> io::Result<()> {
    let formula = &task.formula;
    let (variables, clauses) = (
        formula.cnf.variables(),
        formula.cnf.len() + formula.soft.len(),
    );
    let top = formula.soft.iter().map(|soft| soft.0).sum::<u64>() + 1;
    let (header, hard) = match (formula.offset, dialect) {
        (None, _) => (format!("p cnf {variables} {clauses}\n"), String::new()),
        (_, Dialect::OldWcnf) => (
            format!("p wcnf {variables} {clauses} {top}\n"),
            format!("{top} "),
        ),
        (_, Dialect::Wcnf) => (String::new(), "h ".into()),
    };
    let (mut text, mut rest) = (header.into_bytes(), formula.cnf.iter());
    let mut fill = |text: &mut Vec<u8>| {
        while let Some(clause) = (text.len() < BUFFER).then(|| rest.next()).flatten() {
            hard.bytes().for_each(|byte| text.push(byte));
            push_clause(text, clause);
        }
    };
    // The comments can be a third of the work, so the first clauses are formatted meanwhile.
    let comments = std::thread::scope(|scope| {
        let comments = scope.spawn(|| {
            task.meaning
                .as_ref()
                .map(|meaning| comments::write(formula, meaning, options))
        });
        fill(&mut text);
        comments
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    out.write_all(&comments.unwrap_or_default())?;
    while text.len() >= BUFFER {
        stop.check().map_err(io::Error::other)?;
        out.write_all(&text)?;
        text.clear();
        fill(&mut text);
    }
    for &(weight, lit) in &formula.soft {
        push_number(&mut text, weight, b' ');
        push_clause(&mut text, &[lit]);
    }
    out.write_all(&text)?;
    out.flush()
}

fn push_clause(text: &mut Vec<u8>, clause: &[Lit]) {
    clause
        .iter()
        .for_each(|lit| push_number(text, lit.to_dimacs(), b' '));
    text.extend_from_slice(b"0\n");
}

/// Formatting numbers is most of the time it takes to write a formula, and `write!` is slow at it.
pub(super) fn push_number(text: &mut Vec<u8>, number: impl itoa::Integer, then: u8) {
    // Byte by byte, as a call to copy so few costs more than the copying.
    itoa::Buffer::new()
        .format(number)
        .bytes()
        .for_each(|digit| text.push(digit));
    text.push(then);
}
