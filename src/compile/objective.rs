//! The objective and the soft tests as weighted literals, or as a bound on them.

use rr2sat_encodings::Lit;
use rr2sat_encodings::sum::Sum;

use super::Compiler;
use crate::kernel::{Int, IntDefinition, Linear};

/// `constant + Σ weight · literal`, to be minimised.
pub(super) struct Cost {
    pub constant: i128,
    pub terms: Vec<(i128, Lit)>,
    /// As in [`Formula`](super::Formula).
    pub ladders: Vec<Vec<Lit>>,
}

impl Cost {
    pub fn literals_mut(&mut self) -> impl Iterator<Item = &mut Lit> {
        let weighted = self.terms.iter_mut().map(|(_, lit)| lit);
        weighted.chain(self.ladders.iter_mut().flatten())
    }
}

impl Compiler<'_> {
    /// `None` if there is nothing to minimise, or only a bound to meet, which is then required.
    pub(super) fn objective(&mut self, soft_tests: &[Lit]) -> Option<Cost> {
        if !self.model.optimises() {
            return None;
        }
        let sum = self.cost_sum(soft_tests);
        if let Some(bound) = self.options.bound {
            let highest = self.model.sign() * i128::from(bound);
            let is_good_enough = sum.within(&mut self.circuit, -Linear::UNBOUNDED, highest);
            self.circuit.require(is_good_enough);
            return None;
        }
        let (constant, terms) = sum.weighted_literals(&mut self.circuit);
        for &(weight, lit) in &terms {
            // Only the cheaper way of a literal must be earned. The other may be claimed falsely.
            self.circuit.rely_on(lit.negated_if(weight > 0));
        }
        let ladders = sum.ladders(&mut self.circuit);
        Some(Cost {
            constant,
            terms,
            ladders,
        })
    }

    /// A sum in which each size is the members of its set, so that it needs no counter.
    pub(super) fn sum_of_members(&mut self, terms: Vec<(i128, Int)>) -> Sum {
        let mut sum = Sum::default();
        for (coefficient, x) in terms {
            if let Some(&IntDefinition::Size(s)) = self.kernel.int_definition(x) {
                let set = self.set(s);
                sum.add_constant(coefficient * set.certain.len() as i128);
                for &(_, is_member) in &set.open {
                    sum.add(coefficient, &is_member.into());
                }
            } else {
                self.add_term(&mut sum, coefficient, x);
            }
        }
        sum
    }

    /// The cost, in the literals of whatever defines it. Core-guided search depends on those.
    fn cost_sum(&mut self, soft_tests: &[Lit]) -> Sum {
        let (terms, constant) = self.plan.expanded_objective();
        let mut sum = self.sum_of_members(terms);
        sum.add_constant(constant);
        for (&holds, &(_, weight, _)) in soft_tests.iter().zip(&self.kernel.soft) {
            sum.add(weight.into(), &(!holds).into());
        }
        sum
    }
}
