//! Weighted sums through order-encoded partial sums.
//!
//! Terms are added two at a time, and each partial sum has a literal for each value it can reach.
//! In a balanced tree this is the generalised totalizer; in a chain, the sequential weight counter.
//! A whole integer is one term, so values that exclude each other are never added together.
//!
//! Values that are too low whatever the other terms are fall together, and so do values that are
//! high enough. With at most K values left a node, a chain over terms of d values has O(ndK)
//! clauses and a tree O(nK²). Unit propagation keeps each inequality bounds consistent.

use itertools::Itertools;

use crate::number::Unary;
use crate::{Circuit, Lit};

/// Partial sums propagate far better than adders, so they may be this many times larger.
const WORTH_IN_ADDERS: usize = 24;
/// A total is made once for a whole formula, so it may always have this many clauses.
const SMALL_ANYWAY: usize = 500_000;

/// `low ≤ Σ terms ≤ high`, or `None` if that takes too many clauses beside `adder_clauses`.
pub(super) fn within(
    circuit: &mut Circuit,
    mut terms: Vec<Unary>,
    low: i64,
    high: i64,
    adder_clauses: usize,
) -> Option<Lit> {
    // The term with the most values goes last, where it costs one clause a value.
    terms.sort_by_key(|term| (term.entries().len(), -term.greatest()));
    let least: i64 = terms.iter().map(Unary::least).sum();
    let greatest: i64 = terms.iter().map(Unary::greatest).sum();
    let thresholds = [low, high + 1]
        .into_iter()
        .filter(|&k| least < k && k <= greatest);
    let Some((first, last)) = thresholds.minmax().into_option() else {
        return Some(Lit::constant(low <= least && greatest <= high));
    };
    let window = Window {
        first,
        last,
        least,
        greatest,
    };
    let final_term = terms.pop()?;

    let rest = Layout::cheapest(&terms, window, adder_clauses)?.build(circuit, terms);
    let bounds = rest.sum_at_least(&final_term, circuit, [low, high + 1]);
    Some(circuit.and(bounds[0], !bounds[1]))
}

/// The sum of terms that start at 0, up to `cap`; or `None` as above.
pub(super) fn total(
    circuit: &mut Circuit,
    mut terms: Vec<Unary>,
    cap: i64,
    adder_clauses: usize,
) -> Option<Unary> {
    terms.sort_by_key(|term| (term.entries().len(), term.greatest()));
    let window = Window {
        first: 1,
        last: cap,
        least: 0,
        greatest: terms.iter().map(Unary::greatest).sum(),
    };
    Some(
        Layout::cheapest(
            &terms,
            window,
            adder_clauses.max(SMALL_ANYWAY / WORTH_IN_ADDERS),
        )?
        .build(circuit, terms),
    )
}

/// The thresholds that the whole sum is compared with, and its own bounds.
#[derive(Clone, Copy)]
struct Window {
    first: i64,
    last: i64,
    least: i64,
    greatest: i64,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Chain,
    Tree,
}

struct Node {
    values: Vec<i64>,
    /// The bounds of the terms below, before any values fell together.
    least: i64,
    greatest: i64,
}

/// The additions to make, worked out on values alone so that a plan can be dropped at no cost.
struct Layout {
    /// The terms, then the result of each addition.
    nodes: Vec<Node>,
    additions: Vec<(usize, usize)>,
    clauses: usize,
}

impl Layout {
    fn cheapest(terms: &[Unary], window: Window, adder_clauses: usize) -> Option<Layout> {
        let budget = adder_clauses.saturating_mul(WORTH_IN_ADDERS);
        let chain = Layout::new(terms, window, Shape::Chain, budget);
        Layout::new(
            terms,
            window,
            Shape::Tree,
            chain.as_ref().map_or(budget, |chain| chain.clauses),
        )
        .or(chain)
    }

    fn new(terms: &[Unary], window: Window, shape: Shape, budget: usize) -> Option<Layout> {
        let leaf = |term: &Unary| Node {
            values: term.entries().iter().map(|&(value, _)| value).collect(),
            least: term.least(),
            greatest: term.greatest(),
        };
        let mut plan = Layout {
            nodes: terms.iter().map(leaf).collect(),
            additions: Vec::new(),
            clauses: 0,
        };
        let mut waiting: std::collections::VecDeque<usize> = (0..terms.len()).collect();
        while let (Some(left), Some(right)) = (waiting.pop_front(), waiting.pop_front()) {
            let (a, b) = (&plan.nodes[left], &plan.nodes[right]);
            plan.clauses = plan
                .clauses
                .saturating_add(a.values.len().saturating_mul(b.values.len()));
            if plan.clauses > budget {
                return None;
            }
            let sum = a.plus(b, window);
            match shape {
                Shape::Chain => waiting.push_front(plan.nodes.len()),
                Shape::Tree => waiting.push_back(plan.nodes.len()),
            }
            plan.clauses += sum.values.len();
            plan.nodes.push(sum);
            plan.additions.push((left, right));
        }
        Some(plan)
    }

    fn build(self, circuit: &mut Circuit, mut built: Vec<Unary>) -> Unary {
        for (left, right) in self.additions {
            let values = &self.nodes[built.len()].values;
            let lits = built[left].sum_at_least(&built[right], circuit, values.iter().copied());
            built.push(Unary::new(values.iter().copied().zip(lits)));
        }
        built.pop().unwrap_or_else(|| Unary::from_steps(0, &[]))
    }
}

impl Node {
    fn plus(&self, other: &Node, window: Window) -> Node {
        let (least, greatest) = (self.least + other.least, self.greatest + other.greatest);
        let too_low = window.first - 1 - (window.greatest - greatest);
        let high_enough = window.last - (window.least - least);
        let sums = self
            .values
            .iter()
            .cartesian_product(&other.values)
            .map(|(a, b)| (a + b).clamp(too_low, high_enough));
        // Each run of sums is sorted already, which the stable sort makes use of.
        Node {
            values: sums.sorted().dedup().collect(),
            least,
            greatest,
        }
    }
}
