//! Reads the arguments of constraints: names, cells, slices and lists.

use std::ops::Range;

use itertools::Itertools;

use super::json::{Document, Value, is_number};
use crate::error::{Result, did_you_mean};
use crate::limits::too_large;
use crate::model::{
    Argument, Count, Declaration, IntArg, IntVar, Model, Op, SetArg, SetVar, Shape, Sort,
};

pub(super) struct ArgumentReader<'a> {
    pub json: &'a Document<'a>,
    pub model: &'a Model,
    /// A short name can stand for a long list, so the entries of all lists have a limit.
    pub entries_left: &'a mut u64,
}

/// The cells that a name, a cell or a slice stands for.
struct Reference<'a> {
    declaration: &'a Declaration,
    /// For each dimension, positions from 0.
    axes: Vec<Range<usize>>,
    is_single: bool,
}

impl Reference<'_> {
    fn cells(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.len()).map(|mut rest| {
            let (mut cell, mut stride) = (self.declaration.cells.start, 1);
            for (axis, size) in self.axes.iter().zip(&self.declaration.shape).rev() {
                cell += (axis.start + rest % axis.len()) * stride;
                (rest, stride) = (rest / axis.len(), stride * size);
            }
            cell
        })
    }

    fn len(&self) -> usize {
        self.axes.iter().map(ExactSizeIterator::len).product()
    }
}

impl<'a> ArgumentReader<'a> {
    pub fn read(&mut self, shape: Shape, value: &Value) -> Result<Argument> {
        let json = self.json;
        Ok(match shape {
            Shape::Int => Argument::Int(self.int(value)?),
            Shape::List => Argument::List(self.list(value)?),
            Shape::Set => Argument::Set(self.set(value)?),
            Shape::Values => Argument::Values(json.values(value)?),
            Shape::Integer => Argument::Integer(json.integer(value)?),
            Shape::Integers => Argument::Integers(self.integers(value)?),
            Shape::Counts => Argument::Counts(self.counts(value)?),
            Shape::Rows => {
                let row = |row| {
                    json.list(row, "a row: a list of integers")?
                        .iter()
                        .map(|cell| json.integer(cell))
                        .collect()
                };
                Argument::Rows(
                    json.list(value, "a list of rows")?
                        .iter()
                        .map(row)
                        .collect::<Result<_>>()?,
                )
            }
            Shape::Op => {
                let known = "one of =, !=, <, <=, > and >=";
                let symbol = json.text(value, known)?.trim();
                Argument::Op(
                    Op::SYMBOLS
                        .iter()
                        .find(|op| op.0 == symbol)
                        .ok_or_else(|| json.expected(value, known))?
                        .1,
                )
            }
            Shape::Flag => Argument::Flag(
                value
                    .as_boolean_lit()
                    .ok_or_else(|| json.expected(value, "true or false"))?
                    .value,
            ),
            Shape::Text => Argument::Text(json.text(value, "a string")?.to_owned()),
        })
    }

    pub fn int(&self, value: &Value) -> Result<IntArg> {
        if is_number(value) {
            self.json.integer(value).map(IntArg::Constant)
        } else {
            self.single(value, Sort::Int).map(|x| IntVar(x).into())
        }
    }

    pub fn list(&mut self, value: &Value) -> Result<Vec<IntArg>> {
        let mut list = Vec::new();
        self.extend_list(value, &mut list).map(|()| list)
    }

    /// In the order written, with repeats.
    pub fn integers(&mut self, value: &Value) -> Result<Vec<i64>> {
        let mut intervals = Vec::new();
        self.json.intervals(value, &mut intervals)?;
        self.spend(
            value,
            intervals
                .iter()
                .map(|&(low, high)| (i128::from(high) - i128::from(low) + 1).max(0) as u128)
                .sum(),
        )?;
        Ok(intervals
            .into_iter()
            .flat_map(|(low, high)| low..=high)
            .collect())
    }

    fn extend_list(&mut self, value: &Value, list: &mut Vec<IntArg>) -> Result<()> {
        match value {
            Value::Array(parts) => parts
                .elements
                .iter()
                .try_for_each(|part| self.extend_list(part, list))?,
            _ if is_number(value) => list.push(self.int(value)?),
            _ => {
                let reference = self.reference(value, Sort::Int)?;
                self.spend(value, reference.len() as u128)?;
                list.extend(reference.cells().map(|x| IntArg::from(IntVar(x))));
            }
        }
        Ok(())
    }

