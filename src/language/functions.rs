//! The functions that are neither constraint types nor definitions.

use super::budget::STEPS_PER_ITEM;
use super::coerce::mismatch;
use super::syntax::Syntax;
use super::{Expander, Value};
use crate::error::Result;
use crate::model::{Arithmetic, Number, NumberForm, SetForm, SetTerm, Values};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Image,
    Preimage,
    Card,
    Sum,
    Min,
    Max,
    Abs,
    All,
    Any,
    Flatten,
    Length,
    Indices,
    Possible,
    Count,
    Among,
    NValue,
}

impl Function {
    pub const NAMES: [(&str, Function); 16] = [
        ("image", Function::Image),
        ("preimage", Function::Preimage),
        ("card", Function::Card),
        ("sum", Function::Sum),
        ("min", Function::Min),
        ("max", Function::Max),
        ("abs", Function::Abs),
        ("all", Function::All),
        ("any", Function::Any),
        ("flatten", Function::Flatten),
        ("length", Function::Length),
        ("indices", Function::Indices),
        ("possible", Function::Possible),
        ("count", Function::Count),
        ("among", Function::Among),
        ("nvalue", Function::NValue),
    ];

    pub fn named(name: &str) -> Option<Function> {
        let &(_, function) = Function::NAMES.iter().find(|&&(known, _)| known == name)?;
        Some(function)
    }

    pub fn usage(self) -> &'static str {
        match self {
            Function::Image => "image(list)` or `image(list, indices)",
            Function::Preimage => "preimage(list, values)",
            Function::Card => "card(set)",
            Function::Sum => "sum(list)",
            Function::Min => "min(list)`, `min(set)` or `min(a, b, …)",
            Function::Max => "max(list)`, `max(set)` or `max(a, b, …)",
            Function::Abs => "abs(number)",
            Function::All => "all(list)",
            Function::Any => "any(list)",
            Function::Flatten => "flatten(list)",
            Function::Length => "length(list)",
            Function::Indices => "indices(list)",
            Function::Possible => "possible(list)",
            Function::Count => "count(list, value)",
            Function::Among => "among(list, values)",
            Function::NValue => "nvalue(list)",
        }
    }

    pub fn takes(self, arguments: usize) -> bool {
        match self {
            Function::Image => matches!(arguments, 1 | 2),
            Function::Min | Function::Max => arguments >= 1,
            Function::Preimage | Function::Count | Function::Among => arguments == 2,
            _ => arguments == 1,
        }
    }
}

