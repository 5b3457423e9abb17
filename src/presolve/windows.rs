//! Sliding windows under a known total, as in car sequencing.
//!
//! If no window may hold more than a few of some values, and the whole list must hold many, then
//! every prefix must already hold enough. Running totals say so, and all the windows share them.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::kernel::{Definition, Int, IntDefinition, Kernel, List, Set, SetDefinition};
use crate::model::Op;

/// The running totals of a list of n take about n times its total in clauses.
const MOST_CLAUSES: i64 = 200_000;

/// Positions in the whole list, and how many of them may take the values.
type Window = (std::ops::Range<usize>, i64);

pub(super) fn add_running_totals(k: &mut Kernel) {
    for (x, counts) in k
        .value_counts()
        .into_iter()
        .filter(|(_, counts)| counts.len() > 1)
    {
        let counts: FxHashMap<i64, Int> = counts.into_iter().collect();
        for (values, windows) in windows(k, &x) {
            let covered: usize = windows.iter().map(|window| window.0.len()).sum();
            let set = k
                .set_bounds(values)
                .lb
                .intersection(&k.union_of_domains(&x));
            if covered < x.len() || set.len() > counts.len() as u128 {
                continue;
            }
            let bounds = set.iter().map(|value| {
                counts
                    .get(&value)
                    .map_or((0, x.len() as i64), |&count| k.bounds(count))
            });
            let (least, most) =
                bounds.fold((0, 0), |sum, bounds| (sum.0 + bounds.0, sum.1 + bounds.1));
            // Unless the windows are nearly full, the prefixes are free to hold few.
            let is_tight =
                |(run, limit): &Window| 3 * least * run.len() as i64 >= 2 * limit * x.len() as i64;
            if least > 0
                && windows.iter().any(is_tight)
                && most.min(x.len() as i64) * x.len() as i64 <= MOST_CLAUSES
            {
                bound_prefixes(k, &x, values, &windows, (least, most));
            }
        }
    }
}

/// By ground set of values: the bounded counts over runs of `x`.
fn windows(k: &Kernel, x: &List) -> BTreeMap<Set, Vec<Window>> {
    let positions: FxHashMap<Int, usize> = x.iter().copied().zip(0..).collect();
    let mut found: BTreeMap<Set, Vec<Window>> = BTreeMap::new();
    for (definition, _) in &k.definitions {
        if let Definition::Int(count, IntDefinition::Size(s)) = definition
            && let Some(SetDefinition::Preimage(part, values)) = k.set_definition(*s)
            && let Some(&start) = part.first().and_then(|first| positions.get(first))
            && part.len() < x.len()
            && (k.bounds(*count).1 as usize) < part.len()
            && k.set_bounds(*values).fixed().is_some()
            && x[start..].starts_with(part)
        {
            found
                .entry(*values)
                .or_default()
                .push((start..start + part.len(), k.bounds(*count).1));
        }
    }
    found
}

fn bound_prefixes(
    k: &mut Kernel,
    x: &List,
    values: Set,
    windows: &[Window],
    (least, most): (i64, i64),
) {
    let mut totals = vec![k.constant(0)];
    for &item in x.iter() {
        let alone = k.list(&[item]);
        let hit = k.preimage(&alone, values);
        let hit = k.size(hit);
        totals.push(k.plus(totals[totals.len() - 1], hit));
    }
    k.require(k.within(totals[x.len()], (least..=most).into()));
    let limits = windows.iter().map(|(run, most)| {
        k.linear(
            [(1, totals[run.end]), (-1, totals[run.start])],
            Op::Le,
            (*most).into(),
        )
    });
    limits
        .collect_vec()
        .into_iter()
        .for_each(|limit| k.require(limit));
}
