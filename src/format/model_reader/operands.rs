//! JSON values in which a string may be an expression.

use super::File;
use super::selection::Selection;
use crate::error::Result;
use crate::format::json::{self, Value as Json, is_number};
use crate::language::{Expander, Expression, Names, Parser, Value};
use crate::model::{Op, Shape, Truth};

/// Parsed once, and expanded for each binding of a loop.
pub(super) struct Operand {
    form: Form,
    /// Where it starts in its file.
    offset: usize,
}

enum Form {
    Known(Value),
    Expression(Expression),
    List(Vec<Operand>),
}

impl Operand {
    /// `locals` are the variables of the loop that it stands in.
    pub fn parse(file: File, names: Names, locals: &[String], json: &Json) -> Result<Operand> {
        let form = match json {
            Json::Array(parts) => {
                let parts = parts.elements.iter();
                let parts = parts.map(|part| Operand::parse(file, names, locals, part));
                Form::List(parts.collect::<Result<_>>()?)
            }
            Json::BooleanLit(flag) => Form::Known(Value::Truth(Truth::Constant(flag.value))),
            Json::StringLit(text) => match literal(file, names, json)? {
                Some(value) => Form::Known(value),
                None => {
                    let parser = Parser::new(names, &text.value, file.place(json), locals);
                    Form::Expression(parser.whole_expression()?)
                }
            },
            _ => Form::Known(Value::integer(file.json.integer(json)?)),
        };
        let offset = json::offset(json);
        Ok(Operand { form, offset })
    }

    /// Its value, made whatever is needed.
    pub fn expand<'a, T>(
        &self,
        file: File,
        expander: &mut Expander<'a>,
        coerce: impl FnOnce(&mut Expander<'a>, Value) -> Result<T>,
    ) -> Result<T> {
        let outcome = self.value(expander).and_then(|it| coerce(expander, it));
        outcome.map_err(|error| error.at(file.source, self.offset))
    }

    fn value(&self, expander: &mut Expander) -> Result<Value> {
        match &self.form {
            Form::Known(value) => Ok(value.clone()),
            Form::Expression(expression) => expander.expand(expression),
            Form::List(parts) => {
                let items = parts.iter().map(|part| part.value(expander));
                let items = items.collect::<Result<_>>()?;
                expander.list(items)
            }
        }
    }
}

/// The strings that typed constraints have for numbers, intervals, wildcards and comparisons.
fn literal(file: File, names: Names, json: &Json) -> Result<Option<Value>> {
    let text = file.json.text(json, "a string")?;
    Ok(
        if text.starts_with(char::is_alphabetic) || names.knows(text) {
            None
        } else if is_number(json) {
            Some(Value::integer(file.json.integer(json)?))
        } else if let Some((low, high)) = file.json.interval(json)? {
            Some(Value::values((low..=high).into(), None))
        } else if text == "*" {
            Some(Value::Star)
        } else {
            Op::with_symbol(text.trim()).map(Value::Op)
        },
    )
}

/// Whether an argument of this shape has no expression in it, and no name of data or an enum.
pub(super) fn is_plain(file: File, names: Names, shape: Shape, json: &Json) -> bool {
    match (json, shape) {
        (_, Shape::Op | Shape::Flag | Shape::Text) => true,
        (Json::Array(parts), _) => {
            // A list of members has no variable.
            let inner = if shape == Shape::Set {
                Shape::Values
            } else {
                shape
            };
            (parts.elements.iter()).all(|part| is_plain(file, names, inner, part))
        }
        (Json::StringLit(text), _) => {
            let takes_variables =
                matches!(shape, Shape::Int | Shape::List | Shape::Set | Shape::Counts);
            (takes_variables && Selection::is_meant(names.model, &text.value))
                || !matches!(literal(file, names, json), Ok(None))
        }
        _ => true,
    }
}

/// In JSON, one item may stand for a list or a set of it.
pub(super) fn shaped(expander: &mut Expander, shape: Shape, value: Value) -> Result<Value> {
    match (shape, &value) {
        (Shape::Set, _) => Ok(Value::Set(expander.union_of_items(&value)?, None)),
        (Shape::List | Shape::Integers, Value::Number(..) | Value::Truth(_)) => {
            expander.list(vec![value])
        }
        _ => Ok(value),
    }
}
