//! FlatZinc's built-ins and the predicates of our MiniZinc library, as constraints.
//!
//! A Boolean is an integer in 0..1. The suffixes `_reif` and `_imp` become `iff` and `if`.

use itertools::Itertools;

use super::builder::{Builder, Expr, no_floats};
use crate::error::{Error, Result, did_you_mean};
use crate::model::{Argument, Constraint, Count, IntArg, Key, Op, Shape, Type, Values};

/// How a predicate becomes a constraint.
#[derive(Clone, Copy)]
enum Translation {
    /// Its arguments are these keys of one constraint.
    Keys(Type, &'static [Key], Option<Op>),
    /// It has this many arguments, and the function builds it.
    Built(usize, fn(&mut Builder, &[Expr]) -> Result<Constraint>),
}

use Translation::{Built, Keys};

const fn compare(op: Op) -> Translation {
    Keys(Type::Compare, &[Key::Left, Key::Right], Some(op))
}

const fn linear(op: Op) -> Translation {
    Keys(Type::Linear, &[Key::Coeffs, Key::X, Key::N], Some(op))
}

const fn arithmetic(kind: Type) -> Translation {
    Keys(kind, &[Key::Left, Key::Right, Key::N], None)
}

const fn set_compare(op: Op) -> Translation {
    Keys(Type::SetCompare, &[Key::S, Key::T], Some(op))
}

const fn set_operation(kind: Type) -> Translation {
    Keys(kind, &[Key::S, Key::T, Key::Result], None)
}

/// MiniZinc's names compare the bound with the count, and ours the count with the bound.
const fn count(op: Op) -> Translation {
    Keys(Type::Count, &[Key::X, Key::Value, Key::N], Some(op))
}

const ELEMENT: Translation = Keys(Type::Element, &[Key::Index, Key::X, Key::Value], None);

#[rustfmt::skip]
const PREDICATES: &[(&str, Translation)] = &[
    ("int_eq", compare(Op::Eq)), ("int_ne", compare(Op::Ne)), ("int_le", compare(Op::Le)),
    ("int_lt", compare(Op::Lt)), ("int_ge", compare(Op::Ge)), ("int_gt", compare(Op::Gt)),
    ("int_lin_eq", linear(Op::Eq)), ("int_lin_ne", linear(Op::Ne)), ("int_lin_le", linear(Op::Le)),
    ("int_lin_lt", linear(Op::Lt)), ("int_lin_ge", linear(Op::Ge)), ("int_lin_gt", linear(Op::Gt)),
    ("int_plus", Built(3, |_, a| Ok(Constraint::new(Type::Linear).x(first_two(a)?).n(a[2].int()?)))),
    ("int_min", Built(3, |_, a| Ok(Constraint::new(Type::Minimum).x(first_two(a)?).n(a[2].int()?)))),
    ("int_max", Built(3, |_, a| Ok(Constraint::new(Type::Maximum).x(first_two(a)?).n(a[2].int()?)))),
    ("int_times", arithmetic(Type::Product)), ("int_div", arithmetic(Type::Quotient)),
    ("int_mod", arithmetic(Type::Remainder)), ("int_pow", arithmetic(Type::Power)),
    ("int_pow_fixed", arithmetic(Type::Power)),
    ("int_abs", Keys(Type::Abs, &[Key::Value, Key::N], None)),
    ("array_int_minimum", Keys(Type::Minimum, &[Key::N, Key::X], None)),
    ("array_int_maximum", Keys(Type::Maximum, &[Key::N, Key::X], None)),
    ("array_int_element", ELEMENT), ("array_var_int_element", ELEMENT),
    ("array_bool_element", ELEMENT), ("array_var_bool_element", ELEMENT),
    ("array_var_int_element_nonshifted", ELEMENT), ("array_var_bool_element_nonshifted", ELEMENT),

    ("bool2int", compare(Op::Eq)), ("bool_eq", compare(Op::Eq)), ("bool_ne", compare(Op::Ne)),
    ("bool_not", compare(Op::Ne)), ("bool_xor", compare(Op::Ne)), ("bool_le", compare(Op::Le)),
    ("bool_lt", compare(Op::Lt)), ("bool_ge", compare(Op::Ge)), ("bool_gt", compare(Op::Gt)),
    ("bool_lin_eq", linear(Op::Eq)), ("bool_lin_ne", linear(Op::Ne)), ("bool_lin_le", linear(Op::Le)),
    ("bool_lin_lt", linear(Op::Lt)),
    ("bool_and", Built(2, |_, a| Ok(at_least(first_two(a)?, 2)))),
    ("bool_or", Built(2, |_, a| Ok(at_least(first_two(a)?, 1)))),
    ("array_bool_and", Built(1, |_, a| Ok(at_least(a[0].ints()?, a[0].items()?.len())))),
    ("array_bool_or", Built(1, |_, a| Ok(at_least(a[0].ints()?, 1)))),
    ("array_bool_xor", Built(1, odd)),
    ("bool_clause", Built(2, clause)),

    ("set_in", Keys(Type::Member, &[Key::Value, Key::S], None)),
    ("set_card", Keys(Type::Card, &[Key::S, Key::N], None)),
    ("set_subset", Keys(Type::Subset, &[Key::S, Key::T], None)),
    ("set_superset", Keys(Type::Subset, &[Key::T, Key::S], None)),
    ("set_eq", set_compare(Op::Eq)), ("set_ne", set_compare(Op::Ne)),
    ("set_le", set_compare(Op::Le)), ("set_lt", set_compare(Op::Lt)),
    ("set_union", set_operation(Type::Union)), ("set_intersect", set_operation(Type::Intersection)),
    ("set_diff", set_operation(Type::Difference)), ("set_symdiff", set_operation(Type::SymmetricDifference)),
    ("array_set_element", Built(3, set_element)), ("array_var_set_element", Built(3, set_element)),
    ("array_var_set_element_nonshifted", Built(3, set_element)),

    ("fzn_all_different_int", Keys(Type::AllDifferent, &[Key::X], None)),
    ("all_different_int", Keys(Type::AllDifferent, &[Key::X], None)),
    ("fzn_alldifferent_except", Keys(Type::AllDifferent, &[Key::X, Key::Except], None)),
    ("fzn_alldifferent_except_0", Built(1, |_, a| Ok(Constraint::new(Type::AllDifferent).x(a[0].ints()?).except([0])))),
    ("fzn_nvalue", Keys(Type::NValue, &[Key::N, Key::X], None)),
    ("fzn_among", Keys(Type::Among, &[Key::N, Key::X, Key::T], None)),
    ("fzn_count_eq", count(Op::Eq)), ("fzn_count_neq", count(Op::Ne)), ("fzn_count_leq", count(Op::Ge)),
    ("fzn_count_lt", count(Op::Gt)), ("fzn_count_geq", count(Op::Le)), ("fzn_count_gt", count(Op::Lt)),
    ("fzn_at_least_int", Keys(Type::AtLeast, &[Key::N, Key::X, Key::Value], None)),
    ("fzn_at_most_int", Keys(Type::AtMost, &[Key::N, Key::X, Key::Value], None)),
    ("fzn_exactly_int", Keys(Type::Count, &[Key::N, Key::X, Key::Value], None)),
    ("fzn_global_cardinality", Keys(Type::Gcc, &[Key::X, Key::Values, Key::Counts], None)),
    ("fzn_global_cardinality_closed", Built(3, |_, a| Ok(gcc(a)?.counts(a[2].ints()?).closed(true)))),
    ("fzn_global_cardinality_low_up", Built(4, |_, a| Ok(gcc(a)?.counts(ranges(&a[2], &a[3])?)))),
    ("fzn_global_cardinality_low_up_closed", Built(4, |_, a| Ok(gcc(a)?.counts(ranges(&a[2], &a[3])?).closed(true)))),
    ("fzn_disjoint", Keys(Type::SetDisjoint, &[Key::S, Key::T], None)),
    ("rr2sat_range", Keys(Type::Range, &[Key::X, Key::First, Key::S, Key::T], None)),
    ("rr2sat_roots", Keys(Type::Roots, &[Key::X, Key::First, Key::S, Key::T], None)),
    ("rr2sat_inverse", Keys(Type::Inverse, &[Key::X, Key::First, Key::Y, Key::YFirst], None)),
    ("rr2sat_symmetric_all_different", Keys(Type::SymmetricAllDifferent, &[Key::X, Key::First], None)),
    ("rr2sat_bin_packing_capa", Keys(Type::BinPacking, &[Key::Y, Key::First, Key::X, Key::Weights], Some(Op::Le))),
    ("rr2sat_bin_packing_load", Keys(Type::BinPacking, &[Key::Y, Key::First, Key::X, Key::Weights], None)),
    ("rr2sat_table", Built(2, table)), ("fzn_table_int", Built(2, table)), ("fzn_table_bool", Built(2, table)),
];

pub(super) fn post(builder: &mut Builder, name: &str, arguments: &[Expr]) -> Result<()> {
    translate(builder, name, arguments)
        .and_then(|constraint| builder.post(constraint))
        .map_err(|error| error.within(format_args!("constraint `{name}`")))
}

fn translate(builder: &mut Builder, name: &str, arguments: &[Expr]) -> Result<Constraint> {
    let suffixed = [("_reif", Key::Iff), ("_imp", Key::If)]
        .into_iter()
        .find_map(|(suffix, key)| Some((name.strip_suffix(suffix)?, Some(key))));
    let (base, control) = suffixed.unwrap_or((name, None));
    let Some(&(_, translation)) = PREDICATES.iter().find(|entry| entry.0 == base) else {
        let hint = did_you_mean(base, PREDICATES.iter().map(|entry| entry.0));
        return Err(if name.contains("float") {
            no_floats()
        } else {
            Error::input(format!(
                "unknown predicate{hint} (FlatZinc for rr2sat comes from `minizinc --solver rr2sat`)"
            ))
        });
    };
    let arity = match translation {
        Keys(_, keys, _) => keys.len(),
        Built(arity, _) => arity,
    };
    // `bool_and(a, b, r)` and its like are reified without saying so.
    let is_connective =
        ["and", "or", "xor"].iter().any(|word| base.ends_with(word)) && base.contains("bool_");
    let control = control.or((is_connective && arguments.len() == arity + 1).then_some(Key::Iff));
    if arguments.len() != arity + usize::from(control.is_some()) {
        return Err(Error::input(format!(
            "expected {} arguments, found {}",
            arity + usize::from(control.is_some()),
            arguments.len()
        )));
    }
    builder.spend(
        arguments
            .iter()
            .map(|argument| argument.items().map_or(0, <[Expr]>::len))
            .sum(),
    )?;
    if control.is_none() {
        note_set_bounds(builder, base, arguments);
    }
    let constraint = match translation {
        Built(_, build) => build(builder, arguments)?,
        Keys(kind, keys, op) => {
            let bare = op.into_iter().fold(Constraint::new(kind), Constraint::op);
            keys.iter()
                .zip(arguments)
                .try_fold(bare, |constraint, (&key, value)| {
                    Ok::<_, Error>(constraint.with(key, argument(key, value)?))
                })?
        }
    };
    Ok(match control {
        Some(key) => constraint.with(key, Argument::Int(arguments[arity].int()?)),
        None => constraint,
    })
}

fn note_set_bounds(builder: &mut Builder, name: &str, arguments: &[Expr]) {
    let confined: &[(usize, std::ops::Range<usize>)] = match name {
        "set_union" | "set_symdiff" => &[(2, 0..2)],
        "set_intersect" => &[(2, 0..1), (2, 1..2)],
        "set_diff" => &[(2, 0..1)],
        "set_eq" => &[(0, 1..2), (1, 0..1)],
        "set_subset" => &[(0, 1..2)],
        "set_superset" => &[(1, 0..1)],
        _ => &[],
    };
    confined
        .iter()
        .for_each(|(part, wholes)| builder.confine(&arguments[*part], &arguments[wholes.clone()]));
    if let (true, [_, Expr::Array(items), result]) = (name.contains("set_element"), arguments) {
        builder.confine(result, items);
    }
}

fn argument(key: Key, value: &Expr) -> Result<Argument> {
    Ok(match key.shape() {
        Shape::Int => Argument::Int(value.int()?),
        Shape::List => Argument::List(value.ints()?),
        Shape::Set => Argument::Set(value.set()?),
        Shape::Values => Argument::Values(value.values()?),
        Shape::Integer => Argument::Integer(value.constant()?),
        Shape::Integers => Argument::Integers(value.constants()?),
        Shape::Counts => Argument::Counts(value.ints()?.into_iter().map(Count::Exactly).collect()),
        shape => return Err(Error::internal(format!("no predicate takes {shape:?}"))),
    })
}

fn first_two(arguments: &[Expr]) -> Result<Vec<IntArg>> {
    arguments[..2].iter().map(Expr::int).collect()
}

fn at_least(flags: Vec<IntArg>, n: usize) -> Constraint {
    Constraint::new(Type::Linear)
        .x(flags)
        .op(Op::Ge)
        .n(n as i64)
}

fn clause(_: &mut Builder, arguments: &[Expr]) -> Result<Constraint> {
    let (positive, negative) = (arguments[0].ints()?, arguments[1].ints()?);
    let signs = positive
        .iter()
        .map(|_| 1)
        .chain(negative.iter().map(|_| -1));
    Ok(Constraint::new(Type::Linear)
        .coeffs(signs)
        .op(Op::Ge)
        .n(1 - negative.len() as i64)
        .x([positive, negative].concat()))
}

/// A chain of helpers, each the parity of the flags so far.
fn odd(builder: &mut Builder, arguments: &[Expr]) -> Result<Constraint> {
    let mut parity = IntArg::Constant(0);
    for flag in arguments[0].ints()? {
        let next = builder.helper(1)?;
        builder.post(
            Constraint::new(Type::Compare)
                .left(parity)
                .op(Op::Ne)
                .right(flag)
                .iff(next),
        )?;
        parity = next.into();
    }
    Ok(at_least(vec![parity], 1))
}

/// A helper says of each set whether it is the result, and the index picks one that is.
fn set_element(builder: &mut Builder, arguments: &[Expr]) -> Result<Constraint> {
    let mut is_result = Vec::new();
    for item in arguments[1].items()? {
        let flag = builder.helper(1)?;
        builder.post(
            Constraint::new(Type::SetEqual)
                .s(item.set()?)
                .t(arguments[2].set()?)
                .iff(flag),
        )?;
        is_result.push(flag);
    }
    Ok(Constraint::new(Type::Element)
        .index(arguments[0].int()?)
        .x(is_result)
        .value(1))
}

fn gcc(arguments: &[Expr]) -> Result<Constraint> {
    Ok(Constraint::new(Type::Gcc)
        .x(arguments[0].ints()?)
        .values(arguments[1].constants()?))
}

fn ranges(low: &Expr, high: &Expr) -> Result<Vec<Count>> {
    let pairs = low
        .constants()?
        .into_iter()
        .zip_longest(high.constants()?)
        .map(|pair| pair.both().map(|(low, high)| Count::Between(low..=high)));
    pairs
        .collect::<Option<_>>()
        .ok_or_else(|| Error::input("the lower and upper bounds must have one length"))
}

fn table(_: &mut Builder, arguments: &[Expr]) -> Result<Constraint> {
    let (x, cells) = (arguments[0].ints()?, arguments[1].constants()?);
    if x.is_empty() {
        // Rows of no cells cannot be counted. MiniZinc's own definition holds here.
        return Ok(Constraint::new(Type::Subset)
            .s(Values::default())
            .t(Values::default()));
    }
    Ok(Constraint::new(Type::Table)
        .allowed(cells.chunks(x.len()).map(<[i64]>::to_vec))
        .x(x))
}
