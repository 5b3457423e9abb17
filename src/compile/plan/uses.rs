//! How the definitions, tests and objective use each integer.

use super::Thresholds;
use crate::kernel::{Definition, Int, IntDefinition, Kernel, List, SetDefinition, Test};

/// Comparing two integers takes a sum for each direction.
const SUMS_PER_COMPARISON: usize = 2;

#[derive(Clone, Default)]
pub(super) struct Uses {
    /// Something other than a linear test or the objective uses it.
    pub needs_literals: bool,
    /// Something needs a literal for each value.
    pub needs_values: bool,
    /// Something is better with them.
    pub likes_values: bool,
    /// The sums that it is a term of.
    pub sums: usize,
    pub in_objective: bool,
    pub largest_coefficient: u128,
    /// What the tests of ranges ask of it.
    pub thresholds: Thresholds,
}

/// One use that needs literals.
#[derive(Clone, Copy)]
enum Need {
    EveryValue,
    PreferablyValues,
    Sums(usize),
    Range(Thresholds),
}

struct Survey<'k> {
    kernel: &'k Kernel,
    uses: Vec<Uses>,
}

pub(super) fn of_each_int(kernel: &Kernel) -> Vec<Uses> {
    let mut survey = Survey {
        kernel,
        uses: vec![Uses::default(); kernel.domains.ints.len()],
    };
    for (definition, _) in &kernel.definitions {
        match definition {
            Definition::Int(_, definition) => survey.int_definition(definition),
            Definition::Set(_, definition) => survey.set_definition(definition),
        }
    }
    for (test, _) in kernel.required_tests() {
        survey.test(test);
    }
    for (test, _, _) in &kernel.soft {
        survey.test(test);
    }
    for &(coefficient, x) in &kernel.objective {
        survey.term(coefficient, x).in_objective = true;
    }
    survey.uses
}

impl Survey<'_> {
    fn int_definition(&mut self, definition: &IntDefinition) {
        match *definition {
            IntDefinition::Plus(a, b) => self.note(&[a, b], Need::Sums(1)),
            IntDefinition::Size(_)
            | IntDefinition::Weight(..)
            | IntDefinition::Least(..)
            | IntDefinition::Greatest(..) => {}
        }
    }

    fn set_definition(&mut self, definition: &SetDefinition) {
        match definition {
            SetDefinition::Image(x, s) => {
                let possible = self.kernel.items_at(x, &self.kernel.set_bounds(*s).ub);
                self.note(&possible, Need::EveryValue);
            }
            SetDefinition::Preimage(x, _) => self.note(x, Need::PreferablyValues),
            SetDefinition::Where(tests) => {
                for (_, test) in tests.iter() {
                    self.test(test);
                }
            }
            SetDefinition::Combine(..) => {}
        }
    }

    fn test(&mut self, test: &Test) {
        test.for_each_atom(&mut |atom| self.atom(atom));
    }

    fn atom(&mut self, atom: &Test) {
        match atom {
            Test::Within(x, values) => {
                let asked = Thresholds::of(values, self.kernel.bounds(*x));
                self.note(&[*x], Need::Range(asked));
            }
            Test::Linear(linear) => {
                for &(coefficient, x) in &linear.terms {
                    self.term(coefficient, x).sums += 1;
                }
            }
            Test::Member(x, _) => self.note(&[*x], Need::PreferablyValues),
            Test::Distinct { x, .. } => self.note(x, Need::EveryValue),
            Test::Table(x, _) => self.note(x, Need::PreferablyValues),
            Test::Element { x, index, value } => self.element(x, *index, *value),
            Test::Function(_, arguments, result) => {
                self.note(arguments, Need::Sums(SUMS_PER_COMPARISON));
                self.note(
                    &[*result],
                    Need::Sums(SUMS_PER_COMPARISON * arguments.len()),
                );
            }
            Test::Constant(_) | Test::Subset(..) | Test::Equal(..) => {}
            Test::Not(_) | Test::All(_) | Test::Iff(_) => unreachable!("a connective is no atom"),
        }
    }

    fn element(&mut self, x: &List, index: Int, value: Int) {
        self.note(&[index], Need::PreferablyValues);
        self.note(x, Need::Sums(SUMS_PER_COMPARISON));
        let is_lookup = x.iter().all(|&item| self.kernel.domain(item).len() == 1);
        if is_lookup {
            self.note(&[value], Need::PreferablyValues);
        } else {
            self.note(&[value], Need::Sums(SUMS_PER_COMPARISON * x.len()));
        }
    }

    fn term(&mut self, coefficient: i128, x: Int) -> &mut Uses {
        let uses = &mut self.uses[x.0];
        uses.largest_coefficient = uses.largest_coefficient.max(coefficient.unsigned_abs());
        uses
    }

    fn note(&mut self, ints: &[Int], need: Need) {
        for x in ints {
            let uses = &mut self.uses[x.0];
            uses.needs_literals = true;
            match need {
                Need::EveryValue => uses.needs_values = true,
                Need::PreferablyValues => uses.likes_values = true,
                Need::Sums(sums) => uses.sums += sums,
                Need::Range(asked) => uses.thresholds = uses.thresholds.hull(asked),
            }
        }
    }
}
