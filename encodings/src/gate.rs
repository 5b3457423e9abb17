//! The kinds of gate, and the clauses of the plain logical ones:
//!
//! ```text
//! g ↔ x_1 ∧ … ∧ x_n      g → x_i                  ¬g → ¬x_1 ∨ … ∨ ¬x_n      n + 1 clauses
//! g ↔ (a ↔ b)            g ∧ a → b, g ∧ b → a     ¬g → a ∨ b, ¬g → ¬a ∨ ¬b  4 clauses
//! ```
//!
//! On either, unit propagation finds all that follows. Each other gate is written by its encoding's file.

use std::rc::Rc;

use crate::number::{Unary, direct, unary};
use crate::sum::{adder, equation};
use crate::{Circuit, Lit, amo, count, roots};

/// What a variable stands for.
#[derive(Clone)]
pub(crate) enum Gate {
    All(Rc<[Lit]>),
    Iff(Lit, Lit),
    /// See [`Circuit::twofold`].
    Twofold {
        to_hold: Lit,
        to_fail: Lit,
    },
    AtMostOne(Rc<[Lit]>),
    /// At least this many of the literals are true.
    AtLeast(Rc<[Lit]>, u32),
    /// The two integers add up to at least this.
    SumAtLeast(Rc<[Unary; 2]>, i64),
    /// They add up to just this.
    SumEquals(Rc<[Unary; 2]>, i64),
    /// See [`roots::select`].
    Select(Rc<[(Lit, Lit)]>),
    /// Two direct integers, with their value literals side by side, take the same row.
    SameChoice(Rc<[(Lit, Lit)]>),
    /// An odd number of the three are true.
    Odd([Lit; 3]),
}

impl Gate {
    /// Writes `g → meaning` if `g` is the gate's positive literal, else `g → ¬meaning`.
    pub(crate) fn write(&self, circuit: &mut Circuit, g: Lit) {
        let holds = !g.is_negative();
        match self {
            Gate::All(lits) if holds => {
                for &lit in lits.iter() {
                    circuit.implies(g, [lit]);
                }
            }
            Gate::All(lits) => circuit.implies(g, lits.iter().map(|&lit| !lit)),
            Gate::Iff(a, b) => circuit.implies_equal(g, *a, b.negated_if(!holds)),
            Gate::Twofold { to_hold, .. } if holds => circuit.implies(g, [*to_hold]),
            Gate::Twofold { to_fail, .. } => circuit.implies(g, [!*to_fail]),
            Gate::AtMostOne(lits) => amo::write(circuit, g, lits),
            Gate::AtLeast(lits, k) => count::binomial::write(circuit, g, lits, *k as usize),
            Gate::SumAtLeast(operands, k) => unary::write_sum(circuit, g, operands, *k),
            Gate::SumEquals(operands, k) => equation::write_sum_equals(circuit, g, operands, *k),
            Gate::Select(cases) => roots::write_select(circuit, g, cases),
            Gate::SameChoice(pairs) => direct::write_same_choice(circuit, g, pairs),
            Gate::Odd(lits) => adder::write_odd(circuit, g, *lits),
        }
    }
}
