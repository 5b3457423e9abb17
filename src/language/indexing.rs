//! Subscripts: `x[3]`, `m[i,*]`, `x[2..5]`, and indices that are variables.

use std::sync::Arc;

use itertools::Itertools;
use smallvec::SmallVec;

use super::coerce::mismatch;
use super::syntax::Syntax;
use super::value::List;
use super::{Expander, Value};
use crate::error::{Error, Result};
use crate::model::{Arithmetic, Number, SetForm, SetTerm, Values};

enum Subscript {
    At(i64),
    Slice(Values),
    Every,
    Variable(Number),
}

/// With where it stands in the text.
type Placed = (Subscript, usize);

impl Expander<'_> {
    pub(super) fn index(&mut self, list: &Syntax, subscripts: &[Syntax]) -> Result<Value> {
        let mut whole = self.value_of(list)?;
        if let Value::Set(SetTerm::Constant(_), _) = whole {
            whole = self.flattened(whole)?;
        }
        let mut placed: SmallVec<[Placed; 3]> = SmallVec::new();
        for subscript in subscripts {
            let variables_met = self.variables_met;
            let read = match self.value_as(subscript, Self::as_subscript)? {
                // `x[0 * a]` is undefined, and no error.
                Subscript::At(index) if self.variables_met > variables_met => {
                    Subscript::Variable(Number::Constant(index))
                }
                read => read,
            };
            placed.push((read, subscript.at));
        }
        let mut selected = self.select(&whole, &placed)?;
        // The dimensions that are left, each with its index if that is a variable.
        let open = placed
            .into_iter()
            .filter_map(|(subscript, _)| match subscript {
                Subscript::At(_) => None,
                Subscript::Slice(_) | Subscript::Every => Some(None),
                Subscript::Variable(index) => Some(Some(index)),
            });
        let open: SmallVec<[Option<Number>; 3]> = open.collect();
        if open.iter().any(Option::is_some) {
            selected = self.pick(vec![selected], Number::Constant(1), &open)?;
        }
        let zero_if_defined = self.zero_if_defined(&[whole])?;
        self.provided(zero_if_defined, selected)
    }

    fn as_subscript(&mut self, value: Value) -> Result<Subscript> {
        Ok(match value {
            Value::Star => Subscript::Every,
            Value::Set(..) => Subscript::Slice(self.as_values(value)?),
            _ => match self.as_operand(value)? {
                Number::Constant(index) => Subscript::At(index),
                index => Subscript::Variable(index),
            },
        })
    }

    /// Applies the constant subscripts. A variable one keeps its whole dimension.
    fn select(&mut self, value: &Value, subscripts: &[Placed]) -> Result<Value> {
        let Some(((subscript, at), inner)) = subscripts.split_first() else {
            return Ok(value.clone());
        };
        let Value::List(list) = value else {
            let message = format!("this subscript is one too many: it is on {}", value.kind());
            return self.at(*at, Err(Error::input(message)));
        };
        let (items, indices) = match subscript {
            Subscript::At(index) => return self.select(self.at(*at, item(list, *index))?, inner),
            Subscript::Slice(indices) => {
                let items = indices.iter().map(|index| item(list, index));
                (self.at(*at, items.collect())?, None)
            }
            Subscript::Every | Subscript::Variable(_) if inner.is_empty() => {
                return Ok(value.clone());
            }
            Subscript::Every | Subscript::Variable(_) => {
                (list.items.iter().collect_vec(), list.indices)
            }
        };
        self.budget.spend(items.len())?;
        let items = items.into_iter().map(|item| self.select(item, inner));
        Ok(Value::list(items.collect::<Result<_>>()?, indices))
    }

    /// The one of `candidates` at `index`, with the `open` dimensions of that indexed in turn. Several
    /// variable indices become one, into the rows laid end to end.
    fn pick(
        &mut self,
        candidates: Vec<Value>,
        index: Number,
        open: &[Option<Number>],
    ) -> Result<Value> {
        let Some(rows) = rows(&candidates)? else {
            return self.pick_item(candidates, index);
        };
        let width = rows[0].items.len();
        self.budget.spend(rows.len() * width)?;
        if let [Some(column), inner @ ..] = open {
            let index = self.flat_index(index, column.clone(), width)?;
            let cells = rows.iter().flat_map(|row| row.items.iter().cloned());
            return self.pick(cells.collect(), index, inner);
        }
        let inner = open.get(1..).unwrap_or_default();
        let mut picked = Vec::with_capacity(width);
        for column in 0..width {
            let cells = rows.iter().map(|row| row.items[column].clone());
            picked.push(self.pick(cells.collect(), index.clone(), inner)?);
        }
        Ok(Value::list(picked, rows[0].indices))
    }

    fn flat_index(&mut self, row: Number, mut column: Number, width: usize) -> Result<Number> {
        // A column out of range must not reach into the next row. As an index of its own it is undefined.
        if row != Number::Constant(1) && !self.is_index(&column, width) {
            let columns = self.numbers((1..=width as i64).map(Number::Constant).collect())?;
            column = self.element(columns, column)?;
        }
        let width = width as i64;
        let index = self.sum([(width, row), (1, column), (-width, Number::Constant(1))])?;
        self.check_is_narrow(&index)?;
        Ok(index)
    }

    fn pick_item(&mut self, mut candidates: Vec<Value>, mut index: Number) -> Result<Value> {
        if let Number::Constant(constant) = index {
            if self.is_index(&index, candidates.len()) {
                return Ok(candidates.swap_remove(constant as usize - 1));
            }
            let by_zero = self.numbers(vec![index, Number::Constant(0)])?;
            index = self.applied(Arithmetic::Quotient, by_zero)?;
        }
        let names = candidates.first().and_then(Value::names);
        if let Some(Value::Set(..)) = candidates.first() {
            let sets = candidates.into_iter().map(|it| self.as_set(it));
            let form = SetForm::Element(sets.collect::<Result<_>>()?, index);
            return Ok(Value::Set(self.set(form)?, names));
        }
        let numbers = candidates.into_iter().map(|it| self.as_number(it));
        let numbers = numbers.collect::<Result<_>>()?;
        Ok(Value::Number(
            self.element(self.numbers(numbers)?, index)?,
            names,
        ))
    }
}

fn item(list: &List, index: i64) -> Result<&Value> {
    let position = usize::try_from(index).ok().and_then(|it| it.checked_sub(1));
    let found = position.and_then(|position| list.items.get(position));
    found.ok_or_else(|| {
        Error::input(format!(
            "the index {index} is out of range: items are counted 1..{}",
            list.items.len()
        ))
    })
}

/// `None` if the values are no lists.
fn rows(values: &[Value]) -> Result<Option<Vec<Arc<List>>>> {
    let Some(Value::List(first)) = values.first() else {
        return Ok(None);
    };
    let row = |value: &Value| match value {
        Value::List(row) if row.items.len() == first.items.len() => Ok(row.clone()),
        Value::List(_) => Err(Error::input(
            "a variable index needs rows of one length; for lists of different lengths, index `[{v for v in row} for row in rows]`",
        )),
        other => Err(mismatch("a row", other)),
    };
    values.iter().map(row).collect::<Result<_>>().map(Some)
}
