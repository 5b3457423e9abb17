//! Counting arguments that follow from the constraints, but that clause learning is slow to find.
//!
//! Each keeps every solution.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cliques::{Differences, disequality};
use super::windows::add_running_totals;
use crate::kernel::{
    Definition, Int, IntDefinition, Kernel, Linear, List, Set, SetDefinition, Test,
};
use crate::model::{Op, Values};

/// With more values to spare than this, counting the unused ones costs more than it prunes.
const MOST_SPARE_VALUES: u128 = 6;

/// Says whether propagation may now find more.
pub(super) fn add(k: &mut Kernel) -> bool {
    let before = (k.hard.len(), k.definitions.len());
    let has_cliques = gather_cliques(k);
    counts_add_up(k);
    loads_add_up(k);
    add_running_totals(k);
    let worth_propagating = has_cliques || before != (k.hard.len(), k.definitions.len());

    tight_all_different_uses_its_values(k);
    worth_propagating
}

/// States what the cliques of `!=` imply, and says whether there are any.
pub(crate) fn gather_cliques(k: &mut Kernel) -> bool {
    let cliques = Differences::new(k).cliques();
    cliques_need_values(k, &cliques);
    tight_cliques_are_all_different(k, &cliques);
    !cliques.is_empty()
}

fn require_size(k: &mut Kernel, s: Set, at_least: usize) {
    let size = k.size(s);
    k.require(k.within(size, (at_least as i64..=i64::MAX).into()));
}

/// The variables of a clique take as many values as they are.
fn cliques_need_values(k: &mut Kernel, cliques: &[Vec<Int>]) {
    const CLIQUES_TRIED: usize = 16;
    for at in 0..k.definitions.len() * usize::from(!cliques.is_empty()) {
        let (Definition::Set(image, SetDefinition::Image(x, s)), _) = &k.definitions[at] else {
            continue;
        };
        if k.known_size(*image).is_some() {
            let chosen: FxHashSet<Int> = x
                .indexed()
                .filter(|&(i, _)| k.set_bounds(*s).lb.contains(i))
                .map(|(_, x)| x)
                .collect();
            let inside = cliques
                .iter()
                .take(CLIQUES_TRIED)
                .map(|clique| clique.iter().filter(|x| chosen.contains(x)).count());
            require_size(k, *image, inside.max().unwrap_or(0));
        }
    }
}

/// A clique with few values to spare replaces its `!=`, so that matching and counting apply.
fn tight_cliques_are_all_different(k: &mut Kernel, cliques: &[Vec<Int>]) {
    let is_tight =
        |clique: &&Vec<Int>| 2 * k.union_of_domains(clique).len() <= 3 * clique.len() as u128;
    let tight = cliques.iter().filter(is_tight).collect_vec();
    let covered: FxHashSet<(Int, Int)> = tight
        .iter()
        .flat_map(|clique| clique.iter().copied().tuple_combinations())
        .collect();
    k.hard
        .retain(|(test, _)| disequality(test).is_none_or(|pair| !covered.contains(&pair)));
    for clique in &tight {
        let x = k.list(clique);
        let all = k.constant_set(x.indices());
        let distinct = k.distinct(&x, all, Values::default());
        k.require(distinct);
    }
}

/// n different variables use n values. With few to spare, that says which values must be taken.
fn tight_all_different_uses_its_values(k: &mut Kernel) {
    for at in 0..k.hard.len() {
        let Test::Distinct { x, chosen, except } = &k.hard[at].0 else {
            continue;
        };
        let spare = k.union_of_domains(x).len().saturating_sub(x.len() as u128);
        if except.is_empty()
            && x.indices().is_subset(&k.set_bounds(*chosen).lb)
            && spare <= MOST_SPARE_VALUES.min(1 + x.len() as u128 / 6)
        {
            let x = x.clone();
            let taken = k.values(&x);
            require_size(k, taken, x.len());
        }
    }
}

/// Which items of `x` must take one of `values`, and which may.
fn must_and_may(k: &Kernel, x: &List, values: &Values) -> Vec<(bool, bool)> {
    x.iter()
        .map(|&x| {
            (
                k.domain(x).is_subset(values),
                !k.domain(x).is_disjoint(values),
            )
        })
        .collect()
}

fn require_between(k: &mut Kernel, terms: &[(i128, Int)], low: i128, high: i128) {
    let (least, most) = k.sum_bounds(terms);
    let bounds = if low == high {
        vec![(Op::Eq, low)]
    } else {
        vec![(Op::Ge, low), (Op::Le, high)]
    };
    for (op, bound) in bounds {
        if op != Op::Le && least < bound || op != Op::Ge && most > bound {
            k.require(k.linear(terms.iter().copied(), op, bound));
        }
    }
}

/// The counts of a list's values add up to the number of items that take them.
fn counts_add_up(k: &mut Kernel) {
    for (x, counts) in k
        .value_counts()
        .into_iter()
        .filter(|(_, counts)| counts.len() > 1)
    {
        let items = must_and_may(k, &x, &counts.iter().map(|&(value, _)| value).collect());
        let (must, may) = items.iter().fold((0, 0), |sum, item| {
            (sum.0 + i128::from(item.0), sum.1 + i128::from(item.1))
        });
        require_between(
            k,
            &counts.iter().map(|&(_, count)| (1, count)).collect_vec(),
            must,
            may,
        );
    }
}

/// The loads of all bins add up to the weight of all items.
fn loads_add_up(k: &mut Kernel) {
    // For a weight w, an integer y with w ≤ y, and whether they are equal.
    let mut loads: FxHashMap<Int, (Int, bool)> = FxHashMap::default();
    for (test, _) in &k.hard {
        if let Test::Linear(Linear { terms, low, high }) = test
            && let [(sign @ (1 | -1), y), (other, w)] = terms[..]
            && other == -sign
            && k.int_definition(y).is_none()
            && (if sign == 1 { *low } else { *high }) == 0
        {
            loads.insert(w, (y, low == high));
        }
    }
    for (x, bins) in
        k.measures_by_value(|definition| matches!(definition, IntDefinition::Weight(..)))
    {
        let bins = bins
            .into_iter()
            .filter_map(|(bin, w)| Some((bin, w, *loads.get(&w)?)))
            .collect_vec();
        let Some(total) = common_total(
            k,
            &x,
            &bins.iter().map(|&(bin, w, _)| (bin, w)).collect_vec(),
        ) else {
            continue;
        };
        let exact = bins.iter().all(|&(_, _, (_, equal))| equal);
        let terms = bins.iter().map(|&(_, _, (y, _))| (1, y)).collect_vec();
        require_between(
            k,
            &terms,
            total,
            if exact { total } else { Linear::UNBOUNDED },
        );
    }
}

/// The total weight, if every item goes into one of the bins and weighs the same in each that it can.
fn common_total(k: &Kernel, x: &List, bins: &[(i64, Int)]) -> Option<i128> {
    let weight_in = |bin: i64, i: i64| {
        let w = bins[bins.binary_search_by_key(&bin, |entry| entry.0).ok()?].1;
        let IntDefinition::Weight(_, weights) = k.int_definition(w)? else {
            return None;
        };
        Some(
            weights
                .binary_search_by_key(&i, |entry| entry.0)
                .map_or(0, |at| weights[at].1),
        )
    };
    let item = |(i, x_i)| {
        let domain = Some(k.domain(x_i)).filter(|domain| domain.len() <= bins.len() as u128)?;
        domain
            .iter()
            .map(|bin| weight_in(bin, i))
            .all_equal_value()
            .ok()?
            .map(i128::from)
    };
    x.indexed().map(item).sum()
}
