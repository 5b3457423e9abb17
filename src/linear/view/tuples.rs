//! Tuples that must all differ, as when no two lessons have both the same day and the same hour.
//!
//! Pair by pair that has no rows. But a day can then have only as many lessons as there are hours.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::View;
use super::flags::{FlagMeanings, Signed};
use crate::cliques::covering_cliques;
use crate::kernel::{Int, Kernel};
use crate::linear::expression::Expression;

type Tuple = Vec<Int>;

impl<'a> View<'a> {
    pub(super) fn count_different_tuples(&mut self, flags: &FlagMeanings<'a>) {
        for clique in covering_cliques(&differing_tuples(self.k, flags)) {
            let by_position =
                (0..clique[0].len()).map(|at| clique.iter().map(|it| it[at]).collect_vec());
            let by_position = by_position.collect_vec();
            let values = by_position
                .iter()
                .map(|items| self.k.union_of_domains(items));
            let values = values.collect_vec();
            for (at, items) in by_position.iter().enumerate() {
                let others = values.iter().enumerate().filter(|&(other, _)| other != at);
                let room = others.map(|(_, it)| it.len()).fold(1, u128::saturating_mul);
                if room >= items.len() as u128
                    || !self.affords(values[at].len() * items.len() as u128)
                {
                    continue;
                }
                for value in values[at].iter() {
                    let mut takers = Expression::default();
                    for &item in items {
                        self.add_is(&mut takers, item, value);
                    }
                    self.at_most(takers, room as i128, &Expression::default());
                }
            }
        }
    }
}

/// For each tuple, the later ones that a hard clause says it differs from.
fn differing_tuples<'k>(
    k: &'k Kernel,
    flags: &FlagMeanings<'k>,
) -> BTreeMap<Tuple, BTreeSet<Tuple>> {
    let mut later: BTreeMap<Tuple, BTreeSet<Tuple>> = BTreeMap::new();
    for parts in k.hard.iter().filter_map(|(test, _)| test.as_forbidden()) {
        let pairs = parts.iter().map(|part| equated(flags.read(k, part)));
        if let Some(mut pairs) = pairs.collect::<Option<Vec<_>>>() {
            // Arrays are declared one after another, so this puts the positions in one order.
            pairs.sort_unstable();
            let (first, second) = pairs.into_iter().unzip();
            later.entry(first).or_default().insert(second);
        }
    }
    later
}

/// The two integers, if the test says that they are equal.
fn equated((test, holds): Signed) -> Option<(Int, Int)> {
    test.as_equality().filter(|_| holds)
}
