//! One `constraint` item: a call of a predicate, perhaps reified.
//!
//! The suffixes `_reif` and `_imp` add a last argument, the control, which becomes `iff` or `if`.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::builder::ModelBuilder;
use super::expr::{Expr, no_floats};
use super::predicates::{PREDICATES, Translation};
use crate::error::{Error, Result, did_you_mean};
use crate::model::{Argument, Constraint, Count, Key, Op, Shape, Type};

/// These take a control with no suffix too: `bool_and(a, b, r)` is `bool_and_reif(a, b, r)`.
const CONNECTIVES: [&str; 6] = [
    "bool_and",
    "bool_or",
    "bool_xor",
    "array_bool_and",
    "array_bool_or",
    "array_bool_xor",
];

/// A known predicate with the right number of arguments.
struct Call<'a> {
    predicate: &'a str,
    translation: Translation,
    /// Without the control.
    arguments: &'a [Expr],
    control: Option<(Key, &'a Expr)>,
}

pub(super) fn post(builder: &mut ModelBuilder, name: &str, arguments: &[Expr]) -> Result<()> {
    translate(builder, name, arguments)
        .and_then(|constraint| builder.post(constraint))
        .map_err(|error| error.within(format_args!("constraint `{name}`")))
}

/// `None` if the call is faulty, or needs helpers. Only [`post`] can deal with those.
pub(super) fn without_helpers(name: &str, arguments: &[Expr]) -> Option<Constraint> {
    let call = Call::new(name, arguments).ok()?;
    let constraint = match call.translation {
        Translation::Keys(kind, keys, op) => with_keys(kind, keys, op, &call),
        Translation::Built(_, build) => build(call.arguments),
        Translation::Helped(..) => return None,
    };
    call.controlling(constraint.ok()?).ok()
}

/// How many array entries a call copies.
pub(super) fn entries(arguments: &[Expr]) -> usize {
    let length = |argument: &Expr| match argument {
        Expr::Array(items) => items.len(),
        _ => 0,
    };
    arguments.iter().map(length).sum()
}

fn translate(builder: &mut ModelBuilder, name: &str, arguments: &[Expr]) -> Result<Constraint> {
    let call = Call::new(name, arguments)?;
    builder.count_entries(entries(arguments))?;
    let constraint = match call.translation {
        Translation::Keys(kind, keys, op) => with_keys(kind, keys, op, &call),
        Translation::Built(_, build) => build(call.arguments),
        Translation::Helped(_, build) => build(builder, call.arguments),
    }?;
    if call.control.is_none() {
        (builder.unbounded_sets).learn_from(call.predicate, arguments)?;
    }
    call.controlling(constraint)
}

impl<'a> Call<'a> {
    fn new(name: &'a str, arguments: &'a [Expr]) -> Result<Call<'a>> {
        let (predicate, mut control_key) = split_suffix(name);
        let translation = look_up(predicate)?;
        let arity = translation.arity();
        if control_key.is_none() && arguments.len() == arity + 1 && CONNECTIVES.contains(&predicate)
        {
            control_key = Some(Key::Iff);
        }
        let expected = arity + usize::from(control_key.is_some());
        if arguments.len() != expected {
            return Err(Error::input(format!(
                "expected {expected} arguments, found {}",
                arguments.len()
            )));
        }
        Ok(Call {
            predicate,
            translation,
            arguments: &arguments[..arity],
            control: control_key.zip(arguments.last()),
        })
    }

    fn controlling(&self, constraint: Constraint) -> Result<Constraint> {
        Ok(match self.control {
            Some((key, flag)) => constraint.with(key, Argument::Int(flag.int()?)),
            None => constraint,
        })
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

fn with_keys(kind: Type, keys: &[Key], op: Option<Op>, call: &Call) -> Result<Constraint> {
    let op = op.filter(|&op| op != Op::Eq);
    let room = keys.len() + usize::from(op.is_some()) + usize::from(call.control.is_some());
    let mut constraint = Constraint::with_room(kind, room);
    if let Some(op) = op {
        constraint = constraint.op(op);
    }
    for (&key, value) in keys.iter().zip(call.arguments) {
        constraint = constraint.with(key, argument_for(key, value)?);
    }
    Ok(constraint)
}

fn argument_for(key: Key, value: &Expr) -> Result<Argument> {
    Ok(match key.shape() {
        Shape::Int => Argument::Int(value.int()?),
        Shape::List => Argument::List(value.ints()?),
        Shape::Set => Argument::Set(value.set()?),
        Shape::Values => Argument::Values(Box::new(value.values()?)),
        Shape::Integer => Argument::Integer(value.constant()?),
        Shape::Integers => Argument::Integers(value.constants()?),
        Shape::Counts => Argument::Counts(value.ints()?.into_iter().map(Count::Exactly).collect()),
        shape @ (Shape::Rows | Shape::Op | Shape::Flag | Shape::Text | Shape::Truth) => {
            return Err(Error::internal(format!("no predicate takes {shape:?}")));
        }
    })
}