impl Expander<'_> {
    /// There are as many arguments as the function takes.
    pub(super) fn function(&mut self, function: Function, arguments: &[Syntax]) -> Result<Value> {
        let first = &arguments[0];
        let number = match function {
            Function::Image => return self.image(first, arguments.get(1)),
            Function::Preimage => {
                let list = self.value_of(first)?;
                let names = self.at(first.at, indices(&list))?.names();
                let list = self.as_numbers(list);
                let list = self.at(first.at, list)?;
                let values = self.value_as(&arguments[1], Self::as_set)?;
                return Ok(Value::Set(
                    self.set(SetForm::Preimage(list, values))?,
                    names,
                ));
            }
            Function::All | Function::Any => {
                let truths = self.value_as(first, Self::as_truths)?;
                return Ok(Value::Truth(match function {
                    Function::All => self.all(truths)?,
                    _ => !self.all(truths.into_iter().map(|truth| !truth))?,
                }));
            }
            Function::Flatten => return self.value_as(first, Self::flattened),
            Function::Indices => return self.fact_about(first, |_, list| indices(&list)),
            Function::Possible => return self.fact_about(first, Self::possible_values),
            Function::Length => {
                let indices = self.fact_about(first, |_, list| indices(&list))?;
                let indices = self.as_set(indices)?;
                self.size(indices)?
            }
            Function::Card => {
                let set = self.value_as(first, Self::as_set)?;
                self.size(set)?
            }
            Function::Sum => {
                let terms = self.value_as(first, Self::as_numbers)?;
                self.budget.spend(terms.len())?;
                self.sum(terms.iter().map(|term| (1, term.clone())))?
            }
            Function::Min => self.extremum(Arithmetic::Minimum, NumberForm::Least, arguments)?,
            Function::Max => self.extremum(Arithmetic::Maximum, NumberForm::Greatest, arguments)?,
            Function::Abs => {
                let number = self.value_as(first, Self::as_number)?;
                self.applied(Arithmetic::Abs, self.numbers(vec![number])?)?
            }
            Function::Count | Function::Among => self.count(function, first, &arguments[1])?,
            Function::NValue => {
                let list = self.value_as(first, Self::as_numbers)?;
                let taken = self.set(SetForm::Taken(list))?;
                self.size(taken)?
            }
        };
        Ok(Value::Number(number, None))
    }

    /// A constant, although its subject may have variables.
    fn fact_about(
        &mut self,
        subject: &Syntax,
        fact: impl FnOnce(&mut Self, Value) -> Result<Value>,
    ) -> Result<Value> {
        let variables_met = self.variables_met;
        let value = self.value_as(subject, fact);
        self.variables_met = variables_met;
        value
    }

    fn image(&mut self, list: &Syntax, indices: Option<&Syntax>) -> Result<Value> {
        let (names, list) = self.value_as(list, |expander, list| {
            Ok((list.names(), expander.as_numbers(list)?))
        })?;
        let form = match indices {
            Some(indices) => SetForm::Image(list, self.value_as(indices, Self::as_set)?),
            None => SetForm::Taken(list),
        };
        Ok(Value::Set(self.set(form)?, names))
    }

    fn count(&mut self, function: Function, list: &Syntax, counted: &Syntax) -> Result<Number> {
        let list = self.value_as(list, Self::as_numbers)?;
        let values = match function {
            Function::Among => self.value_as(counted, Self::as_set)?,
            _ => match self.value_as(counted, Self::as_operand)? {
                Number::Constant(value) => SetTerm::Constant(Values::single(value)),
                value => self.set(SetForm::Taken(self.numbers(vec![value])?))?,
            },
        };
        let takers = self.set(SetForm::Preimage(list, values))?;
        self.size(takers)
    }

    fn extremum(
        &mut self,
        of_list: Arithmetic,
        of_set: fn(SetTerm) -> NumberForm,
        arguments: &[Syntax],
    ) -> Result<Number> {
        let mut values = self.values_of(arguments)?;
        let list = match &values[..] {
            [Value::Set(set, _)] => match set.form() {
                Some(SetForm::Taken(list)) => list.clone(),
                _ => return self.extreme(of_set, set.clone()),
            },
            [_] => self.as_numbers(values.remove(0))?,
            _ => self.as_numbers(Value::list(values, None))?,
        };
        self.applied(of_list, list)
    }

    /// A list of numbers, in which a constant set is its members.
    pub(super) fn flattened(&mut self, list: Value) -> Result<Value> {
        let names = list.names();
        let numbers = self.as_numbers(list)?;
        self.budget.spend(numbers.len() as u64 * STEPS_PER_ITEM)?;
        let items = numbers.iter().map(|it| Value::Number(it.clone(), names));
        Ok(Value::list(items.collect(), None))
    }

    fn possible_values(&mut self, value: Value) -> Result<Value> {
        let mut intervals = Vec::new();
        self.for_each_leaf(&value, &mut |expander, leaf| {
            let possible = match leaf {
                Value::Set(set, _) => set.possible(expander.domains).clone(),
                _ => {
                    let number = expander.as_operand(leaf.clone())?;
                    expander.possible(&number)
                }
            };
            intervals.extend(possible.intervals());
            expander.budget.spend(possible.intervals().len())
        })?;
        Ok(Value::values(
            Values::from_intervals(intervals),
            value.names(),
        ))
    }
}

/// Of a list of lists, those of its rows.
fn indices(list: &Value) -> Result<Value> {
    let (length, names) = match list {
        Value::List(list) => (list.items.len() as u128, list.indices),
        Value::Set(SetTerm::Constant(values), _) => (values.len(), None),
        _ => return Err(mismatch("a list", list)),
    };
    Ok(Value::values(Values::clipped(1, length as i128), names))
}
