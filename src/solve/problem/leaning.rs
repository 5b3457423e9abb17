//! Whether a model is better served by clauses or by the lazy solver. The other side still gets
//! some time.
//!
//! Counting, and logic on few values, make small clauses, and suit local search and symmetry
//! breaking. Arithmetic on many values, and tasks and routes, suit propagators.

use crate::kernel::{Definition, Global, Int, IntDefinition, Kernel, SetDefinition, Test};
use crate::model::Guidance;

/// An integer with more values has no literal for each in the clauses.
const FEW_VALUES: u128 = 64;
/// Adding two integers with more values takes over a thousand clauses.
const CHEAP_TO_ADD: u128 = 32;
/// A longer list of constants, or a table with more rows, makes for more clauses than all the rest.
const LONGEST_LISTING: usize = 1000;
/// A model is one of counting if that outweighs its arithmetic by this factor.
const COUNTING_FACTOR: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Leaning {
    Clauses,
    /// A model of counting that comes with an order of search, which only the lazy solver follows.
    Both,
    Propagators,
}

/// Sizes, in mentions of variables.
#[derive(Default)]
struct Makeup {
    counting: usize,
    arithmetic: usize,
}

impl Leaning {
    pub fn of(kernel: &Kernel, globals: &[Global], guidance: &Guidance) -> Leaning {
        let Makeup {
            counting,
            arithmetic,
        } = Makeup::of(kernel);
        let has_structure = !globals.iter().all(Global::suits_clauses);
        if has_structure || COUNTING_FACTOR * arithmetic > counting {
            Leaning::Propagators
        } else if guidance.stages.is_empty() && guidance.hints.is_empty() {
            Leaning::Clauses
        } else {
            Leaning::Both
        }
    }
}

impl Makeup {
    fn of(kernel: &Kernel) -> Makeup {
        let mut makeup = Makeup::default();
        for (definition, _) in &kernel.definitions {
            makeup.counting += match definition {
                Definition::Int(_, IntDefinition::Size(s) | IntDefinition::Weight(s, _)) => {
                    kernel.set_bounds(*s).ub.len().min(u32::MAX.into()) as usize
                }
                Definition::Set(_, SetDefinition::Image(x, _)) => x.len(),
                Definition::Int(..) | Definition::Set(..) => 1,
            };
        }
        for test in kernel.tests() {
            test.for_each_atom(&mut |atom| makeup.add(kernel, atom));
        }
        makeup
    }

    fn add(&mut self, kernel: &Kernel, atom: &Test) {
        let is_wide =
            |&x: &Int| kernel.int_definition(x).is_none() && kernel.domain(x).len() > FEW_VALUES;
        let is_variable = |&x: &Int| kernel.domain(x).len() > 1;
        let (size, is_arithmetic) = match atom {
            Test::Linear(linear) => {
                let is_large = |(coefficient, x): &(i128, Int)| {
                    let values = kernel.domain(*x).len();
                    is_wide(x) || (values > 2 && coefficient.unsigned_abs() > FEW_VALUES)
                };
                // One wide term is mostly the total, which the clauses do without.
                let large = linear.terms.iter().filter(|term| is_large(term)).count();
                let is_sizeable = |(_, x): &&(i128, Int)| {
                    kernel.int_definition(*x).is_none() && kernel.domain(*x).len() > CHEAP_TO_ADD
                };
                let sizeable = linear.terms.iter().filter(is_sizeable).count();
                (linear.terms.len(), large > 1 || sizeable > 2)
            }
            Test::Element { x, .. } if x.len() > LONGEST_LISTING || x.iter().any(is_variable) => {
                (x.len(), true)
            }
            Test::Element { value, .. } => (2, is_wide(value)),
            Test::Function(_, x, result) => (x.len() + 1, x.iter().any(is_wide) || is_wide(result)),
            Test::Table(x, rows) if rows.len() > LONGEST_LISTING => {
                (rows.len(), x.iter().any(is_wide))
            }
            Test::Table(x, _) | Test::Distinct { x, .. } => (x.len(), false),
            _ => (1, false),
        };
        if is_arithmetic {
            self.arithmetic += size;
        } else {
            self.counting += size;
        }
    }
}
