//! The variables that a name, a cell such as `m[2,3]` or a slice such as `m[2,*]` stands for.

use std::ops::Range;

use smallvec::SmallVec;

use crate::error::{Error, Result, did_you_mean};
use crate::model::{Declaration, Model, Sort};

pub(super) struct Selection<'a> {
    pub declaration: &'a Declaration,
    /// For each dimension, positions from 0.
    axes: SmallVec<[Range<usize>; 3]>,
    /// Whether it is written as one variable, which a slice of one cell is not.
    is_single: bool,
}

impl<'a> Selection<'a> {
    /// Whether the text is a variable's name, with nothing but numbers and `*` for any subscripts.
    pub fn is_meant(model: &Model, text: &str) -> bool {
        let (name, rest) = text.split_once('[').unwrap_or((text, "]"));
        let is_plain = |byte: u8| byte.is_ascii_digit() || b" ,*.".contains(&byte);
        let inside = rest.trim_end().strip_suffix(']');
        inside.is_some_and(|inside| inside.bytes().all(is_plain)) && declared(model, name).is_some()
    }

    pub fn parse(model: &'a Model, text: &str, sort: Sort) -> Result<Selection<'a>> {
        let Some((name, rest)) = text.split_once('[') else {
            let declaration = declaration(model, text, sort)?;
            return Ok(Selection {
                declaration,
                axes: declaration.shape.iter().map(|&size| 0..size).collect(),
                is_single: declaration.shape.is_empty(),
            });
        };
        let declaration = declaration(model, name, sort)?;
        let Some(inside) = rest.trim_end().strip_suffix(']') else {
            return Err(Error::input(format!("`{text}` lacks its closing `]`")));
        };
        let subscripts: SmallVec<[&str; 3]> = inside.split(',').map(str::trim).collect();
        if subscripts.len() != declaration.shape.len() {
            return Err(wrong_dimensions(text, &subscripts, declaration));
        }
        let axes = subscripts
            .iter()
            .zip(&declaration.shape)
            .map(|(subscript, &size)| axis(subscript, size))
            .collect::<Result<_, _>>()
            .map_err(|cause| Error::input(format!("in `{text}`, {cause}")))?;
        Ok(Selection {
            declaration,
            axes,
            is_single: !inside.bytes().any(|byte| matches!(byte, b'*' | b'.')),
        })
    }

    pub fn len(&self) -> usize {
        self.axes.iter().map(ExactSizeIterator::len).product()
    }

    /// The variables' indices, row by row.
    pub fn cells(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.len()).map(|nth| self.cell(nth))
    }

    /// `None` for an array or a slice.
    pub fn single(&self) -> Option<usize> {
        self.is_single.then(|| self.cell(0))
    }

    /// Whether it is empty because of a subscript such as `3..1`.
    pub fn is_backward(&self) -> bool {
        self.axes.iter().any(|axis| axis.start > axis.end)
    }

    /// `nth` is a number with a digit for each axis, of which the last changes fastest.
    fn cell(&self, mut nth: usize) -> usize {
        let mut cell = self.declaration.cells.start;
        let mut stride = 1;
        for (axis, size) in self.axes.iter().zip(&self.declaration.shape).rev() {
            cell += (axis.start + nth % axis.len()) * stride;
            nth /= axis.len();
            stride *= size;
        }
        cell
    }
}

/// A name may end in a space, so the exact spelling is tried first.
fn declared<'a>(model: &'a Model, name: &str) -> Option<&'a Declaration> {
    (model.declaration(name)).or_else(|| model.declaration(name.trim()))
}

fn declaration<'a>(model: &'a Model, name: &str, sort: Sort) -> Result<&'a Declaration> {
    let Some(declaration) = declared(model, name) else {
        let hint = did_you_mean(name, model.names());
        return Err(Error::input(format!("unknown variable `{name}`{hint}")));
    };
    let (found, needed) = match (declaration.sort, sort) {
        (Sort::Int, Sort::Int) | (Sort::Set, Sort::Set) => return Ok(declaration),
        (Sort::Set, Sort::Int) => ("a set", "an integer"),
        (Sort::Int, Sort::Set) => ("an integer", "a set"),
    };
    Err(Error::input(format!(
        "`{name}` is {found} variable, but {needed} is needed here"
    )))
}

fn wrong_dimensions(text: &str, subscripts: &[&str], declaration: &Declaration) -> Error {
    let name = &declaration.name;
    let dimensions = match declaration.shape.len() {
        0 => "is not an array".into(),
        count => format!("has {count} dimension(s)"),
    };
    let error = Error::input(format!(
        "`{text}` has {} subscript(s), but `{name}` {dimensions}",
        subscripts.len()
    ));
    match (subscripts, &declaration.shape[..]) {
        ([low, high], [_]) => error.advising(format!("a slice is written `{name}[{low}..{high}]`")),
        ([row], [_, _]) => error.advising(format!("a whole row is written `{name}[{row},*]`")),
        _ => error,
    }
}

/// What any subscript that runs backwards selects: nothing, in a way that can be told afterwards.
const BACKWARD: Range<usize> = Range { start: 1, end: 0 };

fn axis(subscript: &str, size: usize) -> Result<Range<usize>, String> {
    if let Ok(index) = subscript.parse::<usize>()
        && (1..=size).contains(&index)
    {
        return Ok(index - 1..index);
    }
    if subscript == "*" {
        return Ok(0..size);
    }
    let (low, high) = subscript.split_once("..").unwrap_or((subscript, subscript));
    let (Ok(low), Ok(high)) = (low.trim().parse::<i128>(), high.trim().parse::<i128>()) else {
        return Err(format!(
            "`{subscript}` is not an index, a range such as 2..5, or `*`"
        ));
    };
    if low > high {
        return Ok(BACKWARD);
    }
    if low < 1 || high > size as i128 {
        return Err(format!(
            "the index {subscript} is out of range: cells are counted 1..{size}"
        ));
    }
    Ok(low as usize - 1..high as usize)
}