    fn counts(&mut self, value: &Value) -> Result<Vec<Count>> {
        match (value, self.json.interval(value)?) {
            (_, Some((low, high))) => Ok(vec![Count::Between(low..=high)]),
            (Value::Array(parts), _) => parts
                .elements
                .iter()
                .map(|part| self.counts(part))
                .flatten_ok()
                .collect(),
            _ => Ok(self.list(value)?.into_iter().map(Count::Exactly).collect()),
        }
    }

    fn set(&self, value: &Value) -> Result<SetArg> {
        match value {
            Value::StringLit(text)
                if text
                    .value
                    .starts_with(|c: char| c.is_alphabetic() || c == '_') =>
            {
                self.single(value, Sort::Set).map(|s| SetVar(s).into())
            }
            _ => self.json.values(value).map(SetArg::Constant),
        }
    }

    fn single(&self, value: &Value, sort: Sort) -> Result<usize> {
        let reference = self.reference(value, sort)?;
        let name = &reference.declaration.name;
        let several = || {
            self.json.error(
                value,
                format!(
                    "one variable is needed here, but this is the array `{name}` or a slice of it"
                ),
            )
        };
        reference
            .cells()
            .next()
            .filter(|_| reference.is_single)
            .ok_or_else(several)
    }

    fn reference(&self, value: &Value, sort: Sort) -> Result<Reference<'a>> {
        let (json, model) = (self.json, self.model);
        let text = json.text(value, "an integer or the name of a variable")?;
        let (name, subscripts) = text
            .split_once('[')
            .map_or((text, None), |(name, rest)| (name, Some(rest)));
        let declaration = model
            .declaration(name)
            .or_else(|| model.declaration(name.trim()))
            .ok_or_else(|| {
                let hint = match json.interval(value) {
                    Ok(Some(_)) => "; an interval cannot stand here".into(),
                    _ => did_you_mean(
                        name,
                        model
                            .declarations
                            .iter()
                            .map(|declaration| &*declaration.name),
                    ),
                };
                json.error(value, format!("unknown variable `{name}`{hint}"))
            })?;
        if declaration.sort != sort {
            let (is, needed) = if sort == Sort::Int {
                ("a set", "an integer")
            } else {
                ("an integer", "a set")
            };
            return Err(json.error(
                value,
                format!("`{name}` is {is} variable, but {needed} is needed here"),
            ));
        }
        let shape = &declaration.shape;
        let Some(subscripts) = subscripts else {
            return Ok(Reference {
                declaration,
                axes: shape.iter().map(|&size| 0..size).collect(),
                is_single: shape.is_empty(),
            });
        };
        let inside = subscripts
            .trim_end()
            .strip_suffix(']')
            .ok_or_else(|| json.error(value, format!("`{text}` lacks its closing `]`")))?;
        let parts = inside.split(',').map(str::trim).collect_vec();
        if parts.len() != shape.len() {
            let dimensions = if shape.is_empty() {
                "is not an array".into()
            } else {
                format!("has {} dimension(s)", shape.len())
            };
            return Err(json.error(
                value,
                format!(
                    "`{text}` has {} subscript(s), but `{name}` {dimensions}",
                    parts.len()
                ),
            ));
        }
        let axes = parts.iter().zip(shape).map(|(part, &size)| {
            axis(part, size).map_err(|cause| json.error(value, format!("in `{text}`, {cause}")))
        });
        Ok(Reference {
            declaration,
            axes: axes.collect::<Result<_>>()?,
            is_single: !inside.contains('*') && !inside.contains(".."),
        })
    }

    fn spend(&mut self, value: &Value, entries: u128) -> Result<()> {
        let left = u64::try_from(entries)
            .ok()
            .and_then(|entries| self.entries_left.checked_sub(entries));
        let past_limit = || {
            too_large(
                "the lists have too many entries",
                self.model.limits.cells,
                "cells",
            )
        };
        *self.entries_left =
            left.ok_or_else(|| past_limit().at(self.json.source, super::json::offset(value)))?;
        Ok(())
    }
}

fn axis(part: &str, size: usize) -> Result<Range<usize>, String> {
    if part == "*" {
        return Ok(0..size);
    }
    let (low, high) = part.split_once("..").unwrap_or((part, part));
    match (low.trim().parse::<i128>(), high.trim().parse::<i128>()) {
        (Ok(low), Ok(high)) if low > high => Ok(0..0),
        (Ok(low), Ok(high)) if 1 <= low && high <= size as i128 => {
            Ok(low as usize - 1..high as usize)
        }
        (Ok(_), Ok(_)) => Err(format!(
            "the index {part} is out of range: cells are counted 1..{size}"
        )),
        _ => Err(format!(
            "`{part}` is not an index, a range such as 2..5, or `*`"
        )),
    }
}
