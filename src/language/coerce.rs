//! The types that operators and calls need, and the few ways in which one passes for another.
//!
//! A truth is 0 or 1, and an integer within 0..1 a truth. A constant list and a constant set stand for
//! each other, as data has only lists. Nested lists are flattened where a list of numbers is needed.

use super::{Expander, Value};
use crate::error::{Error, Result};
use crate::model::{Number, NumberForm, Numbers, Op, SetForm, SetTerm, Truth, Values};

impl Expander<'_> {
    pub fn as_number(&mut self, value: Value) -> Result<Number> {
        match value {
            Value::Number(number, _) => Ok(number),
            Value::Truth(truth) => self.indicator(truth),
            Value::List(_) => Err(mismatch("an integer", &value)
                .advising("index it, or take its `sum`, `min` or `max`")),
            _ => Err(mismatch("an integer", &value)),
        }
    }

    /// A number within 64 bits, which all but the terms of a comparison must be.
    pub fn as_operand(&mut self, value: Value) -> Result<Number> {
        let number = self.as_number(value)?;
        self.check_is_narrow(&number)?;
        Ok(number)
    }

    pub fn as_constant(&mut self, value: Value) -> Result<i64> {
        constant(&self.as_number(value)?)
    }

    pub fn as_truth(&mut self, value: Value) -> Result<Truth> {
        let number = match value {
            Value::Truth(truth) => return Ok(truth),
            Value::Number(number, _) => number,
            Value::List(_) => {
                return Err(mismatch("a truth", &value).advising("put it in `all` or `any`"));
            }
            _ => return Err(mismatch("a truth", &value)),
        };
        if let Some(NumberForm::Indicator(truth)) = number.form() {
            return Ok(truth.clone());
        }
        match number.bounds(self.domains) {
            (0..=1, 0..=1) => Ok(self.compare(number, Op::Eq, Number::Constant(1))),
            (low, high) => Err(Error::input(format!(
                "a truth or an integer within 0..1 is needed here, but this integer can be from {low} to {high}; compare it with something, or negate it with `not`"
            ))),
        }
    }

    pub fn as_set(&mut self, value: Value) -> Result<SetTerm> {
        match value {
            Value::Set(set, _) => Ok(set),
            Value::List(ref list) if !list.facts.has_variables => self.union_of_items(&value),
            Value::List(_) => {
                Err(mismatch("a set", &value).advising("the set of its values is `image(…)`"))
            }
            Value::Number(..) => {
                Err(mismatch("a set", &value).advising("a set of one is written in braces"))
            }
            _ => Err(mismatch("a set", &value)),
        }
    }

    /// A constant set, which may be written as one integer.
    pub fn as_values(&mut self, value: Value) -> Result<Values> {
        match self.union_of_items(&value)? {
            SetTerm::Constant(values) => Ok(values),
            other => Err(not_constant(other.facts().has_variables)),
        }
    }

    pub fn as_numbers(&mut self, value: Value) -> Result<Numbers> {
        let list = match &value {
            Value::List(list) => Some(list),
            Value::Set(SetTerm::Constant(_), _) => None,
            _ => return Err(mismatch("a list", &value)),
        };
        if let Some(known) = list.and_then(|list| list.numbers.get()) {
            return Ok(known.clone());
        }
        let mut flat = Vec::new();
        self.for_each_leaf(&value, &mut |expander, leaf| {
            match leaf {
                Value::Set(SetTerm::Constant(values), _) => {
                    expander.budget.spend(values.len())?;
                    flat.extend(values.iter().map(Number::Constant));
                }
                _ => flat.push(expander.as_number(leaf.clone())?),
            }
            Ok(())
        })?;
        let numbers = self.numbers(flat)?;
        Ok(match list {
            Some(list) => list.numbers.get_or_init(|| numbers).clone(),
            None => numbers,
        })
    }

    pub fn as_constants(&mut self, value: Value) -> Result<Vec<i64>> {
        let numbers = self.as_numbers(value)?;
        self.budget.spend(numbers.len())?;
        numbers.iter().map(constant).collect()
    }

    pub(super) fn as_truths(&mut self, value: Value) -> Result<Vec<Truth>> {
        if !matches!(value, Value::List(_)) {
            return Err(mismatch("a list", &value));
        }
        let mut truths = Vec::new();
        self.for_each_leaf(&value, &mut |expander, leaf| {
            truths.push(expander.as_truth(leaf.clone())?);
            Ok(())
        })?;
        Ok(truths)
    }

    /// The set of the numbers in a value, and of the members of its constant sets, as in `{0, 2..5}`.
    pub fn union_of_items(&mut self, value: &Value) -> Result<SetTerm> {
        if let Value::Set(set, _) = value {
            return Ok(set.clone());
        }
        let (mut intervals, mut open) = (Vec::new(), Vec::new());
        self.for_each_leaf(value, &mut |expander, leaf| {
            match leaf {
                Value::Set(SetTerm::Constant(values), _) => {
                    expander.budget.spend(values.intervals().len())?;
                    intervals.extend(values.intervals());
                }
                _ => match expander.as_number(leaf.clone())? {
                    Number::Constant(member) => intervals.push((member, member)),
                    other => open.push(other),
                },
            }
            Ok(())
        })?;
        let fixed = Values::from_intervals(intervals);
        if open.is_empty() {
            return Ok(SetTerm::Constant(fixed));
        }
        let open = self.numbers(open)?;
        let taken = self.set(SetForm::Taken(open))?;
        match fixed.is_empty() {
            true => Ok(taken),
            false => self.set(SetForm::Union(taken, SetTerm::Constant(fixed))),
        }
    }

    /// Whatever in a value is no list.
    pub(super) fn for_each_leaf(
        &mut self,
        value: &Value,
        visit: &mut impl FnMut(&mut Self, &Value) -> Result<()>,
    ) -> Result<()> {
        let Value::List(list) = value else {
            return visit(self, value);
        };
        self.budget.spend(list.items.len())?;
        (list.items.iter()).try_for_each(|item| self.for_each_leaf(item, visit))
    }
}

pub(super) fn constant(number: &Number) -> Result<i64> {
    match number {
        Number::Constant(value) => Ok(*value),
        other => Err(not_constant(other.facts().has_variables)),
    }
}

fn not_constant(has_variables: bool) -> Error {
    Error::input(match has_variables {
        true => "a constant is needed here, but this depends on a variable",
        false => "this has no value: it divides by zero, or takes the `min` or `max` of nothing",
    })
}

pub(super) fn mismatch(needed: &str, found: &Value) -> Error {
    Error::input(format!(
        "{needed} is needed here, but this is {}",
        found.kind()
    ))
}
