//! Weighted sums through order-encoded partial sums.
//!
//! Terms are added two at a time, and each partial sum C = A + B has a literal for each value that
//! it can reach. By [`Unary::sum_at_least`], for values u of A and v of B:
//!
//! ```text
//! A ≥ u ∧ B ≥ v → C ≥ u + v          A ≤ u ∧ B ≤ v → C ≤ u + v
//! ```
//!
//! In a balanced tree this is the generalised totalizer; in a chain, the sequential weight counter.
//! A whole integer is one term, so values that exclude each other are never added together.
//!
//! Values that are too low whatever the other terms are fall together, and so do values that are
//! high enough. With at most K values left to a partial sum, a chain over terms of d values has
//! O(ndK) clauses and a tree O(nK²). Unit propagation keeps each inequality bounds consistent.

use std::collections::VecDeque;

use itertools::{Itertools, iproduct};

use crate::number::Unary;
use crate::{Circuit, Lit};

/// Partial sums propagate far better than adders, so they may be this many times larger.
const WORTH_IN_ADDERS: usize = 24;
/// A total is made once for a whole formula, so it may always have this many clauses.
const SMALL_ANYWAY: usize = 500_000;

/// Whether partial sums of so many clauses are chosen over adders of so many.
pub fn partial_sums_are_affordable(clauses: usize, adder_clauses: usize) -> bool {
    clauses <= adder_clauses.saturating_mul(WORTH_IN_ADDERS)
}

/// `low ≤ Σ terms ≤ high`, or `None` if that takes too many clauses beside `adder_clauses`.
pub(super) fn within(
    circuit: &mut Circuit,
    mut terms: Vec<Unary>,
    low: i64,
    high: i64,
    adder_clauses: usize,
) -> Option<Lit> {
    let least: i64 = terms.iter().map(Unary::least).sum();
    let greatest: i64 = terms.iter().map(Unary::greatest).sum();
    let thresholds = [low, high + 1];
    let undecided = thresholds
        .into_iter()
        .filter(|&k| least < k && k <= greatest);
    let Some((first, last)) = undecided.minmax().into_option() else {
        return Some(Lit::constant(low <= least && greatest <= high));
    };
    let whole = WholeSum {
        least,
        greatest,
        first_threshold: first,
        last_threshold: last,
    };

    // The term with the most values goes last, where it costs one clause a value.
    terms.sort_by_key(|term| (term.value_count(), -term.greatest()));
    let final_term = terms.pop()?;
    let rest = add_up(circuit, terms, whole, adder_clauses)?;
    let reached = rest.sum_at_least(&final_term, circuit, thresholds);
    let (enough, too_much) = (reached[0], reached[1]);
    Some(circuit.and(enough, !too_much))
}

/// The sum of terms that start at 0, up to `cap`; or `None` as above.
pub(super) fn total(
    circuit: &mut Circuit,
    mut terms: Vec<Unary>,
    cap: i64,
    adder_clauses: usize,
) -> Option<Unary> {
    terms.sort_by_key(|term| (term.value_count(), term.greatest()));
    let whole = WholeSum {
        least: 0,
        greatest: terms.iter().map(Unary::greatest).sum(),
        first_threshold: 1,
        last_threshold: cap,
    };
    add_up(
        circuit,
        terms,
        whole,
        adder_clauses.max(SMALL_ANYWAY / WORTH_IN_ADDERS),
    )
}

/// The sum of `terms` as a chain or a tree, whichever is smaller; or `None` if both are too large.
fn add_up(
    circuit: &mut Circuit,
    terms: Vec<Unary>,
    whole: WholeSum,
    adder_clauses: usize,
) -> Option<Unary> {
    if circuit.is_full() {
        return None;
    }
    // Where partial sums would pass the circuit's limit, adders may still keep to it.
    let mut budget = adder_clauses
        .saturating_mul(WORTH_IN_ADDERS)
        .min(circuit.clause_limit());
    let mut best = None;
    for grouping in [Grouping::Chain, Grouping::Tree] {
        if let Some(layout) = Layout::new(&terms, whole, grouping, budget) {
            budget = layout.clauses;
            best = Some(layout);
        }
    }
    best?.build(circuit, terms)
}

