//! Constraints on which variables take some values: applications of Roots.

use itertools::Itertools;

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

/// Gcc, and OpenGcc when `chosen` is given.
///
/// The paper's OpenGcc has `S = ∪ S_j`, which keeps an unchosen variable off the counted values
/// and a chosen one on them. Its definition asks for neither, so this counts `S ∩ S_j`.
pub(super) fn gcc(k: &mut Kernel, x: &List, chosen: Option<Set>, args: &Arguments) -> Test {
    let values = args.integers(Key::Values);
    let mut tests = Vec::new();
    for (&value, count) in values.iter().zip(args.counts()) {
        let takers = k.positions_of(x, value);
        let takers = chosen.map_or(takers, |s| k.combine(SetOperation::Intersection, s, takers));
        let times = k.size(takers);
        tests.push(match count {
            Count::Between(range) => k.within(times, range.clone().into()),
            Count::Exactly(n) => {
                let n = k.int(*n);
                k.compare(times, Op::Eq, n)
            }
        });
    }
    let listed: Values = values.iter().copied().collect();
    match chosen {
        None if args.closed() => tests.push(all_within(k, x, &listed)),
        None => {}
        Some(s) if args.closed() => {
            let listed = k.constant_set(listed);
            let allowed = k.preimage(x, listed);
            tests.push(k.subset(s, allowed));
        }
        Some(s) => tests.push(k.confined(s, x.indices())),
    }
    Test::all(tests)
}

pub(super) fn used_by(k: &mut Kernel, x: &List, y: &List) -> Test {
    let values = k.possible_values(y);
    Test::all(values.iter().map(|value| {
        let (offered, wanted) = (k.positions_of(x, value), k.positions_of(y, value));
        let supply = k.size(offered);
        card(k, wanted, Op::Le, supply)
    }))
}

/// The paper takes the maximum of the set of ones, which is undefined when there are none.
/// Tuned counts the places where a run of ones starts, and needs no arithmetic.
pub(super) fn contiguity(k: &mut Kernel, x: &List, encoding: Encoding) -> Test {
    let ones = k.positions_of(x, 1);
    let one_run = if encoding == Encoding::Tuned {
        let shifted = [k.constant(0)]
            .into_iter()
            .chain(x.iter().copied())
            .collect_vec();
        let shifted = k.list(&shifted);
        let after_a_one = k.positions_of(&shifted, 1);
        let (starts, one) = (
            k.combine(SetOperation::Difference, ones, after_a_one),
            k.constant(1),
        );
        card(k, starts, Op::Le, one)
    } else {
        let span = [
            (1, k.size(ones)),
            (-1, k.greatest(ones)),
            (1, k.least(ones)),
        ];
        Test::any([k.is_empty(ones), k.linear(span, Op::Eq, 1)])
    };
    all_within(k, x, &(0..=1).into()).and(one_run)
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
