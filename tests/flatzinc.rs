//! Each FlatZinc predicate against its definition in the specification, by brute force.

use std::ops::RangeInclusive;

use itertools::Itertools;
use rr2sat::{Model, Solution, SolveOptions};

/// Values for the variables that the cases use: integers, Booleans, and sets as bit masks of 1..3.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Debug)]
struct Assignment {
    a: i64,
    b: i64,
    c: i64,
    p: i64,
    q: i64,
    r: i64,
    s: i64,
    t: i64,
    u: i64,
}

impl Assignment {
    fn of(names: &[&str], values: impl IntoIterator<Item = i64>) -> Assignment {
        let mut assignment = Assignment::default();
        for (name, value) in names.iter().zip(values) {
            match *name {
                "a" => assignment.a = value,
                "b" => assignment.b = value,
                "c" => assignment.c = value,
                "p" => assignment.p = value,
                "q" => assignment.q = value,
                "r" => assignment.r = value,
                "s" => assignment.s = value,
                "t" => assignment.t = value,
                "u" => assignment.u = value,
                _ => panic!("no variable is called {name}"),
            }
        }
        assignment
    }
}

/// A variable's type in FlatZinc, and its values in an [`Assignment`].
fn type_and_values(name: &str) -> (&'static str, RangeInclusive<i64>) {
    match name {
        "a" | "b" | "c" => ("-3..3", -3..=3),
        "p" | "q" | "r" => ("bool", 0..=1),
        _ => ("set of 1..3", 0..=7),
    }
}

fn members(mask: i64) -> Vec<i64> {
    (1..=3)
        .filter(|member| mask >> (member - 1) & 1 == 1)
        .collect()
}

fn at<T: Copy>(items: &[T], index: i64) -> Option<T> {
    items.get(usize::try_from(index - 1).ok()?).copied()
}

fn power(base: i64, exponent: i64) -> Option<i64> {
    let positive = base.pow(exponent.unsigned_abs() as u32);
    if exponent < 0 {
        1i64.checked_div(positive)
    } else {
        Some(positive)
    }
}

fn times(v: Assignment, value: i64) -> i64 {
    i64::from(v.a == value) + i64::from(v.b == value)
}

