//! A square matrix as sparse triangular factors, which follow it as its columns are replaced one by
//! one (Forrest and Tomlin, 1972).
//!
//! Row operations turn the matrix into `U`, which is upper triangular in some order of positions. A new
//! column moves to the end of that order, and one more operation clears its row.

use super::elimination::{Elimination, take_entry};
use super::{NEGLIGIBLE, Sparse, dot, nonzeros};

/// Errors and entries build up, so it is factorised afresh after this many new columns.
const MOST_REPLACEMENTS: usize = 80;
/// Or sooner, if two ways to work out a pivot differ by more than this part of it.
const LARGEST_ERROR: f64 = 1e-7;
/// What factorising takes for each position, in numbers visited.
const WORK_PER_POSITION: usize = 80;

#[derive(Clone, Default)]
pub(super) struct Factors {
    /// Each takes multiples of its row from the others.
    eliminations: Vec<(usize, Sparse)>,
    /// Each takes multiples of the others from its row. They come after the eliminations.
    clearings: Vec<(usize, Sparse)>,
    order: Vec<usize>,
    /// `U`, by position. The entries off the diagonal are kept both ways.
    diagonal: Vec<f64>,
    rows: Vec<Sparse>,
    columns: Vec<Sparse>,
}

/// A column after the row operations, which is how it would stand in `U`.
pub(super) struct Spike(Sparse);

impl Factors {
    /// With the position that each column has been given. `None` if the matrix is singular.
    pub fn of(columns: Vec<Sparse>, work: &mut u64) -> Option<(Factors, Vec<usize>)> {
        let size = columns.len();
        let mut factors = Factors {
            diagonal: vec![0.0; size],
            rows: vec![Vec::new(); size],
            columns: vec![Vec::new(); size],
            ..Factors::default()
        };
        let mut positions = vec![0; size];
        let mut elimination = Elimination::new(columns);
        for _ in 0..size {
            let step = elimination.step()?;
            positions[step.column] = step.row;
            factors.order.push(step.row);
            factors.diagonal[step.row] = step.pivot;
            factors.rows[step.row] = step.rest_of_row;
            if !step.multiples.is_empty() {
                factors.eliminations.push((step.row, step.multiples));
            }
        }
        for (row, entries) in factors.rows.iter_mut().enumerate() {
            entries.retain(|&(_, entry)| entry.abs() > NEGLIGIBLE);
            for (column, entry) in entries {
                *column = positions[*column];
                factors.columns[*column].push((row, *entry));
            }
        }
        *work += (elimination.work + WORK_PER_POSITION * size) as u64;
        Some((factors, positions))
    }

    /// Multiplies a column by the inverse.
    pub fn solve(&self, column: &mut [f64], work: &mut u64) {
        self.operate_on(column, work);
        self.substitute(self.order.iter().rev(), &self.columns, column, work);
    }

    /// The same, for a column that is about to come in.
    pub fn solve_entering(&self, column: &mut [f64], work: &mut u64) -> Spike {
        self.operate_on(column, work);
        let spike = Spike(nonzeros(column));
        self.substitute(self.order.iter().rev(), &self.columns, column, work);
        spike
    }

    /// Multiplies a row by the inverse.
    pub fn solve_row(&self, row: &mut [f64], work: &mut u64) {
        self.substitute(self.order.iter(), &self.rows, row, work);
        for (at, multiples) in self.clearings.iter().rev() {
            spread(row, *at, multiples, work);
        }
        for (at, multiples) in self.eliminations.iter().rev() {
            gather(row, *at, multiples, work);
        }
    }

    /// `pivot` is what [`Factors::solve_entering`] left at the position. Says whether the factors are still of use.
    pub fn replace(
        &mut self,
        at: usize,
        Spike(mut spike): Spike,
        pivot: f64,
        work: &mut u64,
    ) -> bool {
        for (row, _) in std::mem::take(&mut self.columns[at]) {
            *work += 2 + self.rows[row].len() as u64 / 4;
            take_entry(&mut self.rows[row], at);
        }
        let mut multiples = vec![0.0; self.order.len()];
        for (column, entry) in std::mem::take(&mut self.rows[at]) {
            *work += 2 + self.columns[column].len() as u64 / 4;
            take_entry(&mut self.columns[column], at);
            multiples[column] = entry;
        }
        self.order.retain(|&position| position != at);
        self.substitute(self.order.iter(), &self.rows, &mut multiples, work);

        let diagonal = take_entry(&mut spike, at).unwrap_or(0.0) - dot(&multiples, &spike);
        let expected = pivot * std::mem::replace(&mut self.diagonal[at], diagonal);
        for &(row, entry) in &spike {
            self.rows[row].push((at, entry));
        }
        *work += (self.order.len() + 4 * spike.len()) as u64;
        self.columns[at] = spike;
        self.order.push(at);
        self.clearings.push((at, nonzeros(&multiples)));
        self.clearings.len() < MOST_REPLACEMENTS
            && (diagonal - expected).abs() <= LARGEST_ERROR * expected.abs()
    }

