//! What is counted value by value, or weighed bin by bin, adds up to the whole list.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::{Int, IntDefinition, Kernel, Linear, List, Test};
use crate::model::{Op, Values};

/// Larger values, as coefficients, could be too much for the lazy solver.
const LARGEST_SUMMED_VALUE: u128 = 1 << 31;

pub(super) fn counts_add_up(k: &mut Kernel) {
    for (x, counts) in k.value_counts() {
        k.require(total_count(k, &x, &counts));
    }
}

pub(super) fn loads_add_up(k: &mut Kernel) {
    for total in total_loads(k, &loads(k)) {
        k.require(total);
    }
}

/// For the lazy solver: the totals that speak only of the model's own integers, so that it needs no new ones.
pub(crate) fn implied_totals(k: &Kernel) -> Vec<Test> {
    let loads = loads(k);
    let mut totals = total_loads(k, &loads);
    let named = |&(value, count): &(i64, Int)| match loads.get(&count) {
        Some(load) if load.is_exact => Some((value, load.variable)),
        Some(_) | None => (k.domain(count).len() == 1).then_some((value, count)),
    };
    let mut counted_lists = Vec::new();
    for (x, counts) in k.value_counts() {
        if let Some(counts) = counts.iter().map(named).collect::<Option<Vec<_>>>() {
            totals.push(total_count(k, &x, &counts));
            counted_lists.push((x, counts));
        }
    }
    if counted_lists.is_empty() {
        return totals;
    }
    // Most counted values are mere labels, whose sum is of no use.
    let sums = k.hard.iter().map(|(test, _)| test).chain(&totals);
    let summed: FxHashSet<Vec<Int>> = sums.filter_map(plain_sum).collect();
    for (x, counts) in counted_lists {
        let open = x.iter().copied().filter(|&item| k.domain(item).len() > 1);
        if summed.contains(&open.sorted_unstable().collect_vec()) {
            totals.extend(total_value(k, &x, &counts));
        }
    }
    totals
}

/// The integers of a sum in which all have one coefficient.
fn plain_sum(test: &Test) -> Option<Vec<Int>> {
    let Test::Linear(Linear { terms, .. }) = test else {
        return None;
    };
    let is_plain = terms
        .iter()
        .map(|&(coefficient, _)| coefficient)
        .all_equal();
    is_plain.then(|| terms.iter().map(|&(_, x)| x).collect())
}

/// The counts of a list's values add up to the number of items that take them.
fn total_count(k: &Kernel, x: &List, counts: &[(i64, Int)]) -> Test {
    if counts.len() < 2 {
        return Test::Constant(true);
    }
    let counted: Values = counts.iter().map(|&(value, _)| value).collect();
    let domains = || x.iter().map(|&item| k.domain(item));
    let must = domains().filter(|it| it.is_subset(&counted)).count();
    let may = domains().filter(|it| !it.is_disjoint(&counted)).count();
    let terms = counts.iter().map(|&(_, count)| (1, count)).collect_vec();
    between(k, &terms, must as i128, may as i128)
}

/// Each value times its count adds up to the sum of the items, if all values are counted.
fn total_value(k: &Kernel, x: &List, counts: &[(i64, Int)]) -> Option<Test> {
    let counted: Values = counts.iter().map(|&(value, _)| value).collect();
    let are_all_counted = x.iter().all(|&item| k.domain(item).is_subset(&counted));
    let by_value = counts.iter().map(|&(value, count)| (value.into(), count));
    let by_item = x.iter().map(|&item| (-1, item));
    (are_all_counted && counted.magnitude() <= LARGEST_SUMMED_VALUE)
        .then(|| k.between(by_value.chain(by_item), 0, 0))
}

/// An integer that a hard test holds at or above a weight or a count.
#[derive(Clone, Copy)]
struct Load {
    variable: Int,
    is_exact: bool,
}

/// By weight or count.
fn loads(k: &Kernel) -> FxHashMap<Int, Load> {
    let tests = k.hard.iter().map(|(test, _)| test);
    tests.filter_map(|test| weight_and_load(k, test)).collect()
}

/// The loads of all bins add up to the weight of all items.
fn total_loads(k: &Kernel, loads: &FxHashMap<Int, Load>) -> Vec<Test> {
    let mut totals = Vec::new();
    for (x, mut bins) in k.value_weights() {
        bins.retain(|(_, weight)| loads.contains_key(weight));
        let Some(total) = total_weight(k, &x, &bins) else {
            continue;
        };
        let bin_loads = bins.iter().map(|(_, weight)| loads[weight]).collect_vec();
        let is_exact = bin_loads.iter().all(|load| load.is_exact);
        let most = if is_exact { total } else { Linear::UNBOUNDED };
        let terms = bin_loads
            .iter()
            .map(|load| (1, load.variable))
            .collect_vec();
        totals.push(between(k, &terms, total, most));
    }
    totals
}

/// Reads `load ≥ weight` or `load = weight`. A declared integer is the first of two terms.
fn weight_and_load(k: &Kernel, test: &Test) -> Option<(Int, Load)> {
    let Test::Linear(Linear { terms, low, high }) = test else {
        return None;
    };
    let (variable, weight) = match terms[..] {
        [(1, load), (-1, weight)] if *low == 0 => (load, weight),
        [(-1, load), (1, weight)] if *high == 0 => (load, weight),
        _ => return None,
    };
    let load = Load {
        variable,
        is_exact: low == high,
    };
    k.int_definition(variable)
        .is_none()
        .then_some((weight, load))
}

/// The total, if every item goes into one of the bins and weighs the same in each that it can.
fn total_weight(k: &Kernel, x: &List, bins: &[(i64, Int)]) -> Option<i128> {
    let mut total = 0;
    for (index, item) in x.indexed() {
        let possible_bins = k.domain(item);
        if possible_bins.len() > bins.len() as u128 {
            return None;
        }
        let mut weights = possible_bins
            .iter()
            .map(|bin| weight_in(k, bins, bin, index));
        total += i128::from(weights.all_equal_value().ok()??);
    }
    Some(total)
}

/// What the item at `index` weighs in `bin`; `None` if that is none of the bins.
fn weight_in(k: &Kernel, bins: &[(i64, Int)], bin: i64, index: i64) -> Option<i64> {
    let (_, weight) = bins[bins.binary_search_by_key(&bin, |&(bin, _)| bin).ok()?];
    let IntDefinition::Weight(_, weights) = k.int_definition(weight)? else {
        return None;
    };
    match weights.binary_search_by_key(&index, |&(index, _)| index) {
        Ok(at) => Some(weights[at].1),
        // Weights of 0 are left out of a definition.
        Err(_) => Some(0),
    }
}

/// `low ≤ Σ terms ≤ high`, but for what the domains ensure anyway.
fn between(k: &Kernel, terms: &[(i128, Int)], low: i128, high: i128) -> Test {
    let (least, most) = k.sum_bounds(terms);
    let unless_ensured = |may_fail: bool, op, bound| match may_fail {
        true => k.linear(terms.iter().copied(), op, bound),
        false => Test::Constant(true),
    };
    let (may_fall_short, may_exceed) = (least < low, most > high);
    if low == high {
        return unless_ensured(may_fall_short || may_exceed, Op::Eq, low);
    }
    unless_ensured(may_fall_short, Op::Ge, low).and(unless_ensured(may_exceed, Op::Le, high))
}
