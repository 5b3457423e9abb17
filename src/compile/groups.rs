//! Counting a value by all-different groups rather than by variables.
//!
//! Within a hard all-different a value is taken at most once, so the group adds 1 or 0 to its count.
//! The counter gets far fewer inputs, and learns that a value needed in every group is in each.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;
use rr2sat_encodings::{Circuit, Lit};
use rustc_hash::FxHashMap;

use super::SetReading;
use crate::kernel::{Int, Kernel, List, Set, Test};

/// As the rows and the columns of a grid do, each way of splitting a list tells something else.
const MOST_SPLITS: usize = 2;

/// For each position of a list, the first position of its group.
type Grouping = Vec<usize>;

#[derive(Default)]
pub(super) struct Groups {
    /// By integer: the all-differents that hold it.
    holding: FxHashMap<Int, Vec<usize>>,
    /// By list.
    splits: FxHashMap<usize, Vec<Grouping>>,
}

impl Groups {
    pub fn new(kernel: &Kernel) -> Groups {
        let mut groups = Groups::default();
        for (at, (test, _)) in kernel.hard.iter().enumerate() {
            if let Test::Distinct { x, chosen, except } = test
                && except.is_empty()
            {
                for item in kernel.items_at(x, &kernel.set_bounds(*chosen).lb) {
                    groups.holding.entry(item).or_default().push(at);
                }
            }
        }
        groups
    }

    /// If `s` is the positions of one value: lists of literals, each with as many true as its open members.
    pub fn count_by_group(
        &mut self,
        kernel: &Kernel,
        circuit: &mut Circuit,
        s: Set,
        members: &SetReading,
    ) -> Vec<Vec<Lit>> {
        if self.holding.is_empty() {
            return Vec::new();
        }
        let Some((x, _)) = kernel.as_positions_of(s) else {
            return Vec::new();
        };
        let splits = self
            .splits
            .entry(x.id)
            .or_insert_with(|| splits(&self.holding, x));
        let mut groupings = Vec::new();
        for split in splits {
            let mut by_group: BTreeMap<usize, Vec<Lit>> = BTreeMap::new();
            for &(index, is_member) in &members.open {
                let position = x.position(index).expect("a preimage holds only indices");
                by_group.entry(split[position]).or_default().push(is_member);
            }
            groupings.push(
                by_group
                    .into_values()
                    .map(|group| circuit.any(group))
                    .collect(),
            );
        }
        groupings
    }
}

/// Only those that at least halve the inputs of a counter.
fn splits(holding: &FxHashMap<Int, Vec<usize>>, x: &List) -> Vec<Grouping> {
    let mut unused = positions_by_group(holding, x);
    let mut found = Vec::new();
    while found.len() < MOST_SPLITS && !unused.is_empty() {
        let split = take_split(&mut unused, x.len());
        let inputs = split.iter().unique().count();
        if 2 * inputs > x.len() {
            break;
        }
        found.push(split);
    }
    found
}

/// The positions of `x` that each all-different covers, most first.
fn positions_by_group(holding: &FxHashMap<Int, Vec<usize>>, x: &List) -> Vec<Vec<usize>> {
    let mut by_group: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    // A variable that is listed twice counts twice, so only its first position may join a group.
    for (position, item) in x.iter().enumerate().unique_by(|&(_, item)| item) {
        for &group in holding.get(item).into_iter().flatten() {
            by_group.entry(group).or_default().push(position);
        }
    }
    by_group
        .into_values()
        .sorted_by_key(|positions| Reverse(positions.len()))
        .collect()
}

/// Takes from `groups`, greedily, those that do not overlap. Any other position is a group by itself.
fn take_split(groups: &mut Vec<Vec<usize>>, length: usize) -> Grouping {
    let mut split = (0..length).collect_vec();
    let mut is_grouped = vec![false; length];
    for positions in std::mem::take(groups) {
        if positions.iter().any(|&position| is_grouped[position]) {
            groups.push(positions);
            continue;
        }
        for &position in &positions {
            split[position] = positions[0];
            is_grouped[position] = true;
        }
    }
    split
}
