//! The clauses of sums and products, predicted once the form of each integer is known.
//!
//! A model is refused by these figures, so they err on the low side. What they miss is caught when
//! the clauses are written.

use itertools::Itertools;
use rr2sat_encodings::sum::{
    partial_sums_are_affordable, predicted_adder_clauses, predicted_product_clauses,
};

use super::plan::{Form, Plan};
use crate::kernel::{Function, Int, Kernel, Linear, Origin, Test, Variable};

/// A gate may be written in only one of its two directions.
const DIRECTIONS: usize = 2;

/// The part of the kernel with which the prediction passes `most_clauses`, if it does.
pub(super) fn first_past_limit(kernel: &Kernel, plan: &Plan, most_clauses: u64) -> Option<Origin> {
    let predictor = Predictor { kernel, plan };
    let hard = kernel.required_tests();
    let soft = kernel.soft.iter().map(|(test, _, origin)| (test, origin));
    let mut total: usize = 0;
    for (test, origin) in hard.chain(soft) {
        test.for_each_atom(&mut |atom| {
            total = total.saturating_add(predictor.atom(atom) / DIRECTIONS)
        });
        if total as u64 > most_clauses {
            return Some(*origin);
        }
    }
    None
}

struct Predictor<'a> {
    kernel: &'a Kernel,
    plan: &'a Plan<'a>,
}

impl Predictor<'_> {
    fn atom(&self, atom: &Test) -> usize {
        match atom {
            Test::Linear(linear) => self.sum(linear),
            Test::Function(function, arguments, result) => {
                self.function(*function, arguments, *result)
            }
            // The kernel has booked the others, as their size does not depend on the plan.
            _ => 0,
        }
    }

    fn sum(&self, linear: &Linear) -> usize {
        let terms = &linear.terms;
        let has_form = |form| terms.iter().any(|&(_, x)| self.form(x) == Some(form));
        let is_plain = terms.len() == 2 && (linear.low == linear.high || !has_form(Form::Binary));
        // With a substituted term, this may be the very equation that is left out.
        if is_plain || has_form(Form::Substituted) {
            return 0;
        }
        let Some(reach) = self.reach(linear) else {
            return 0;
        };
        let bits = terms.iter().map(|&(coefficient, x)| {
            self.bits(x) * coefficient.unsigned_abs().count_ones() as usize
        });
        let adders = predicted_adder_clauses(bits.sum());
        if has_form(Form::Binary) {
            return adders;
        }

        // The two terms with fewest values are added first, at a clause for each pair of values.
        let fewest = terms.iter().k_smallest_by_key(2, |&&(_, x)| self.values(x));
        let (mut pairs, mut pairs_that_matter) = (1, 1);
        for &(coefficient, x) in fewest {
            let within_reach = (reach / coefficient.unsigned_abs())
                .try_into()
                .unwrap_or(usize::MAX);
            pairs = self.values(x).saturating_mul(pairs);
            pairs_that_matter = self
                .values(x)
                .min(within_reach)
                .saturating_mul(pairs_that_matter);
        }
        if !partial_sums_are_affordable(pairs, adders) {
            adders
        } else if terms.len() == 3 {
            pairs_that_matter
        } else {
            // A later addition may still make adders the choice.
            pairs_that_matter.min(adders)
        }
    }

    /// How far the bound that is asked of a sum lies from the nearer end of its range. Only values
    /// that close to the end are told apart. `None` if the range already decides the test.
    fn reach(&self, linear: &Linear) -> Option<u128> {
        let (least, most) = self.kernel.sum_bounds(&linear.terms);
        let thresholds = [linear.low, linear.high + 1].into_iter();
        let undecided = thresholds.filter(|&threshold| least < threshold && threshold <= most);
        undecided
            .map(|threshold| (threshold - least).min(most - threshold + 1).unsigned_abs())
            .max()
    }

    fn function(&self, function: Function, arguments: &[Int], result: Int) -> usize {
        let is_binary = |x: &Int| self.form(*x) == Some(Form::Binary);
        if !arguments.iter().any(is_binary) {
            // It may be written out as a table, or compared on order literals.
            return 0;
        }
        match function {
            Function::Product => self.product(arguments[0], arguments[1]),
            // The dividend is the divisor times the quotient.
            Function::Quotient => self.product(arguments[1], result),
            Function::Minimum | Function::Maximum | Function::Abs | Function::Remainder => {
                let binary = arguments.iter().copied().filter(is_binary);
                predicted_adder_clauses(binary.map(|x| self.bits(x)).sum())
            }
            Function::Power => 0,
        }
    }

    fn product(&self, a: Int, b: Int) -> usize {
        if self.values(a).min(self.values(b)) <= 2 {
            // A flag or a constant only scales the other factor.
            return 0;
        }
        predicted_product_clauses(self.bits(a), self.bits(b))
    }

    /// `None` for an integer that is not declared, whose form is not the plan's to choose.
    fn form(&self, x: Int) -> Option<Form> {
        self.kernel
            .is_declared(Variable::Int(x))
            .then(|| self.plan.form(x))
    }

    /// A weight is a sum of flags, and counts as one here.
    fn values(&self, x: Int) -> usize {
        if self.kernel.is_weight(x) {
            return 2;
        }
        self.kernel.domain(x).len().try_into().unwrap_or(usize::MAX)
    }

    fn bits(&self, x: Int) -> usize {
        let (least, most) = self.kernel.bounds(x);
        (u64::BITS - most.abs_diff(least).leading_zeros()) as usize
    }
}
