//! Makes the map: for each of the model's variables, how to read it from the literals.

use itertools::Itertools;

use super::plan::{Equation, Form};
use super::{Compiler, IntReading, Map, SetReading};
use crate::kernel::Int;
use crate::model::Values;

impl Compiler<'_> {
    pub(super) fn map(&mut self) -> Map {
        let kernel = self.kernel;
        let mut ints = Vec::new();
        for x in kernel.model_ints() {
            if self.plan.form(x) != Form::Substituted {
                ints.push((x.0, self.literal_reading(x)));
            }
        }
        // These come last, as they are worked out from the others.
        let substituted = self
            .plan
            .substituted()
            .filter(|&(x, _)| kernel.is_of_model(x))
            .map(|(x, equation)| (x, equation.clone()));
        for (x, equation) in substituted.collect_vec() {
            ints.push((x.0, self.sum_reading(equation)));
        }
        let sets = kernel
            .declared_sets()
            .map(|s| SetReading::clone(&self.set(s)))
            .collect();
        Map { ints, sets }
    }

    /// A map in which no integer has a value.
    pub(super) fn empty_map(&self) -> Map {
        let no_value = |x: Int| (x.0, IntReading::Direct(Vec::new()));
        let no_members = |_| SetReading {
            certain: Values::default(),
            open: Vec::new(),
        };
        Map {
            ints: self.kernel.model_ints().map(no_value).collect(),
            sets: self.kernel.declared_sets().map(no_members).collect(),
        }
    }

    fn literal_reading(&mut self, x: Int) -> IntReading {
        let integer = self.literals(x);
        if let Some(direct) = integer.as_direct() {
            IntReading::Direct(direct.entries().to_vec())
        } else if let Some(binary) = integer.as_binary() {
            let bits = binary.weighted_bits().map(|(_, bit)| bit);
            IntReading::Binary(binary.offset(), bits.collect())
        } else {
            IntReading::Order(integer.unary(&mut self.circuit).entries().to_vec())
        }
    }

    /// The model's own variables are named. The others are not in the map, so their literals stand in.
    fn sum_reading(&mut self, mut equation: Equation) -> IntReading {
        if (equation.terms.iter()).any(|&(_, y)| self.kernel.is_helper(y)) {
            let (terms, constant) = self.plan.substitute(&equation.terms);
            equation.terms = terms;
            equation.constant += constant;
        }
        let (mut named, mut defined) = (Vec::new(), Vec::new());
        for (coefficient, y) in equation.terms {
            if self.kernel.is_of_model(y) {
                named.push((coefficient, y.0));
            } else {
                defined.push((coefficient, y));
            }
        }
        let (least, literals) = self
            .sum_of_members(defined)
            .weighted_literals(&mut self.circuit);
        for &(_, lit) in &literals {
            self.circuit.define(lit);
        }
        IntReading::Sum(equation.constant + least, literals, named)
    }
}
