//! Arithmetic beyond sums.

/// A partial function of integers. Those from `Product` on take two arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Minimum,
    Maximum,
    Abs,
    Product,
    Quotient,
    Remainder,
    Power,
}

impl Function {
    /// `None` where it is undefined or does not fit 64 bits.
    pub fn apply(self, arguments: &[i64]) -> Option<i64> {
        match self {
            Function::Minimum => arguments.iter().copied().min(),
            Function::Maximum => arguments.iter().copied().max(),
            Function::Abs => arguments[0].checked_abs(),
            Function::Product => arguments[0].checked_mul(arguments[1]),
            Function::Quotient => arguments[0].checked_div(arguments[1]),
            Function::Remainder => remainder(arguments[0], arguments[1]),
            Function::Power => power(arguments[0], arguments[1]),
        }
    }
}

/// The least integer over −1 has a remainder, 0, although its quotient overflows.
fn remainder(dividend: i64, divisor: i64) -> Option<i64> {
    (divisor != 0).then(|| dividend.wrapping_rem(divisor))
}

/// A negative power is the quotient of 1 and the positive one.
fn power(base: i64, exponent: i64) -> Option<i64> {
    match (base, exponent) {
        (_, 0) | (1, _) => Some(1),
        (-1, _) => Some(if exponent % 2 == 0 { 1 } else { -1 }),
        (0, ..0) => None,
        (0, _) | (_, ..0) => Some(0),
        _ => base.checked_pow(exponent.try_into().ok()?),
    }
}
