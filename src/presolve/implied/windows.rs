//! Sliding windows under a known total, as in car sequencing.
//!
//! If no window may hold more than a few of some values, and the whole list must hold many, then
//! every prefix must already hold enough. Running totals say so, and all the windows share them.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::kernel::{Definition, Int, IntDefinition, Kernel, List, Set, SetDefinition};
use crate::model::Op;

/// The running totals of a list of n take about n times its total in clauses.
const MOST_CLAUSES: i64 = 200_000;

/// A run of a list, of which only so many items may take some values.
struct Window {
    positions: Range<usize>,
    capacity: i64,
}

pub(super) fn add_running_totals(k: &mut Kernel) {
    for (x, counts) in k.value_counts() {
        if counts.len() < 2 {
            continue;
        }
        let counts: FxHashMap<i64, Int> = counts.into_iter().collect();
        let (x, found) = in_order_of_windows(k, x);
        for (values, windows) in found {
            if let Some(total) = total_bounds(k, &x, values, &counts)
                && pays(x.len(), &windows, &total)
            {
                bound_prefixes(k, &x, values, &windows, total);
            }
        }
    }
}

/// A count does not mind the order of its list, so that may not be the order that the windows slide
/// in. The order of declaration is tried too.
fn in_order_of_windows(k: &mut Kernel, x: List) -> (List, BTreeMap<Set, Vec<Window>>) {
    let as_given = windows_by_values(k, &x);
    if x.is_sorted() {
        return (x, as_given);
    }
    let sorted = k.list(&x.iter().copied().sorted().collect_vec());
    let as_declared = windows_by_values(k, &sorted);
    if as_declared.values().flatten().count() > as_given.values().flatten().count() {
        (sorted, as_declared)
    } else {
        (x, as_given)
    }
}

/// The positions of a list that `part` has the items of, in any order, if they are consecutive.
fn run_of(part: &List, positions: &FxHashMap<Int, usize>) -> Option<Range<usize>> {
    let found = part.iter().map(|item| positions.get(item).copied());
    let mut found = found.collect::<Option<Vec<usize>>>()?;
    found.sort_unstable();
    let &start = found.first()?;
    let run = start..start + found.len();
    found.into_iter().eq(run.clone()).then_some(run)
}

/// By ground set of values: the bounded counts over runs of `x`.
fn windows_by_values(k: &Kernel, x: &List) -> BTreeMap<Set, Vec<Window>> {
    let positions: FxHashMap<Int, usize> = x.iter().copied().zip(0..).collect();
    let mut found: BTreeMap<Set, Vec<Window>> = BTreeMap::new();
    for (definition, _) in &k.definitions {
        let Definition::Int(count, IntDefinition::Size(s)) = definition else {
            continue;
        };
        let Some(SetDefinition::Preimage(part, values)) = k.set_definition(*s) else {
            continue;
        };
        let (_, capacity) = k.bounds(*count);
        let is_bounded = capacity < part.len() as i64 && k.set_bounds(*values).fixed().is_some();
        if is_bounded
            && part.len() < x.len()
            && let Some(positions) = run_of(part, &positions)
        {
            found.entry(*values).or_default().push(Window {
                positions,
                capacity,
            });
        }
    }
    found
}

/// How many items of `x` take one of `values`, by their counts. `None` if there are too few counts.
fn total_bounds(
    k: &Kernel,
    x: &List,
    values: Set,
    counts: &FxHashMap<i64, Int>,
) -> Option<RangeInclusive<i64>> {
    let possible = k.set_bounds(values).lb.intersection(&k.union_of_domains(x));
    if possible.len() > counts.len() as u128 {
        return None;
    }
    let (mut least, mut most) = (0, 0);
    for value in possible.iter() {
        let (low, high) = match counts.get(&value) {
            Some(&count) => k.bounds(count),
            None => (0, x.len() as i64),
        };
        least += low;
        most += high;
    }
    Some(least..=most)
}

fn pays(length: usize, windows: &[Window], total: &RangeInclusive<i64>) -> bool {
    let covered: usize = windows.iter().map(|window| window.positions.len()).sum();
    let (least, most, length) = (*total.start(), *total.end(), length as i64);
    // Unless some windows are on average two thirds full, the prefixes are free to hold few.
    let is_tight =
        |window: &Window| 3 * least * window.positions.len() as i64 >= 2 * window.capacity * length;
    covered as i64 >= length
        && least > 0
        && windows.iter().any(is_tight)
        && most.min(length) * length <= MOST_CLAUSES
}

fn bound_prefixes(
    k: &mut Kernel,
    x: &List,
    values: Set,
    windows: &[Window],
    total: RangeInclusive<i64>,
) {
    // `prefixes[p]` counts the hits before position p.
    let mut prefixes = vec![k.constant(0)];
    for (position, &item) in x.iter().enumerate() {
        let alone = k.list(&[item]);
        let hits = k.preimage(&alone, values);
        let hit = k.size(hits);
        prefixes.push(k.plus(prefixes[position], hit));
    }
    k.require(k.within(prefixes[x.len()], total.into()));

    let limit = |Window {
                     positions,
                     capacity,
                 }: &Window| {
        let inside = [
            (1, prefixes[positions.end]),
            (-1, prefixes[positions.start]),
        ];
        k.linear(inside, Op::Le, (*capacity).into())
    };
    for test in windows.iter().map(limit).collect_vec() {
        k.require(test);
    }
}
