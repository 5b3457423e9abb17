//! How many of some literals are true.
//!
//! A counter sorts its inputs: output k is true when at least k inputs are. Under every encoding
//! here, unit propagation on a bound is complete: once the bound is reached, the other inputs
//! are forced.

pub(crate) mod binomial;
mod cost;
mod network;
mod sequential;
mod totalizer;

pub(crate) use cost::{Cost, Costs};

use crate::circuit::UNBUILT;
use crate::literal::negations;
use crate::number::Unary;
use crate::{Circuit, Lit, amo};

/// An encoding of counters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cardinality {
    /// Whichever is predicted to be smallest, for each count.
    #[default]
    Auto,
    /// A cardinality network: O(n log² k) clauses for k outputs.
    Network,
    /// A totalizer: O(nk) clauses, O(n log k) variables.
    Totalizer,
    /// A sequential counter: O(nk) clauses and variables.
    Sequential,
}

/// True when at least `low` and at most `high` of `lits` are.
pub fn within(circuit: &mut Circuit, lits: &[Lit], low: i64, high: i64) -> Lit {
    let (open, certain) = split_constants(circuit, lits);
    let n = open.len() as i64;
    let low = low.saturating_sub(certain).max(0);
    let high = high.saturating_sub(certain).min(n);
    if low > high {
        return Lit::FALSE;
    }
    // At least `low` are true when at most n − low are false.
    let enough = at_most_without_counter(circuit, &negations(&open), (n - low) as usize);
    let not_too_many = at_most_without_counter(circuit, &open, high as usize);
    let too_many = high + 1;
    match (enough, not_too_many) {
        (Some(enough), Some(not_too_many)) => circuit.and(enough, not_too_many),
        (None, Some(not_too_many)) => {
            let count = counter(circuit, &open, low, low);
            circuit.and(count.at_least(low), not_too_many)
        }
        (Some(enough), None) => {
            let count = counter(circuit, &open, too_many, too_many);
            circuit.and(enough, !count.at_least(too_many))
        }
        (None, None) => {
            let count = counter(circuit, &open, low, too_many);
            circuit.and(count.at_least(low), !count.at_least(too_many))
        }
    }
}

/// The number of true `lits`, right for every question "at least k?" with k in `first..=last`.
///
/// Lower counts read as `first - 1` and higher ones as `last`. The narrower the range, and the
/// nearer to either end, the smaller the counter.
pub fn counter(circuit: &mut Circuit, lits: &[Lit], first: i64, last: i64) -> Unary {
    let (open, certain) = split_constants(circuit, lits);
    let n = open.len();
    // The outputs wanted of a counter on the open literals alone.
    let from = first.saturating_sub(certain).clamp(1, n as i64 + 1) as usize;
    let to = last.saturating_sub(certain).clamp(0, n as i64) as usize;
    let outputs: Vec<Lit> = if from > to {
        Vec::new()
    } else if to <= n + 1 - from {
        sort(circuit, &open, from, to).split_off(from - 1)
    } else {
        // At least k are true when fewer than n + 1 − k are false, and that counter is shorter.
        let false_ones = sort(circuit, &negations(&open), n + 1 - to, n + 1 - from);
        (from..=to).map(|k| !false_ones[n - k]).collect()
    };
    Unary::from_steps(certain + from as i64 - 1, &outputs)
}

/// The first `last` outputs, of which the caller uses those from `first` on.
fn sort(circuit: &mut Circuit, lits: &[Lit], first: usize, last: usize) -> Vec<Lit> {
    let n = lits.len();
    let (encoding, cost) = match circuit.cardinality {
        Cardinality::Auto => cheapest(&mut circuit.costs, n, first, last),
        Cardinality::Network => (Cardinality::Network, circuit.costs.sort(n, last).cost),
        // Both have O(nk) clauses, which is near enough to tell whether they fit.
        chosen @ (Cardinality::Sequential | Cardinality::Totalizer) => {
            (chosen, sequential::cost(n, first, last))
        }
    };
    if !circuit.has_room_for(cost.fewest_clauses()) {
        return vec![UNBUILT; last];
    }
    match encoding {
        Cardinality::Sequential => sequential::sort(circuit, lits, last),
        Cardinality::Totalizer => totalizer::sort(circuit, lits, last),
        Cardinality::Network | Cardinality::Auto => network::sort(circuit, lits, last),
    }
}

/// The totalizer does not compete, as a network takes its form wherever that is smaller.
fn cheapest(costs: &mut Costs, n: usize, first: usize, last: usize) -> (Cardinality, Cost) {
    let network = costs.sort(n, last).cost;
    let sequential = sequential::cost(n, first, last);
    if sequential < network {
        (Cardinality::Sequential, sequential)
    } else {
        (Cardinality::Network, network)
    }
}

/// True when at most `k` of `lits` are, or `None` if a counter is the best way to say so.
fn at_most_without_counter(circuit: &mut Circuit, lits: &[Lit], k: usize) -> Option<Lit> {
    let n = lits.len();
    if k >= n {
        Some(Lit::TRUE)
    } else if k == 0 {
        Some(!circuit.any(lits.iter().copied()))
    } else if k == n - 1 {
        Some(!circuit.all(lits.iter().copied()))
    } else if k == 1 {
        Some(amo::gate(circuit, lits))
    } else if circuit.cardinality == Cardinality::Auto
        && binomial_is_cheapest(&mut circuit.costs, n, k)
    {
        Some(!binomial::at_least(circuit, lits, k + 1))
    } else {
        None
    }
}

/// For "at most `k` of `n`".
fn binomial_is_cheapest(costs: &mut Costs, n: usize, k: usize) -> bool {
    // A counter would count the true or the false literals, whichever needs fewer outputs.
    let outputs = (k + 1).min(n - k);
    let (_, counter) = cheapest(costs, n, outputs, outputs);
    // Either direction may be asked for, so both must be small.
    binomial::cost(n, k + 1).max(binomial::cost(n, k)) <= counter
}

/// The literals that are not constant, and the number that are true.
fn split_constants(circuit: &mut Circuit, lits: &[Lit]) -> (Vec<Lit>, i64) {
    let mut open: Vec<Lit> = lits.iter().map(|&lit| circuit.resolve(lit)).collect();
    let certain = open.iter().filter(|&&lit| lit == Lit::TRUE).count();
    open.retain(|lit| !lit.is_constant());
    (open, certain as i64)
}
