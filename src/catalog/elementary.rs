//! The set, linear and table constraints, which need neither pattern.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use itertools::Itertools;
use smallvec::SmallVec;

use super::Operands;
use crate::kernel::{Int, Kernel, List, Set, SetOperation, Test};
use crate::model::{Arguments, IntArg, Key, Op, Row, Values};

pub(super) fn card(k: &mut Kernel, s: Set, op: Op, n: Int) -> Test {
    let size = k.size(s);
    k.compare(size, op, n)
}

fn in_just_one(k: &mut Kernel, s: Set, t: Set) -> Set {
    let only_s = k.combine(SetOperation::Difference, s, t);
    let only_t = k.combine(SetOperation::Difference, t, s);
    k.combine(SetOperation::Union, only_s, only_t)
}

pub(super) fn set_compare(k: &mut Kernel, s: Set, op: Op, t: Set) -> Test {
    match op {
        Op::Eq => k.equal(s, t),
        Op::Ne => !k.equal(s, t),
        Op::Lt => comes_before(k, s, t),
        Op::Le => !comes_before(k, t, s),
        Op::Gt => comes_before(k, t, s),
        Op::Ge => !comes_before(k, s, t),
    }
}

/// The sorted lists agree up to the least value that just one of them has. The list that has it
/// comes first, unless the other list ends there.
fn comes_before(k: &mut Kernel, s: Set, t: Set) -> Test {
    let differences = in_just_one(k, s, t);
    let fork = k.least(differences);
    let s_goes_on = has_member_above(k, s, fork);
    let t_goes_on = has_member_above(k, t, fork);
    let decided = Test::any([
        k.member(fork, s).and(t_goes_on),
        k.member(fork, t).and(!s_goes_on),
    ]);
    (!k.is_empty(differences)).and(decided)
}

fn has_member_above(k: &mut Kernel, s: Set, value: Int) -> Test {
    let last = k.greatest(s);
    (!k.is_empty(s)).and(k.compare(last, Op::Gt, value))
}

pub(super) fn set_weight(k: &mut Kernel, operands: &Operands) -> Test {
    let s = operands.s();
    let first = operands.args.first(Key::First);
    let weights = operands.args.integers(Key::Weights);
    let indices = Values::clipped(first.into(), i128::from(first) + weights.len() as i128 - 1);
    let weight = k.weight(s, first, weights);
    k.confined(s, indices)
        .and(k.compare(weight, operands.op, operands.n()))
}

pub(super) fn compare(k: &Kernel, args: &Arguments) -> Test {
    let [left, right] = [Key::Left, Key::Right].map(|key| args.required_int(key));
    // A flattened model has one such for each flag that was merged with its twin.
    if left == right {
        return Test::Constant(args.op().accepts(Ordering::Equal));
    }
    sum_against_zero(k, [(1, left), (-1, right)], args.op())
}

pub(super) fn linear(k: &Kernel, args: &Arguments) -> Test {
    let total = (-1, args.required_int(Key::N));
    sum_against_zero(k, args.terms().chain([total]), args.op())
}

fn sum_against_zero(k: &Kernel, terms: impl IntoIterator<Item = (i64, IntArg)>, op: Op) -> Test {
    let (mut variables, mut constant) = (SmallVec::<[_; 4]>::new(), 0);
    for (coefficient, x) in terms {
        match x {
            IntArg::Variable(x) => variables.push((coefficient.into(), Int(x.0))),
            IntArg::Constant(value) => constant += i128::from(coefficient) * i128::from(value),
        }
    }
    k.linear(variables, op, -constant)
}

pub(super) fn table(k: &mut Kernel, x: &List, args: &Arguments) -> Test {
    match (args.rows(Key::Allowed), args.rows(Key::Forbidden)) {
        (Some(allowed), _) => some_row_fits(k, x, allowed),
        (None, Some(forbidden)) => !some_row_fits(k, x, forbidden),
        (None, None) => unreachable!("a posted table has rows of one kind"),
    }
}

/// The rows with wildcards in the same places are a table on the other columns.
fn some_row_fits(k: &mut Kernel, x: &List, rows: &[Row]) -> Test {
    let mut by_wildcards: BTreeMap<Vec<usize>, Vec<SmallVec<[i64; 4]>>> = BTreeMap::new();
    for row in rows {
        let wildcards = row.iter().positions(Option::is_none).collect();
        let cells = row.iter().flatten().copied().collect();
        by_wildcards.entry(wildcards).or_default().push(cells);
    }
    Test::any(by_wildcards.into_iter().map(|(wildcards, rows)| {
        let columns = (0..x.len()).filter(|column| wildcards.binary_search(column).is_err());
        let columns = k.list(&columns.map(|column| x[column]).collect_vec());
        k.table(&columns, &rows)
    }))
}