/// The bounds of the whole sum, and the lowest and highest k for which `sum ≥ k` is asked.
#[derive(Clone, Copy)]
struct WholeSum {
    least: i64,
    greatest: i64,
    first_threshold: i64,
    last_threshold: i64,
}

#[derive(Clone, Copy)]
enum Grouping {
    /// `((a + b) + c) + d`
    Chain,
    /// `(a + b) + (c + d)`
    Tree,
}

/// The values of a term, or of a sum of some terms.
struct PartialSum {
    values: Vec<i64>,
    /// The bounds of those terms' sum, before any values fell together.
    least: i64,
    greatest: i64,
}

impl PartialSum {
    fn of_term(term: &Unary) -> PartialSum {
        PartialSum {
            values: term.entries().iter().map(|&(value, _)| value).collect(),
            least: term.least(),
            greatest: term.greatest(),
        }
    }

    fn plus(&self, other: &PartialSum, whole: WholeSum) -> PartialSum {
        let least = self.least + other.least;
        let greatest = self.greatest + other.greatest;
        // Even the most that the remaining terms give lifts this to no threshold.
        let too_low = whole.first_threshold - 1 - (whole.greatest - greatest);
        // Even the least that they give lifts this to every threshold.
        let high_enough = whole.last_threshold - (whole.least - least);
        let sums = iproduct!(&self.values, &other.values)
            .map(|(a, b)| (a + b).clamp(too_low, high_enough));
        // Each run of sums is sorted already, which the stable sort makes use of.
        let values = sums.sorted().dedup().collect();
        PartialSum {
            values,
            least,
            greatest,
        }
    }
}

/// The additions to make, worked out on values alone so that a layout can be dropped at no cost.
struct Layout {
    /// The terms, then the result of each addition.
    sums: Vec<PartialSum>,
    /// The positions in `sums` of each addition's two operands.
    additions: Vec<(usize, usize)>,
    /// One for each pair of values that are added, and one for each value that results.
    clauses: usize,
}

impl Layout {
    /// `None` as soon as it has more than `budget` clauses.
    fn new(terms: &[Unary], whole: WholeSum, grouping: Grouping, budget: usize) -> Option<Layout> {
        let mut layout = Layout {
            sums: terms.iter().map(PartialSum::of_term).collect(),
            additions: Vec::new(),
            clauses: 0,
        };
        let mut waiting: VecDeque<usize> = (0..terms.len()).collect();
        while let Some(left) = waiting.pop_front()
            && let Some(right) = waiting.pop_front()
        {
            let (a, b) = (&layout.sums[left], &layout.sums[right]);
            let pairs = a.values.len().saturating_mul(b.values.len());
            layout.clauses = layout.clauses.saturating_add(pairs);
            if layout.clauses > budget {
                return None;
            }
            let sum = a.plus(b, whole);
            match grouping {
                Grouping::Chain => waiting.push_front(layout.sums.len()),
                Grouping::Tree => waiting.push_back(layout.sums.len()),
            }
            layout.clauses += sum.values.len();
            layout.sums.push(sum);
            layout.additions.push((left, right));
        }
        Some(layout)
    }

    /// Gives each partial sum its literals, and returns the last. `None` if the circuit gets full.
    fn build(self, circuit: &mut Circuit, terms: Vec<Unary>) -> Option<Unary> {
        let results = &self.sums[terms.len()..];
        let mut built = terms;
        for (&(left, right), result) in self.additions.iter().zip(results) {
            if circuit.is_full() {
                return None;
            }
            let values = result.values.iter().copied();
            let lits = built[left].sum_at_least(&built[right], circuit, values.clone());
            built.push(Unary::new(values.zip(lits)));
        }
        // No terms add up to 0.
        Some(built.pop().unwrap_or_else(|| Unary::from_steps(0, &[])))
    }
}
