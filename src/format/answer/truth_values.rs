//! The values of an answer, written as literals (`1 -2 3 0`) or as a bit for each variable (`101`).

use rr2sat_encodings::Lit;

use super::misfit;
use crate::error::{Error, Result};
use crate::format::dimacs::Dimacs;
use crate::format::words::{integer, words};

/// The value of each of the file's variables, the first at index 0.
pub(super) fn read(text: &[u8], dimacs: &Dimacs) -> Result<Vec<bool>> {
    let literals = from_literals(text, dimacs);
    if !words(text).flatten().all(|byte| b"01".contains(byte)) {
        return literals;
    }
    // Text such as `1 0` is well formed both ways. What decides is which covers the formula.
    match (from_bits(text, dimacs), literals) {
        (Ok(bits), Ok(literals)) if bits != literals => Err(Error::input(
            "the answer's values may be literals or a bit for each variable, and the two differ",
        )),
        (Ok(values), _) | (_, Ok(values)) => Ok(values),
        (Err(error), Err(_)) => Err(error),
    }
}

/// Spaces and line ends between the bits mean nothing.
fn from_bits(text: &[u8], dimacs: &Dimacs) -> Result<Vec<bool>> {
    let bits = words(text).flatten();
    let mut given: Vec<_> = bits.map(|&bit| Some(bit == b'1')).collect();
    if given.len() > dimacs.variables {
        return Err(misfit(format!(
            "it has {} values, but the CNF has only {} variables",
            given.len(),
            dimacs.variables
        )));
    }
    given.resize(dimacs.variables, None);
    completed(&given, dimacs, false)
}

fn from_literals(text: &[u8], dimacs: &Dimacs) -> Result<Vec<bool>> {
    let mut given = vec![None; dimacs.variables];
    let mut is_closed = false;
    let mut words = words(text).peekable();
    while let Some(word) = words.next() {
        if is_closed {
            return Err(Error::input("the answer goes on after its closing 0"));
        }
        let is_last = words.peek().is_none();
        if is_last && word == b"-" {
            return Err(cut_inside_a_number());
        }
        let number: i32 = integer(word, "a literal in the answer")?;
        if number == 0 {
            is_closed = true;
            continue;
        }
        let variable = number.unsigned_abs() as usize;
        let Some(value) = given.get_mut(variable - 1) else {
            return Err(misfit(format!(
                "it has variable {variable}, but the CNF has only {}",
                dimacs.variables
            )));
        };
        match *value {
            // What is left of a cut number names a smaller variable, which came earlier.
            Some(_) if is_last => return Err(cut_inside_a_number()),
            Some(earlier) if earlier != (number > 0) => {
                return Err(misfit(format!(
                    "it makes variable {variable} both true and false"
                )));
            }
            _ => *value = Some(number > 0),
        }
    }
    completed(&given, dimacs, is_closed)
}

/// Solvers may leave out the variables that no clause has, which are then false. Without its
/// closing 0, though, an answer to a CNF shows that it is whole only by having every variable.
/// MaxSAT solvers print no such 0, and with no header they cannot know of unused variables.
fn completed(given: &[Option<bool>], dimacs: &Dimacs, is_closed: bool) -> Result<Vec<bool>> {
    let is_missing = |variable: &usize| given.get(variable - 1) == Some(&None);
    let missing = if is_closed || dimacs.task.optimises() {
        used_variables(dimacs).find(is_missing)
    } else {
        (1..=dimacs.variables).find(is_missing)
    };
    if let Some(variable) = missing {
        return Err(Error::input(format!(
            "the answer is cut off, or is for another CNF: variable {variable} has no value"
        )));
    }
    Ok(given.iter().map(|&value| value == Some(true)).collect())
}

fn used_variables(dimacs: &Dimacs) -> impl Iterator<Item = usize> {
    let formula = &dimacs.task.formula;
    let hard = formula.cnf.iter().flatten().copied();
    let soft = formula.soft.iter().map(|&(_, lit)| lit);
    hard.chain(soft).map(Lit::variable)
}

fn cut_inside_a_number() -> Error {
    Error::input("the answer is cut off inside its last number")
}
