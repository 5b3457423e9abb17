//! Grows rows by the truths that conflict with all of their own.
//!
//! Three rows `a + b ≤ 1` hold with each truth at a half, and `a + b + c ≤ 1` does not. Likewise, if
//! each item in a bin rules out that the bin is unused, then `load + capacity · unused ≤ capacity`.
//! So a count gets its strongest row, though the model says it pair by pair.

use std::cmp::Reverse;

use itertools::Itertools;

use super::conflicts::Conflicts;
use super::expression::Expression;
use super::packing::{Packing, Truth};
use super::program::Program;
use crate::kernel::{Linear, Origin};

/// Words of the graph that may be visited for each entry of the program, and for any program.
const WORK_PER_ENTRY: usize = 100;
const LEAST_WORK: usize = 2_000_000;

/// What to grow from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Seeds {
    Rows,
    /// A long row may lie across the large cliques, as when events must be some days apart.
    RowsAndTruths,
}

struct Grower {
    conflicts: Conflicts,
    most_work: usize,
    /// Those that the program says by now, each sorted. None can grow further.
    cliques: Vec<Vec<Truth>>,
    /// By truth: the positions of its cliques.
    cliques_of: Vec<Vec<usize>>,
    grown: Vec<(Expression, i128)>,
}

impl Program {
    /// Keeps the whole points, and says whether any row grew.
    pub(super) fn grow_rows(&mut self, seeds: Seeds) -> bool {
        // Where the conflicts are in long rows alone, the model has said them well enough.
        if seeds == Seeds::Rows && !self.has_inequality_of_two_truths() {
            return false;
        }
        let rows = self.rows.iter().enumerate();
        let packings =
            rows.flat_map(|(at, row)| Packing::sides_of(self, row).map(move |it| (at, it)));
        let has_choice = |(_, it): &(usize, Packing)| it.items.len() > 1 && it.capacity > 0;
        let mut packings = packings.filter(has_choice).collect_vec();
        packings.sort_by_key(|(_, packing)| Reverse(packing.items.len()));
        let Some(conflicts) = Conflicts::of(self.bounds.len(), packings.iter().map(|(_, it)| it))
        else {
            return false;
        };
        let mut grower = Grower {
            conflicts,
            most_work: LEAST_WORK + WORK_PER_ENTRY * self.size(),
            cliques: Vec::new(),
            cliques_of: vec![Vec::new(); 2 * self.bounds.len()],
            grown: Vec::new(),
        };
        let mut is_needed = vec![true; self.rows.len()];
        for (at, packing) in &packings {
            if grower.has_time() && grower.supersede(packing) && packing.is_whole_row {
                is_needed[*at] = false;
            }
        }
        if seeds == Seeds::RowsAndTruths {
            grower.grow_from_each_truth();
        }

        self.retain_rows(|at| is_needed[at]);
        let has_grown = !grower.grown.is_empty();
        for (sum, capacity) in grower.grown {
            self.add_row(sum, (-Linear::UNBOUNDED, capacity), Origin::Implied, None);
        }
        has_grown
    }

    /// An equation of two only gives one truth a second name.
    fn has_inequality_of_two_truths(&self) -> bool {
        let inequalities = self.rows.iter().filter(|row| !row.is_equation());
        inequalities
            .map(|row| self.entries(row))
            .filter(|entries| entries.len() == 2)
            .any(|pair| pair.iter().all(|it| self.bounds[it.column] == (0, 1)))
    }
}

impl Grower {
    fn has_time(&self) -> bool {
        self.conflicts.work < self.most_work
    }

    /// Says whether another row, which may be new, says all that the packing does.
    fn supersede(&mut self, packing: &Packing) -> bool {
        let own = packing.truths().collect_vec();
        if packing.is_at_most_one() && self.is_within_a_clique(&own) {
            return true;
        }
        let rivals = self.conflicts.rivals_of_all(packing.truths(), &[]);
        if !rivals.is_empty() {
            let added = rivals.iter().map(|&rival| (packing.capacity, rival));
            self.add_row(packing.items.iter().copied().chain(added), packing.capacity);
        }
        let has_grown = !rivals.is_empty();
        if packing.is_at_most_one() {
            self.note_clique([own, rivals].concat());
        }
        has_grown
    }

    fn grow_from_each_truth(&mut self) {
        self.conflicts.work = 0;
        for seed in self.conflicts.truths().to_vec() {
            if !self.has_time() {
                break;
            }
            // Its longest row, mostly the values of its own integer, would only be found again.
            let first = self.cliques_of[seed.index()].first();
            let longest = first.map_or(&[][..], |&at| &self.cliques[at]);
            let mut clique = self.conflicts.rivals_of_all([seed].into_iter(), longest);
            clique.push(seed);
            if clique.len() > 2 && !self.is_within_a_clique(&clique) {
                self.add_row(clique.iter().map(|&truth| (1, truth)), 1);
                self.note_clique(clique);
            }
        }
    }

    fn is_within_a_clique(&mut self, truths: &[Truth]) -> bool {
        let known = truths.iter().map(|truth| &self.cliques_of[truth.index()]);
        let Some(fewest) = known.min_by_key(|cliques| cliques.len()) else {
            return false;
        };
        self.conflicts.work += 8 * fewest.len();
        let has_all = |clique: &[Truth]| truths.iter().all(|it| clique.binary_search(it).is_ok());
        fewest.iter().any(|&at| has_all(&self.cliques[at]))
    }

    fn note_clique(&mut self, mut clique: Vec<Truth>) {
        clique.sort_unstable();
        for truth in &clique {
            self.cliques_of[truth.index()].push(self.cliques.len());
        }
        self.cliques.push(clique);
    }

    fn add_row(&mut self, items: impl Iterator<Item = (i128, Truth)>, capacity: i128) {
        let mut sum = Expression::default();
        for (weight, truth) in items {
            truth.add_to(&mut sum, weight);
        }
        self.conflicts.work += 50 * sum.terms.len();
        self.grown.push((sum, capacity));
    }
}
