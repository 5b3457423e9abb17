//! Rows against subtours (Dantzig, Fulkerson and Johnson, 1954). There is one for each set of nodes,
//! so only those that a point violates are made.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::expression::Expression;
use super::program::{Meaning, Program};
use crate::kernel::{Int, Kernel, Linear, List, Origin};

/// A tour crosses every cut twice. A point that falls short of that by less is let pass.
const LEAST_VIOLATION: f64 = 0.01;

/// The arcs of a circuit through all nodes.
#[derive(Clone)]
pub(crate) struct Tour {
    nodes: usize,
    /// Each with its two ends, and its truth.
    arcs: Vec<(usize, usize, Expression)>,
}

impl Tour {
    /// `None` if the program lacks a column for some arc.
    pub fn new(next: &List, kernel: &Kernel, program: &Program) -> Option<Tour> {
        let mut columns: FxHashMap<(Int, i64), usize> = FxHashMap::default();
        for (column, meaning) in program.meanings.iter().enumerate() {
            if let Meaning::Is(x, value) = *meaning {
                columns.insert((x, value), column);
            }
        }
        let mut arcs = Vec::new();
        for (from, &x) in next.iter().enumerate() {
            let (domain, (least, most)) = (kernel.domain(x), kernel.bounds(x));
            let column = |value| columns.get(&(x, value)).copied().map(Expression::column);
            for value in domain.intersection(&next.indices()).iter() {
                let truth = match domain.len() {
                    1 => Expression::constant(1),
                    // Two values share one column.
                    2 if value == least => column(most)?.opposite(),
                    _ => column(value)?,
                };
                arcs.push((from, next.position(value)?, truth));
            }
        }
        Some(Tour {
            nodes: next.len(),
            arcs,
        })
    }

    /// About how many numbers [`Tour::add_violated_rows`] visits.
    pub fn work(&self) -> u64 {
        (self.nodes.pow(3) / 2 + 8 * self.arcs.len()) as u64
    }

    /// Each says that a set of nodes has fewer arcs within it than nodes.
    pub fn add_violated_rows(&self, point: &[f64], program: &mut Program) {
        let mut weights = vec![vec![0.0; self.nodes]; self.nodes];
        for (from, to, truth) in &self.arcs {
            let terms = truth
                .terms
                .iter()
                .map(|&(coefficient, column)| coefficient as f64 * point[column]);
            let used = truth.constant as f64 + terms.sum::<f64>();
            weights[*from][*to] += used;
            weights[*to][*from] += used;
        }
        for side in light_cuts(weights) {
            let is_small = 2 * side.len() <= self.nodes;
            let mut is_inside = vec![!is_small; self.nodes];
            for node in side {
                is_inside[node] = is_small;
            }
            let mut within = Expression::default();
            for (_, _, truth) in self
                .arcs
                .iter()
                .filter(|arc| is_inside[arc.0] && is_inside[arc.1])
            {
                within.add_times(1, truth);
            }
            let size = is_inside.iter().filter(|&&inside| inside).count() as i128;
            program.add_row(
                within,
                (-Linear::UNBOUNDED, size - 1),
                Origin::Implied,
                None,
            );
        }
    }
}

/// One side of each cut lighter than 2 that Stoer and Wagner's search for the lightest meets.
fn light_cuts(mut weights: Vec<Vec<f64>>) -> Vec<Vec<usize>> {
    let mut groups = (0..weights.len()).map(|node| vec![node]).collect_vec();
    let mut left = (0..weights.len()).collect_vec();
    let mut cuts = Vec::new();
    while left.len() > 1 {
        // Groups are taken in one by one, always the one that is tied most tightly to those so far.
        let mut outside = left.iter().map(|&group| (group, 0.0f64)).collect_vec();
        let (mut before_last, mut last) = (0, (0, 0.0));
        while let Some(at) = outside.iter().position_max_by(|a, b| a.1.total_cmp(&b.1)) {
            (before_last, last) = (last.0, outside.swap_remove(at));
            for (group, tie) in &mut outside {
                *tie += weights[last.0][*group];
            }
        }
        let (last, cut) = last;
        let merged = std::mem::take(&mut groups[last]);
        groups[before_last].extend(&merged);
        if cut < 2.0 - LEAST_VIOLATION {
            cuts.push(merged);
        }
        left.retain(|&group| group != last);
        for &group in &left {
            weights[before_last][group] += weights[last][group];
            weights[group][before_last] = weights[before_last][group];
        }
    }
    cuts
}
