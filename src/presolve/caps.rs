//! How often an automaton lets some values occur in a stretch of its list.
//!
//! "Never five days in a row" is a count, but the decomposition of `regular` hides that from the
//! linear view. The longest paths through the diagram show it.

use std::ops::Range;

use itertools::Itertools;

use crate::catalog::{is_required_path, whole};
use crate::kernel::{Cap, Diagram, Global, Kernel, List, Transition, countable_sets};
use crate::model::{Constraint, Model, Values};

/// Two weeks. The only longer stretch that is tried is the whole list.
const LONGEST_WINDOW: usize = 14;
/// Arcs that may be visited, and items that all caps may have. That is about 20 ms.
const MOST_STEPS: usize = 4_000_000;
/// A roster has few contracts, so its diagrams repeat.
const DIAGRAMS_REMEMBERED: usize = 8;

type Layer = Vec<Transition>;

/// At most `most` of the items at these positions take one of the values.
struct Limit {
    positions: Range<usize>,
    values: Values,
    most: usize,
}

#[derive(Default)]
struct Finder {
    caps: Vec<Cap>,
    /// The latest first.
    known: Vec<(Vec<Layer>, Vec<Limit>)>,
    steps: usize,
}

/// For the automata and diagrams that must hold, among some of the model's constraints.
pub(crate) fn caps_of_paths<'a>(
    model: &Model,
    constraints: impl Iterator<Item = &'a Constraint>,
) -> Vec<Cap> {
    let mut finder = Finder::default();
    let mut scratch = None;
    for constraint in constraints.filter(|it| is_required_path(it, &model.domains)) {
        // Reading a constraint again must not add to the real kernel.
        let k =
            scratch.get_or_insert_with(|| Kernel::new(&model.domains, model.limits.most_clauses()));
        for global in whole(k, constraint, &model.domains) {
            if k.failed || k.is_over_budget() || finder.steps > MOST_STEPS {
                return finder.caps;
            }
            if let Global::Path(
                x,
                Diagram {
                    layers: Some(layers),
                },
            ) = global
            {
                finder.add_path(k, &x, layers);
            }
        }
    }
    finder.caps
}

impl Finder {
    fn add_path(&mut self, k: &Kernel, x: &List, layers: Vec<Layer>) {
        let at = self.known.iter().position(|(other, _)| *other == layers);
        let at = at.unwrap_or_else(|| {
            let limits = self.limits(&layers);
            self.known.truncate(DIAGRAMS_REMEMBERED - 1);
            self.known.insert(0, (layers, limits));
            0
        });
        for Limit {
            positions,
            values,
            most,
        } in &self.known[at].1
        {
            self.steps += positions.len();
            // Only the model's own integers are the same in every kernel.
            let (items, others): (Vec<_>, Vec<_>) = x[positions.clone()]
                .iter()
                .partition(|&&it| k.is_of_model(it));
            let certain = others.iter().filter(|&&it| k.domain(it).is_subset(values));
            self.caps.push(Cap {
                items,
                values: values.clone(),
                most: most.saturating_sub(certain.count()),
            });
        }
    }

    fn limits(&mut self, layers: &[Layer]) -> Vec<Limit> {
        let arcs = layers.iter().flatten();
        let sets = countable_sets(&Values::from_intervals(
            arcs.clone().flat_map(|arc| arc.values.intervals()),
        ));
        let steps = sets.len() * (LONGEST_WINDOW + 1) * arcs.count();
        if self.steps + steps > MOST_STEPS {
            return Vec::new();
        }
        self.steps += steps;
        sets.iter()
            .flat_map(|values| limits_on(values, layers))
            .collect()
    }
}

/// Those that do not follow from others on the same values.
fn limits_on(values: &Values, layers: &[Layer]) -> Vec<Limit> {
    let reach = |start: usize| {
        if start == 0 {
            layers.len()
        } else {
            layers.len().min(start + LONGEST_WINDOW)
        }
    };
    // By start, and then by length.
    let most = (0..layers.len()).map(|start| most_counts(values, &layers[start..reach(start)]));
    let most = most.collect_vec();
    let mut limits = Vec::new();
    for (start, by_length) in most.iter().enumerate() {
        let lengths = (2..by_length.len()).filter(|&it| it <= LONGEST_WINDOW || it == layers.len());
        for length in lengths {
            let count = by_length[length];
            let is_sum_at = |cut: usize| {
                let rest = most[start + cut].get(length - cut);
                rest.is_some_and(|rest| by_length[cut] + rest == count)
            };
            let goes_on = length < LONGEST_WINDOW && by_length.get(length + 1) == Some(&count);
            if count < length && !goes_on && !(1..length).any(is_sum_at) {
                limits.push(Limit {
                    positions: start..start + length,
                    values: values.clone(),
                    most: count,
                });
            }
        }
    }
    limits
}

/// By the number of layers passed: how often a path from any node can take one of the values.
fn most_counts(values: &Values, layers: &[Layer]) -> Vec<usize> {
    let mut counts = vec![0];
    // By node. Nothing has been counted at the first level.
    let mut best: Vec<usize> = Vec::new();
    for layer in layers {
        let mut next = vec![0; layer.iter().map(|arc| arc.to + 1).max().unwrap_or(0)];
        for arc in layer {
            let before = best.get(arc.from).copied().unwrap_or(0);
            let count = before + usize::from(!arc.values.is_disjoint(values));
            next[arc.to] = next[arc.to].max(count);
        }
        counts.push(next.iter().copied().max().unwrap_or(0));
        best = next;
    }
    counts
}
