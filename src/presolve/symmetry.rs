//! Breaks the symmetries of interchangeable values and interchangeable variables.
//!
//! Of each family of mirrored solutions, the one kept is the least in dictionary order. All the
//! constraints added use one order of the variables, which is what makes them safe together.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Passes;
use super::cliques::Disequalities;
use crate::effects::Effect;
use crate::error::{ErrorKind, Result};
use crate::kernel::{Int, Kernel, Origin};
use crate::limits::Stop;
use crate::model::{IntVar, Model, Op, Values};
use crate::network::{Network, Symmetries};

/// Choosing by neighbours takes a pass over all variables each time, so only the first are.
const CHOSEN_BY_NEIGHBOURS: usize = 200;

/// The kernel with mirrored solutions ruled out, or `None` if no symmetry was found.
/// `network` is that of the same model.
pub(crate) fn break_symmetries(kernel: &Kernel, network: &Network, stop: &Stop) -> Option<Kernel> {
    let Symmetries { values, variables } = ranked_symmetries(kernel, network, stop)?;
    let mut k = kernel.clone();
    k.origin = Origin::Symmetry;
    for (group, values) in values {
        precedence(&mut k, &group, &values);
        k.effects.insert(Effect::OrderedValues);
    }
    for group in variables {
        for (x, y) in group.into_iter().tuple_windows() {
            k.require(k.compare(x, Op::Le, y));
        }
        k.effects.insert(Effect::OrderedVariables);
    }
    super::propagate(&mut k, stop);
    Some(k)
}

/// Symmetries in a model's own terms, with each group in the one order of the variables.
#[derive(Default)]
pub(crate) struct DeclaredSymmetries {
    /// The values may be permuted in any way, on all the variables beside them at once.
    pub values: Vec<(Vec<IntVar>, Vec<i64>)>,
    /// The variables of each group may be permuted in any way.
    pub variables: Vec<Vec<IntVar>>,
}

/// Those that move integers of the kernel's own are left out.
pub(crate) fn declared_symmetries(
    model: &Model,
    passes: Passes,
    stop: &Stop,
) -> Result<DeclaredSymmetries> {
    let kernel = match super::narrowed(model, passes, stop) {
        // It may be too large only because its globals are decomposed.
        Err(error) if error.kind() == ErrorKind::Input => return Ok(DeclaredSymmetries::default()),
        kernel => kernel?,
    };
    let network = Network::build(&kernel).ok();
    let symmetries = network.and_then(|network| ranked_symmetries(&kernel, &network, stop));
    let Symmetries { values, variables } = symmetries.unwrap_or_default();
    let declared = |group: Vec<Int>| -> Option<Vec<IntVar>> {
        let own = |x: Int| (x.0 < model.domains.ints.len()).then_some(IntVar(x.0));
        group.into_iter().map(own).collect()
    };
    let of_values = values
        .into_iter()
        .filter_map(|(group, values)| Some((declared(group)?, values)));
    Ok(DeclaredSymmetries {
        values: of_values.collect(),
        variables: variables.into_iter().filter_map(declared).collect(),
    })
}

/// With each group in the one order of the variables. `None` if there are none.
fn ranked_symmetries(kernel: &Kernel, network: &Network, stop: &Stop) -> Option<Symmetries> {
    let mut symmetries = network.symmetries(stop);
    let Symmetries { values, variables } = &mut symmetries;
    if values.is_empty() && variables.is_empty() {
        return None;
    }
    let order = Ranking::new(kernel, network);
    for group in values.iter_mut().map(|(group, _)| group).chain(variables) {
        group.sort_by_key(|x| order.ranks[x]);
    }
    Some(symmetries)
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
}

/// The most integers that must all differ, by `!=` or by one all-different.
fn largest_clique(kernel: &Kernel, differences: &Disequalities) -> Vec<Int> {
    let mut largest = differences
        .cliques(kernel)
        .into_iter()
        .next()
        .unwrap_or_default();
    for (test, _) in &kernel.hard {
        if let Some(x) = kernel.wholly_different(test)
            && x.len() > largest.len()
        {
            largest = x.to_vec();
        }
    }
    largest
}
