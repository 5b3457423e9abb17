//! The rules that a well-formed model keeps, whichever way it was written.

use itertools::Itertools;

use super::{Argument, Constraint, Goal, IntArg, Key, Model, SetArg, Type, Values};
use crate::error::{Error, Result};

/// Sums are worked out in 128 bits. This leaves room for binary forms that overshoot their bounds.
const LARGEST_SUM: u128 = 1 << 122;

pub(super) fn name(name: &str) -> Result<()> {
    let mut letters = name.chars();
    let starts_well = letters
        .next()
        .is_some_and(|c| c.is_alphabetic() || c == '_');
    // Some scripts need combining marks, which are not letters themselves.
    if starts_well
        && letters
            .all(|c| c.is_alphanumeric() || unicode_ident::is_xid_continue(c) || "-. ".contains(c))
    {
        return Ok(());
    }
    Err(Error::input(format!(
        "{name:?} is not a name: a name starts with a letter or `_` and goes on with letters, digits, `_`, `-`, `.` or spaces"
    )))
}

pub(super) fn constraint(model: &Model, constraint: &mut Constraint) -> Result<()> {
    keys(constraint)?;
    for (_, argument) in &mut constraint.args.0 {
        if matches!(argument, Argument::Set(SetArg::Variable(s)) if s.0 >= model.domains.sets.len())
        {
            return Err(foreign_variable());
        }
        argument
            .ints_mut()
            .into_iter()
            .try_for_each(|x| domain(model, *x).map(drop))?;
    }
    lengths(constraint)?;
    let args = &constraint.args;
    for key in [Key::If, Key::Iff] {
        if let Some(domain) = args.int(key).map(|b| domain(model, b)).transpose()?
            && !domain.is_subset(&(0..=1).into())
        {
            return Err(Error::input(format!(
                "`{}` must be within 0..1, but can take {domain}",
                key.name()
            )));
        }
    }
    if let Some(weight @ ..=0) = args.weight() {
        return Err(Error::input(format!(
            "`weight` must be a positive integer, not {weight}"
        )));
    }
    overflow(model, constraint)
}

/// The objective must fit 64 bits whatever the variables are.
pub(super) fn objective(model: &Model, goal: Option<&Goal>, total_weight: i128) -> Result<()> {
    let overflow =
        || Error::input("overflow: the objective, with the weights, does not fit 64 bits");
    let (mut low, mut high) = if goal.is_some_and(|goal| goal.maximize) {
        (-total_weight, 0)
    } else {
        (0, total_weight)
    };
    let terms = goal.map_or(&[][..], |goal| &goal.terms);
    if magnitude(model, terms.iter().copied())? > LARGEST_SUM {
        return Err(overflow());
    }
    for &(coefficient, x) in terms {
        let (least, greatest) = domain(model, x)?.bounds().unwrap_or_default();
        let [a, b] = [least, greatest].map(|bound| i128::from(coefficient) * i128::from(bound));
        (low, high) = (low + a.min(b), high + a.max(b));
    }
    if [low, high, total_weight]
        .iter()
        .all(|&bound| i64::try_from(bound).is_ok())
    {
        Ok(())
    } else {
        Err(overflow())
    }
}

fn keys(constraint: &Constraint) -> Result<()> {
    let (kind, args) = (constraint.kind, &constraint.args);
    let has = |key| args.get(key).is_some();
    if let Some((key, _)) = args.0.iter().find(|(key, _)| !kind.keys().contains(key)) {
        return Err(Error::input(format!(
            "`{}` has no key `{}`",
            kind.name(),
            key.name()
        )));
    }
    if let Some(key) = kind.signature().required.iter().find(|&&key| !has(key)) {
        return Err(Error::input(format!("the key `{}` is missing", key.name())));
    }
    if kind == Type::Table && has(Key::Allowed) == has(Key::Forbidden) {
        return Err(Error::input("a table has either `allowed` or `forbidden`"));
    }
    if has(Key::If) && has(Key::Iff) {
        return Err(Error::input("a constraint has `if` or `iff`, not both"));
    }
    Ok(())
}

fn lengths(constraint: &Constraint) -> Result<()> {
    let args = &constraint.args;
    let length = |key| args.get(key).and_then(Argument::len);
    for &(one, other) in constraint.kind.parallel_lists() {
        if let Some((a, b)) = length(one).zip(length(other)).filter(|(a, b)| a != b) {
            let (one, other) = (one.name(), other.name());
            return Err(Error::input(format!(
                "`{one}` and `{other}` must have one length, but have {a} and {b} entries"
            )));
        }
    }
    let width = args.list(Key::X).len();
    let rows = args.rows(Key::Allowed).or(args.rows(Key::Forbidden));
    match rows.and_then(|rows| rows.iter().find_position(|row| row.len() != width)) {
        Some((at, row)) => Err(Error::input(format!(
            "row {} has length {}, but `x` has {width} entries",
            at + 1,
            row.len()
        ))),
        None => Ok(()),
    }
}

fn overflow(model: &Model, constraint: &Constraint) -> Result<()> {
    let args = &constraint.args;
    let length = |key| args.get(key).and_then(Argument::len).unwrap_or(0);
    let indexed = match constraint.kind {
        Type::SetWeight => Key::Weights,
        Type::BinPacking => Key::Y,
        _ => Key::X,
    };
    for (first, list) in [(Key::First, indexed), (Key::YFirst, Key::Y)] {
        if args
            .first(first)
            .checked_add(length(list).saturating_sub(1) as i64)
            .is_none()
        {
            return Err(Error::input(format!(
                "overflow: the indices from `{}` do not fit 64 bits",
                first.name()
            )));
        }
    }
    let total_weight: u128 = args
        .integers(Key::Weights)
        .iter()
        .map(|weight| u128::from(weight.unsigned_abs()))
        .sum();
    if i64::try_from(total_weight).is_err() {
        return Err(Error::input(
            "overflow: the sum of `weights` does not fit 64 bits",
        ));
    }
    let size = |key| {
        args.int(key)
            .map_or(Ok(0), |x| domain(model, x).map(|domain| domain.magnitude()))
    };
    let largest = match constraint.kind {
        Type::Linear => magnitude(model, args.terms())?,
        Type::Product | Type::Quotient | Type::Remainder => size(Key::Left)? * size(Key::Right)?,
        _ => 0,
    };
    if largest > LARGEST_SUM {
        return Err(Error::input("overflow: its terms can reach beyond 2^122"));
    }
    Ok(())
}

fn magnitude(model: &Model, mut terms: impl Iterator<Item = (i64, IntArg)>) -> Result<u128> {
    terms.try_fold(0u128, |sum, (coefficient, x)| {
        Ok(sum
            .saturating_add(u128::from(coefficient.unsigned_abs()) * domain(model, x)?.magnitude()))
    })
}

fn domain(model: &Model, x: IntArg) -> Result<Values> {
    match x {
        IntArg::Constant(value) => Ok(Values::single(value)),
        IntArg::Variable(x) => model
            .domains
            .ints
            .get(x.0)
            .cloned()
            .ok_or_else(foreign_variable),
    }
}

fn foreign_variable() -> Error {
    Error::input("a variable belongs to another model")
}
