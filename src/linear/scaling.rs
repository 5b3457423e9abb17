//! Factors for rows and columns that bring all coefficients near 1, which both methods need.

use super::program::Program;

/// Each pass halves the exponent by which a row or a column is off.
const PASSES: usize = 4;

/// The scaled coefficient is `rows[i] · coefficient · columns[j]`.
pub(super) struct Scaling {
    pub rows: Vec<f64>,
    pub columns: Vec<f64>,
}

impl Scaling {
    /// Ruiz's method: the largest coefficient of each row and column tends to 1.
    pub fn equilibrating(program: &Program) -> Scaling {
        let mut scaling = Scaling {
            rows: vec![1.0; program.rows.len()],
            columns: vec![1.0; program.bounds.len()],
        };
        let mut entries = program.rows.iter().flat_map(|row| program.entries(row));
        if entries.any(|entry| entry.coefficient.abs() != 1) {
            for _ in 0..PASSES {
                scaling.divide_by_roots(program, f64::max);
            }
        }
        scaling
    }

    /// Then Pock and Chambolle's, after which the matrix stretches no vector.
    pub fn contracting(program: &Program) -> Scaling {
        let mut scaling = Scaling::equilibrating(program);
        scaling.divide_by_roots(program, |total, size| total + size);
        scaling
    }

    /// Divides each row and column by the square root of a norm, which `gather` builds up.
    fn divide_by_roots(&mut self, program: &Program, gather: impl Fn(f64, f64) -> f64) {
        let mut column_norms = vec![0.0; self.columns.len()];
        for (row, factor) in program.rows.iter().zip(&mut self.rows) {
            let mut row_norm = 0.0;
            for entry in program.entries(row) {
                let size = *factor * (entry.coefficient as f64).abs() * self.columns[entry.column];
                row_norm = gather(row_norm, size);
                column_norms[entry.column] = gather(column_norms[entry.column], size);
            }
            if row_norm > 0.0 {
                *factor /= row_norm.sqrt();
            }
        }
        for (factor, norm) in self.columns.iter_mut().zip(column_norms) {
            if norm > 0.0 {
                *factor /= norm.sqrt();
            }
        }
    }
}
