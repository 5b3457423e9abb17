//! Gaussian elimination on a sparse square matrix, with pivots that keep it sparse (Markowitz, 1957).
//!
//! Most of a basis is triangular already, and a pivot that is alone in its row or column adds no entry.

use super::Sparse;

/// A pivot is at least this part of the largest entry in its column, so that errors grow slowly.
const THRESHOLD: f64 = 0.1;
/// A column with no larger entry depends on those before it.
const SMALLEST_PIVOT: f64 = 1e-11;

/// The rows and columns that have had no pivot yet.
pub(super) struct Elimination {
    /// A column that has had its pivot is empty.
    columns: Vec<Sparse>,
    /// By row: the columns that have or had an entry in it, and how many still have.
    rows: Vec<Vec<usize>>,
    row_lengths: Vec<usize>,
    /// By length: columns that once had it.
    by_length: Vec<Vec<usize>>,
    /// Rows that once had a single entry.
    lone_rows: Vec<usize>,
    /// By row: where it stands in the column that is being changed. Otherwise all are `None`.
    places: Vec<Option<usize>>,
    /// Numbers visited.
    pub work: usize,
}

pub(super) struct Step {
    pub row: usize,
    pub column: usize,
    pub pivot: f64,
    /// By other row: the multiple of the pivot's row that was taken from it.
    pub multiples: Sparse,
    /// By other column: its entry in the pivot's row.
    pub rest_of_row: Sparse,
}

impl Elimination {
    pub fn new(columns: Vec<Sparse>) -> Elimination {
        let size = columns.len();
        let mut rows = vec![Vec::new(); size];
        let mut by_length = vec![Vec::new(); size + 1];
        for (column, entries) in columns.iter().enumerate() {
            by_length[entries.len()].push(column);
            for &(row, _) in entries {
                rows[row].push(column);
            }
        }
        Elimination {
            row_lengths: rows.iter().map(Vec::len).collect(),
            lone_rows: (0..size).filter(|&row| rows[row].len() == 1).collect(),
            places: vec![None; size],
            work: 0,
            columns,
            rows,
            by_length,
        }
    }

    /// `None` if what is left is singular.
    pub fn step(&mut self) -> Option<Step> {
        let (row, column) = self.choose_pivot()?;
        let mut multiples = std::mem::take(&mut self.columns[column]);
        let pivot = take_entry(&mut multiples, row)?;
        for (other_row, multiple) in &mut multiples {
            *multiple /= pivot;
            self.row_lengths[*other_row] -= 1;
        }
        let mut rest_of_row = Vec::new();
        for other in std::mem::take(&mut self.rows[row]) {
            self.work += 10 + self.columns[other].len() / 4;
            if let Some(entry) = take_entry(&mut self.columns[other], row) {
                self.subtract(other, entry, &multiples);
                self.by_length[self.columns[other].len()].push(other);
                rest_of_row.push((other, entry));
            }
        }
        let now_alone = multiples.iter().map(|&(row, _)| row);
        (self.lone_rows).extend(now_alone.filter(|&row| self.row_lengths[row] == 1));
        Some(Step {
            row,
            column,
            pivot,
            multiples,
            rest_of_row,
        })
    }

    /// A row and a column: alone in either, or else in the shortest row of the shortest column.
    fn choose_pivot(&mut self) -> Option<(usize, usize)> {
        let shortest = self.shortest_column()?;
        if self.columns[shortest].len() > 1
            && let Some(alone) = self.pivot_alone_in_its_row()
        {
            return Some(alone);
        }
        let row = self
            .stable_rows(shortest)
            .min_by_key(|&row| self.row_lengths[row])?;
        Some((row, shortest))
    }

    fn shortest_column(&mut self) -> Option<usize> {
        for (length, listed) in self.by_length.iter_mut().enumerate().skip(1) {
            while let Some(&column) = listed.last() {
                if self.columns[column].len() == length {
                    return Some(column);
                }
                listed.pop();
            }
        }
        None
    }

    fn pivot_alone_in_its_row(&mut self) -> Option<(usize, usize)> {
        while let Some(row) = self.lone_rows.pop() {
            let mut open = (self.rows[row].iter()).filter(|&&it| !self.columns[it].is_empty());
            if let (Some(&column), None) = (open.next(), open.next())
                && self.stable_rows(column).any(|stable| stable == row)
            {
                return Some((row, column));
            }
        }
        None
    }

    /// Those in which the column's entry is large enough for a pivot.
    fn stable_rows(&self, column: usize) -> impl Iterator<Item = usize> + '_ {
        let entries = self.columns[column].iter();
        let largest = (entries.clone()).fold(0.0, |most: f64, entry| most.max(entry.1.abs()));
        let least = (THRESHOLD * largest).max(SMALLEST_PIVOT);
        entries.filter_map(move |&(row, entry)| (entry.abs() >= least).then_some(row))
    }

    /// Takes `factor · multiples` from a column.
    fn subtract(&mut self, column: usize, factor: f64, multiples: &Sparse) {
        if multiples.is_empty() || factor == 0.0 {
            return;
        }
        let entries = &mut self.columns[column];
        self.work += 2 * (entries.len() + multiples.len());
        for (place, &(row, _)) in entries.iter().enumerate() {
            self.places[row] = Some(place);
        }
        for &(row, multiple) in multiples {
            if let Some(place) = self.places[row] {
                entries[place].1 -= factor * multiple;
            } else {
                entries.push((row, -factor * multiple));
                self.rows[row].push(column);
                self.row_lengths[row] += 1;
            }
        }
        for &(row, _) in entries.iter() {
            self.places[row] = None;
        }
    }
}

/// Removes the entry at an index, if there is one.
pub(super) fn take_entry(entries: &mut Sparse, index: usize) -> Option<f64> {
    let place = entries.iter().position(|&(at, _)| at == index)?;
    Some(entries.swap_remove(place).1)
}
