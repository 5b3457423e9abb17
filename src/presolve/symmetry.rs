//! Breaks the symmetries of interchangeable values and interchangeable variables.
//!
//! Of each family of mirrored solutions, the one kept is the least in dictionary order. All the
//! constraints added use one order of the variables, which is what makes them safe together.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::cliques::Differences;
use crate::kernel::{Int, Kernel, Origin, Test};
use crate::limits::Stop;
use crate::model::{Op, Values};
use crate::network::{Network, Symmetries};

/// The kernel with mirrored solutions ruled out, or `None` if no symmetry was found.
/// `network` is that of the same model.
pub(crate) fn break_symmetries(kernel: &Kernel, network: &Network, stop: &Stop) -> Option<Kernel> {
    let Symmetries { values, variables } = network.symmetries(stop);
    if values.is_empty() && variables.is_empty() {
        return None;
    }
    let rank = ranks(kernel, network);
    let in_order = |group: Vec<Int>| group.into_iter().sorted_by_key(|x| rank[x]).collect_vec();
    let mut k = kernel.clone();
    k.origin = Origin::Symmetry;
    for (group, values) in values {
        precedence(&mut k, &in_order(group), &values);
    }
    for (x, y) in variables
        .into_iter()
        .flat_map(|group| in_order(group).into_iter().tuple_windows())
    {
        k.require(k.compare(x, Op::Le, y));
    }
    super::propagate(&mut k, stop);
    Some(k)
}

/// Each of `values` first occurs before the next does.
fn precedence(k: &mut Kernel, group: &[Int], values: &[i64]) {
    for (i, &x) in group.iter().enumerate().take(values.len()) {
        k.require(!k.within(x, values[i + 1..].iter().copied().collect::<Values>()));
    }
    let x = k.list(group);
    let first = |&value: &i64| {
        let positions = k.positions_of(&x, value);
        k.least_with(positions, x.len() as i64 + 1)
    };
    for (earlier, later) in values
        .iter()
        .map(first)
        .collect_vec()
        .into_iter()
        .tuple_windows()
    {
        k.require(k.compare(earlier, Op::Le, later));
    }
}

/// The first variables of the order are pinned down most, so it starts with those that are hardest
/// to place: the largest set that must differ, then whichever differs from most of those placed.
fn ranks(kernel: &Kernel, network: &Network) -> FxHashMap<Int, usize> {
    /// Choosing by neighbours takes a pass over all variables each time.
    const CHOSEN_BY_NEIGHBOURS: usize = 200;
    let differences = Differences::new(kernel);
    let all_different = kernel.hard.iter().filter_map(|(test, _)| match test {
        Test::Distinct { x, chosen, except }
            if except.is_empty() && kernel.set_bounds(*chosen).lb == x.indices() =>
        {
            Some(x.to_vec())
        }
        _ => None,
    });
    let clique = differences
        .cliques()
        .into_iter()
        .take(1)
        .chain(all_different)
        .min_by_key(|clique| Reverse(clique.len()));
    let by_influence = network
        .influences()
        .sorted_by_key(|&(x, influence)| (Reverse(influence), x))
        .map(|(x, _)| x)
        .collect_vec();

    let (mut rank, mut placed_neighbours) =
        (FxHashMap::default(), FxHashMap::<Int, usize>::default());
    let mut clique = clique.into_iter().flatten();
    for _ in 0..CHOSEN_BY_NEIGHBOURS {
        let unplaced = || {
            by_influence
                .iter()
                .copied()
                .filter(|x| !rank.contains_key(x))
        };
        let Some(x) = clique
            .next()
            .or_else(|| unplaced().min_by_key(|x| Reverse(placed_neighbours.get(x))))
        else {
            break;
        };
        let position = rank.len();
        rank.entry(x).or_insert(position);
        differences
            .neighbours(x)
            .iter()
            .for_each(|&y| *placed_neighbours.entry(y).or_default() += 1);
    }
    for x in by_influence {
        let position = rank.len();
        rank.entry(x).or_insert(position);
    }
    rank
}
