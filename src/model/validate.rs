//! The rules that a well-formed model keeps, whichever way it was written.

use itertools::Itertools;

use super::{
    Argument, Arguments, Constraint, Domains, Goal, IntArg, IntVar, Key, Number, SetArg, SetVar,
    Type, Values,
};
use crate::error::{Error, Result};

/// Sums are worked out in 128 bits. This leaves room for binary forms that overshoot their bounds.
pub(crate) const LARGEST_SUM: u128 = 1 << 122;

pub(crate) fn check_name(name: &str) -> Result<()> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.bytes().all(is_plain) {
        return Ok(());
    }
    let may_start = |c: char| c.is_alphabetic() || c == '_';
    // Some scripts need combining marks, which are not letters themselves.
    let may_follow =
        |c: char| c.is_alphanumeric() || unicode_ident::is_xid_continue(c) || "-. ".contains(c);
    let mut letters = name.chars();
    if letters.next().is_some_and(may_start) && letters.all(may_follow) {
        return Ok(());
    }
    Err(Error::input(format!(
        "{name:?} is not a name: a name starts with a letter or `_` and goes on with letters, \
         digits, `_`, `-`, `.` or spaces"
    )))
}

pub(crate) fn check_constraint(domains: &Domains, constraint: &Constraint) -> Result<()> {
    check_keys(constraint)?;
    check_variables(domains, &constraint.args)?;
    check_lengths(constraint)?;
    check_sequences(constraint)?;
    check_common_keys(domains, &constraint.args)?;
    check_indices(constraint)?;
    check_sums(domains, constraint)
}

/// The objective must fit 64 bits whatever the variables are.
pub(super) fn objective(domains: &Domains, goal: Option<&Goal>, total_weight: i128) -> Result<()> {
    let overflow =
        || Error::input("overflow: the objective, with the weights, does not fit 64 bits");
    let terms = goal.map_or(&[][..], |goal| &goal.terms);
    let (mut low, mut high) = match goal {
        Some(Goal { maximize: true, .. }) => (-total_weight, 0),
        _ => (0, total_weight),
    };
    let mut magnitude = 0u128;
    for (coefficient, x) in terms {
        if let Number::Variable(x) = *x {
            domain(domains, x.into())?;
        }
        let (least, greatest) = x.bounds(domains);
        let [a, b] = [least, greatest].map(|bound| bound.saturating_mul((*coefficient).into()));
        // This also keeps the two sums within 128 bits.
        magnitude = magnitude.saturating_add(a.unsigned_abs().max(b.unsigned_abs()));
        if magnitude > LARGEST_SUM {
            return Err(overflow());
        }
        low += a.min(b);
        high += a.max(b);
    }
    for bound in [low, high, total_weight] {
        i64::try_from(bound).map_err(|_| overflow())?;
    }
    Ok(())
}

fn check_keys(constraint: &Constraint) -> Result<()> {
    let Constraint { kind, args, .. } = constraint;
    let has = |key| args.get(key).is_some();
    if let Some((key, _)) = args.iter().find(|&(key, _)| !kind.has_key(key)) {
        let message = format!("`{}` has no key `{}`", kind.name(), key.name());
        return Err(Error::input(message));
    }
    if let Some(key) = kind.signature().required.iter().find(|&&key| !has(key)) {
        return Err(Error::input(format!("the key `{}` is missing", key.name())));
    }
    if *kind == Type::Table && has(Key::Allowed) == has(Key::Forbidden) {
        return Err(Error::input("a table has either `allowed` or `forbidden`"));
    }
    if has(Key::If) && has(Key::Iff) {
        return Err(Error::input("a constraint has `if` or `iff`, not both"));
    }
    Ok(())
}

fn check_variables(domains: &Domains, args: &Arguments) -> Result<()> {
    let is_foreign_int =
        |x: IntArg| matches!(x, IntArg::Variable(IntVar(x)) if x >= domains.ints.len());
    for (_, argument) in args.iter() {
        let is_foreign = match argument {
            Argument::Set(SetArg::Variable(SetVar(s))) => *s >= domains.sets.len(),
            other => other.ints().any(is_foreign_int),
        };
        if is_foreign {
            return Err(foreign_variable());
        }
    }
    Ok(())
}

