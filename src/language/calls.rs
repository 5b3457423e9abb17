//! A constraint of some type, with values of the language for its arguments.

use super::coerce::mismatch;
use super::syntax::Syntax;
use super::{Expander, Value};
use crate::error::{Error, Result};
use crate::model::{
    Argument, Call, Constraint, Count, Domains, IntArg, IntVar, Key, Number, Row, SetArg,
    SetBounds, SetTerm, SetVar, Shape, Truth, TruthForm, Type, Values, check_constraint,
};

pub(crate) struct CallBuilder(Call);

impl CallBuilder {
    pub fn new(kind: Type, keys: usize) -> CallBuilder {
        CallBuilder(Call {
            constraint: Constraint::with_room(kind, keys),
            numbers: Vec::new(),
            sets: Vec::new(),
        })
    }

    pub fn add(&mut self, expander: &mut Expander, key: Key, value: Value) -> Result<()> {
        let argument = match (key.shape(), value) {
            (Shape::Int, value) => Argument::Int(self.int(expander.as_operand(value)?)),
            (Shape::List, value) => {
                let list = expander.as_numbers(value)?;
                expander.budget.spend(list.len())?;
                Argument::List(list.iter().map(|item| self.int(item.clone())).collect())
            }
            (Shape::Set, value) => Argument::Set(self.set(expander.as_set(value)?)),
            (Shape::Values, value) => Argument::Values(Box::new(expander.as_values(value)?)),
            (Shape::Integer, value) => Argument::Integer(expander.as_constant(value)?),
            (Shape::Integers, value) => Argument::Integers(expander.as_constants(value)?),
            (Shape::Counts, value) => Argument::Counts(self.counts(expander, &value)?),
            (Shape::Rows, value) => Argument::Rows(rows(expander, &value)?.into()),
            (Shape::Op, Value::Op(op)) => Argument::Op(op),
            (Shape::Op, value) => return Err(mismatch("a comparison sign such as `<=`", &value)),
            (Shape::Flag, Value::Truth(Truth::Constant(flag))) => Argument::Flag(flag),
            (Shape::Flag, value) => return Err(mismatch("`true` or `false`", &value)),
            (Shape::Text | Shape::Truth, _) => {
                return Err(Error::internal("no type has such a key of its own"));
            }
        };
        self.0.constraint.args.0.push((key, argument));
        Ok(())
    }

    /// Checks it as the model checks a typed constraint.
    pub fn finish(self, expander: &Expander) -> Result<Truth> {
        let CallBuilder(call) = self;
        let domains = Domains {
            ints: call
                .numbers
                .iter()
                .map(|it| expander.possible(it))
                .collect(),
            sets: vec![SetBounds::exactly(Values::default()); call.sets.len()],
        };
        check_constraint(&domains, &call.constraint)?;
        Ok(Truth::of(TruthForm::Call(call.into())))
    }

    fn int(&mut self, number: Number) -> IntArg {
        if let Number::Constant(value) = number {
            return value.into();
        }
        self.0.numbers.push(number);
        IntVar(self.0.numbers.len() - 1).into()
    }

    fn set(&mut self, set: SetTerm) -> SetArg {
        if let SetTerm::Constant(values) = set {
            return values.into();
        }
        self.0.sets.push(set);
        SetVar(self.0.sets.len() - 1).into()
    }

    /// An interval is one count.
    fn counts(&mut self, expander: &mut Expander, value: &Value) -> Result<Vec<Count>> {
        let mut counts = Vec::new();
        expander.for_each_leaf(value, &mut |expander, leaf| {
            counts.push(match leaf {
                Value::Set(SetTerm::Constant(values), _) if values.intervals().len() <= 1 => {
                    let (low, high) = values.bounds().unwrap_or((1, 0));
                    Count::Between(low..=high)
                }
                _ => Count::Exactly(self.int(expander.as_operand(leaf.clone())?)),
            });
            Ok(())
        })?;
        Ok(counts)
    }
}

fn rows(expander: &mut Expander, value: &Value) -> Result<Vec<Row>> {
    let Value::List(rows) = value else {
        return Err(mismatch("a list of rows", value));
    };
    let mut row = |row: &Value| {
        let Value::List(cells) = row else {
            return Err(mismatch("a row: a list of integers", row));
        };
        expander.budget.spend(1 + cells.items.len())?;
        let cell = |cell: &Value| match cell {
            Value::Star => Ok(None),
            _ => expander.as_constant(cell.clone()).map(Some),
        };
        cells.items.iter().map(cell).collect()
    };
    rows.items.iter().map(&mut row).collect()
}

impl Expander<'_> {
    pub(super) fn constraint(&mut self, kind: Type, arguments: &[(Key, Syntax)]) -> Result<Truth> {
        let mut builder = CallBuilder::new(kind, arguments.len());
        for (key, argument) in arguments {
            self.value_as(argument, |expander, value| {
                let outcome = builder.add(expander, *key, value);
                outcome.map_err(|error| error.within(format_args!("`{}`", key.name())))
            })?;
        }
        builder.finish(self)
    }
}
