//! The ladder encoding, which is Sinz's sequential counter with bound 1.
//!
//! With `r_i` for "one of `x_1..x_i` is true":
//!
//! ```text
//! x_i → r_i      r_(i-1) → r_i      r_(i-1) → ¬x_i
//! ```
//!
//! `r_1` is `x_1` and `r_n` is never used, which leaves 3n − 5 clauses and n − 2 variables.
//!
//! A true `x_i` makes every later `r` true and every earlier one false, and with them unit
//! propagation makes all other `x` false.

use crate::count::Cost;
use crate::{Circuit, Lit};

pub(super) fn enforce(circuit: &mut Circuit, g: Lit, lits: &[Lit]) {
    let mut one_so_far = Lit::FALSE;
    for &lit in lits {
        circuit.implies(g, [!one_so_far, !lit]);
        one_so_far = circuit.or(one_so_far, lit);
    }
}

pub(super) fn cost(n: usize) -> Cost {
    Cost::of(n - 2, 3 * n - 5)
}
