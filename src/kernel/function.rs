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
        match (self, arguments) {
            (Function::Minimum, _) => arguments.iter().copied().min(),
            (Function::Maximum, _) => arguments.iter().copied().max(),
            (Function::Abs, &[a]) => a.checked_abs(),
            (Function::Product, &[a, b]) => a.checked_mul(b),
            (Function::Quotient, &[a, b]) => a.checked_div(b),
            (Function::Remainder, &[a, b]) => (b != 0).then(|| a.wrapping_rem(b)),
            (Function::Power, &[0, b]) => (b >= 0).then_some(i64::from(b == 0)),
            (Function::Power, &[a @ (-1 | 1), b]) => Some(if b % 2 == 0 { 1 } else { a }),
            (Function::Power, &[_, ..0]) => Some(0),
            (Function::Power, &[a, b]) => a.checked_pow(b.try_into().ok()?),
            _ => None,
        }
    }
}
