//! Assignments, and the check that stands between every solver and the user.

use itertools::Itertools;

use super::{Argument, IntArg, IntVar, Model, SetArg, SetVar, Sort, Values, meaning};

/// A value for every variable of a model.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Solution {
    pub(crate) ints: Vec<i64>,
    pub(crate) sets: Vec<Values>,
}

impl Solution {
    /// For expressions that have no variable.
    pub(crate) const EMPTY: Solution = Solution {
        ints: Vec::new(),
        sets: Vec::new(),
    };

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
    /// The values that FlatZinc prints, if the model came from there.
    pub(crate) fn shown(&self, solution: &Solution) -> Option<Solution> {
        let outputs = self.outputs.as_ref()?;
        let mut shown = Solution::EMPTY;
        for cell in outputs.iter().flat_map(|output| &output.cells) {
            match cell {
                Argument::Int(x) => shown.ints.push(solution.int_arg(*x)),
                Argument::Set(s) => shown.sets.push(solution.set_arg(s).clone()),
                other => unreachable!("an output holds integers or sets, not {other:?}"),
            }
        }
        Some(shown)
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
        let names = self.declaration_of(Sort::Int, x).enum_of_values();
        let (value, domain) = (self.label(value, names), self.set_text(domain, names));
        let name = self.cell_text(Sort::Int, x);
        Some(format!("{name} = {value} is outside its domain {domain}"))
    }

    fn set_fault(&self, s: usize, solution: &Solution) -> Option<String> {
        let (bounds, value) = (&self.domains.sets[s], &solution.sets[s]);
        if bounds.allows(value) {
            return None;
        }
        let names = self.declaration_of(Sort::Set, s).enum_of_values();
        let [value, lb, ub] = [value, &bounds.lb, &bounds.ub].map(|it| self.set_text(it, names));
        let name = self.cell_text(Sort::Set, s);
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
