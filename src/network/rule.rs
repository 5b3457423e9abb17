//! What a node makes of its inputs.

use std::sync::Arc;

use super::Edge;
use crate::kernel::Function;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Rule {
    Atom,
    /// The value of a free integer that has no atoms.
    Wide,
    Sum,
    /// 1 if the sum is in the range, else 0.
    Inside {
        low: i64,
        high: i64,
    },
    /// How far the sum is from the range: a violation.
    Distance {
        low: i64,
        high: i64,
    },
    /// The number in the range that is nearest to the sum.
    Nearest {
        low: i64,
        high: i64,
    },
    /// The entry that the sum indexes, or the nearest one.
    Lookup(Arc<[i64]>),
    /// Its inputs are not added up: this result stands in for its sum.
    Calculate(Calculation),
}

impl Rule {
    #[inline]
    pub fn apply(&self, sum: i64) -> i64 {
        match *self {
            Rule::Atom | Rule::Wide | Rule::Sum | Rule::Calculate(_) => sum,
            Rule::Inside { low, high } => i64::from(low <= sum && sum <= high),
            Rule::Distance { low, high } => distance(sum, low, high),
            Rule::Nearest { low, high } => sum.max(low).min(high),
            Rule::Lookup(ref entries) => entries[sum.clamp(0, entries.len() as i64 - 1) as usize],
        }
    }
}

/// How far `sum` is outside `low..=high`.
#[inline]
pub(super) fn distance(sum: i64, low: i64, high: i64) -> i64 {
    (low - sum).max(sum - high).max(0)
}

/// A function of a node's inputs, made total: the result is held to `low..=high`, and is `high`
/// where the function has none.
///
/// An input's weight is its place among the arguments, from 1. Where their order does not matter
/// all have weight 1, so a renaming that only permutes them gives the same node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Calculation {
    pub function: Function,
    pub low: i64,
    pub high: i64,
}

impl Calculation {
    pub fn weight_of_argument(function: Function, position: usize) -> i64 {
        match function {
            Function::Minimum | Function::Maximum | Function::Abs | Function::Product => 1,
            Function::Quotient | Function::Remainder | Function::Power => position as i64 + 1,
        }
    }

    pub fn result(self, inputs: &[Edge], output_of: impl Fn(u32) -> i64) -> i64 {
        let outputs = inputs.iter().map(|edge| output_of(edge.node));
        let result = match self.function {
            Function::Minimum => outputs.min(),
            Function::Maximum => outputs.max(),
            Function::Abs => self.function.apply(&[output_of(inputs[0].node)]),
            Function::Product | Function::Quotient | Function::Remainder | Function::Power => {
                let mut arguments = [output_of(inputs[0].node), output_of(inputs[1].node)];
                if inputs[0].weight > inputs[1].weight {
                    arguments.reverse();
                }
                self.function.apply(&arguments)
            }
        };
        match result {
            Some(result) => result.clamp(self.low, self.high),
            None => self.high,
        }
    }
}
