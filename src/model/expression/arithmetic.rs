//! Arithmetic beyond sums, and the bounds of its results.

use itertools::{Itertools, iproduct};

/// The least and the greatest value.
pub(crate) type Bounds = (i128, i128);

/// Those from `Product` on take two arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Minimum,
    Maximum,
    Abs,
    Product,
    Quotient,
    Remainder,
}

impl Arithmetic {
    /// The arguments are within 64 bits. `None` if the function is nowhere defined on them.
    pub fn bounds(self, arguments: &[Bounds]) -> Option<Bounds> {
        let lows = arguments.iter().map(|&(low, _)| low);
        let highs = arguments.iter().map(|&(_, high)| high);
        let &(low, high) = arguments.first()?;
        match self {
            Arithmetic::Minimum => lows.min().zip(highs.min()),
            Arithmetic::Maximum => lows.max().zip(highs.max()),
            Arithmetic::Abs => Some((0.clamp(low, high).abs(), low.abs().max(high.abs()))),
            Arithmetic::Product => {
                let corners = iproduct!([low, high], <[i128; 2]>::from(arguments[1]));
                corners.map(|(a, b)| a * b).minmax().into_option()
            }
            Arithmetic::Quotient => {
                let corners = iproduct!([low, high], extreme_divisors(arguments[1]));
                corners.map(|(a, b)| a / b).minmax().into_option()
            }
            Arithmetic::Remainder => {
                let largest = extreme_divisors(arguments[1]).map(i128::abs).max()? - 1;
                Some((low.clamp(-largest, 0), high.clamp(0, largest)))
            }
        }
    }
}

/// The ends of the negative and of the positive divisors.
fn extreme_divisors((low, high): Bounds) -> impl Iterator<Item = i128> + Clone {
    let candidates = [low, -1, 1, high].into_iter();
    candidates.filter(move |&divisor| divisor != 0 && (low..=high).contains(&divisor))
}
