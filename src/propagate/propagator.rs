//! The kinds of propagator: which one each part of the kernel gets, and what a run costs.

use super::roots::{Consistency, Roots};
use super::sets::End;
use super::store::{Failure, Pruned, Store};
use super::{enforce, flow, linear, range, sets};
use crate::kernel::{
    Definition, Int, IntDefinition, Kernel, List, Set, SetDefinition, SetOperation, Test, WIDE,
};
use crate::model::Values;

/// The steps that any run counts for, however little it does.
const STEPS_PER_RUN: u64 = 8;
/// The steps for a variable whose values are not gone through: one for each bound, or each witness.
const STEPS_PER_GLANCE: u64 = 2;

pub(super) enum Propagator<'a> {
    Range {
        x: &'a List,
        s: Set,
        t: Set,
    },
    Roots(Box<Roots<'a>>),
    Where(Set, &'a [(i64, Test)]),
    Combine {
        operation: SetOperation,
        /// The two operands, then the result.
        sets: [Set; 3],
        /// The values at which there can be anything to do.
        values: Values,
    },
    DefinedInt(Int, &'a IntDefinition),
    Test(&'a Test),
    /// All-different as a whole, beside the propagator of its test.
    Distinct {
        x: &'a List,
        chosen: Set,
        except: &'a Values,
    },
    /// The counts of single values as a whole, beside the propagators of their definitions.
    Gcc {
        x: List,
        counts: Vec<(i64, Int)>,
    },
}

impl<'a> Propagator<'a> {
    pub fn of_definition(
        kernel: &Kernel,
        definition: &'a Definition,
        consistency: Consistency,
    ) -> Self {
        match *definition {
            Definition::Int(x, ref definition) => Propagator::DefinedInt(x, definition),
            Definition::Set(t, SetDefinition::Image(ref x, s)) => Propagator::Range { x, s, t },
            Definition::Set(s, SetDefinition::Preimage(ref x, t)) => {
                Propagator::Roots(Box::new(Roots::new(x, s, t, consistency)))
            }
            Definition::Set(s, SetDefinition::Where(ref tests)) => Propagator::Where(s, tests),
            Definition::Set(result, SetDefinition::Combine(operation, s, t)) => {
                let from_operands = operation.bounds(kernel.set_bounds(s), kernel.set_bounds(t));
                Propagator::Combine {
                    operation,
                    sets: [s, t, result],
                    values: from_operands.ub.union(&kernel.set_bounds(result).ub),
                }
            }
        }
    }

    pub fn is_matching(&self) -> bool {
        match self {
            Propagator::Range { .. } | Propagator::Distinct { .. } | Propagator::Gcc { .. } => true,
            Propagator::Roots(_)
            | Propagator::Where(..)
            | Propagator::Combine { .. }
            | Propagator::DefinedInt(..)
            | Propagator::Test(_) => false,
        }
    }

    /// The steps of a run that do not depend on its variables.
    pub fn fixed_work(&self) -> u64 {
        let mut work = STEPS_PER_RUN;
        if let Propagator::Test(test) = self {
            test.for_each_atom(&mut |atom| {
                if let Test::Table(x, rows) = atom {
                    work += (x.len() * rows.len()) as u64;
                }
            });
        }
        work
    }

    /// The steps of a run for a variable with this many values, or `None` if it is fixed.
    pub fn work_per_variable(&self, open_values: Option<u128>) -> u64 {
        if !self.goes_through_values() {
            return STEPS_PER_GLANCE;
        }
        match open_values {
            Some(values) => values.min(WIDE) as u64,
            None => 1,
        }
    }

    /// Whether a usual run visits every value of its variables.
    fn goes_through_values(&self) -> bool {
        match self {
            Propagator::Roots(_) | Propagator::Where(..) => false,
            Propagator::Test(test) => {
                !matches!(test, Test::Linear(_) | Test::Iff(_) | Test::Not(_))
            }
            Propagator::Range { .. }
            | Propagator::Combine { .. }
            | Propagator::DefinedInt(..)
            | Propagator::Distinct { .. }
            | Propagator::Gcc { .. } => true,
        }
    }

    /// The variable at `position` in its scope has changed. Only Roots remembers anything between runs.
    pub fn notice(&mut self, position: usize) {
        if let Propagator::Roots(roots) = self {
            roots.notice(position);
        }
    }

    /// Returns the steps taken: the `estimate`, unless it knows better.
    pub fn run(&mut self, store: &mut Store, estimate: u64) -> Result<u64, Failure> {
        match self {
            Propagator::Roots(roots) => {
                let indices = roots.propagate(store)?;
                return Ok(STEPS_PER_RUN + STEPS_PER_GLANCE * indices as u64);
            }
            Propagator::DefinedInt(x, definition) => {
                defined_int(store, *x, definition)?;
                // These two compare a few numbers, whatever their domains.
                if matches!(definition, IntDefinition::Size(_) | IntDefinition::Plus(..)) {
                    return Ok(STEPS_PER_RUN);
                }
            }
            Propagator::Range { x, s, t } => range::propagate(store, x, *s, *t)?,
            Propagator::Combine {
                operation,
                sets,
                values,
            } => sets::combine(store, *operation, *sets, values)?,
            Propagator::Where(s, tests) => enforce::members_where(store, *s, tests)?,
            Propagator::Test(test) => enforce::holds(store, test)?,
            Propagator::Distinct { x, chosen, except } => {
                flow::distinct(store, x, *chosen, except)?
            }
            Propagator::Gcc { x, counts } => flow::gcc(store, x, counts)?,
        }
        Ok(estimate)
    }
}

fn defined_int(store: &mut Store, x: Int, definition: &IntDefinition) -> Pruned {
    match *definition {
        IntDefinition::Size(s) => sets::size(store, s, x),
        IntDefinition::Weight(s, ref weights) => sets::weight(store, s, weights, x),
        IntDefinition::Least(s, fallback) => sets::extreme(store, End::Least, s, fallback, x),
        IntDefinition::Greatest(s, fallback) => sets::extreme(store, End::Greatest, s, fallback, x),
        IntDefinition::Plus(a, b) => linear::sum_within(store, &[(1, a), (1, b), (-1, x)], 0, 0),
    }
}
