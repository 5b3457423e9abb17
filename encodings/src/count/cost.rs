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

    /// The clauses that a counter of this cost has at least. None has fewer for its variables
    /// than a comparator does: three for two.
    pub(crate) fn fewest_clauses(self) -> usize {
        let Cost(comparator) = Cost::of(2, 3);
        self.0 / comparator * 3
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
    /// Written out in one layer, rather than from smaller parts.
    pub(super) direct: bool,
    pub(super) cost: Cost,
}

impl Choice {
    /// For a part whose inputs are its outputs already.
    const FREE: Choice = Choice {
        direct: true,
        cost: Cost(0),
    };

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
            return Choice::FREE;
        }
        if let Some(&known) = self.sorts.get(&(n, k)) {
            return known;
        }
        let mut direct = Cost::of(k, 0);
        for output in 1..=k {
            direct = direct + binomial::cost(n, output);
        }
        let (left, right) = (n / 2, n - n / 2);
        let recursive =
            self.sort(left, k).cost + self.sort(right, k).cost + self.merge(left, right, k).cost;
        let choice = Choice::between(direct, recursive);
        self.sorts.insert((n, k), choice);
        choice
    }

    /// For the first `k` outputs of merging sorted lists of `a` and `b` literals.
    pub(super) fn merge(&mut self, a: usize, b: usize, k: usize) -> Choice {
        let (a, b, k) = (a.min(k), b.min(k), k.min(a + b));
        if a == 0 || b == 0 {
            return Choice::FREE;
        }
        if let Some(&known) = self.merges.get(&(a, b, k)) {
            return known;
        }
        let direct = totalizer::merge_cost(a, b, k);
        let recursive = if a + b == 2 {
            // One comparator, which has no smaller parts.
            direct
        } else {
            let odd = self.merge(a.div_ceil(2), b.div_ceil(2), k / 2 + 1).cost;
            let even = self.merge(a / 2, b / 2, k / 2).cost;
            let comparators = Cost::of(k - 1, 3 * (k - 1) / 2);
            odd + even + comparators
        };
        let choice = Choice::between(direct, recursive);
        self.merges.insert((a, b, k), choice);
        choice
    }
}
