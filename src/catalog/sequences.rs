//! Constraints that read a list from left to right.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::kernel::{Diagram, Int, Kernel, List, Set, Test, Transition};
use crate::model::{Op, Values};

/// What is booked for an arc of a diagram, or for one step along a list.
const CLAUSES_PER_STEP: u128 = 6;

/// A set for each layer holds the arcs that the list follows, and another the nodes that they reach.
///
/// That the last node is reached says it all. The other tests follow from it, and with them unit
/// propagation removes every value that is on no path of a deterministic diagram.
pub(super) fn path(k: &mut Kernel, x: &List, diagram: &Diagram) -> Test {
    let Some(layers) = &diagram.layers else {
        return Test::Constant(false);
    };
    let is_deterministic = layers.iter().all(|layer| is_deterministic(layer));
    let mut tests = Vec::new();
    let mut is_reached = vec![Test::Constant(true)];
    for (layer, &item) in layers.iter().zip(x.iter()) {
        if !k.afford(CLAUSES_PER_STEP * layer.len() as u128) {
            break;
        }
        let follows = |arc: &Transition| {
            (is_reached[arc.from].clone()).and(k.within(item, arc.values.clone()))
        };
        let followed = layer.iter().map(follows).collect();
        let followed = k.named(followed);
        let any_of = |arcs: Vec<usize>| Test::any(arcs.into_iter().map(|at| followed[at].clone()));

        if is_deterministic {
            for (from, exits) in arcs_by(layer, |arc| [arc.from]) {
                tests.push(is_reached[from].clone().implies(any_of(exits)));
            }
        }
        let supports = arcs_by(layer, |arc| arc.values.iter());
        tests.push(k.within(item, supports.iter().map(|&(value, _)| value).collect()));
        for (value, arcs) in supports {
            tests.push(k.is(item, value).implies(any_of(arcs)));
        }
        let entries = arcs_by(layer, |arc| [arc.to]).into_iter();
        is_reached = k.named(entries.map(|(_, arcs)| any_of(arcs)).collect());
    }
    Test::all(tests.into_iter().chain(is_reached))
}

/// For each key, rising, the positions of the arcs that have it.
fn arcs_by<'a, Key: Ord + Copy, Keys: IntoIterator<Item = Key>>(
    layer: &'a [Transition],
    keys: impl Fn(&'a Transition) -> Keys,
) -> Vec<(Key, Vec<usize>)> {
    let mut groups: BTreeMap<Key, Vec<usize>> = BTreeMap::new();
    for (at, arc) in layer.iter().enumerate() {
        for key in keys(arc) {
            groups.entry(key).or_default().push(at);
        }
    }
    groups.into_iter().collect()
}

fn is_deterministic(layer: &[Transition]) -> bool {
    let exits = |arc: &Transition| {
        arc.values
            .iter()
            .map(|value| (arc.from, value))
            .collect_vec()
    };
    layer.iter().flat_map(exits).all_unique()
}

/// Each window is a count or a sum. Presolve gives overlapping counts running totals to share.
pub(super) fn sequence(
    k: &mut Kernel,
    x: &List,
    counted: Option<Set>,
    window: i64,
    allowed: &Values,
) -> Test {
    let mut tests = Vec::new();
    for items in x.windows(usize::try_from(window).unwrap_or(usize::MAX)) {
        if !k.afford((items.len() * allowed.intervals().len().max(1)) as u128) {
            break;
        }
        tests.push(match counted {
            Some(values) => {
                let items = k.list(items);
                let positions = k.preimage(&items, values);
                let count = k.size(positions);
                k.within(count, allowed.clone())
            }
            None => Test::any(allowed.intervals().map(|(low, high)| {
                k.between(items.iter().map(|&item| (1, item)), low.into(), high.into())
            })),
        });
    }
    Test::all(tests)
}

pub(super) fn lex(k: &mut Kernel, x: &List, op: Op, y: &List) -> Test {
    let are_equal = |k: &Kernel| {
        let pairs = x.iter().zip(y.iter());
        Test::all(pairs.map(|(&a, &b)| k.compare(a, Op::Eq, b)))
            .and(Test::Constant(x.len() == y.len()))
    };
    match op {
        Op::Eq => are_equal(k),
        Op::Ne => !are_equal(k),
        Op::Lt => comes_first(k, x, y, x.len() < y.len()),
        Op::Le => comes_first(k, x, y, x.len() <= y.len()),
        Op::Gt => comes_first(k, y, x, y.len() < x.len()),
        Op::Ge => comes_first(k, y, x, y.len() <= x.len()),
    }
}

/// For as long as no item of `x` has been the smaller, none is the greater.
fn comes_first(k: &mut Kernel, x: &[Int], y: &[Int], may_tie: bool) -> Test {
    k.afford(CLAUSES_PER_STEP * x.len() as u128);
    let mut tests = Vec::new();
    let mut is_undecided = Test::Constant(true);
    for (&a, &b) in x.iter().zip(y) {
        tests.push(is_undecided.clone().implies(k.compare(a, Op::Le, b)));
        let still_undecided = is_undecided.and(k.compare(a, Op::Ge, b));
        is_undecided = k.named(vec![still_undecided]).remove(0);
    }
    tests.push(is_undecided.implies(Test::Constant(may_tie)));
    Test::all(tests)
}

/// An item takes a value only if an earlier item has taken the value before it in `order`.
pub(super) fn value_precede(k: &mut Kernel, x: &List, order: &[i64]) -> Test {
    let mut tests = Vec::new();
    let mut has_appeared = vec![Test::Constant(false); order.len().saturating_sub(1)];
    for &item in x.iter() {
        if !k.afford(CLAUSES_PER_STEP * order.len() as u128) {
            break;
        }
        let mut by_now = Vec::new();
        for (appeared, (&earlier, &later)) in
            has_appeared.into_iter().zip(order.iter().tuple_windows())
        {
            tests.push(k.is(item, later).implies(appeared.clone()));
            by_now.push(Test::any([appeared, k.is(item, earlier)]));
        }
        has_appeared = k.named(by_now);
    }
    Test::all(tests)
}
