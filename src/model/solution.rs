//! Assignments, and the check that stands between every solver and the user.

use super::{Argument, Constraint, IntArg, IntVar, Model, SetArg, SetVar, Sort, Values, meaning};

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
        self.ints[x.0]
    }

    /// The value of a set variable.
    pub fn set(&self, s: SetVar) -> &Values {
        &self.sets[s.0]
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
    /// The objective of a solution of this model, with its soft constraints; `None` if it does not optimise.
    pub fn objective(&self, solution: &Solution) -> Option<i64> {
        let terms = self.goal.iter().flat_map(|goal| &goal.terms);
        let sum: i128 = terms
            .map(|&(coefficient, x)| i128::from(coefficient) * i128::from(solution.int_arg(x)))
            .sum();
        let penalty: i128 = self
            .violated_soft(solution)
            .map(|(_, weight)| i128::from(weight))
            .sum();
        i64::try_from(sum + self.sign() * penalty)
            .ok()
            .filter(|_| self.optimises())
    }

    /// The values that FlatZinc prints, if the model came from there.
    pub(crate) fn shown(&self, solution: &Solution) -> Option<Solution> {
        let mut shown = Solution {
            ints: Vec::new(),
            sets: Vec::new(),
        };
        for cell in self
            .outputs
            .as_ref()?
            .iter()
            .flat_map(|output| &output.cells)
        {
            match cell {
                Argument::Int(x) => shown.ints.push(solution.int_arg(*x)),
                Argument::Set(s) => shown.sets.push(solution.set_arg(s).clone()),
                _ => {}
            }
        }
        Some(shown)
    }

    /// What a solution of this model costs: lower is better, and 0 if the model does not optimise.
    pub(crate) fn cost(&self, solution: &Solution) -> i128 {
        self.sign() * i128::from(self.objective(solution).unwrap_or(0))
    }

    /// The position and weight of each soft constraint that does not hold.
    pub(crate) fn violated_soft(&self, solution: &Solution) -> impl Iterator<Item = (usize, i64)> {
        let soft = self
            .constraints
            .iter()
            .enumerate()
            .filter_map(|(at, c)| Some((at, c, c.args.weight()?)));
        soft.filter(|(_, constraint, _)| !meaning::holds(constraint, solution))
            .map(|(at, _, weight)| (at, weight))
    }

    /// The positions of the hard constraints that do not hold.
    pub(crate) fn violated_hard(&self, solution: &Solution) -> impl Iterator<Item = usize> {
        let broken = |c: &Constraint| c.args.weight().is_none() && !meaning::holds(c, solution);
        itertools::Itertools::positions(self.constraints.iter(), broken)
    }

    /// The variables whose value is outside their domain, in words.
    pub(crate) fn domain_faults(&self, solution: &Solution) -> impl Iterator<Item = String> {
        let name = |sort, cell| self.declaration_of(sort, cell).cell_name(cell);
        let ints = self.domains.ints.iter().zip(&solution.ints).enumerate();
        let ints = ints
            .filter(|(_, (domain, value))| !domain.contains(**value))
            .map(move |(x, (domain, value))| {
                format!(
                    "{} = {value} is outside its domain {domain}",
                    name(Sort::Int, x)
                )
            });
        let sets = self.domains.sets.iter().zip(&solution.sets).enumerate();
        let sets =
            sets.filter(|(_, (set, value))| !set.lb.is_subset(value) || !value.is_subset(&set.ub));
        ints.chain(sets.map(move |(s, (set, value))| {
            format!(
                "{} = {value} is not between {} and {}",
                name(Sort::Set, s),
                set.lb,
                set.ub
            )
        }))
    }

    /// The first thing that keeps an assignment from being a solution, in words.
    pub(crate) fn fault(&self, solution: &Solution) -> Option<String> {
        let constraint = || {
            self.violated_hard(solution)
                .next()
                .map(|at| format!("{} is violated", self.describe(at)))
        };
        self.domain_faults(solution).next().or_else(constraint)
    }
}
