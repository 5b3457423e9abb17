//! What an expression comes to, once it is expanded.

use std::sync::{Arc, OnceLock};

use crate::model::{EnumId, Facts, Number, Numbers, Op, SetTerm, Truth, Values};

/// The enums only say how to print a value.
#[derive(Clone, Debug)]
pub(crate) enum Value {
    Number(Number, Option<EnumId>),
    Truth(Truth),
    Set(SetTerm, Option<EnumId>),
    List(Arc<List>),
    /// The `op` of a constraint.
    Op(Op),
    /// Every index, or any value in a table.
    Star,
}

#[derive(Debug)]
pub(crate) struct List {
    pub items: Vec<Value>,
    pub indices: Option<EnumId>,
    pub facts: Facts,
    /// The items flattened, once something has asked. Every use of an array then shares them.
    pub(super) numbers: OnceLock<Numbers>,
}

impl Value {
    pub fn integer(value: i64) -> Value {
        Value::Number(Number::Constant(value), None)
    }

    pub fn values(values: Values, names: Option<EnumId>) -> Value {
        Value::Set(SetTerm::Constant(values), names)
    }

    pub fn list(items: Vec<Value>, indices: Option<EnumId>) -> Value {
        Value::List(Arc::new(List {
            facts: Facts::above(items.iter().map(Value::facts)),
            items,
            indices,
            numbers: OnceLock::new(),
        }))
    }

    pub fn facts(&self) -> Facts {
        match self {
            Value::Number(number, _) => number.facts(),
            Value::Truth(truth) => truth.facts(),
            Value::Set(set, _) => set.facts(),
            Value::List(list) => list.facts,
            Value::Op(_) | Value::Star => Facts::CONSTANT,
        }
    }

    /// The enum of its values. Of a list, that of the items that have one, if they agree.
    pub fn names(&self) -> Option<EnumId> {
        match self {
            Value::Number(_, names) | Value::Set(_, names) => *names,
            Value::List(list) => common_names(list.items.iter().map(Value::names)),
            Value::Truth(_) | Value::Op(_) | Value::Star => None,
        }
    }

    /// For an error.
    pub fn kind(&self) -> &'static str {
        let has_variables = self.facts().has_variables;
        match self {
            Value::Number(..) if has_variables => "an integer variable",
            Value::Number(..) => "an integer",
            Value::Truth(_) => "a truth",
            Value::Set(..) if has_variables => "a set variable",
            Value::Set(..) => "a set",
            Value::List(_) if has_variables => "an array or a list of variables",
            Value::List(_) => "a list",
            Value::Op(_) => "a comparison sign",
            Value::Star => "`*`",
        }
    }
}

pub(super) fn common_names(names: impl IntoIterator<Item = Option<EnumId>>) -> Option<EnumId> {
    let mut named = names.into_iter().flatten();
    let first = named.next()?;
    named.all(|other| other == first).then_some(first)
}
