//! Assignments, and the check that stands between every solver and the user.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::{Argument, IntArg, IntVar, Model, SetArg, SetBounds, SetVar, Sort, Values, meaning};

/// A value for every variable of a model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Solution {
    pub(crate) ints: Vec<i64>,
    pub(crate) sets: Vec<Values>,
}

impl Solution {
    /// The value of an integer variable.
    ///
    /// # Panics
    /// Here and for [`Solution::set`]: possibly, if the variable is from another model.
    pub fn int(&self, x: IntVar) -> i64 {
        let IntVar(index) = x;
        self.ints[index]
    }

    /// The value of a set variable.
    pub fn set(&self, s: SetVar) -> &Values {
        let SetVar(index) = s;
        &self.sets[index]
    }

    pub(crate) fn int_arg(&self, x: IntArg) -> i64 {
        match x {
            IntArg::Constant(value) => value,
            IntArg::Variable(x) => self.int(x),
        }
    }

    pub(crate) fn set_arg<'a>(&'a self, s: &'a SetArg) -> &'a Values {
        match s {
            SetArg::Constant(values) => values,
            SetArg::Variable(s) => self.set(*s),
        }
    }
}

impl Model {
    /// What a solution can cost, by the domains as declared.
    pub(crate) fn possible_costs(&self) -> RangeInclusive<i128> {
        let (mut least, mut most) = (0, i128::from(self.total_weight));
        for &(coefficient, x) in self.goal.iter().flat_map(|goal| &goal.terms) {
            let bounds = match x {
                IntArg::Constant(value) => Some((value, value)),
                IntArg::Variable(IntVar(x)) => self.domains.ints[x].bounds(),
            };
            // With an empty domain there is no solution, and any range is true of them all.
            if let Some((low, high)) = bounds {
                let factor = self.sign() * i128::from(coefficient);
                let (a, b) = (factor * i128::from(low), factor * i128::from(high));
                least += a.min(b);
                most += a.max(b);
            }
        }
        least..=most
    }

    /// The objective of a solution of this model, with its soft constraints; `None` if it does not optimise.
    pub fn objective(&self, solution: &Solution) -> Option<i64> {
        if !self.optimises() {
            return None;
        }
        let mut objective = 0;
        for &(coefficient, x) in self.goal.iter().flat_map(|goal| &goal.terms) {
            objective += i128::from(coefficient) * i128::from(solution.int_arg(x));
        }
        for (_, weight) in self.violated_soft(solution) {
            objective += self.sign() * i128::from(weight);
        }
        // It fits as long as the values are within their domains.
        objective.try_into().ok()
    }

    /// The values that FlatZinc prints, if the model came from there.
    pub(crate) fn shown(&self, solution: &Solution) -> Option<Solution> {
        let outputs = self.outputs.as_ref()?;
        let mut shown = Solution {
            ints: Vec::new(),
            sets: Vec::new(),
        };
        for cell in outputs.iter().flat_map(|output| &output.cells) {
            match cell {
                Argument::Int(x) => shown.ints.push(solution.int_arg(*x)),
                Argument::Set(s) => shown.sets.push(solution.set_arg(s).clone()),
                other => unreachable!("an output holds integers or sets, not {other:?}"),
            }
        }
        Some(shown)
    }

    /// What a solution of this model costs: lower is better, and 0 if the model does not optimise.
    pub(crate) fn cost(&self, solution: &Solution) -> i128 {
        match self.objective(solution) {
            Some(objective) => self.sign() * i128::from(objective),
            None => 0,
        }
    }

    /// The position and weight of each soft constraint that does not hold.
    pub(crate) fn violated_soft(&self, solution: &Solution) -> impl Iterator<Item = (usize, i64)> {
        let constraints = self.constraints.iter().enumerate();
        constraints.filter_map(|(at, constraint)| {
            let weight = constraint.args.weight()?;
            (!meaning::holds(constraint, solution)).then_some((at, weight))
        })
    }

    /// The positions of the hard constraints that do not hold.
    pub(crate) fn violated_hard(&self, solution: &Solution) -> impl Iterator<Item = usize> {
        self.constraints.iter().positions(|constraint| {
            constraint.args.weight().is_none() && !meaning::holds(constraint, solution)
        })
    }

    /// The variables whose value is outside their domain, in words.
    pub(crate) fn domain_faults(&self, solution: &Solution) -> impl Iterator<Item = String> {
        let ints = (0..self.domains.ints.len()).filter_map(|x| self.int_fault(x, solution));
        let sets = (0..self.domains.sets.len()).filter_map(|s| self.set_fault(s, solution));
        ints.chain(sets)
    }

    fn int_fault(&self, x: usize, solution: &Solution) -> Option<String> {
        let (domain, value) = (&self.domains.ints[x], solution.ints[x]);
        if domain.contains(value) {
            return None;
        }
        let name = self.declaration_of(Sort::Int, x).cell_name(x);
        Some(format!("{name} = {value} is outside its domain {domain}"))
    }

    fn set_fault(&self, s: usize, solution: &Solution) -> Option<String> {
        let (bounds, value) = (&self.domains.sets[s], &solution.sets[s]);
        if bounds.allows(value) {
            return None;
        }
        let name = self.declaration_of(Sort::Set, s).cell_name(s);
        let SetBounds { lb, ub } = bounds;
        Some(format!("{name} = {value} is not between {lb} and {ub}"))
    }

    /// The first thing that keeps an assignment from being a solution, in words.
    pub(crate) fn fault(&self, solution: &Solution) -> Option<String> {
        if let Some(fault) = self.domain_faults(solution).next() {
            return Some(fault);
        }
        let violated = self.violated_hard(solution).next()?;
        Some(format!("{} is violated", self.describe(violated)))
    }
}
