//! Cardinality networks, as in Abío, Nieuwenhuis, Oliveras and Rodríguez-Carbonell, *A parametric
//! approach for smaller and better encodings of cardinality constraints*.
//!
//! The network is a merge sort in which every list is cut to the k outputs wanted. Batcher's
//! odd-even merge joins two sorted lists with comparators, each of which sorts two literals:
//!
//! ```text
//! high ↔ a ∨ b          low ↔ a ∧ b
//! ```
//!
//! That is 3 clauses a comparator and direction, and O(n log² k) in all. Comparators bring many
//! variables, so each sort or merge that is predicted to be smaller without them is written directly.
//!
//! Once as many inputs are true as a bound allows, unit propagation carries them up to the outputs,
//! and the false output after them back down to every other input.

use super::{binomial, totalizer};
use crate::{Circuit, Lit};

/// The first `k` outputs of sorting `lits`, true ones first.
pub(super) fn sort(circuit: &mut Circuit, lits: &[Lit], k: usize) -> Vec<Lit> {
    if lits.len() <= 1 {
        return lits.to_vec();
    }
    if circuit.costs.sort(lits.len(), k).direct {
        return binomial::sort(circuit, lits, k);
    }
    let (left, right) = lits.split_at(lits.len() / 2);
    let left = sort(circuit, left, k);
    let right = sort(circuit, right, k);
    merge(circuit, &left, &right, k)
}

/// The first `k` outputs of merging two sorted lists.
fn merge(circuit: &mut Circuit, a: &[Lit], b: &[Lit], k: usize) -> Vec<Lit> {
    let (a, b) = (&a[..a.len().min(k)], &b[..b.len().min(k)]);
    if circuit.costs.merge(a.len(), b.len(), k).direct {
        return totalizer::merge(circuit, a, b, k);
    }
    // Odd and even are by position, counted from 1.
    let odd = merge(circuit, &every_other(a, 0), &every_other(b, 0), k / 2 + 1);
    let even = merge(circuit, &every_other(a, 1), &every_other(b, 1), k / 2);

    // `odd` has as many true literals as `even`, or one or two more. Interleaved, they are sorted
    // but for one pair of neighbours, which a row of comparators mends.
    let outputs = k.min(a.len() + b.len());
    let mut sorted = vec![odd[0]];
    for i in 0..outputs / 2 {
        // A sorted list goes on with false literals.
        let p = odd.get(i + 1).copied().unwrap_or(Lit::FALSE);
        let q = even.get(i).copied().unwrap_or(Lit::FALSE);
        sorted.push(circuit.or(p, q));
        sorted.push(circuit.and(p, q));
    }
    sorted.truncate(outputs);
    sorted
}

fn every_other(lits: &[Lit], start: usize) -> Vec<Lit> {
    lits.iter().copied().skip(start).step_by(2).collect()
}
