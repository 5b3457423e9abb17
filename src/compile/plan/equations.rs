//! The hard equations that may stand in for a declared integer, and how sums are rewritten by them.
//!
//! An equation is used only where nothing can overflow because of it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::uses::Uses;
use crate::kernel::{DefinedBy, Int, IntDefinition, Kernel, Test, Variable};
use crate::model::Values;

/// Below these, substituting one sum into another stays far within 128 bits.
const LARGEST_COEFFICIENT: u128 = 1 << 32;
const LARGEST_SUBSTITUTE: u128 = 1 << 64;
/// Bits span up to twice their integer's domain, and the weights of a cost must still fit 63 bits.
const WIDEST_OBJECTIVE: u128 = 1 << 62;
/// Terms that span this many times more than the integer they add up to mostly cancel out. As a
/// cost they would give a bound far below its domain, to be climbed bit by bit.
const MOST_WIDENING: u128 = 1 << 20;

/// `subject = constant + Σ terms`, from the hard test at `test`.
#[derive(Clone)]
pub(in crate::compile) struct Equation {
    pub subject: Int,
    pub constant: i128,
    pub terms: Vec<(i128, Int)>,
    pub test: usize,
    /// Whether the terms keep the subject within its domain by themselves.
    pub keeps_domain: bool,
    /// No partial sum is larger than this, however far its terms are expanded.
    magnitude: u128,
}

#[derive(Default)]
pub(super) struct Equations {
    /// Later ones may use the subjects of earlier ones.
    in_order: Vec<Equation>,
    /// By subject.
    positions: FxHashMap<Int, usize>,
}

impl Equations {
    pub fn find(kernel: &Kernel, uses: &[Uses]) -> Equations {
        let defined = DefinedBy::find(kernel);
        // Solutions are told apart by the literals of the model's integers. One that has none must
        // follow from those that have.
        let resting = defined.resting_on_helpers(kernel);
        let is_safe = |x: Int| {
            uses[x.0].largest_coefficient <= LARGEST_COEFFICIENT
                && !(kernel.is_of_model(x) && resting.contains(&Variable::Int(x)))
        };
        let all = Equations::for_subjects(kernel, &defined, is_safe);
        let (objective, _) = all.expand(kernel, &kernel.objective, |_| true);
        let soft_weights: u128 = kernel
            .soft
            .iter()
            .map(|&(_, weight, _)| weight as u128)
            .sum();
        if span(kernel, &objective).saturating_add(soft_weights) <= WIDEST_OBJECTIVE {
            return all;
        }
        // As it was written, the objective is known to fit.
        Equations::for_subjects(kernel, &defined, |x| is_safe(x) && !uses[x.0].in_objective)
    }

    pub fn of(&self, subject: Int) -> Option<&Equation> {
        self.positions.get(&subject).map(|&at| &self.in_order[at])
    }

    pub fn iter(&self) -> impl Iterator<Item = &Equation> {
        self.in_order.iter()
    }

    /// The terms and the constant of a sum, once the subjects that `wanted` accepts are replaced.
    pub fn expand(
        &self,
        kernel: &Kernel,
        terms: &[(i128, Int)],
        wanted: impl Fn(Int) -> bool,
    ) -> (Vec<(i128, Int)>, i128) {
        let mut plain = Vec::with_capacity(terms.len());
        let mut constant = 0;
        // By position of equation, its subject's coefficient. Taking the last first expands each once.
        let mut waiting: BTreeMap<usize, i128> = BTreeMap::new();
        let (mut factor, mut terms) = (1, terms);
        loop {
            for &(coefficient, x) in terms {
                match self.positions.get(&x) {
                    Some(&at) if wanted(x) => {
                        *waiting.entry(at).or_default() += factor * coefficient
                    }
                    _ => plain.push((factor * coefficient, x)),
                }
            }
            let Some((at, coefficient)) = waiting.pop_last() else {
                break;
            };
            let equation = &self.in_order[at];
            constant += coefficient * equation.constant;
            (factor, terms) = (coefficient, &equation.terms);
        }
        let (terms, fixed) = kernel.collect_terms(plain);
        (terms.to_vec(), constant + fixed)
    }

    fn for_subjects(
        kernel: &Kernel,
        defined: &DefinedBy,
        wanted: impl Fn(Int) -> bool,
    ) -> Equations {
        let mut equations = Equations::default();
        for &variable in &defined.order {
            if let Variable::Int(x) = variable
                && let Some(&test) = defined.tests.get(&variable)
                && wanted(x)
                && let Some(equation) = equations.solved_for(kernel, x, test)
            {
                equations.positions.insert(x, equations.in_order.len());
                equations.in_order.push(equation);
            }
        }
        equations
    }

    /// `None` if the test is no linear equation, or its terms are too large.
    fn solved_for(&self, kernel: &Kernel, subject: Int, test: usize) -> Option<Equation> {
        let (Test::Linear(linear), _) = &kernel.hard[test] else {
            return None;
        };
        let (constant, terms) = linear.solved_for(subject);
        let mut magnitude = constant.unsigned_abs();
        for &(coefficient, y) in &terms {
            let size = match self.of(y) {
                Some(earlier) => earlier.magnitude,
                // A weight is its literals, which together span its whole domain.
                None => 2 * kernel.domain(y).magnitude(),
            };
            magnitude =
                magnitude.saturating_add(coefficient.unsigned_abs().saturating_mul(size.max(1)));
        }
        let widest = MOST_WIDENING * span(kernel, &[(1, subject)]);
        if magnitude > LARGEST_SUBSTITUTE || span(kernel, &terms) > widest {
            return None;
        }
        let (low, high) = kernel.sum_bounds(&terms);
        let keeps_domain = match (
            i64::try_from(low + constant),
            i64::try_from(high + constant),
        ) {
            (Ok(low), Ok(high)) => Values::from(low..=high).is_subset(kernel.domain(subject)),
            _ => false,
        };
        Some(Equation {
            subject,
            constant,
            terms,
            test,
            keeps_domain,
            magnitude,
        })
    }
}

/// The total weight of the literals that the terms would be in a cost, to within a factor of two.
fn span(kernel: &Kernel, terms: &[(i128, Int)]) -> u128 {
    let mut total: u128 = 0;
    for &(coefficient, x) in terms {
        let (least, most) = kernel.bounds(x);
        let steps = if let Some(&IntDefinition::Size(s)) = kernel.int_definition(x) {
            // There a size is all the members of its set, however narrow its own domain is.
            kernel.set_bounds(s).open().len()
        } else {
            most.abs_diff(least).into()
        };
        total = total.saturating_add(coefficient.unsigned_abs().saturating_mul(steps));
    }
    total
}