fn check_lengths(constraint: &Constraint) -> Result<()> {
    let args = &constraint.args;
    for &(one, other) in constraint.kind.parallel_lists() {
        if let (Some(a), Some(b)) = (length(args, one), length(args, other))
            && a != b
        {
            let (one, other) = (one.name(), other.name());
            return Err(Error::input(format!(
                "`{one}` and `{other}` must have one length, but have {a} and {b} entries"
            )));
        }
    }
    let width = args.list(Key::X).len();
    if let Some(rows) = args.rows(Key::Allowed).or(args.rows(Key::Forbidden))
        && let Some((at, row)) = rows.iter().find_position(|row| row.len() != width)
    {
        return Err(Error::input(format!(
            "row {} has length {}, but `x` has {width} entries",
            at + 1,
            row.len()
        )));
    }
    Ok(())
}

fn check_sequences(Constraint { kind, args, .. }: &Constraint) -> Result<()> {
    if let Some(rows) = args.rows(Key::Transitions)
        && let Some(at) = rows
            .iter()
            .position(|row| row.len() != 3 || row.contains(&None))
    {
        return Err(Error::input(format!(
            "transition {} is not three integers: a state, a value and the next state",
            at + 1
        )));
    }
    if *kind == Type::Sequence
        && let window @ ..=0 = args.integer(Key::Window)
    {
        return Err(Error::input(format!(
            "`window` must be a positive integer, not {window}"
        )));
    }
    Ok(())
}

fn check_common_keys(domains: &Domains, args: &Arguments) -> Result<()> {
    for key in [Key::If, Key::Iff] {
        let Some(b) = args.int(key) else {
            continue;
        };
        let domain = domain(domains, b)?;
        if !domain.is_subset(&(0..=1).into()) {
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
    Ok(())
}

/// The last index of each list must fit 64 bits.
fn check_indices(constraint: &Constraint) -> Result<()> {
    let args = &constraint.args;
    let numbered_from_first = match constraint.kind {
        Type::SetWeight => Key::Weights,
        Type::BinPacking => Key::Y,
        _ => Key::X,
    };
    for (first, list) in [(Key::First, numbered_from_first), (Key::YFirst, Key::Y)] {
        if let Some(length @ 1..) = length(args, list)
            && args.first(first).checked_add(length as i64 - 1).is_none()
        {
            return Err(Error::input(format!(
                "overflow: the indices from `{}` do not fit 64 bits",
                first.name()
            )));
        }
    }
    Ok(())
}

fn check_sums(domains: &Domains, constraint: &Constraint) -> Result<()> {
    let args = &constraint.args;
    let weights = args.integers(Key::Weights).iter();
    let total_weight: u128 = weights.map(|w| u128::from(w.unsigned_abs())).sum();
    if i64::try_from(total_weight).is_err() {
        return Err(Error::input(
            "overflow: the sum of `weights` does not fit 64 bits",
        ));
    }
    let largest = match (constraint.kind, args.int(Key::Left), args.int(Key::Right)) {
        (Type::Linear, ..) => magnitude(domains, args.terms())?,
        (Type::Product | Type::Quotient | Type::Remainder, Some(left), Some(right)) => {
            domain(domains, left)?.magnitude() * domain(domains, right)?.magnitude()
        }
        _ => return Ok(()),
    };
    if largest > LARGEST_SUM {
        return Err(Error::input("overflow: its terms can reach beyond 2^122"));
    }
    Ok(())
}

fn length(args: &Arguments, key: Key) -> Option<usize> {
    args.get(key)?.len()
}

/// How far from 0 any partial sum of the terms can be.
fn magnitude(domains: &Domains, terms: impl Iterator<Item = (i64, IntArg)>) -> Result<u128> {
    let mut sum = 0u128;
    for (coefficient, x) in terms {
        let term = u128::from(coefficient.unsigned_abs()) * domain(domains, x)?.magnitude();
        sum = sum.saturating_add(term);
    }
    Ok(sum)
}

pub(super) fn domain(domains: &Domains, x: IntArg) -> Result<Values> {
    match x {
        IntArg::Constant(value) => Ok(Values::single(value)),
        IntArg::Variable(IntVar(x)) => {
            let domain = domains.ints.get(x);
            domain.cloned().ok_or_else(foreign_variable)
        }
    }
}

fn foreign_variable() -> Error {
    Error::input("a variable belongs to another model")
}
