//! Sums of columns, from which rows are made.

use std::ops::{Add, Mul, Neg, Sub};

use smallvec::{SmallVec, smallvec};

/// `constant + Σ coefficient · column`. A column may occur more than once.
#[derive(Clone, Debug, Default)]
pub(super) struct Expression {
    pub constant: i128,
    /// Most are the truth of one literal, which then takes no allocation.
    pub terms: SmallVec<[(i128, usize); 1]>,
    /// Once set, the numbers mean nothing and no row is made of them.
    pub has_overflowed: bool,
}

impl Expression {
    pub fn constant(constant: impl Into<i128>) -> Expression {
        Expression {
            constant: constant.into(),
            ..Expression::default()
        }
    }

    pub fn column(column: usize) -> Expression {
        Expression {
            terms: smallvec![(1, column)],
            ..Expression::default()
        }
    }

    /// The negation of a truth value.
    pub fn opposite(self) -> Expression {
        -self + &Expression::constant(1)
    }

    pub fn as_constant(&self) -> Option<i128> {
        (self.terms.is_empty() && !self.has_overflowed).then_some(self.constant)
    }

    pub fn coefficients(&self) -> impl Iterator<Item = i128> + '_ {
        self.terms.iter().map(|&(coefficient, _)| coefficient)
    }

    /// Adds `factor · other`.
    pub fn add_times(&mut self, factor: i128, other: &Expression) {
        self.has_overflowed |= other.has_overflowed;
        let added = self.checked(product(factor, other.constant));
        self.constant = self.checked(self.constant.checked_add(added));
        self.terms.reserve(other.terms.len());
        for &(coefficient, column) in &other.terms {
            let coefficient = self.checked(product(factor, coefficient));
            self.terms.push((coefficient, column));
        }
    }

    /// Leaves each column once, in rising order, and none with a coefficient of 0.
    pub fn merge_terms(&mut self) {
        self.terms.sort_unstable_by_key(|&(_, column)| column);
        let mut has_overflowed = false;
        self.terms.dedup_by(|(later, a), (total, b)| {
            if a == b {
                let (sum, is_wrapped) = total.overflowing_add(*later);
                *total = sum;
                has_overflowed |= is_wrapped;
            }
            a == b
        });
        self.has_overflowed |= has_overflowed;
        self.terms.retain(|&mut (coefficient, _)| coefficient != 0);
    }

    fn checked(&mut self, result: Option<i128>) -> i128 {
        self.has_overflowed |= result.is_none();
        result.unwrap_or(0)
    }
}

/// As `checked_mul`, which is slow on 128 bits, though nearly all numbers fit 64.
pub(super) fn product(a: i128, b: i128) -> Option<i128> {
    match (i64::try_from(a), i64::try_from(b)) {
        (Ok(a), Ok(b)) => Some(i128::from(a).wrapping_mul(b.into())),
        _ => a.checked_mul(b),
    }
}

impl Add<&Expression> for Expression {
    type Output = Expression;

    fn add(mut self, other: &Expression) -> Expression {
        self.add_times(1, other);
        self
    }
}

impl Sub<&Expression> for Expression {
    type Output = Expression;

    fn sub(mut self, other: &Expression) -> Expression {
        self.add_times(-1, other);
        self
    }
}

impl Mul<i128> for &Expression {
    type Output = Expression;

    fn mul(self, factor: i128) -> Expression {
        let mut product = Expression::default();
        product.add_times(factor, self);
        product
    }
}

impl Neg for Expression {
    type Output = Expression;

    fn neg(self) -> Expression {
        &self * -1
    }
}
