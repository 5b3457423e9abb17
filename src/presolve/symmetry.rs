//! Breaks the symmetries of interchangeable values and interchangeable variables.
//!
//! Of each family of mirrored solutions, the one kept is the least in dictionary order. All the
//! constraints added use one order of the variables, which is what makes them safe together.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::cliques::Disequalities;
use super::implied::wholly_different;
use crate::effects::Effect;
use crate::kernel::{Int, Kernel, Origin};
use crate::limits::Stop;
use crate::model::{Op, Values};
use crate::network::{Network, Symmetries};

/// Choosing by neighbours takes a pass over all variables each time, so only the first are.
const CHOSEN_BY_NEIGHBOURS: usize = 200;

/// The kernel with mirrored solutions ruled out, or `None` if no symmetry was found.
/// `network` is that of the same model.
pub(crate) fn break_symmetries(kernel: &Kernel, network: &Network, stop: &Stop) -> Option<Kernel> {
    let Symmetries { values, variables } = network.symmetries(stop);
    if values.is_empty() && variables.is_empty() {
        return None;
    }
    let order = Ranking::new(kernel, network);
    let mut k = kernel.clone();
    k.origin = Origin::Symmetry;
    for (group, values) in values {
        precedence(&mut k, &order.sorted(group), &values);
        k.effects.insert(Effect::OrderedValues);
    }
    for group in variables {
        for (x, y) in order.sorted(group).into_iter().tuple_windows() {
            k.require(k.compare(x, Op::Le, y));
        }
        k.effects.insert(Effect::OrderedVariables);
    }
    super::propagate(&mut k, stop);
    Some(k)
}

/// Each of `values` first occurs before the next does.
fn precedence(k: &mut Kernel, group: &[Int], values: &[i64]) {
    // This follows from the rest, but narrows the domains before any literal is made.
    for (position, &x) in group.iter().enumerate().take(values.len()) {
        let too_early: Values = values[position + 1..].iter().copied().collect();
        k.require(!k.within(x, too_early));
    }
    let x = k.list(group);
    let past_the_end = x.len() as i64 + 1;
    let mut first_positions = Vec::new();
    for &value in values {
        let positions = k.positions_of(&x, value);
        first_positions.push(k.least_with(positions, past_the_end));
    }
    for (earlier, later) in first_positions.into_iter().tuple_windows() {
        k.require(k.compare(earlier, Op::Le, later));
    }
}

/// The one order of the variables.
#[derive(Default)]
struct Ranking {
    ranks: FxHashMap<Int, usize>,
}

impl Ranking {
    /// The first variables are pinned down most, so it starts with those that are hardest to place:
    /// the largest set that must differ, then whichever differs from most of those placed.
    fn new(kernel: &Kernel, network: &Network) -> Ranking {
        let differences = Disequalities::new(kernel);
        let influences = network
            .influences()
            .sorted_by_key(|&(x, influence)| (Reverse(influence), x));
        let by_influence = influences.map(|(x, _)| x).collect_vec();

        let mut order = Ranking::default();
        let mut clique = largest_clique(kernel, &differences).into_iter();
        let mut placed_neighbours: FxHashMap<Int, usize> = FxHashMap::default();
        for _ in 0..CHOSEN_BY_NEIGHBOURS {
            let most_constrained = || {
                let unplaced = by_influence.iter().filter(|x| !order.ranks.contains_key(x));
                unplaced
                    .min_by_key(|x| Reverse(placed_neighbours.get(x)))
                    .copied()
            };
            let Some(x) = clique.next().or_else(most_constrained) else {
                break;
            };
            order.append(x);
            for &neighbour in differences.neighbours(x) {
                *placed_neighbours.entry(neighbour).or_default() += 1;
            }
        }
        for x in by_influence {
            order.append(x);
        }
        order
    }

    /// Gives `x` the next rank, unless it has one.
    fn append(&mut self, x: Int) {
        let next = self.ranks.len();
        self.ranks.entry(x).or_insert(next);
    }

    fn sorted(&self, mut group: Vec<Int>) -> Vec<Int> {
        group.sort_by_key(|x| self.ranks[x]);
        group
    }
}

/// The most integers that must all differ, by `!=` or by one all-different.
fn largest_clique(kernel: &Kernel, differences: &Disequalities) -> Vec<Int> {
    let mut largest = differences
        .cliques(kernel)
        .into_iter()
        .next()
        .unwrap_or_default();
    for (test, _) in &kernel.hard {
        if let Some(x) = wholly_different(kernel, test)
            && x.len() > largest.len()
        {
            largest = x.to_vec();
        }
    }
    largest
}