type Case = (&'static str, fn(Assignment) -> bool);

#[rustfmt::skip]
const CASES: &[Case] = &[
    ("int_eq(a, b)", |v| v.a == v.b),
    ("int_ne(a, b)", |v| v.a != v.b),
    ("int_le(a, b)", |v| v.a <= v.b),
    ("int_lt(a, b)", |v| v.a < v.b),
    ("int_lin_eq([2, -3], [a, b], 1)", |v| 2 * v.a - 3 * v.b == 1),
    ("int_lin_ne([2, -3], [a, b], 1)", |v| 2 * v.a - 3 * v.b != 1),
    ("int_lin_ne([1, -1], [a, b], 0)", |v| v.a != v.b),
    ("int_lin_ne([1, -1], [a, b], 1)", |v| v.a - v.b != 1),
    ("int_lin_ne([1, 1], [a, b], 0)", |v| v.a + v.b != 0),
    ("int_lin_le([2, -3, 1], [a, b, a], 1)", |v| 3 * v.a - 3 * v.b <= 1),
    ("int_lin_le([], [], -1)", |_| false),
    ("int_plus(a, b, c)", |v| v.a + v.b == v.c),
    ("int_times(a, b, c)", |v| v.a * v.b == v.c),
    ("int_div(a, b, c)", |v| v.a.checked_div(v.b) == Some(v.c)),
    ("int_mod(a, b, c)", |v| v.a.checked_rem(v.b) == Some(v.c)),
    ("int_pow(a, b, c)", |v| power(v.a, v.b) == Some(v.c)),
    ("int_pow_fixed(a, -1, c)", |v| power(v.a, -1) == Some(v.c)),
    ("int_abs(a, b)", |v| v.a.abs() == v.b),
    ("int_min(a, b, c)", |v| v.a.min(v.b) == v.c),
    ("int_max(a, b, c)", |v| v.a.max(v.b) == v.c),
    ("array_int_minimum(c, [a, 1, b])", |v| v.a.min(v.b).min(1) == v.c),
    ("array_int_maximum(c, [a, 1, b])", |v| v.a.max(v.b).max(1) == v.c),
    ("array_int_maximum(c, [])", |_| false),
    ("array_int_element(a, [2, -1], b)", |v| at(&[2, -1], v.a) == Some(v.b)),
    ("array_int_element(a, [], b)", |_| false),
    ("array_var_int_element(a, [b, a], c)", |v| at(&[v.b, v.a], v.a) == Some(v.c)),
    ("array_bool_element(a, [true, false], p)", |v| at(&[1, 0], v.a) == Some(v.p)),
    ("array_var_bool_element(a, [p, q], r)", |v| at(&[v.p, v.q], v.a) == Some(v.r)),
    ("bool2int(p, a)", |v| v.p == v.a),
    ("bool_eq(p, q)", |v| v.p == v.q),
    ("bool_not(p, q)", |v| v.p != v.q),
    ("bool_xor(p, q)", |v| v.p != v.q),
    ("bool_le(p, q)", |v| v.p <= v.q),
    ("bool_lt(p, q)", |v| v.p < v.q),
    ("bool_and(p, q)", |v| v.p & v.q == 1),
    ("bool_or(p, q)", |v| v.p | v.q == 1),
    ("bool_lin_eq([1, 2], [p, q], a)", |v| v.p + 2 * v.q == v.a),
    ("bool_lin_le([1, 2], [p, q], 2)", |v| v.p + 2 * v.q <= 2),
    ("bool_clause([p], [q, r])", |v| v.p == 1 || v.q == 0 || v.r == 0),
    ("bool_clause([], [])", |_| false),
    ("array_bool_and([p, q, true])", |v| v.p & v.q == 1),
    ("array_bool_and([])", |_| true),
    ("array_bool_or([p, q, false])", |v| v.p | v.q == 1),
    ("array_bool_or([])", |_| false),
    ("array_bool_xor([p, q, r])", |v| v.p ^ v.q ^ v.r == 1),
    ("array_bool_xor([])", |_| false),
    ("set_in(a, s)", |v| members(v.s).contains(&v.a)),
    ("set_in(a, {-2, 3})", |v| v.a == -2 || v.a == 3),
    ("set_in(a, 2..infinity)", |v| v.a >= 2),
    ("set_in(a, -infinity..-1)", |v| v.a <= -1),
    ("set_in(a, -infinity..-2 union {0} union 3..infinity)", |v| v.a <= -2 || v.a == 0 || v.a == 3),
    ("set_in(p, {true})", |v| v.p == 1),
    ("set_subset(s, 2..infinity)", |v| v.s & 1 == 0),
    ("set_card(s, a)", |v| members(v.s).len() as i64 == v.a),
    ("set_subset(s, t)", |v| v.s & !v.t == 0),
    ("set_superset(s, t)", |v| v.t & !v.s == 0),
    ("set_eq(s, t)", |v| v.s == v.t),
    ("set_ne(s, 1..2)", |v| v.s != 3),
    ("set_le(s, t)", |v| members(v.s) <= members(v.t)),
    ("set_lt(s, t)", |v| members(v.s) < members(v.t)),
    ("set_ge(s, t)", |v| members(v.s) >= members(v.t)),
    ("set_gt(s, t)", |v| members(v.s) > members(v.t)),
    ("set_union(s, t, u)", |v| v.s | v.t == v.u),
    ("set_intersect(s, t, u)", |v| v.s & v.t == v.u),
    ("set_diff(s, t, u)", |v| v.s & !v.t == v.u),
    ("set_symdiff(s, t, u)", |v| v.s ^ v.t == v.u),
    ("array_set_element(a, [{}, {1, 3}], s)", |v| at(&[0, 5], v.a) == Some(v.s)),
    ("array_var_set_element(a, [t, 2..2], s)", |v| at(&[v.t, 2], v.a) == Some(v.s)),
    ("fzn_all_different_int([a, b, 1])", |v| [v.a, v.b, 1].iter().all_unique()),
    ("fzn_alldifferent_except([a, b], {1, 2})", |v| v.a != v.b || v.a == 1 || v.a == 2),
    ("fzn_alldifferent_except_0([a, b])", |v| v.a != v.b || v.a == 0),
    ("fzn_nvalue(c, [a, b, 1])", |v| [v.a, v.b, 1].iter().unique().count() as i64 == v.c),
    ("fzn_among(c, [a, b], {0, 2})", |v| v.c == times(v, 0) + times(v, 2)),
    ("fzn_count_eq([a, b], c, 1)", |v| 1 == times(v, v.c)),
    ("fzn_count_neq([a, b], 1, c)", |v| v.c != times(v, 1)),
    ("fzn_count_leq([a, b], 1, c)", |v| v.c <= times(v, 1)),
    ("fzn_count_lt([a, b], 1, c)", |v| v.c < times(v, 1)),
    ("fzn_count_geq([a, b], 1, c)", |v| v.c >= times(v, 1)),
    ("fzn_count_gt([a, b], 1, c)", |v| v.c > times(v, 1)),
    ("fzn_at_least_int(1, [a, b], 2)", |v| times(v, 2) >= 1),
    ("fzn_at_most_int(1, [a, b], 2)", |v| times(v, 2) <= 1),
    ("fzn_exactly_int(1, [a, b], 2)", |v| times(v, 2) == 1),
    ("fzn_global_cardinality([a, b], [0, 2], [c, 1])", |v| times(v, 0) == v.c && times(v, 2) == 1),
    ("fzn_global_cardinality_closed([a, b], [0, 2], [c, 1])", |v| times(v, 0) == 1 && v.c == 1 && times(v, 2) == 1),
    ("fzn_global_cardinality_low_up([a, b], [0, 2], [1, 0], [2, 0])", |v| times(v, 0) >= 1 && times(v, 2) == 0),
    ("fzn_global_cardinality_low_up_closed([a, b], [0, 2], [1, 0], [2, 1])", |v| times(v, 0) >= 1 && times(v, 0) + times(v, 2) == 2),
    ("fzn_disjoint(s, t)", |v| v.s & v.t == 0),
    ("rr2sat_range([a, 3], 2, s, t)", |v| members(v.s).iter().map(|i| at(&[v.a, 3], i - 1)).sorted().dedup().eq(members(v.t).into_iter().map(Some))),
    ("rr2sat_roots([a, 3], 2, s, t)", |v| v.s == 2 * i64::from(members(v.t).contains(&v.a)) + (v.t & 4)),
    ("rr2sat_inverse([a, b], 0, [c, 0], 2)", |v| (v.a, v.b, v.c) == (3, 2, 1)),
    ("rr2sat_symmetric_all_different([a, b], -1)", |v| (v.a, v.b) == (-1, 0) || (v.a, v.b) == (0, -1)),
    ("rr2sat_bin_packing_capa([3, 2], 0, [a, b], [2, 1])", |v| times(v, 0) + times(v, 1) == 2 && times(v, 1) < 2),
    ("rr2sat_bin_packing_load([c, 1], 0, [a, b], [2, 1])", |v| (v.a, v.b, v.c) == (0, 1, 2)),
    ("rr2sat_table([a, b], [1, 2, -1, 0, 9, 9])", |v| (v.a, v.b) == (1, 2) || (v.a, v.b) == (-1, 0)),
];

fn value_of(model: &Model, solution: &Solution, name: &str) -> i64 {
    if let Some(x) = model.find_int(name) {
        return solution.int(x);
    }
    let members = solution.set(model.find_set(name).unwrap());
    members.iter().map(|member| 1 << (member - 1)).sum()
}

/// The call must have just the solutions that `holds` accepts, each once. `holds` is given the
/// assignment and the control variable.
fn check(call: &str, names: &[&str], holds: impl Fn(Assignment, bool) -> bool) {
    let mut text = String::new();
    let mut domains = Vec::new();
    for name in names {
        let (kind, values) = type_and_values(name);
        text += &format!("var {kind}: {name} :: output_var;\n");
        domains.push(values);
    }
    text += &format!("var bool: control :: output_var;\nconstraint {call};\nsolve satisfy;");
    let model = Model::parse(&text).unwrap();

    let expected = domains
        .into_iter()
        .multi_cartesian_product()
        .map(|values| Assignment::of(names, values))
        .cartesian_product([false, true])
        .filter(|&(assignment, control)| holds(assignment, control));

    let mut listed = Vec::new();
    let outcome = rr2sat::solve_all(&model, &SolveOptions::default(), u64::MAX, |solution| {
        let values = names.iter().map(|name| value_of(&model, solution, name));
        let control = value_of(&model, solution, "control") == 1;
        listed.push((Assignment::of(names, values), control));
    });
    assert!(outcome.unwrap().complete);
    assert!(listed.into_iter().sorted().eq(expected.sorted()), "{call}");
}

/// These are reified by one more argument, with no suffix.
const CONNECTIVES: [&str; 5] = [
    "bool_and",
    "bool_or",
    "bool_xor",
    "array_bool_and",
    "array_bool_or",
];

#[test]
fn every_predicate_is_right_plain_reified_and_half_reified() {
    for &(call, holds) in CASES {
        let (name, arguments) = call.strip_suffix(')').unwrap().split_once('(').unwrap();
        let names = arguments
            .split(|c: char| !c.is_alphabetic())
            .filter(|word| word.len() == 1)
            .unique()
            .collect_vec();
        let controlled = |suffix| format!("{name}{suffix}({arguments}, control)");
        let iff = |v, control| holds(v) == control;
        let only_if = |v, control: bool| holds(v) || !control;
        check(call, &names, |v, _| holds(v));
        check(&controlled("_reif"), &names, iff);
        check(&controlled("_imp"), &names, only_if);
        if CONNECTIVES.contains(&name) {
            check(&controlled(""), &names, iff);
        }
    }
}
