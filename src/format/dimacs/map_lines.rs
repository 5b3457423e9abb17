//! The `int` and `set` comments, which say how each variable of the model is read from literals.

use rr2sat_encodings::Lit;

use super::clauses::literal;
use super::write::push_number;
use crate::compile::{IntReading, SetReading};
use crate::error::{Error, Result};
use crate::format::words::{integer, split_first_word, words};
use crate::model::Values;

/// Room for the line of a typical small domain, so that most lines are allocated once.
const LINE_CAPACITY: usize = 128;

pub(super) fn write_int(x: usize, reading: &IntReading) -> Vec<u8> {
    let mut line = Vec::with_capacity(LINE_CAPACITY);
    line.extend(b"int ");
    push_number(&mut line, x, b' ');
    match reading {
        IntReading::Direct(values) => {
            line.extend(b"direct ");
            push_pairs(&mut line, values);
        }
        IntReading::Order(values) => {
            line.extend(b"order ");
            push_pairs(&mut line, values);
        }
        IntReading::Binary(offset, bits) => {
            line.extend(b"binary ");
            push_number(&mut line, *offset, b' ');
            for &bit in bits {
                push_literal(&mut line, bit);
            }
        }
        IntReading::Sum(constant, literals, earlier) => {
            line.extend(b"sum ");
            push_number(&mut line, *constant, b' ');
            for &(weight, y) in earlier {
                push_number(&mut line, weight, b'*');
                push_number(&mut line, y, b' ');
            }
            push_pairs(&mut line, literals);
        }
    }
    line
}

pub(super) fn write_set(set: &SetReading) -> Vec<u8> {
    let mut line = b"set ".to_vec();
    for (low, high) in set.certain.intervals() {
        push_number(&mut line, low, b'~');
        push_number(&mut line, high, b' ');
    }
    push_pairs(&mut line, &set.open);
    line
}

fn push_pairs(line: &mut Vec<u8>, pairs: &[(impl itoa::Integer, Lit)]) {
    for &(number, lit) in pairs {
        push_number(line, number, b':');
        push_literal(line, lit);
    }
}

fn push_literal(line: &mut Vec<u8>, lit: Lit) {
    match lit {
        Lit::TRUE => line.extend(b"T "),
        Lit::FALSE => line.extend(b"F "),
        _ => push_number(line, lit.to_dimacs(), b' '),
    }
}

/// From the text after `int`: the integer's index, and its reading.
pub(super) fn read_int(text: &[u8]) -> Result<(usize, IntReading)> {
    let (index, rest) = split_first_word(text);
    let x = integer(index, "the index of a variable")?;
    let reading = match split_first_word(rest) {
        (b"direct", pairs) => IntReading::Direct(read_pairs(pairs)?),
        (b"order", pairs) => IntReading::Order(read_pairs(pairs)?),
        (b"binary", rest) => {
            let (offset, bits) = split_first_word(rest);
            let bits = words(bits).map(read_literal).collect::<Result<_>>()?;
            IntReading::Binary(integer(offset, "an offset")?, bits)
        }
        (b"sum", rest) => read_sum(rest)?,
        _ => return Err(Error::input("unknown form of integer")),
    };
    Ok((x, reading))
}

fn read_sum(text: &[u8]) -> Result<IntReading> {
    let (constant, terms) = split_first_word(text);
    let constant = integer(constant, "a constant")?;
    let mut literals = Vec::new();
    let mut earlier = Vec::new();
    for word in words(terms) {
        if let Some((weight, y)) = split_at_byte(word, b'*') {
            let weight = integer(weight, "a weight")?;
            earlier.push((weight, integer(y, "the index of a variable")?));
        } else {
            literals.push(read_pair(word)?);
        }
    }
    Ok(IntReading::Sum(constant, literals, earlier))
}

/// From the text after `set`.
pub(super) fn read_set(text: &[u8]) -> Result<SetReading> {
    let mut certain = Vec::new();
    let mut open = Vec::new();
    for word in words(text) {
        if let Some((low, high)) = split_at_byte(word, b'~') {
            certain.push((integer(low, "a member")?, integer(high, "a member")?));
        } else {
            open.push(read_pair(word)?);
        }
    }
    Ok(SetReading {
        certain: Values::from_intervals(certain),
        open,
    })
}

fn read_pairs(text: &[u8]) -> Result<Vec<(i64, Lit)>> {
    words(text).map(read_pair).collect()
}

fn read_pair<T: TryFrom<i128>>(word: &[u8]) -> Result<(T, Lit)> {
    let Some((number, lit)) = split_at_byte(word, b':') else {
        return Err(Error::input(
            "expected a number and a literal with `:` between",
        ));
    };
    Ok((integer(number, "a number")?, read_literal(lit)?))
}

fn read_literal(word: &[u8]) -> Result<Lit> {
    match word {
        b"T" => Ok(Lit::TRUE),
        b"F" => Ok(Lit::FALSE),
        _ => literal(word)?.ok_or_else(|| Error::input("0 is no literal")),
    }
}

fn split_at_byte(word: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let at = word.iter().position(|&byte| byte == separator)?;
    Some((&word[..at], &word[at + 1..]))
}
