//! One `constraint` item: a call of a predicate, perhaps reified.
//!
//! The suffixes `_reif` and `_imp` add a last argument, the control, which becomes `iff` or `if`.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::builder::ModelBuilder;
use super::expr::{Expr, no_floats};
use super::predicates::{PREDICATES, Translation};
use crate::error::{Error, Result, did_you_mean};
use crate::model::{Argument, Constraint, Count, Key, Op, Shape};

/// These take a control with no suffix too: `bool_and(a, b, r)` is `bool_and_reif(a, b, r)`.
const CONNECTIVES: [&str; 6] = [
    "bool_and",
    "bool_or",
    "bool_xor",
    "array_bool_and",
    "array_bool_or",
    "array_bool_xor",
];

pub(super) fn post(builder: &mut ModelBuilder, name: &str, arguments: &[Expr]) -> Result<()> {
    translate(builder, name, arguments)
        .and_then(|constraint| builder.post(constraint))
        .map_err(|error| error.within(format_args!("constraint `{name}`")))
}

fn translate(builder: &mut ModelBuilder, name: &str, arguments: &[Expr]) -> Result<Constraint> {
    let (predicate, mut control_key) = split_suffix(name);
    let translation = look_up(predicate)?;
    let arity = translation.arity();
    if control_key.is_none() && arguments.len() == arity + 1 && CONNECTIVES.contains(&predicate) {
        control_key = Some(Key::Iff);
    }
    let expected = match control_key {
        Some(_) => arity + 1,
        None => arity,
    };
    if arguments.len() != expected {
        return Err(Error::input(format!(
            "expected {expected} arguments, found {}",
            arguments.len()
        )));
    }
    for argument in arguments {
        if let Expr::Array(items) = argument {
            builder.count_entries(items.len())?;
        }
    }

    let constraint = build(builder, translation, arguments)?;
    match control_key {
        Some(key) => Ok(constraint.with(key, Argument::Int(arguments[arity].int()?))),
        None => {
            builder.unbounded_sets.learn_from(predicate, arguments)?;
            Ok(constraint)
        }
    }
}

/// The name without its suffix, and the key that the suffix stands for.
fn split_suffix(name: &str) -> (&str, Option<Key>) {
    if let Some(predicate) = name.strip_suffix("_reif") {
        (predicate, Some(Key::Iff))
    } else if let Some(predicate) = name.strip_suffix("_imp") {
        (predicate, Some(Key::If))
    } else {
        (name, None)
    }
}

fn look_up(predicate: &str) -> Result<Translation> {
    static BY_NAME: LazyLock<FxHashMap<&str, Translation>> =
        LazyLock::new(|| PREDICATES.iter().copied().collect());
    if let Some(translation) = BY_NAME.get(predicate) {
        return Ok(*translation);
    }
    if predicate.contains("float") {
        return Err(no_floats());
    }
    let hint = did_you_mean(predicate, PREDICATES.iter().map(|(name, _)| *name));
    Err(Error::input(format!(
        "unknown predicate{hint} (FlatZinc for rr2sat comes from `minizinc --solver rr2sat`)"
    )))
}

/// The constraint without its control, which may be the last of `arguments`.
fn build(
    builder: &mut ModelBuilder,
    translation: Translation,
    arguments: &[Expr],
) -> Result<Constraint> {
    match translation {
        Translation::Built(arity, build) => build(builder, &arguments[..arity]),
        Translation::Keys(kind, keys, op) => {
            let op = op.filter(|&op| op != Op::Eq);
            let room = arguments.len() + usize::from(op.is_some());
            let mut constraint = Constraint::with_room(kind, room);
            if let Some(op) = op {
                constraint = constraint.op(op);
            }
            for (&key, value) in keys.iter().zip(arguments) {
                constraint = constraint.with(key, argument_for(key, value)?);
            }
            Ok(constraint)
        }
    }
}

fn argument_for(key: Key, value: &Expr) -> Result<Argument> {
    Ok(match key.shape() {
        Shape::Int => Argument::Int(value.int()?),
        Shape::List => Argument::List(value.ints()?),
        Shape::Set => Argument::Set(value.set()?),
        Shape::Values => Argument::Values(value.values()?),
        Shape::Integer => Argument::Integer(value.constant()?),
        Shape::Integers => Argument::Integers(value.constants()?),
        Shape::Counts => Argument::Counts(value.ints()?.into_iter().map(Count::Exactly).collect()),
        shape @ (Shape::Rows | Shape::Op | Shape::Flag | Shape::Text | Shape::Truth) => {
            return Err(Error::internal(format!("no predicate takes {shape:?}")));
        }
    })
}
