//! Counting a value by all-different groups rather than by variables.
//!
//! Within a hard all-different a value is taken at most once, so the group adds 1 or 0 to its count.
//! The counter gets far fewer inputs, and learns that a value needed in every group is in each.

use std::rc::Rc;

use itertools::Itertools;
use rr2sat_encodings::{Circuit, Lit};
use rustc_hash::{FxHashMap, FxHashSet};

use super::SetReading;
use crate::kernel::{Int, Kernel, List, Set, SetDefinition, Test};

/// As the rows and the columns of a grid do, each way of splitting a list tells something else.
const MOST_SPLITS: usize = 2;

/// For each position of a list, the number of its group.
type Split = Rc<[usize]>;

#[derive(Default)]
pub(super) struct Groups {
    /// By integer: the all-differents that hold it.
    holding: FxHashMap<Int, Vec<usize>>,
    /// By list.
    splits: FxHashMap<usize, Vec<Split>>,
}

impl Groups {
    pub fn new(kernel: &Kernel) -> Groups {
        let mut groups = Groups::default();
        for (at, (test, _)) in kernel.hard.iter().enumerate() {
            if let Test::Distinct { x, chosen, except } = test
                && except.is_empty()
            {
                let certain = x
                    .indexed()
                    .filter(|&(i, _)| kernel.set_bounds(*chosen).lb.contains(i));
                certain.for_each(|(_, x)| groups.holding.entry(x).or_default().push(at));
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
        let Some(SetDefinition::Preimage(x, t)) = kernel
            .set_definition(s)
            .filter(|_| !self.holding.is_empty())
        else {
            return Vec::new();
        };
        if kernel.set_bounds(*t).ub.len() != 1 {
            return Vec::new();
        }
        let holding = &self.holding;
        let view = |split: &Split| {
            let grouped = members
                .open
                .iter()
                .filter_map(|&(i, lit)| Some((split[x.position(i)?], lit)))
                .sorted()
                .collect_vec();
            grouped
                .chunk_by(|a, b| a.0 == b.0)
                .map(|group| circuit.any(group.iter().map(|member| member.1)))
                .collect()
        };
        self.splits
            .entry(x.id)
            .or_insert_with(|| splits(holding, x))
            .iter()
            .map(view)
            .collect()
    }
}

/// Greedily, largest groups first, and only while that at least halves the inputs.
fn splits(holding: &FxHashMap<Int, Vec<usize>>, x: &List) -> Vec<Split> {
    // A variable that is listed twice counts twice, so only its first place may join a group.
    let places = x.iter().enumerate().unique_by(|&(_, x)| x);
    let by_group = places
        .flat_map(|(place, x)| {
            holding
                .get(x)
                .into_iter()
                .flatten()
                .map(move |&group| (group, place))
        })
        .into_group_map();
    let mut unused = by_group
        .into_iter()
        .sorted_by_key(|(group, places)| (std::cmp::Reverse(places.len()), *group))
        .map(|(_, places)| places)
        .collect_vec();
    let mut found = Vec::new();
    while found.len() < MOST_SPLITS {
        let (mut split, mut placed) = ((0..x.len()).collect_vec(), FxHashSet::default());
        unused.retain(|places| {
            let is_apart = places.iter().all(|place| !placed.contains(place));
            for &place in places.iter().filter(|_| is_apart) {
                split[place] = places[0];
                placed.insert(place);
            }
            !is_apart
        });
        if x.is_empty() || 2 * split.iter().unique().count() > x.len() {
            break;
        }
        found.push(split.into());
    }
    found
}
