//! The cost: as one integer to bound, and as the terms that it is made of.

use super::Loader;
use super::inequalities::Expression;
use crate::kernel::{DefinedBy, Test, Variable};
use crate::lazy::atom::{Atom, Term, View};

impl Loader<'_> {
    pub(super) fn cost(&mut self) -> Term {
        let mut sum = self.expression(&self.kernel.objective);
        self.add_soft_costs(&mut sum);
        let mut sum = self.simplified(sum);
        if let ([(1, view)], Ok(offset)) = (&sum.terms[..], i32::try_from(sum.constant)) {
            return Term::from(*view) + offset.into();
        }
        let (least, most) = self.range(&sum);
        let cost = self.new_between(least, most);
        sum.add(-1, cost);
        self.require_between(Atom::TRUE, sum, 0, 0);
        cost
    }

    fn add_soft_costs(&mut self, sum: &mut Expression) {
        if self.readings.soft_flags.is_empty() {
            for (test, weight, _) in &self.kernel.soft {
                let holds = self.atom(test, None);
                let fails = self.flag(!holds);
                self.readings.soft_flags.push(((*weight).into(), fails));
            }
        }
        for &(weight, fails) in &self.readings.soft_flags {
            sum.add(weight, fails);
        }
    }

    /// Terms with positive coefficients, and a constant, that add up to the cost. Integers are
    /// replaced by the sums that give them, unless that makes their least value lower.
    pub(super) fn cost_terms(&mut self, cost: Term) -> (Vec<(i64, View)>, i128) {
        let kernel = self.kernel;
        let mut sum = Expression::default();
        self.add_soft_costs(&mut sum);
        let mut factors = vec![0i128; kernel.domains.ints.len()];
        for &(coefficient, x) in &kernel.objective {
            factors[x.0] += coefficient;
        }
        let defined = (!kernel.objective.is_empty()).then(|| DefinedBy::find(kernel));
        for &variable in defined
            .iter()
            .flat_map(|defined| defined.order.iter().rev())
        {
            let Variable::Int(x) = variable else { continue };
            let factor = factors[x.0];
            if factor == 0 {
                continue;
            }
            let equation = defined
                .as_ref()
                .and_then(|defined| defined.tests.get(&variable));
            if let Some(Test::Linear(linear)) = equation.map(|&at| &kernel.hard[at].0)
                && let (constant, terms) = linear.solved_for(x)
                && terms.iter().all(|&(coefficient, _)| is_small(coefficient))
                && is_small(factor)
                && i64::try_from(constant).is_ok()
                && let (low, high) = kernel.sum_bounds(&terms)
                && let (least, most) = kernel.bounds(x)
                && let keeps_floor = if factor > 0 {
                    low + constant >= least.into()
                } else {
                    high + constant <= most.into()
                }
                && (keeps_floor || kernel.objective.len() == 1 && kernel.objective[0].1 == x)
            {
                sum.constant += factor * constant;
                for (coefficient, y) in terms {
                    factors[y.0] += factor * coefficient;
                }
            } else if is_small(factor)
                && let Some(definition) = kernel.int_definition(x)
                && let Some(spelled) = self.as_sum(factor, definition)
            {
                sum.terms.extend(spelled.terms);
                sum.constant += spelled.constant;
            } else if is_small(factor) {
                sum.add(factor, self.term(x));
            } else {
                return (vec![(1, cost.view)], cost.offset.into());
            }
        }
        let sum = self.simplified(sum);
        let terms = sum.terms.iter().map(|&(coefficient, view)| {
            is_small(coefficient).then_some((coefficient as i64, view))
        });
        match terms.collect() {
            Some(terms) => (terms, sum.constant),
            None => (vec![(1, cost.view)], cost.offset.into()),
        }
    }
}

/// Products of such numbers with each other and with values add up within 128 bits.
fn is_small(number: i128) -> bool {
    number.abs() < 1 << 40
}
