//! Which rows of a program the method works on: those that have lately been violated or tight.

use itertools::{Itertools, izip};

use super::{Basic, FEASIBLE, Simplex, Sparse, Variable, squared_length};
use crate::linear::program::Program;

/// A round activates this many rows, or more if that is a small part of those that are active.
const ROWS_PER_ROUND: usize = 100;
/// A row that has had room to spare in this many rounds in a row is dropped.
const IDLE_ROUNDS: u32 = 30;

#[derive(Clone)]
pub(super) struct ActiveRow {
    pub in_program: usize,
    pub scale: f64,
    /// By column.
    pub entries: Sparse,
    idle_rounds: u32,
}

impl Simplex {
    /// Activates the rows that the point violates most, and drops idle ones. Says whether any was violated.
    pub fn activate_violated(&mut self, program: &Program) -> bool {
        self.is_active.resize(program.rows.len(), false);
        let mut violated = self.violated_rows(program);
        violated.truncate(ROWS_PER_ROUND.max(self.rows.len() / 3));
        let has_dropped = self.drop_idle_rows();
        let old_variables = self.variables.len();
        for &at in &violated {
            self.activate(program, at);
        }
        if has_dropped || !violated.is_empty() {
            self.factorise();
        }
        for position in 0..self.basis.len() {
            if self.basis[position].variable >= old_variables {
                let mut work = 0;
                self.basis[position].norm = squared_length(&self.inverse_row(position, &mut work));
                self.work += work;
            }
        }
        !violated.is_empty()
    }

    /// The furthest from the point comes first.
    fn violated_rows(&mut self, program: &Program) -> Vec<usize> {
        let point = self.point();
        let mut violated = Vec::new();
        for (at, row) in program.rows.iter().enumerate() {
            if self.is_active[at] {
                continue;
            }
            let entries = program.entries(row);
            self.work += 4 + entries.len() as u64;
            let sum = program.value_at(row, &point);
            let (low, high) = row.float_bounds();
            let excess = (low - sum).max(sum - high);
            if excess > 1e3 * FEASIBLE {
                let scaled =
                    (entries.iter()).map(|it| it.coefficient as f64 * self.units[it.column]);
                violated.push((excess / scaled.map(|it| it * it).sum::<f64>().sqrt(), at));
            }
        }
        self.work += (point.len() + program.rows.len()) as u64;
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.into_iter().map(|(_, at)| at).collect()
    }

    /// Its sum joins the basis.
    fn activate(&mut self, program: &Program, at: usize) {
        let row = &program.rows[at];
        let mut entries = (program.entries(row).iter())
            .map(|it| (it.column, it.coefficient as f64 * self.units[it.column]))
            .collect_vec();
        let largest = (entries.iter()).fold(f64::MIN_POSITIVE, |most, it| most.max(it.1.abs()));
        let scale = 1.0 / largest;
        for (column, coefficient) in &mut entries {
            *coefficient *= scale;
            self.columns[*column].push((self.rows.len(), *coefficient));
        }
        self.work += 10 * entries.len() as u64;
        let (low, high) = row.float_bounds();
        self.basis.push(Basic {
            variable: self.variables.len(),
            norm: 1.0,
        });
        self.variables.push(Variable {
            low: low * scale,
            high: high * scale,
            is_basic: true,
            ..Variable::default()
        });
        self.rows.push(ActiveRow {
            in_program: at,
            scale,
            entries,
            idle_rounds: 0,
        });
        self.is_active[at] = true;
    }

    /// A row whose sum is basic can go without moving the point. They go in batches. Says whether any did.
    fn drop_idle_rows(&mut self) -> bool {
        let width = self.units.len();
        for (row, sum) in izip!(&mut self.rows, &self.variables[width..]) {
            row.idle_rounds = if sum.is_basic { row.idle_rounds + 1 } else { 0 };
        }
        let stays = self.rows.iter().map(|row| row.idle_rounds < IDLE_ROUNDS);
        let stays = stays.collect_vec();
        if stays.iter().filter(|&&stays| !stays).count() <= stays.len() / 8 {
            return false;
        }
        let (mut kept_before, mut kept) = (Vec::new(), 0);
        for (row, &stays) in izip!(&self.rows, &stays) {
            self.is_active[row.in_program] = stays;
            kept_before.push(kept);
            kept += usize::from(stays);
        }
        let variable_stays = |variable: usize| variable < width || stays[variable - width];
        self.basis.retain(|basic| variable_stays(basic.variable));
        for basic in self.basis.iter_mut().filter(|it| it.variable >= width) {
            basic.variable = width + kept_before[basic.variable - width];
        }
        retain_by_position(&mut self.variables, variable_stays);
        retain_by_position(&mut self.rows, |row| stays[row]);
        for column in &mut self.columns {
            self.work += 2 + column.len() as u64;
            column.retain(|&(row, _)| stays[row]);
            for (row, _) in column {
                *row = kept_before[*row];
            }
        }
        true
    }
}

fn retain_by_position<T>(items: &mut Vec<T>, stays: impl Fn(usize) -> bool) {
    let mut positions = 0..;
    items.retain(|_| positions.next().is_some_and(&stays));
}
