//! The rows added up in exact integers.
//!
//! With any multipliers `y`, and `r` for what they leave of each column's cost,
//!
//! ```text
//! scale · cost = floor + Σ |y| · (a row's distance from its bound) + Σ |r| · (a column's distance from its bound)
//! ```
//!
//! A positive `y` or `r` leans on the lower bound and a negative one on the upper. No distance is
//! negative in a solution, so `floor` bounds the cost. With no cost, a floor above 0 is a
//! contradiction, and one just below 0 leaves the distances little room.

use super::program::{Cost, Program, common_divisor, next_in_step};

/// The largest multiplier is given this many bits, or the next fewer if the sum overflows.
const PRECISIONS: [i32; 3] = [48, 24, 4];
/// A scale beyond this many bits would overflow with any large cost.
const MOST_SCALE_BITS: i32 = 60;

#[derive(Clone, Debug)]
pub(crate) struct Certificate {
    /// At least 1.
    scale: i128,
    pub floor: i128,
    /// Every cost is the first of these, plus a multiple of the second.
    cost_steps: (i128, i128),
    /// By row.
    pub multipliers: Vec<i128>,
    /// By column.
    pub reduced_costs: Vec<i128>,
}

impl Certificate {
    /// For the program's cost, within `bounds` on its columns. `None` if the numbers are too large.
    pub fn for_cost(program: &Program, bounds: &[(i64, i64)], y: &[f64]) -> Option<Certificate> {
        let cost = program.cost.as_ref()?;
        PRECISIONS.into_iter().find_map(|precision| {
            let bits = shift(y, precision).clamp(0, MOST_SCALE_BITS);
            Certificate::new(program, bounds, cost, 1 << bits, rounded(y, bits))
        })
    }

    /// For no cost. Only the ratios of the multipliers matter.
    pub fn for_rows(program: &Program, bounds: &[(i64, i64)], y: &[f64]) -> Option<Certificate> {
        PRECISIONS.into_iter().find_map(|precision| {
            Certificate::of_whole(program, bounds, rounded(y, shift(y, precision)))
        })
    }

    /// Whether the multipliers show that no point within `bounds` keeps the rows.
    pub fn refutes(program: &Program, bounds: &[(i64, i64)], y: &[f64]) -> bool {
        Certificate::for_rows(program, bounds, y).is_some_and(|sum| sum.is_contradiction())
    }

    /// For no cost, from multipliers that are whole already.
    pub fn of_whole(program: &Program, bounds: &[(i64, i64)], y: Vec<i128>) -> Option<Certificate> {
        Certificate::new(program, bounds, &Cost::default(), 1, y)
    }

    /// No solution costs less.
    pub fn least_cost(&self) -> i128 {
        let whole =
            self.floor.div_euclid(self.scale) + i128::from(self.floor.rem_euclid(self.scale) != 0);
        let (constant, step) = self.cost_steps;
        next_in_step(whole, constant, step)
    }

    /// For a certificate with no cost: whether it shows that there is no solution.
    pub fn is_contradiction(&self) -> bool {
        self.floor > 0
    }

    /// What the weighted distances can add up to in a solution that costs at most `cost`.
    pub fn allowance(&self, cost: i128) -> Option<i128> {
        self.scale.checked_mul(cost)?.checked_sub(self.floor)
    }

    fn new(
        program: &Program,
        bounds: &[(i64, i64)],
        cost: &Cost,
        scale: i128,
        mut multipliers: Vec<i128>,
    ) -> Option<Certificate> {
        let mut floor = scale.checked_mul(cost.constant)?;
        let mut reduced_costs = vec![0; bounds.len()];
        for entry in &cost.entries {
            reduced_costs[entry.column] = scale.checked_mul(entry.coefficient.into())?;
        }
        for (row, y) in program.rows.iter().zip(&mut multipliers) {
            let leant_on = if *y > 0 { row.low } else { row.high };
            let (Some(bound), true) = (leant_on, *y != 0) else {
                *y = 0;
                continue;
            };
            floor = floor.checked_add(y.checked_mul(bound)?)?;
            for entry in program.entries(row) {
                let reduced = &mut reduced_costs[entry.column];
                *reduced = reduced.checked_sub(y.checked_mul(entry.coefficient.into())?)?;
            }
        }
        for (&reduced, &(low, high)) in reduced_costs.iter().zip(bounds) {
            let bound = if reduced > 0 { low } else { high };
            // Those who read a reduced cost take its absolute value.
            reduced.checked_abs()?;
            floor = floor.checked_add(reduced.checked_mul(bound.into())?)?;
        }
        Some(Certificate {
            scale,
            floor,
            cost_steps: (
                cost.constant,
                common_divisor(cost.entries.iter().map(|it| it.coefficient.into())),
            ),
            multipliers,
            reduced_costs,
        })
    }
}

/// The power of two that gives the largest multiplier `precision` bits.
fn shift(y: &[f64], precision: i32) -> i32 {
    let largest = y
        .iter()
        .fold(f64::MIN_POSITIVE, |most, y| most.max(y.abs()));
    precision.saturating_sub(largest.log2().ceil() as i32)
}

/// The cast saturates, and takes NaN to 0.
fn rounded(y: &[f64], bits: i32) -> Vec<i128> {
    let factor = 2.0_f64.powi(bits);
    y.iter()
        .map(|y| i128::from((y * factor).round() as i64))
        .collect()
}
