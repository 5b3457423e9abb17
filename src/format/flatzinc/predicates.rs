//! FlatZinc's built-ins and the predicates of our MiniZinc library, as constraints.
//!
//! A Boolean is an integer in 0..1, so the connectives are sums.

use std::collections::BTreeMap;
use std::iter::{repeat_n, zip};

use super::builder::ModelBuilder;
use super::expr::Expr;
use crate::error::{Error, Result};
use crate::model::{Constraint, Count, IntArg, Key, Op, SetArg, Type, Values};

/// How a predicate becomes a constraint.
#[derive(Clone, Copy)]
pub(super) enum Translation {
    /// Its arguments are these keys of a constraint of this type, which may also have an `op`.
    Keys(Type, &'static [Key], Option<Op>),
    /// It has this many arguments, and the function builds it.
    Built(usize, fn(&[Expr]) -> Result<Constraint>),
    /// The same, with variables of its own. Whatever else the function posts holds even where the
    /// predicate is reified, so it may only define those helpers.
    Helped(usize, fn(&mut ModelBuilder, &[Expr]) -> Result<Constraint>),
}

use Translation::{Built, Helped, Keys};

impl Translation {
    pub fn arity(self) -> usize {
        match self {
            Keys(_, keys, _) => keys.len(),
            Built(arity, _) | Helped(arity, _) => arity,
        }
    }
}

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
const SET_ELEMENT: Translation = Helped(3, set_element);
const TABLE: Translation = Built(2, |args| table(&args[0], &args[1]));

#[rustfmt::skip]
pub(super) const PREDICATES: &[(&str, Translation)] = &[
    // Integers
    ("int_eq", compare(Op::Eq)),
    ("int_ne", compare(Op::Ne)),
    ("int_le", compare(Op::Le)),
    ("int_lt", compare(Op::Lt)),
    ("int_ge", compare(Op::Ge)),
    ("int_gt", compare(Op::Gt)),
    ("int_lin_eq", linear(Op::Eq)),
    ("int_lin_ne", Built(3, sum_differs)),
    ("int_lin_le", linear(Op::Le)),
    ("int_lin_lt", linear(Op::Lt)),
    ("int_lin_ge", linear(Op::Ge)),
    ("int_lin_gt", linear(Op::Gt)),
    ("int_plus", Built(3, |args| of_two(Type::Linear, args))),
    ("int_min", Built(3, |args| of_two(Type::Minimum, args))),
    ("int_max", Built(3, |args| of_two(Type::Maximum, args))),
    ("int_times", arithmetic(Type::Product)),
    ("int_div", arithmetic(Type::Quotient)),
    ("int_mod", arithmetic(Type::Remainder)),
    ("int_pow", arithmetic(Type::Power)),
    ("int_pow_fixed", arithmetic(Type::Power)),
    ("int_abs", Keys(Type::Abs, &[Key::Value, Key::N], None)),
    ("array_int_minimum", Keys(Type::Minimum, &[Key::N, Key::X], None)),
    ("array_int_maximum", Keys(Type::Maximum, &[Key::N, Key::X], None)),
    ("array_int_element", ELEMENT),
    ("array_var_int_element", ELEMENT),
    ("array_bool_element", ELEMENT),
    ("array_var_bool_element", ELEMENT),
    ("array_var_int_element_nonshifted", ELEMENT),
    ("array_var_bool_element_nonshifted", ELEMENT),

    // Booleans
    ("bool2int", compare(Op::Eq)),
    ("bool_eq", compare(Op::Eq)),
    ("bool_ne", compare(Op::Ne)),
    ("bool_not", compare(Op::Ne)),
    ("bool_xor", compare(Op::Ne)),
    ("bool_le", compare(Op::Le)),
    ("bool_lt", compare(Op::Lt)),
    ("bool_ge", compare(Op::Ge)),
    ("bool_gt", compare(Op::Gt)),
    ("bool_lin_eq", linear(Op::Eq)),
    ("bool_lin_ne", linear(Op::Ne)),
    ("bool_lin_le", linear(Op::Le)),
    ("bool_lin_lt", linear(Op::Lt)),
    ("bool_and", Built(2, all_of)),
    ("bool_or", Built(2, any_of)),
    ("array_bool_and", Built(1, |args| all_of(args[0].items()?))),
    ("array_bool_or", Built(1, |args| any_of(args[0].items()?))),
    ("array_bool_xor", Helped(1, |builder, args| odd_number_of(builder, &args[0]))),
    ("bool_clause", Built(2, |args| clause(&args[0], &args[1]))),

    // Sets
    ("set_in", Keys(Type::Member, &[Key::Value, Key::S], None)),
    ("set_card", Keys(Type::Card, &[Key::S, Key::N], None)),
    ("set_subset", Keys(Type::Subset, &[Key::S, Key::T], None)),
    ("set_superset", Keys(Type::Subset, &[Key::T, Key::S], None)),
    ("set_eq", set_compare(Op::Eq)),
    ("set_ne", set_compare(Op::Ne)),
    ("set_le", set_compare(Op::Le)),
    ("set_lt", set_compare(Op::Lt)),
    ("set_ge", set_compare(Op::Ge)),
    ("set_gt", set_compare(Op::Gt)),
    ("set_union", set_operation(Type::Union)),
    ("set_intersect", set_operation(Type::Intersection)),
    ("set_diff", set_operation(Type::Difference)),
    ("set_symdiff", set_operation(Type::SymmetricDifference)),
    ("array_set_element", SET_ELEMENT),
    ("array_var_set_element", SET_ELEMENT),
    ("array_var_set_element_nonshifted", SET_ELEMENT),

    // The globals of `library.mzn`
    ("fzn_all_different_int", Keys(Type::AllDifferent, &[Key::X], None)),
    ("all_different_int", Keys(Type::AllDifferent, &[Key::X], None)),
    ("fzn_alldifferent_except", Keys(Type::AllDifferent, &[Key::X, Key::Except], None)),
    ("fzn_alldifferent_except_0", Built(1, |args| all_different_except_0(&args[0]))),
    ("fzn_nvalue", Keys(Type::NValue, &[Key::N, Key::X], None)),
    ("fzn_among", Keys(Type::Among, &[Key::N, Key::X, Key::T], None)),
    ("fzn_count_eq", count(Op::Eq)),
    ("fzn_count_neq", count(Op::Ne)),
    ("fzn_count_leq", count(Op::Ge)),
    ("fzn_count_lt", count(Op::Gt)),
    ("fzn_count_geq", count(Op::Le)),
    ("fzn_count_gt", count(Op::Lt)),
    ("fzn_at_least_int", Keys(Type::AtLeast, &[Key::N, Key::X, Key::Value], None)),
    ("fzn_at_most_int", Keys(Type::AtMost, &[Key::N, Key::X, Key::Value], None)),
    ("fzn_exactly_int", Keys(Type::Count, &[Key::N, Key::X, Key::Value], None)),
    ("fzn_global_cardinality", Built(3, gcc)),
    ("fzn_global_cardinality_closed", Built(3, |args| Ok(gcc(args)?.closed(true)))),
    ("fzn_global_cardinality_low_up", Built(4, gcc_low_up)),
    ("fzn_global_cardinality_low_up_closed", Built(4, |args| Ok(gcc_low_up(args)?.closed(true)))),
    ("fzn_disjoint", Keys(Type::SetDisjoint, &[Key::S, Key::T], None)),
    ("rr2sat_range", Keys(Type::Range, &[Key::X, Key::First, Key::S, Key::T], None)),
    ("rr2sat_roots", Keys(Type::Roots, &[Key::X, Key::First, Key::S, Key::T], None)),
    ("rr2sat_inverse", Keys(Type::Inverse, &[Key::X, Key::First, Key::Y, Key::YFirst], None)),
    ("rr2sat_symmetric_all_different", Keys(Type::SymmetricAllDifferent, &[Key::X, Key::First], None)),
    ("rr2sat_bin_packing_capa", Keys(Type::BinPacking, &[Key::Y, Key::First, Key::X, Key::Weights], Some(Op::Le))),
    ("rr2sat_bin_packing_load", Keys(Type::BinPacking, &[Key::Y, Key::First, Key::X, Key::Weights], None)),
    ("rr2sat_regular", Built(5, regular)),
    ("rr2sat_automaton", Built(4, automaton)),
    ("rr2sat_sliding_sum", Keys(Type::Sequence, &[Key::X, Key::Window, Key::Between], None)),
    ("rr2sat_lex_less", Keys(Type::Lex, &[Key::X, Key::Y], Some(Op::Lt))),
    ("rr2sat_lex_lesseq", Keys(Type::Lex, &[Key::X, Key::Y], Some(Op::Le))),
    ("rr2sat_value_precede", Keys(Type::ValuePrecede, &[Key::X, Key::Values], None)),
    ("rr2sat_circuit", Keys(Type::Circuit, &[Key::X, Key::First], None)),
    ("rr2sat_subcircuit", Keys(Type::Subcircuit, &[Key::X, Key::First], None)),
    ("rr2sat_no_overlap", Keys(Type::NoOverlap, &[Key::X, Key::Durations, Key::Present], None)),
    ("rr2sat_cumulative", Keys(Type::Cumulative, &[Key::X, Key::Durations, Key::Demands, Key::Present, Key::N], None)),
    ("rr2sat_diffn", Keys(Type::Diffn, &[Key::X, Key::Y, Key::Widths, Key::Heights, Key::Present], None)),
    ("rr2sat_table", TABLE),
    ("fzn_table_int", TABLE),
    ("fzn_table_bool", TABLE),
];

/// The third argument is the sum, minimum or maximum of the first two.
fn of_two(kind: Type, arguments: &[Expr]) -> Result<Constraint> {
    let operands = [arguments[0].int()?, arguments[1].int()?];
    Ok(Constraint::new(kind).x(operands).n(arguments[2].int()?))
}

/// MiniZinc writes each `x != y` like this, and a comparison takes far less room than a sum.
fn sum_differs(arguments: &[Expr]) -> Result<Constraint> {
    let [coefficients, terms, total] = [0, 1, 2].map(|at| &arguments[at]);
    let is = |expr: &Expr, value| matches!(expr, Expr::Int(x) if *x == IntArg::Constant(value));
    let constraint = match (coefficients.items()?, terms.items()?) {
        ([a, b], [x, y]) if is(a, 1) && is(b, -1) && is(total, 0) => {
            (Constraint::with_room(Type::Compare, 3).left(x.int()?)).right(y.int()?)
        }
        _ => Constraint::new(Type::Linear)
            .coeffs(coefficients.constants()?)
            .x(terms.ints()?)
            .n(total.int()?),
    };
    Ok(constraint.op(Op::Ne))
}

fn all_of(flags: &[Expr]) -> Result<Constraint> {
    at_least(flags.len(), flags)
}

fn any_of(flags: &[Expr]) -> Result<Constraint> {
    at_least(1, flags)
}

fn at_least(needed: usize, flags: &[Expr]) -> Result<Constraint> {
    let flags = flags.iter().map(Expr::int).collect::<Result<Vec<_>>>()?;
    Ok(Constraint::new(Type::Linear)
        .x(flags)
        .op(Op::Ge)
        .n(needed as i64))
}

/// Σ positive + Σ (1 − negative) ≥ 1, with the constants on the right.
fn clause(positive: &Expr, negative: &Expr) -> Result<Constraint> {
    let positive = positive.ints()?;
    let negative = negative.ints()?;
    let signs = repeat_n(1, positive.len()).chain(repeat_n(-1, negative.len()));
    let bound = 1 - negative.len() as i64;
    Ok(Constraint::new(Type::Linear)
        .coeffs(signs)
        .x([positive, negative].concat())
        .op(Op::Ge)
        .n(bound))
}

/// A chain of helpers, each the parity of the flags so far.
fn odd_number_of(builder: &mut ModelBuilder, flags: &Expr) -> Result<Constraint> {
    let mut parity = IntArg::Constant(0);
    for flag in flags.ints()? {
        let next = builder.helper_flag()?;
        let differ = Constraint::new(Type::Compare)
            .left(parity)
            .op(Op::Ne)
            .right(flag);
        builder.post(differ.iff(next))?;
        parity = next.into();
    }
    any_of(&[Expr::Bool(parity)])
}

/// A helper says of each set whether it is the result, and the index picks one that is.
fn set_element(builder: &mut ModelBuilder, arguments: &[Expr]) -> Result<Constraint> {
    let index = arguments[0].int()?;
    let choices = arguments[1].items()?;
    let result = arguments[2].set()?;
    if let Some(picking) = indices_by_member(choices) {
        return constant_set_element(builder, index, choices.len(), picking, result);
    }
    let mut is_result = Vec::new();
    for choice in choices {
        let flag = builder.helper_flag()?;
        let equal = Constraint::new(Type::SetEqual)
            .s(choice.set()?)
            .t(result.clone());
        builder.post(equal.iff(flag))?;
        is_result.push(flag);
    }
    Ok(Constraint::new(Type::Element)
        .index(index)
        .x(is_result)
        .value(1))
}

/// For each value, the indices of the sets that have it. `None` unless all are small constants.
fn indices_by_member(choices: &[Expr]) -> Option<BTreeMap<i64, Vec<i64>>> {
    /// A constant set can be a huge range in a few bytes.
    const MOST_LISTED: u128 = 4096;
    let mut picking: BTreeMap<i64, Vec<i64>> = BTreeMap::new();
    for (index, choice) in (1..).zip(choices) {
        let members = choice.values().ok()?;
        if members.len() > MOST_LISTED {
            return None;
        }
        for member in members.iter() {
            picking.entry(member).or_default().push(index);
        }
    }
    Some(picking)
}

/// A helper set has each value just when the index picks a set that has it.
fn constant_set_element(
    builder: &mut ModelBuilder,
    index: IntArg,
    length: usize,
    picking: BTreeMap<i64, Vec<i64>>,
    result: SetArg,
) -> Result<Constraint> {
    let member = || Constraint::new(Type::Member);
    let picked = builder.helper_set(picking.keys().copied().collect())?;
    for (value, indices) in picking {
        let indices: Values = indices.into_iter().collect();
        let is_in = builder.helper_flag()?;
        builder.post(member().value(index).s(indices).iff(is_in))?;
        builder.post(member().value(value).s(picked).iff(is_in))?;
    }
    let (is_index, is_result) = (builder.helper_flag()?, builder.helper_flag()?);
    builder.post(member().value(index).s(1..=length as i64).iff(is_index))?;
    let equal = Constraint::new(Type::SetEqual).s(picked).t(result);
    builder.post(equal.iff(is_result))?;
    all_of(&[Expr::Bool(is_index.into()), Expr::Bool(is_result.into())])
}

fn all_different_except_0(x: &Expr) -> Result<Constraint> {
    Ok(Constraint::new(Type::AllDifferent).x(x.ints()?).except([0]))
}

fn gcc(arguments: &[Expr]) -> Result<Constraint> {
    Ok(Constraint::new(Type::Gcc)
        .x(arguments[0].ints()?)
        .values(arguments[1].constants()?)
        .counts(arguments[2].ints()?))
}

fn gcc_low_up(arguments: &[Expr]) -> Result<Constraint> {
    let lows = arguments[2].constants()?;
    let highs = arguments[3].constants()?;
    if lows.len() != highs.len() {
        return Err(Error::input(
            "the lower and upper bounds must have one length",
        ));
    }
    Ok(Constraint::new(Type::Gcc)
        .x(arguments[0].ints()?)
        .values(arguments[1].constants()?)
        .counts(zip(lows, highs).map(|(low, high)| Count::Between(low..=high))))
}

/// `cells` has the rows one after another.
fn table(x: &Expr, cells: &Expr) -> Result<Constraint> {
    let x = x.ints()?;
    let cells = cells.constants()?;
    if x.is_empty() {
        // Rows of no cells cannot be counted, so this is taken to hold. `library.mzn`, which can
        // count them, never sends one.
        return all_of(&[]);
    }
    let rows = cells.chunks(x.len()).map(<[i64]>::to_vec);
    Ok(Constraint::new(Type::Table).allowed(rows).x(x))
}

/// The matrix has a row for each state from 1, and a column for each symbol. 0 in it is no move.
fn regular(arguments: &[Expr]) -> Result<Constraint> {
    let (symbols, matrix) = (arguments[1].values()?, arguments[2].constants()?);
    let places = (1..).flat_map(|state| symbols.iter().map(move |symbol| (state, symbol)));
    let cells = if symbols.is_empty() { 0 } else { matrix.len() };
    let moves = zip(places.take(cells), matrix).filter(|&(_, next)| next != 0);
    let transitions = moves.map(|((state, symbol), next)| vec![state, symbol, next]);
    Ok(Constraint::new(Type::Regular)
        .x(arguments[0].ints()?)
        .transitions(transitions)
        .start(arguments[3].constant()?)
        .accepting(arguments[4].values()?))
}

/// The transitions come one after another.
fn automaton(arguments: &[Expr]) -> Result<Constraint> {
    Ok(Constraint::new(Type::Regular)
        .x(arguments[0].ints()?)
        .transitions(arguments[1].constants()?.chunks(3).map(<[i64]>::to_vec))
        .start(arguments[2].constant()?)
        .accepting(arguments[3].values()?))
}
