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
    let cases = x.entries().iter().map(|&(value, x_v)| (x_v, t(value)));
    select(circuit, cases.collect())
}

/// Of pairs `(x_v, t_v)` in which exactly one `x_v` is true, that pair's `t_v`.
///
/// The clauses are those above, whatever `t_v` stands for.
pub fn select(circuit: &mut Circuit, mut cases: Vec<(Lit, Lit)>) -> Lit {
    cases.retain(|&(x_v, _)| x_v != Lit::FALSE);
    match select_without_gate(&cases) {
        Some(lit) => lit,
        None => circuit.gate(Gate::Select(cases.into())),
    }
}

/// A literal that is there already, if all cases agree or T is ground and sets one value apart.
fn select_without_gate(cases: &[(Lit, Lit)]) -> Option<Lit> {
    if let Ok(same) = cases.iter().map(|&(_, t_v)| t_v).all_equal_value() {
        return Some(same);
    }
    if !cases.iter().all(|(_, t_v)| t_v.is_constant()) {
        return None;
    }
    let cases_with = |wanted: Lit| cases.iter().filter(move |&&(_, t_v)| t_v == wanted);
    if let Ok(&(only_inside, _)) = cases_with(Lit::TRUE).exactly_one() {
        return Some(only_inside);
    }
    if let Ok(&(only_outside, _)) = cases_with(Lit::FALSE).exactly_one() {
        return Some(!only_outside);
    }
    None
}

/// The clauses for `¬s` are those for `s` on the complement of T.
pub(crate) fn write_select(circuit: &mut Circuit, s: Lit, cases: &[(Lit, Lit)]) {
    let complement = s.is_negative();
    for &(x_v, t_v) in cases {
        circuit.implies(s, [!x_v, t_v.negated_if(complement)]);
    }
    // The support clause serves to make `s` false, so a required `s` has no use for it.
    if !circuit.resolve(s).is_constant() {
        let supports = cases
            .iter()
            .map(|&(x_v, t_v)| circuit.and(x_v, t_v.negated_if(complement)))
            .collect_vec();
        circuit.implies(s, supports);
    }
}