    fn operate_on(&self, column: &mut [f64], work: &mut u64) {
        for (at, multiples) in &self.eliminations {
            spread(column, *at, multiples, work);
        }
        for (at, multiples) in &self.clearings {
            gather(column, *at, multiples, work);
        }
    }

    /// Solves with `U` by its columns from the last, or with its transpose by its rows from the first.
    fn substitute<'a>(
        &self,
        order: impl Iterator<Item = &'a usize>,
        lines: &[Sparse],
        vector: &mut [f64],
        work: &mut u64,
    ) {
        *work += vector.len() as u64;
        for &at in order {
            if vector[at].abs() > NEGLIGIBLE {
                vector[at] /= self.diagonal[at];
                spread(vector, at, &lines[at], work);
            } else {
                vector[at] = 0.0;
            }
        }
    }
}

/// Takes multiples of one entry from the others.
fn spread(vector: &mut [f64], at: usize, multiples: &Sparse, work: &mut u64) {
    let factor = vector[at];
    if factor != 0.0 {
        *work += 4 + multiples.len() as u64;
        for &(other, multiple) in multiples {
            vector[other] -= factor * multiple;
        }
    }
}

/// Takes multiples of the others from one entry.
fn gather(vector: &mut [f64], at: usize, multiples: &Sparse, work: &mut u64) {
    *work += 2 + multiples.len() as u64;
    vector[at] -= dot(vector, multiples);
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use itertools::{Itertools, izip};

    use super::*;

    const SIZE: usize = 30;

    /// Its entry in `row` outweighs the rest, so such columns for all rows are independent.
    fn column(row: usize, rng: &mut Rng) -> Sparse {
        let others = rng.choose_multiple((0..SIZE).filter(|&other| other != row), 3);
        let others = others[..rng.usize(..=3)]
            .iter()
            .map(|&at| (at, rng.f64() - 0.5));
        others.chain([(row, 2.0)]).collect()
    }

    fn assert_inverts(factors: &Factors, matrix: &[Sparse], rng: &mut Rng) {
        let x = (0..SIZE).map(|_| rng.f64()).collect_vec();
        let mut as_column = vec![0.0; SIZE];
        for (entries, x) in izip!(matrix, &x) {
            entries
                .iter()
                .for_each(|&(row, entry)| as_column[row] += entry * x);
        }
        factors.solve(&mut as_column, &mut 0);
        let mut as_row = matrix.iter().map(|entries| dot(&x, entries)).collect_vec();
        factors.solve_row(&mut as_row, &mut 0);
        for (x, a, b) in izip!(x, as_column, as_row) {
            assert!((a - x).abs() < 1e-8 && (b - x).abs() < 1e-8, "{x} {a} {b}");
        }
    }

    #[test]
    fn the_factors_invert_the_matrix_as_its_columns_change() {
        for seed in 0..50 {
            let rng = &mut Rng::with_seed(seed);
            let given = (0..SIZE).rev().map(|row| column(row, rng)).collect_vec();
            let (mut factors, positions) = Factors::of(given.clone(), &mut 0).unwrap();
            let mut matrix = vec![Vec::new(); SIZE];
            izip!(&positions, given).for_each(|(&at, entries)| matrix[at] = entries);
            for _ in 0..40 {
                assert_inverts(&factors, &matrix, rng);
                let row = rng.usize(..SIZE);
                let at = positions[SIZE - 1 - row];
                matrix[at] = column(row, rng);
                let mut dense = vec![0.0; SIZE];
                matrix[at]
                    .iter()
                    .for_each(|&(row, entry)| dense[row] = entry);
                let spike = factors.solve_entering(&mut dense, &mut 0);
                assert!(factors.replace(at, spike, dense[at], &mut 0));
            }
        }
    }

    #[test]
    fn columns_that_depend_on_each_other_have_no_factors() {
        let columns = vec![vec![(0, 1.0), (1, 2.0)], vec![(0, 2.0), (1, 4.0)]];
        assert!(Factors::of(columns, &mut 0).is_none());
    }
}
