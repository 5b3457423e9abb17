//! Roots: `S = {i : X_i ∈ T}`, one index at a time.
//!
//! The paper decomposes Roots into `i ∈ S → X_i ∈ T` and `X_i ∈ T → i ∈ S`. For each value v:
//!
//! ```text
//! s_i ∧ x_iv → t_v          x_iv ∧ t_v → s_i
//! ```
//!
//! These are correct but weak. When every value left to X_i is in T, `s_i` must hold, yet no clause
//! is unit until X_i is fixed. Two support clauses mend that:
//!
//! ```text
//! s_i → ∨_v (x_iv ∧ t_v)          ¬s_i → ∨_v (x_iv ∧ ¬t_v)
//! ```
//!
//! With them, unit propagation is hybrid consistency on the decomposition. An index over d values
//! takes 3d + 1 clauses a direction, and at most d + 1 when T is ground or `s_i` is required.

use itertools::Itertools;

use crate::gate::Gate;
use crate::number::Direct;
use crate::{Circuit, Lit};

/// `X ∈ T`, where `t` gives the literal `v ∈ T`. This is `s_i`.
pub fn member(circuit: &mut Circuit, x: &Direct, mut t: impl FnMut(i64) -> Lit) -> Lit {
    select(
        circuit,
        x.entries()
            .iter()
            .map(|&(value, x_v)| (x_v, t(value)))
            .collect(),
    )
}

/// The second literal of the one pair whose first is true. The same clauses serve whatever `t_v` stands for.
pub fn select(circuit: &mut Circuit, mut cases: Vec<(Lit, Lit)>) -> Lit {
    cases.retain(|&(x_v, _)| x_v != Lit::FALSE);
    if let Ok(same) = cases.iter().map(|&(_, t_v)| t_v).all_equal_value() {
        return same;
    }
    if cases.iter().all(|(_, t_v)| t_v.is_constant()) {
        for inside in [true, false] {
            if let Ok(&(x_v, _)) = cases
                .iter()
                .filter(|case| case.1 == Lit::constant(inside))
                .exactly_one()
            {
                return x_v.negated_if(!inside);
            }
        }
    }
    circuit.gate(Gate::Select(cases.into()))
}

pub(crate) fn write_select(circuit: &mut Circuit, s: Lit, cases: &[(Lit, Lit)]) {
    let cases = || {
        cases
            .iter()
            .map(|&(x_v, t_v)| (x_v, t_v.negated_if(s.is_negative())))
    };
    for (x_v, t_v) in cases() {
        circuit.implies(s, [!x_v, t_v]);
    }
    // The support clause serves to make `s` false, so a required `s` has no use for it.
    if !circuit.resolve(s).is_constant() {
        let supports = cases()
            .map(|(x_v, t_v)| circuit.and(x_v, t_v))
            .collect_vec();
        circuit.implies(s, supports);
    }
}
