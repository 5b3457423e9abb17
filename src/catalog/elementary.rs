//! The set and table constraints, which need neither pattern.

use crate::kernel::{Int, Kernel, List, Set, SetOperation, Test};
use crate::model::{Arguments, Key, Op, Values};

pub(super) fn card(k: &mut Kernel, s: Set, op: Op, n: Int) -> Test {
    let size = k.size(s);
    k.compare(size, op, n)
}

pub(super) fn set_disjoint(k: &mut Kernel, s: Set, t: Set) -> Test {
    let shared = k.combine(SetOperation::Intersection, s, t);
    k.is_empty(shared)
}

pub(super) fn operation(
    k: &mut Kernel,
    operation: SetOperation,
    s: Set,
    t: Set,
    result: Set,
) -> Test {
    let combined = k.combine(operation, s, t);
    k.equal(combined, result)
}

pub(super) fn symmetric_difference(k: &mut Kernel, s: Set, t: Set, result: Set) -> Test {
    let combined = in_just_one(k, s, t);
    k.equal(combined, result)
}

fn in_just_one(k: &mut Kernel, s: Set, t: Set) -> Set {
    let [only_s, only_t] = [(s, t), (t, s)].map(|(a, b)| k.combine(SetOperation::Difference, a, b));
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
    let [s_goes_on, t_goes_on] = [s, t].map(|set| {
        let last = k.greatest(set);
        (!k.is_empty(set)).and(k.compare(last, Op::Gt, fork))
    });
    let decided = Test::any([
        k.member(fork, s).and(t_goes_on),
        k.member(fork, t).and(!s_goes_on),
    ]);
    (!k.is_empty(differences)).and(decided)
}

pub(super) fn extreme(k: &mut Kernel, s: Set, end: fn(&mut Kernel, Set) -> Int, n: Int) -> Test {
    let end = end(k, s);
    k.member(n, s).and(k.compare(end, Op::Eq, n))
}

pub(super) fn set_weight(
    k: &mut Kernel,
    s: Set,
    first: i64,
    weights: &[i64],
    op: Op,
    n: Int,
) -> Test {
    let indices = Values::clipped(first.into(), i128::from(first) + weights.len() as i128 - 1);
    let weight = k.weight(s, first, weights);
    k.confined(s, indices).and(k.compare(weight, op, n))
}

pub(super) fn table(k: &mut Kernel, x: &List, args: &Arguments) -> Test {
    match args.rows(Key::Allowed) {
        Some(allowed) => k.table(x, allowed),
        None => !k.table(x, args.rows(Key::Forbidden).map_or(&[], |rows| rows)),
    }
}
