//! Constraints on which variables take some values: applications of Roots.

use super::Encoding;
use super::elementary::card;
use crate::kernel::{Int, Kernel, List, Set, SetOperation, Test};
use crate::model::{Arguments, Count, Key, Op, Values};

pub(super) fn roots(k: &mut Kernel, x: &List, s: Set, t: Set) -> Test {
    let preimage = k.preimage(x, t);
    k.equal(preimage, s)
}

pub(super) fn among(k: &mut Kernel, x: &List, t: Set, op: Op, n: Int) -> Test {
    let hits = k.preimage(x, t);
    card(k, hits, op, n)
}

/// Count, of which AtMost and AtLeast are two cases.
pub(super) fn count(k: &mut Kernel, x: &List, value: Int, op: Op, n: Int) -> Test {
    let target = k.singleton(value);
    among(k, x, target, op, n)
}

pub(super) fn gcc(k: &mut Kernel, x: &List, args: &Arguments) -> Test {
    let counted = each_count_holds(k, args, |k, value| k.positions_of(x, value));
    if args.closed() {
        counted.and(all_within(k, x, &counted_values(args)))
    } else {
        counted
    }
}

/// The paper has `S = ∪ S_j`, which keeps an unchosen variable off the counted values and a chosen
/// one on them. Its definition asks for neither, so this counts `S ∩ S_j`.
pub(super) fn open_gcc(k: &mut Kernel, x: &List, chosen: Set, args: &Arguments) -> Test {
    let counted = each_count_holds(k, args, |k, value| {
        let takers = k.positions_of(x, value);
        k.combine(SetOperation::Intersection, chosen, takers)
    });
    let may_be_chosen = if args.closed() {
        let values = k.constant_set(counted_values(args));
        k.preimage(x, values)
    } else {
        k.constant_set(x.indices())
    };
    counted.and(k.subset(chosen, may_be_chosen))
}

/// `takers` gives the positions that count for a value.
fn each_count_holds(
    k: &mut Kernel,
    args: &Arguments,
    takers: impl Fn(&mut Kernel, i64) -> Set,
) -> Test {
    let mut tests = Vec::new();
    for (&value, count) in args.integers(Key::Values).iter().zip(args.counts()) {
        let takers = takers(k, value);
        let times = k.size(takers);
        tests.push(match count {
            Count::Between(range) => k.within(times, range.clone().into()),
            Count::Exactly(n) => {
                let n = k.int(*n);
                k.compare(times, Op::Eq, n)
            }
        });
    }
    Test::all(tests)
}

fn counted_values(args: &Arguments) -> Values {
    args.integers(Key::Values).iter().copied().collect()
}

pub(super) fn contiguity(k: &mut Kernel, x: &List, encoding: Encoding) -> Test {
    let ones = k.positions_of(x, 1);
    let one_run = match encoding {
        Encoding::Paper => fills_its_span(k, ones),
        Encoding::Tuned => starts_at_most_once(k, x, ones),
    };
    all_within(k, x, &(0..=1).into()).and(one_run)
}

/// The paper has only the equation, whose maximum is undefined when there are no ones.
fn fills_its_span(k: &mut Kernel, ones: Set) -> Test {
    let terms = [
        (1, k.size(ones)),
        (-1, k.greatest(ones)),
        (1, k.least(ones)),
    ];
    Test::any([k.is_empty(ones), k.linear(terms, Op::Eq, 1)])
}

/// Counts the places where a run of ones starts, which needs no arithmetic.
fn starts_at_most_once(k: &mut Kernel, x: &List, ones: Set) -> Test {
    let mut predecessors = vec![k.constant(0)];
    predecessors.extend_from_slice(x);
    let predecessors = k.list(&predecessors);
    let after_a_one = k.positions_of(&predecessors, 1);
    let starts = k.combine(SetOperation::Difference, ones, after_a_one);
    let one = k.constant(1);
    card(k, starts, Op::Le, one)
}

pub(super) fn bin_packing(k: &mut Kernel, x: &List, weights: &[i64], op: Op, loads: &List) -> Test {
    let in_bins = all_within(k, x, &loads.indices());
    in_bins.and(Test::all(loads.indexed().map(|(bin, load)| {
        let items = k.positions_of(x, bin);
        let weight = k.weight(items, x.first, weights);
        k.compare(weight, op, load)
    })))
}

/// `preimage(x, values) = I`, index by index.
pub(super) fn all_within(k: &Kernel, x: &List, values: &Values) -> Test {
    Test::all(x.iter().map(|&x| k.within(x, values.clone())))
}
