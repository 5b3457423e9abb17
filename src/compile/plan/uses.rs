//! How the definitions, tests and objective use each integer.

use super::Thresholds;
use crate::kernel::{Definition, Int, IntDefinition, Kernel, List, SetDefinition, Test, WIDE};

/// Comparing two integers takes a sum for each direction.
const SUMS_PER_COMPARISON: usize = 2;
/// Bounds say next to nothing of `x ≠ y`. With more values than this, it seldom bites at all.
const MOST_VALUES_COMPARED: u128 = 256;

#[derive(Clone, Default)]
pub(super) struct Uses {
    /// Something other than a linear test or the objective uses it.
    pub needs_literals: bool,
    /// With no more values than this, some use is worth a literal for each.
    pub listed_up_to: u128,
    /// The sums that it is a term of.
    pub sums: usize,
    /// Those of them that say that it equals another integer, or differs from it.
    pub equalities: usize,
    pub in_objective: bool,
    pub largest_coefficient: u128,
    /// What the tests of ranges ask of it.
    pub thresholds: Thresholds,
}

/// One use that needs literals.
#[derive(Clone, Copy)]
enum Need {
    /// A literal for each value, if there are no more than so many.
    Values(u128),
    Sums(usize),
    Range(Thresholds),
}

impl Need {
    /// Beside a table or a list of this length, as many value literals cost next to nothing.
    fn for_listing(length: usize) -> Need {
        Need::Values(WIDE.max(2 * length as u128))
    }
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
                self.note(&possible, Need::Values(u128::MAX));
            }
            SetDefinition::Preimage(x, _) => self.note(x, Need::Values(WIDE)),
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
                let is_equality = linear.as_equality().is_some();
                for &(coefficient, x) in &linear.terms {
                    let uses = self.term(coefficient, x);
                    uses.sums += 1;
                    if is_equality {
                        uses.listed_up_to = uses.listed_up_to.max(MOST_VALUES_COMPARED);
                        uses.equalities += 1;
                    }
                }
            }
            Test::Member(x, _) => self.note(&[*x], Need::Values(WIDE)),
            Test::Distinct { x, .. } => self.note(x, Need::Values(u128::MAX)),
            Test::Table(x, rows) => self.note(x, Need::for_listing(rows.len())),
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
        self.note(&[index], Need::for_listing(x.len()));
        self.note(x, Need::Sums(SUMS_PER_COMPARISON));
        let is_lookup = x.iter().all(|&item| self.kernel.domain(item).len() == 1);
        if is_lookup {
            self.note(&[value], Need::for_listing(x.len()));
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
                Need::Values(most) => uses.listed_up_to = uses.listed_up_to.max(most),
                Need::Sums(sums) => uses.sums += sums,
                Need::Range(asked) => uses.thresholds = uses.thresholds.hull(asked),
            }
        }
    }
}
