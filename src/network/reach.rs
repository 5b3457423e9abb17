//! Bounds on what a signal or a node can be.

use itertools::Itertools;

use super::Obstacle;
use crate::kernel::Function;

/// No sum gets this far, even in the middle of a move. That leaves room for the differences of
/// sums, and for their distances from [`ANY`].
pub(super) const LARGEST_SUM: u64 = 1 << 60;
/// Beyond every sum: the end of a range that is open on that side.
pub(super) const ANY: i64 = 1 << 61;

/// No sum of the network gets as far as [`ANY`], so a bound beyond it may as well be there.
pub(super) fn clamp(bound: impl Into<i128>) -> i64 {
    bound.into().clamp((-ANY).into(), ANY.into()) as i64
}

pub(super) fn check_magnitude(magnitude: u64) -> Result<u64, Obstacle> {
    if magnitude >= LARGEST_SUM {
        return Err(Obstacle::LargeNumber);
    }
    Ok(magnitude)
}

/// The least and the most under any assignment.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub least: i64,
    pub most: i64,
}

impl Reach {
    pub const TRUTH: Reach = Reach { least: 0, most: 1 };
    pub const VIOLATION: Reach = Reach {
        least: 0,
        most: ANY,
    };

    /// Of at least one value.
    pub fn of(values: impl IntoIterator<Item = i64>) -> Reach {
        let ends = values.into_iter().minmax().into_option();
        let (least, most) = ends.expect("a reach is of some values");
        Reach { least, most }
    }

    /// Of a function, where it is defined. It stops at the ends of 64 bits.
    pub fn of_function(function: Function, arguments: &[Reach]) -> Reach {
        let leasts = Reach::of(arguments.iter().map(|argument| argument.least));
        let mosts = Reach::of(arguments.iter().map(|argument| argument.most));
        let first = arguments[0];
        let first_magnitude = first.magnitude() as i64;
        match function {
            Function::Minimum => Reach::of([leasts.least, mosts.least]),
            Function::Maximum => Reach::of([leasts.most, mosts.most]),
            Function::Abs => Reach::of([0, first_magnitude]),
            Function::Product => {
                let corners = first
                    .ends()
                    .into_iter()
                    .cartesian_product(arguments[1].ends());
                Reach::of(corners.map(|(a, b)| a.saturating_mul(b)))
            }
            Function::Quotient | Function::Remainder => {
                Reach::of([-first_magnitude, first_magnitude])
            }
            Function::Power => {
                let exponent = arguments[1].most.clamp(0, i64::BITS.into()) as u32;
                let most = first_magnitude.max(1).saturating_pow(exponent);
                Reach::of([-most, most])
            }
        }
    }

    pub fn ends(self) -> [i64; 2] {
        [self.least, self.most]
    }

    pub fn magnitude(self) -> u64 {
        self.least.unsigned_abs().max(self.most.unsigned_abs())
    }
}
