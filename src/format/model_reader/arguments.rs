//! Reads the plain arguments of constraints: integers, sets, lists and the rest, with no expression.

use super::selection::Selection;
use crate::error::Result;
use crate::format::advice::{self, Doubt};
use crate::format::json::{self, Document, Value, is_number};
use crate::format::values_json::read_value;
use crate::limits::too_large;
use crate::model::{
    Argument, Count, IntArg, IntVar, Key, Model, Op, Row, SetArg, SetVar, Shape, Sort, Values,
};

pub(super) struct ArgumentReader<'a> {
    pub json: &'a Document<'a>,
    pub model: &'a Model,
    /// A short name can stand for a long list, so the entries of all lists have a limit.
    pub entries_left: &'a mut u64,
    pub doubts: &'a mut Vec<Doubt>,
}

impl<'a> ArgumentReader<'a> {
    pub fn read(&mut self, key: Key, value: &Value) -> Result<Argument> {
        let json = self.json;
        Ok(match key.shape() {
            Shape::Int => Argument::Int(self.int(value)?),
            Shape::List => Argument::List(self.list(value)?),
            Shape::Set => Argument::Set(self.set(value)?),
            Shape::Values => Argument::Values(Box::new(self.values(value)?)),
            Shape::Integer => Argument::Integer(json.integer(value)?),
            Shape::Integers if key == Key::Values => {
                advice::doubt_values(json, value, self.doubts);
                Argument::Integers(self.integers(value)?)
            }
            Shape::Integers => Argument::Integers(self.factors(value)?),
            Shape::Counts => {
                advice::doubt_counts(json, value, self.doubts);
                let mut counts = Vec::new();
                self.extend_counts(value, &mut counts)?;
                Argument::Counts(counts)
            }
            Shape::Rows => Argument::Rows(self.rows(value)?.into()),
            Shape::Op => Argument::Op(self.op(value)?),
            Shape::Flag => match value {
                Value::BooleanLit(flag) => Argument::Flag(flag.value),
                _ => return Err(json.expected(value, "true or false")),
            },
            Shape::Text => Argument::Text(json.text(value, "a string")?.to_owned()),
            Shape::Truth => unreachable!("an expression is never plain"),
        })
    }

    pub fn int(&self, value: &Value) -> Result<IntArg> {
        if is_number(value) {
            return Ok(self.json.integer(value)?.into());
        }
        Ok(IntVar(self.single(value, Sort::Int)?).into())
    }

    pub fn list(&mut self, value: &Value) -> Result<Vec<IntArg>> {
        let mut list = Vec::new();
        self.extend_list(value, &mut list)?;
        Ok(list)
    }

    /// Weights or coefficients. These may come in rows of two, as their variables do, so a nested
    /// pair raises no doubt.
    pub fn factors(&mut self, value: &Value) -> Result<Vec<i64>> {
        advice::doubt_backward_intervals(self.json, value, self.doubts);
        self.integers(value)
    }

    /// In the order written, with repeats.
    fn integers(&mut self, value: &Value) -> Result<Vec<i64>> {
        let mut intervals = Vec::new();
        self.json.intervals(value, &mut intervals)?;
        let length = |&(low, high): &(i64, i64)| (i128::from(high) - i128::from(low) + 1).max(0);
        self.spend(value, intervals.iter().map(length).sum::<i128>() as u128)?;
        let integers = intervals.into_iter().flat_map(|(low, high)| low..=high);
        Ok(integers.collect())
    }

    fn extend_list(&mut self, value: &Value, list: &mut Vec<IntArg>) -> Result<()> {
        if let Value::Array(parts) = value {
            for part in &parts.elements {
                self.extend_list(part, list)?;
            }
        } else if is_number(value) {
            list.push(self.json.integer(value)?.into());
        } else {
            let selection = self.select(value, Sort::Int)?;
            if selection.is_backward() {
                self.doubts.push(advice::backward_slice(self.json, value));
            }
            self.spend(value, selection.len() as u128)?;
            list.extend(selection.cells().map(|x| IntArg::from(IntVar(x))));
        }
        Ok(())
    }

