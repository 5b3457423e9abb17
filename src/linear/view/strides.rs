//! Integers that move in steps. With shifts of 8 and 12 hours, even the busiest nurse has a multiple of 4.

use crate::kernel::{DefinedBy, Function, Int, IntDefinition, Kernel, Test, Variable};
use crate::linear::program::{common_divisor, next_in_step};

/// Every value is `offset` plus a multiple of `step`. A constant has a step of 0.
#[derive(Clone, Copy)]
pub(super) struct Stride {
    pub step: i128,
    pub offset: i128,
}

const ANY: Stride = Stride { step: 1, offset: 0 };

/// By integer.
pub(super) fn strides(k: &Kernel, defined_by: &DefinedBy) -> Vec<Stride> {
    let mut strides = vec![ANY; k.domains.ints.len()];
    for &variable in &defined_by.order {
        let Variable::Int(x) = variable else { continue };
        let given = match (k.int_definition(x), defined_by.tests.get(&variable)) {
            (Some(IntDefinition::Weight(_, weights)), _) => Some(Stride {
                step: common_divisor(weights.iter().map(|&(_, weight)| weight.into())),
                offset: 0,
            }),
            (_, Some(&at)) => Stride::given_by(&k.hard[at].0, x, &strides),
            _ => None,
        };
        strides[x.0] = given.unwrap_or_else(|| Stride::of_domain(k, x));
    }
    strides
}

impl Stride {
    pub fn of_domain(k: &Kernel, x: Int) -> Stride {
        let domain = k.domain(x);
        if domain.intervals().any(|(low, high)| low < high) {
            return ANY;
        }
        let constant = |value: i64| Stride {
            step: 0,
            offset: value.into(),
        };
        Stride::covering(domain.iter().map(constant)).unwrap_or(ANY)
    }

    /// `None` if the test shows none, or if its numbers are too large.
    fn given_by(test: &Test, x: Int, strides: &[Stride]) -> Option<Stride> {
        match test {
            Test::Linear(linear) => {
                let (mut offset, terms) = linear.solved_for(x);
                let mut steps = Vec::new();
                for (coefficient, y) in terms {
                    offset = offset.checked_add(coefficient.checked_mul(strides[y.0].offset)?)?;
                    steps.push(coefficient.checked_mul(strides[y.0].step)?.checked_abs()?);
                }
                Some(Stride::with_steps(offset, &steps))
            }
            Test::Function(Function::Minimum | Function::Maximum, items, _)
            | Test::Element { x: items, .. } => {
                Stride::covering(items.iter().map(|item| strides[item.0]))
            }
            Test::Function(Function::Abs, items, _) => {
                let own = strides[items[0].0];
                let offset = own.offset.checked_neg()?;
                Stride::covering([own, Stride { offset, ..own }].into_iter())
            }
            _ => None,
        }
    }

    /// For an integer that equals one of several.
    fn covering(mut strides: impl Iterator<Item = Stride>) -> Option<Stride> {
        let first = strides.next()?;
        strides.try_fold(first, |all, other| {
            let distance = all.offset.checked_sub(other.offset)?.checked_abs()?;
            Some(Stride::with_steps(
                all.offset,
                &[all.step, other.step, distance],
            ))
        })
    }

    fn with_steps(offset: i128, steps: &[i128]) -> Stride {
        if steps.iter().all(|&step| step == 0) {
            return Stride { step: 0, offset };
        }
        let step = common_divisor(steps.iter().copied());
        Stride {
            step,
            offset: offset.rem_euclid(step),
        }
    }

    /// The least value within the bounds, and how many steps fit after it. `None` if steps say nothing.
    pub fn within(self, (low, high): (i64, i64)) -> Option<(i64, i64)> {
        let step = u64::try_from(self.step).ok().filter(|&step| step > 1)?;
        let least = i64::try_from(next_in_step(low.into(), self.offset, self.step))
            .ok()
            .filter(|&least| least <= high)?;
        Some((least, (high.abs_diff(least) / step) as i64))
    }
}
