//! A program's coefficients as floats. Reading them is most of the first-order method's work, so
//! they are packed.

use itertools::{Itertools, izip};

use super::program::Program;

/// A row is added up in this many parts, so that no addition waits for the one before.
const LANES: usize = 4;

pub(super) struct Matrix {
    /// The position in the program of each row, and its length. Rows of one length are together, so
    /// that the processor foresees where each ends.
    rows: Vec<(u32, u32)>,
    columns: Vec<u32>,
    coefficients: Vec<f64>,
}

impl Matrix {
    pub fn new(program: &Program) -> Matrix {
        let lengths = program
            .rows
            .iter()
            .map(|row| program.entries(row).len() as u32);
        let mut matrix = Matrix {
            rows: (0..)
                .zip(lengths)
                .sorted_by_key(|&(_, length)| length)
                .collect(),
            columns: Vec::with_capacity(program.size()),
            coefficients: Vec::with_capacity(program.size()),
        };
        for &(row, _) in &matrix.rows {
            let entries = program.entries(&program.rows[row as usize]).iter();
            (matrix.columns).extend(entries.clone().map(|it| it.column as u32));
            (matrix.coefficients).extend(entries.map(|it| it.coefficient as f64));
        }
        matrix
    }

    /// Sets the sum of each row to what it is at a point.
    pub fn add_up(&self, point: &[f64], sums: &mut [f64]) {
        self.for_each_row(|row, columns, coefficients| {
            let (columns, last_columns) = columns.as_chunks::<LANES>();
            let (coefficients, last_coefficients) = coefficients.as_chunks::<LANES>();
            let mut parts = [0.0; LANES];
            for (columns, coefficients) in izip!(columns, coefficients) {
                for lane in 0..LANES {
                    parts[lane] += coefficients[lane] * point[columns[lane] as usize];
                }
            }
            for (part, &column, coefficient) in izip!(&mut parts, last_columns, last_coefficients) {
                *part += coefficient * point[column as usize];
            }
            sums[row] = parts.iter().sum();
        });
    }

    /// Takes each row, times its multiplier, from the costs.
    pub fn subtract(&self, multipliers: &[f64], costs: &mut [f64]) {
        self.for_each_row(|row, columns, coefficients| {
            let multiplier = multipliers[row];
            if multiplier != 0.0 {
                for (&column, coefficient) in izip!(columns, coefficients) {
                    costs[column as usize] -= coefficient * multiplier;
                }
            }
        });
    }

    fn for_each_row(&self, mut visit: impl FnMut(usize, &[u32], &[f64])) {
        let mut start = 0;
        for &(row, length) in &self.rows {
            let span = start..start + length as usize;
            start = span.end;
            visit(
                row as usize,
                &self.columns[span.clone()],
                &self.coefficients[span],
            );
        }
    }
}
