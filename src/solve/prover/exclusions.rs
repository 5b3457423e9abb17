//! Finds the soft literals that cannot be true together, by unit propagation from each.

use std::collections::BTreeMap;

use itertools::Itertools;
use rr2sat_encodings::Lit;
use rustc_hash::FxHashSet;

use crate::limits::Stop;
use crate::solve::sat::Sat;

/// Finding them all can be quadratic in their number.
const MOST_WORK: u64 = 2_000_000;

pub(super) struct Exclusions {
    soft: FxHashSet<Lit>,
    /// The next is last.
    untried: Vec<Lit>,
    work_left: u64,
    /// For each soft literal, those that it excludes.
    rivals: BTreeMap<Lit, FxHashSet<Lit>>,
}

impl Exclusions {
    pub fn among(soft: impl DoubleEndedIterator<Item = Lit>) -> Exclusions {
        let untried = soft.rev().collect_vec();
        Exclusions {
            soft: untried.iter().copied().collect(),
            untried,
            work_left: MOST_WORK,
            rivals: BTreeMap::new(),
        }
    }

    /// Goes on for about `effort`.
    pub fn probe(&mut self, sat: &mut Sat, effort: u64, stop: &Stop) {
        let start = sat.work();
        while sat.work() - start < effort.min(self.work_left)
            && !stop.is_due()
            && let Some(lit) = self.untried.pop()
        {
            let Some(implied) = sat.consequences(lit) else {
                sat.add(&[!lit]);
                continue;
            };
            for other in implied.into_iter().map(|lit| !lit) {
                if self.soft.contains(&other) && sat.fixed(other).is_none() {
                    self.rivals.entry(lit).or_default().insert(other);
                    self.rivals.entry(other).or_default().insert(lit);
                }
            }
        }
        self.work_left = self.work_left.saturating_sub(sat.work() - start);
    }

    pub fn is_done(&self) -> bool {
        self.untried.is_empty() || self.work_left == 0
    }

    /// Those that exclude any, with the fewest first.
    pub fn literals(&self) -> impl Iterator<Item = Lit> {
        let by_rivals = self.rivals.iter().sorted_by_key(|(_, others)| others.len());
        by_rivals.map(|(&lit, _)| lit)
    }

    /// `lit` and, greedily, other open literals that all exclude each other.
    pub fn clique_around(&self, lit: Lit, is_open: impl Fn(&Lit) -> bool) -> Vec<Lit> {
        let mut clique = vec![lit];
        for other in self.rivals[&lit].iter().filter(|it| is_open(it)).sorted() {
            if clique.iter().all(|it| self.rivals[other].contains(it)) {
                clique.push(*other);
            }
        }
        clique
    }
}
