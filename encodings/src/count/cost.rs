//! Predicted sizes, by which `auto` chooses among encodings.

use std::ops::Add;

use rustc_hash::FxHashMap;

use super::{binomial, totalizer};

/// What a variable weighs in clauses: the solver must assign it, and may branch on it.
const VARIABLE_WEIGHT: usize = 5;

/// The size of one direction of an encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cost(usize);

impl Cost {
    pub(crate) fn of(variables: usize, clauses: usize) -> Cost {
        Cost(
            variables
                .saturating_mul(VARIABLE_WEIGHT)
                .saturating_add(clauses),
        )
    }

    /// Every counter has at least three clauses for two variables.
    pub(crate) fn fewest_clauses(self) -> usize {
        self.0 / (3 + 2 * VARIABLE_WEIGHT) * 3
    }
}

impl Add for Cost {
    type Output = Cost;

    fn add(self, other: Cost) -> Cost {
        Cost(self.0.saturating_add(other.0))
    }
}

/// The cheaper way to build a part of a network.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub(super) direct: bool,
    pub(super) cost: Cost,
}

impl Choice {
    fn between(direct: Cost, recursive: Cost) -> Choice {
        Choice {
            direct: direct <= recursive,
            cost: direct.min(recursive),
        }
    }
}

/// The choices made so far, by the sizes of the part.
#[derive(Default)]
pub(crate) struct Costs {
    sorts: FxHashMap<(usize, usize), Choice>,
    merges: FxHashMap<(usize, usize, usize), Choice>,
}

impl Costs {
    /// For the first `k` outputs of sorting `n` inputs.
    pub(super) fn sort(&mut self, n: usize, k: usize) -> Choice {
        let k = k.min(n);
        if n <= 1 {
            return Choice {
                direct: true,
                cost: Cost(0),
            };
        }
        if let Some(&known) = self.sorts.get(&(n, k)) {
            return known;
        }
        let (left, right) = (n / 2, n - n / 2);
        let direct = (1..=k).fold(Cost::of(k, 0), |sum, j| sum + binomial::cost(n, j));
        let recursive =
            self.sort(left, k).cost + self.sort(right, k).cost + self.merge(left, right, k).cost;
        *self
            .sorts
            .entry((n, k))
            .or_insert(Choice::between(direct, recursive))
    }

    /// For the first `k` outputs of merging sorted lists of `a` and `b` literals.
    pub(super) fn merge(&mut self, a: usize, b: usize, k: usize) -> Choice {
        let (a, b, k) = (a.min(k), b.min(k), k.min(a + b));
        if a == 0 || b == 0 {
            return Choice {
                direct: true,
                cost: Cost(0),
            };
        }
        if let Some(&known) = self.merges.get(&(a, b, k)) {
            return known;
        }
        let direct = totalizer::merge_cost(a, b, k);
        let recursive = if a + b == 2 {
            direct
        } else {
            let odd = self.merge(a.div_ceil(2), b.div_ceil(2), k / 2 + 1).cost;
            odd + self.merge(a / 2, b / 2, k / 2).cost + Cost::of(k - 1, 3 * (k - 1) / 2)
        };
        *self
            .merges
            .entry((a, b, k))
            .or_insert(Choice::between(direct, recursive))
    }
}
