//! What is counted value by value, or weighed bin by bin, adds up to the whole list.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::kernel::{Int, IntDefinition, Kernel, Linear, List, Test};
use crate::model::{Op, Values};

/// The counts of a list's values add up to the number of items that take them.
pub(super) fn counts_add_up(k: &mut Kernel) {
    for (x, counts) in k.value_counts() {
        if counts.len() < 2 {
            continue;
        }
        let counted: Values = counts.iter().map(|&(value, _)| value).collect();
        let must = x
            .iter()
            .filter(|&&item| k.domain(item).is_subset(&counted))
            .count();
        let may = x
            .iter()
            .filter(|&&item| !k.domain(item).is_disjoint(&counted))
            .count();
        let terms = counts.iter().map(|&(_, count)| (1, count)).collect_vec();
        require_between(k, &terms, must as i128, may as i128);
    }
}

/// An integer that a hard test holds at or above a weight.
#[derive(Clone, Copy)]
struct Load {
    variable: Int,
    is_exact: bool,
}

/// The loads of all bins add up to the weight of all items.
pub(super) fn loads_add_up(k: &mut Kernel) {
    let loads: FxHashMap<Int, Load> = k
        .hard
        .iter()
        .filter_map(|(test, _)| weight_and_load(k, test))
        .collect();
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
        require_between(k, &terms, total, most);
    }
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

/// Requires `low ≤ Σ terms ≤ high`, but for what the domains ensure anyway.
fn require_between(k: &mut Kernel, terms: &[(i128, Int)], low: i128, high: i128) {
    let (least, most) = k.sum_bounds(terms);
    let mut require = |op, bound| k.require(k.linear(terms.iter().copied(), op, bound));
    let (may_fall_short, may_exceed) = (least < low, most > high);
    if low == high {
        if may_fall_short || may_exceed {
            require(Op::Eq, low);
        }
        return;
    }
    if may_fall_short {
        require(Op::Ge, low);
    }
    if may_exceed {
        require(Op::Le, high);
    }
}
