//! The form of each declared integer, by the propagation that its uses need and by what that costs.

use itertools::Itertools;
use rr2sat_encodings::sum::{partial_sums_are_affordable, predicted_adder_clauses};

use super::uses::Uses;
use crate::kernel::{Int, Kernel, Linear, Test};

/// Each sum over order literals costs about a clause a value. An integer may always have this many.
const ORDER_CLAUSES_PER_INT: u128 = 20_000;
/// It may have more if that leaves all of them within this many, since a model that mixes order
/// literals with bits pays for both.
const ORDER_CLAUSES_IN_ALL: u128 = 4_000_000;
/// `x ≠ y` is two comparisons, and needs more of their clauses.
const MORE_PASSES_PER_EQUALITY: usize = 3;
/// Comparing two integers with more values takes over 24 times the clauses that their bits would.
const MOST_ORDERED_VALUES: u128 = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::compile) enum Form {
    Direct,
    Order,
    Binary,
    /// It has no literals: its equation stands wherever it would.
    Substituted,
}

/// By integer, for the declared ones. `given` is the form of those that have no choice between order literals and bits.
pub(super) fn choose(
    kernel: &Kernel,
    uses: &[Uses],
    most_clauses: u64,
    given: impl Fn(Int) -> Option<Form>,
) -> Vec<Option<Form>> {
    let cost = |x: Int| {
        let passes = uses[x.0].sums + MORE_PASSES_PER_EQUALITY * uses[x.0].equalities;
        kernel.domain(x).len() * passes as u128
    };
    let is_candidate =
        |&x: &Int| given(x).is_none() && kernel.domain(x).len() <= MOST_ORDERED_VALUES;
    let total: u128 = kernel.declared_ints().filter(is_candidate).map(cost).sum();
    let all_fit = total <= ORDER_CLAUSES_IN_ALL.min(most_clauses.into());
    let by_size = |x: Int| {
        if is_candidate(&x) && (all_fit || cost(x) <= ORDER_CLAUSES_PER_INT) {
            Form::Order
        } else {
            Form::Binary
        }
    };
    let mut forms = vec![None; kernel.domains.ints.len()];
    for x in kernel.declared_ints() {
        forms[x.0] = Some(given(x).unwrap_or_else(|| by_size(x)));
    }
    if forms.contains(&Some(Form::Order)) {
        drop_unread_orders(kernel, uses, &mut forms);
    }
    forms
}

/// Order literals are of no use to an integer whose sums are all built by adders. Once it has bits
/// instead, its neighbours may be in the same case.
fn drop_unread_orders(kernel: &Kernel, uses: &[Uses], forms: &mut [Option<Form>]) {
    let sums = sums_of(kernel);
    // By integer: its sums that are not yet known to be built by adders.
    let mut unary_sums: Vec<Vec<usize>> = vec![Vec::new(); forms.len()];
    let mut by_adders = Vec::new();
    for (at, sum) in sums.iter().enumerate() {
        for &(_, x) in &sum.terms {
            if forms[x.0] == Some(Form::Order) {
                unary_sums[x.0].push(at);
            }
        }
        let has = |wanted| sum.terms.iter().any(|it| forms[it.1.0] == Some(wanted));
        if has(Form::Binary) || (!has(Form::Substituted) && is_too_wide(kernel, sum)) {
            by_adders.push(at);
        }
    }
    let mut sums_left = unary_sums.iter().map(Vec::len).collect_vec();
    let mut is_counted = vec![false; sums.len()];
    while let Some(at) = by_adders.pop() {
        if std::mem::replace(&mut is_counted[at], true) {
            continue;
        }
        for &(_, x) in &sums[at].terms {
            if forms[x.0] == Some(Form::Order) {
                sums_left[x.0] -= 1;
                if sums_left[x.0] == 0 && !uses[x.0].needs_literals {
                    forms[x.0] = Some(Form::Binary);
                    by_adders.append(&mut unary_sums[x.0]);
                }
            }
        }
    }
}

fn sums_of(kernel: &Kernel) -> Vec<&Linear> {
    let mut sums = Vec::new();
    let hard = kernel.required_tests().map(|(test, _)| test);
    for test in hard.chain(kernel.soft.iter().map(|(test, ..)| test)) {
        test.for_each_atom(&mut |atom| {
            if let Test::Linear(linear) = atom {
                sums.push(linear);
            }
        });
    }
    sums
}

/// Whether adding up all terms but the widest takes too many clauses, at one for each pair of values.
fn is_too_wide(kernel: &Kernel, sum: &Linear) -> bool {
    let values = |x: Int| usize::try_from(kernel.domain(x).len()).unwrap_or(usize::MAX);
    let counts = sum.terms.iter().map(|&(_, x)| values(x)).k_largest(3);
    let Some((_, second, third)) = counts.collect_tuple() else {
        return false;
    };
    let bits = sum.terms.iter().map(|&(coefficient, x)| {
        (values(x).ilog2() + 1) as usize * coefficient.unsigned_abs().count_ones() as usize
    });
    let adders = predicted_adder_clauses(bits.sum());
    !partial_sums_are_affordable(second.saturating_mul(third), adders)
}