    fn extend_counts(&mut self, value: &Value, counts: &mut Vec<Count>) -> Result<()> {
        if let Value::Array(parts) = value {
            for part in &parts.elements {
                self.extend_counts(part, counts)?;
            }
        } else if let Some((low, high)) = self.json.interval(value)? {
            counts.push(Count::Between(low..=high));
        } else {
            counts.extend(self.list(value)?.into_iter().map(Count::Exactly));
        }
        Ok(())
    }

    fn set(&mut self, value: &Value) -> Result<SetArg> {
        let starts_name = |c: char| c.is_alphabetic() || c == '_';
        match value {
            Value::StringLit(text) if text.value.starts_with(starts_name) => {
                Ok(SetVar(self.single(value, Sort::Set)?).into())
            }
            _ => Ok(self.values(value)?.into()),
        }
    }

    pub fn values(&mut self, value: &Value) -> Result<Values> {
        advice::doubt_values(self.json, value, self.doubts);
        self.json.values(value)
    }

    fn rows(&self, value: &Value) -> Result<Vec<Row>> {
        let json = self.json;
        let cell = |cell: &Value| match cell {
            Value::StringLit(text) if text.value == "*" => Ok(None),
            _ => json.integer(cell).map(Some),
        };
        let row = |row| {
            let cells = json.list(row, "a row: a list of integers")?;
            cells.iter().map(cell).collect()
        };
        json.list(value, "a list of rows")?
            .iter()
            .map(row)
            .collect()
    }

    /// For a variable, an array or a slice, and a value or nested lists of them. `null` is no hint.
    pub fn hints(&self, variables: &str, values: &Value) -> Result<Vec<(IntVar, i64)>> {
        let selection = Selection::parse(self.model, variables, Sort::Int)?;
        let mut cells = Vec::new();
        self.extend_hints(values, &mut cells)?;
        if cells.len() != selection.len() {
            let (needed, given) = (selection.len(), cells.len());
            let message = format!("{needed} value(s) are needed, but there are {given}");
            return Err(self.json.error(values, message));
        }
        let hints = selection.cells().zip(cells);
        Ok(hints
            .filter_map(|(x, value)| Some((IntVar(x), value?)))
            .collect())
    }

    fn extend_hints(&self, value: &Value, cells: &mut Vec<Option<i64>>) -> Result<()> {
        match value {
            Value::Array(parts) => {
                for part in &parts.elements {
                    self.extend_hints(part, cells)?;
                }
            }
            Value::NullKeyword(_) => cells.push(None),
            _ => cells.push(Some(read_value(self.model, None, self.json, value)?)),
        }
        Ok(())
    }

    fn op(&self, value: &Value) -> Result<Op> {
        let known = "one of =, !=, <, <=, > and >=";
        let symbol = self.json.text(value, known)?;
        Op::with_symbol(symbol.trim()).ok_or_else(|| self.json.expected(value, known))
    }

    fn single(&self, value: &Value, sort: Sort) -> Result<usize> {
        let selection = self.select(value, sort)?;
        selection.single().ok_or_else(|| {
            let name = &selection.declaration.name;
            let message = format!(
                "one variable is needed here, but this is the array `{name}` or a slice of it"
            );
            self.json.error(value, message)
        })
    }

    fn select(&self, value: &Value, sort: Sort) -> Result<Selection<'a>> {
        let json = self.json;
        let cause = match json.text(value, "an integer or the name of a variable") {
            Ok(text) => match Selection::parse(self.model, text, sort) {
                Ok(selection) => return Ok(selection),
                Err(error) => error,
            },
            Err(not_text) => not_text,
        };
        let error = advice::interval_for_integer(json, value).unwrap_or(cause);
        Err(error.at(json.source, json::offset(value)))
    }

    fn spend(&mut self, value: &Value, entries: u128) -> Result<()> {
        if entries > u128::from(*self.entries_left) {
            let limit = self.model.limits.cells;
            let error = too_large("the lists have too many entries", limit, "cells");
            return Err(error.at(self.json.source, json::offset(value)));
        }
        *self.entries_left -= entries as u64;
        Ok(())
    }
}
