//! The tests that are one literal in the clauses, and so can be repeated at no cost.

use std::ops::Not;

use super::FEW_VALUES;
use crate::kernel::{Int, Kernel, Set, Test, Variable};
use crate::model::Values;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Literal {
    Within(Int, Values),
    Member { set: Set, value: i64, is_in: bool },
}

/// A declared integer that loses nothing by having a literal for each value.
pub(super) fn has_few_values(k: &Kernel, x: Int) -> bool {
    k.is_declared(Variable::Int(x)) && k.domain(x).len() <= FEW_VALUES
}

/// The one value of `x` that is among `values`.
pub(super) fn only_value(k: &Kernel, x: Int, values: &Values) -> Option<i64> {
    k.domain(x).intersection(values).only()
}

impl Literal {
    pub fn flag(x: Int) -> Literal {
        Literal::Within(x, Values::single(1))
    }

    pub fn of(k: &Kernel, test: &Test) -> Option<Literal> {
        // A test on a weight is a whole sum.
        if let Test::Within(x, values) = test
            && !k.is_weight(*x)
        {
            return Some(Literal::Within(*x, values.clone()));
        }
        if let Test::Member(x, set) = *test {
            let value = k.domain(x).only()?;
            let is_in = true;
            return Some(Literal::Member { set, value, is_in });
        }
        if let Test::Not(negated) = test {
            return Literal::of(k, negated).map(Literal::not);
        }
        None
    }

    pub fn test(self, k: &mut Kernel) -> Test {
        match self {
            Literal::Within(x, values) => k.within(x, values),
            Literal::Member { set, value, is_in } => {
                let value = k.constant(value);
                let member = k.member(value, set);
                if is_in { member } else { !member }
            }
        }
    }

    /// The flag, and the truth that it gives the flag, if the literal is just that.
    pub fn as_flag(&self, k: &Kernel) -> Option<(Int, bool)> {
        let Literal::Within(x, values) = self else {
            return None;
        };
        k.flag_within(*x, values)
    }

    /// Whether it was written as a negation, such as `x != 3`.
    pub fn is_negative(&self) -> bool {
        match self {
            Literal::Within(_, values) => values.contains(i64::MIN) && values.contains(i64::MAX),
            Literal::Member { is_in, .. } => !is_in,
        }
    }

    pub fn negated_unless(self, is_kept: bool) -> Literal {
        if is_kept { self } else { !self }
    }
}

impl Not for Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        match self {
            Literal::Within(x, values) => Literal::Within(x, values.complement()),
            Literal::Member { set, value, is_in } => Literal::Member {
                set,
                value,
                is_in: !is_in,
            },
        }
    }
}
