//! A new row from a sum of rows, by mixed-integer rounding (Marchand and Wolsey, 2001).
//!
//! Each column, and each row's sum, is measured from one of its bounds. Those distances `d` are whole
//! and not negative, and the rows add up to `Σ c · d = b`. For any divisor D, with `r = b mod D`,
//!
//! ```text
//! Σ f(c) · d ≤ ⌊b / D⌋        f(c) = ⌊c / D⌋ + max(0, c mod D − r) / (D − r)
//! ```
//!
//! That holds for any multipliers, so floating point only chooses them, and the bounds to measure from.

use super::expression::Expression;
use super::program::Program;

/// `f` is rounded down to a multiple of one over this, which keeps the row's numbers small.
const FINENESS: i128 = 840;
/// With a remainder within this part of the divisor, the row would cut off next to nothing.
const LEAST_REMAINDER: i128 = 100;
/// A coefficient this near below a multiple of the divisor, as a part of that, is rounding noise.
const NOISE: i128 = 100_000;

/// `sum ≤ most`.
pub(super) struct Cut {
    pub sum: Expression,
    pub most: i128,
}

/// `Σ coefficient · distance = total`.
pub(super) struct Equation {
    terms: Vec<Distance>,
    total: i128,
}

#[derive(Clone, Copy)]
enum Measured {
    Column(usize),
    Row(usize),
}

/// `sign · (measured − bound)`, which is within `0..=range`.
struct Distance {
    coefficient: i128,
    measured: Measured,
    sign: i128,
    bound: i128,
    range: i128,
}

impl Equation {
    /// For rows with their multipliers, measured from the bounds that `point` is nearest to. `None`
    /// if the numbers are too large.
    pub fn new(
        program: &Program,
        bounds: &[(i64, i64)],
        point: &[f64],
        multipliers: &[(usize, i128)],
    ) -> Option<Equation> {
        let mut equation = Equation {
            terms: Vec::new(),
            total: 0,
        };
        let mut columns = Expression::default();
        for &(at, multiplier) in multipliers {
            let row = &program.rows[at];
            let sum = program.sum_of(row);
            let (least, most) = program.span(&sum)?;
            let ends = (row.low.unwrap_or(least), row.high.unwrap_or(most));
            let value = program.value_at(row, point);
            equation.add(-multiplier, Measured::Row(at), ends, value)?;
            columns.add_times(multiplier, &sum);
        }
        columns.merge_terms();
        for &(coefficient, column) in &columns.terms {
            let (low, high) = bounds[column];
            let ends = (low.into(), high.into());
            equation.add(coefficient, Measured::Column(column), ends, point[column])?;
        }
        (!columns.has_overflowed).then_some(equation)
    }

    /// `None` if nothing is left over to round, or the numbers are too large.
    pub fn rounded(&self, program: &Program, divisor: i128) -> Option<Cut> {
        let mut total = self.total;
        let mut coefficients = Vec::with_capacity(self.terms.len());
        for term in &self.terms {
            // Raising a coefficient adds at most so much for each unit of the range.
            let shortfall = term.coefficient.checked_neg()?.rem_euclid(divisor);
            let rise = shortfall.checked_mul(term.range)?;
            if rise <= divisor / NOISE {
                total = total.checked_add(rise)?;
                coefficients.push(term.coefficient.checked_add(shortfall)?);
            } else {
                coefficients.push(term.coefficient);
            }
        }
        let remainder = total.rem_euclid(divisor);
        if remainder.min(divisor - remainder) <= divisor / LEAST_REMAINDER {
            return None;
        }

        let mut sum = Expression::default();
        for (term, coefficient) in self.terms.iter().zip(coefficients) {
            let excess = (coefficient.rem_euclid(divisor) - remainder).max(0);
            let fraction = excess.checked_mul(FINENESS)? / (divisor - remainder);
            let whole = coefficient.div_euclid(divisor).checked_mul(FINENESS)?;
            let factor = whole.checked_add(fraction)?.checked_mul(term.sign)?;
            if factor != 0 {
                let measured = match term.measured {
                    Measured::Column(column) => Expression::column(column),
                    Measured::Row(at) => program.sum_of(&program.rows[at]),
                };
                sum.add_times(factor, &(measured - &Expression::constant(term.bound)));
            }
        }
        sum.merge_terms();
        let most = total.div_euclid(divisor).checked_mul(FINENESS)?;
        (!sum.has_overflowed).then_some(Cut { sum, most })
    }

    fn add(
        &mut self,
        coefficient: i128,
        measured: Measured,
        (low, high): (i128, i128),
        value: f64,
    ) -> Option<()> {
        let is_nearer_low = value - low as f64 <= high as f64 - value;
        let (sign, bound) = if is_nearer_low { (1, low) } else { (-1, high) };
        self.total = self.total.checked_sub(coefficient.checked_mul(bound)?)?;
        if low < high {
            self.terms.push(Distance {
                coefficient: coefficient.checked_mul(sign)?,
                measured,
                sign,
                bound,
                range: high - low,
            });
        }
        Some(())
    }
}
