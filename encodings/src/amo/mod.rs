//! At most one of some literals is true.
//!
//! Under each encoding, unit propagation makes all the others false as soon as one is true.

mod ladder;
mod pairwise;
mod product;

use crate::count::{self, Cost};
use crate::gate::Gate;
use crate::{Circuit, Lit};

/// An encoding of at-most-one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Amo {
    /// Whichever of the others is predicted to be smallest.
    #[default]
    Auto,
    /// A clause for each pair: n(n−1)/2 clauses, no new variable.
    Pairwise,
    /// A chain of "one so far" variables: 3n clauses, n variables.
    Ladder,
    /// A row and a column for each literal: about 2n clauses, 2√n variables.
    Product,
}

/// True when at most one of `lits` is. A literal that is listed twice counts twice.
pub fn at_most_one(circuit: &mut Circuit, lits: &[Lit]) -> Lit {
    count::within(circuit, lits, 0, 1)
}

/// True when exactly one of `lits` is.
pub fn exactly_one(circuit: &mut Circuit, lits: &[Lit]) -> Lit {
    count::within(circuit, lits, 1, 1)
}

pub(crate) fn gate(circuit: &mut Circuit, lits: &[Lit]) -> Lit {
    circuit.gate(Gate::AtMostOne(lits.into()))
}

/// At-most-one fails when a counter reaches two, whichever encoding makes it hold.
pub(crate) fn write(circuit: &mut Circuit, g: Lit, lits: &[Lit]) {
    if g.is_negative() {
        let two = count::counter(circuit, lits, 2, 2).at_least(2);
        circuit.implies(g, [two]);
    } else {
        enforce(circuit, g, lits, circuit.amo);
    }
}

/// Adds `g → at most one of lits`.
fn enforce(circuit: &mut Circuit, g: Lit, lits: &[Lit], encoding: Amo) {
    match encoding {
        Amo::Auto => {
            let (cheapest, _) = cheapest(lits.len());
            enforce(circuit, g, lits, cheapest);
        }
        Amo::Pairwise => pairwise::enforce(circuit, g, lits),
        Amo::Ladder => ladder::enforce(circuit, g, lits),
        Amo::Product => product::enforce(circuit, g, lits),
    }
}

/// The smallest encoding for `n` literals, with its cost. The simpler one wins a tie.
fn cheapest(n: usize) -> (Amo, Cost) {
    let pairwise = pairwise::cost(n);
    if n <= product::TOO_FEW_FOR_A_GRID {
        return (Amo::Pairwise, pairwise);
    }
    let ladder = ladder::cost(n);
    let product = product::cost(n);
    if pairwise <= ladder.min(product) {
        (Amo::Pairwise, pairwise)
    } else if ladder <= product {
        (Amo::Ladder, ladder)
    } else {
        (Amo::Product, product)
    }
}
