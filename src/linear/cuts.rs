//! Chooses sums of rows to [round](super::rounding), so that the new rows cut off a fractional point.

use itertools::Itertools;

use super::program::Program;
use super::rounding::{Cut, Equation};
use super::simplex::Simplex;
use crate::kernel::{Linear, Origin};

/// A multiple of 1 to 16, so that the fractions that counting gives come out exact.
const DIVISOR: i128 = 720_720 << 16;
/// A value nearer than this to a whole number gives a poor cut.
const LEAST_FRACTION: f64 = 0.02;
const COLUMNS_TRIED: usize = 40;
const DIVISORS_TRIED: usize = 4;
const CUTS_PER_ROUND: usize = 20;
/// A cut must lie at least this far from the point.
const LEAST_DEPTH: f64 = 1e-3;
/// Larger numbers would trouble the simplex method.
const LARGEST_COEFFICIENT: u128 = 10_000_000;
/// A longer cut slows every pivot more than it helps.
const LONGEST_CUT: usize = 100;
/// What an entry of an exact sum takes, in numbers that the simplex method visits.
const WORK_PER_ENTRY: u64 = 100;

struct Round<'a> {
    program: &'a Program,
    bounds: &'a [(i64, i64)],
    point: &'a [f64],
    /// Each with its depth.
    cuts: Vec<(f64, Cut)>,
    entries_visited: usize,
}

/// For a `simplex` at its optimum. The rows keep every whole point within `bounds`. Says whether
/// there are any.
pub(super) fn add_cuts(
    program: &mut Program,
    bounds: &[(i64, i64)],
    simplex: &mut Simplex,
) -> bool {
    let mut round = Round {
        program,
        bounds,
        point: &simplex.point(),
        cuts: Vec::new(),
        entries_visited: 0,
    };
    round.round_single_rows();
    round.round_fractional_columns(simplex);
    simplex.work += WORK_PER_ENTRY * round.entries_visited as u64;

    let mut cuts = round.cuts;
    cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
    cuts.dedup_by(|a, b| a.1.sum.terms == b.1.sum.terms);
    let rows = program.rows.len();
    for (_, Cut { sum, most }) in cuts.into_iter().take(CUTS_PER_ROUND) {
        program.add_row(sum, (-Linear::UNBOUNDED, most), Origin::Implied, None);
    }
    program.rows.len() > rows
}

impl Round<'_> {
    /// A full knapsack, divided by the weight of an item that is partly in it.
    fn round_single_rows(&mut self) {
        for (at, row) in self.program.rows.iter().enumerate() {
            let (value, (low, high)) = (self.program.value_at(row, self.point), row.float_bounds());
            if (value - low).min(high - value) >= 1.0 {
                continue;
            }
            let entries = self.program.entries(row).iter();
            let partial = entries.filter(|it| self.fraction(it.column) >= LEAST_FRACTION);
            let weights = partial.map(|it| i128::from(it.coefficient.abs()));
            let divisors = weights.filter(|&weight| weight > 1).unique();
            let divisors = divisors.take(DIVISORS_TRIED).collect_vec();
            if !divisors.is_empty() {
                self.keep_deepest(&[(at, 1)], &divisors);
            }
        }
    }

    /// Gomory's cuts: from the sum of rows that gives a column its fractional value.
    fn round_fractional_columns(&mut self, simplex: &Simplex) {
        let columns = 0..self.point.len();
        let mut columns = (columns.filter(|&it| self.fraction(it) >= LEAST_FRACTION)).collect_vec();
        // A wide column is mostly a total, which says more than any one flag.
        let promise = |column: usize| {
            let (low, high) = self.bounds[column];
            f64::from(high.abs_diff(low) > 1) + self.fraction(column)
        };
        columns.sort_by(|&a, &b| promise(b).total_cmp(&promise(a)));
        for column in columns.into_iter().take(COLUMNS_TRIED) {
            let whole = |(row, y): (usize, f64)| (row, (y * DIVISOR as f64).round() as i64 as i128);
            let multipliers = simplex.rows_that_give(column).into_iter().map(whole);
            let multipliers = multipliers.filter(|&(_, y)| y != 0).collect_vec();
            self.keep_deepest(&multipliers, &[DIVISOR]);
        }
    }

    fn keep_deepest(&mut self, multipliers: &[(usize, i128)], divisors: &[i128]) {
        let program = self.program;
        let lengths = multipliers
            .iter()
            .map(|&(at, _)| program.entries(&program.rows[at]).len());
        self.entries_visited += divisors.len() * lengths.sum::<usize>();
        let Some(equation) = Equation::new(program, self.bounds, self.point, multipliers) else {
            return;
        };
        let cuts = divisors
            .iter()
            .filter_map(|&it| equation.rounded(program, it));
        let usable = cuts
            .filter(is_manageable)
            .map(|cut| (self.depth(&cut), cut));
        let deepest = usable.max_by(|a, b| a.0.total_cmp(&b.0));
        self.cuts
            .extend(deepest.filter(|&(depth, _)| depth >= LEAST_DEPTH));
    }

    /// How far the point is beyond the cut.
    fn depth(&self, Cut { sum, most }: &Cut) -> f64 {
        let (mut excess, mut squares) = (sum.constant as f64 - *most as f64, 0.0);
        for &(coefficient, column) in &sum.terms {
            excess += coefficient as f64 * self.point[column];
            squares += (coefficient as f64).powi(2);
        }
        excess / f64::sqrt(squares).max(1.0)
    }

    fn fraction(&self, column: usize) -> f64 {
        (self.point[column] - self.point[column].round()).abs()
    }
}

fn is_manageable(Cut { sum, .. }: &Cut) -> bool {
    let is_small = |coefficient: i128| coefficient.unsigned_abs() <= LARGEST_COEFFICIENT;
    sum.terms.len() <= LONGEST_CUT && sum.coefficients().all(is_small)
}
