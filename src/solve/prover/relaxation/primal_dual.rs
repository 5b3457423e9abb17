//! Approximate multipliers for a linear program, by Chambolle and Pock's primal-dual method with
//! their diagonal step sizes, restarted from its averages.
//!
//! An iteration is two passes over the matrix and factorises nothing, which suits the large sparse
//! programs that counting gives. Nothing here has to be exact: poor multipliers only give a poor floor.

use itertools::{Itertools, izip};

use crate::limits::Stop;

/// Entries that the iterations may visit: about a second.
const STEPS: usize = 400_000_000;
/// What an iteration costs however few entries there are, in entries.
const ITERATION_OVERHEAD: usize = 64;
/// A restart costs as much as a few iterations, so it is considered only this often.
const ITERATIONS_PER_CHECK: usize = 64;
/// A restart is due once the average covers one in this many of all iterations, so the runs lengthen.
const RESTART_DIVISOR: usize = 4;
/// How far a row may be from holding, and the cost from the bound in typical costs. The bound is
/// rounded up to a whole cost, so more precision would seldom raise it.
const TOLERANCE: f64 = 0.02;

/// Minimise `costs · x` over `0 ≤ x ≤ 1`, with each row's sum within its bounds.
pub(super) struct LinearProgram {
    costs: Vec<f64>,
    /// Of all rows, one after the other.
    entries: Vec<Coefficient>,
    rows: Vec<RowSpan>,
}

/// A coefficient of 1 or −1. It is kept in 8 bytes, as reading these is most of the work.
pub(super) struct Coefficient {
    pub column: u32,
    pub sign: f32,
}

struct RowSpan {
    entries: std::ops::Range<usize>,
    low: f64,
    high: f64,
}

/// A value `x` for each column, and a multiplier `y` for each row.
#[derive(Clone)]
struct Point {
    x: Vec<f64>,
    y: Vec<f64>,
}

/// The state that one iteration passes to the next.
struct Iteration<'a> {
    program: &'a LinearProgram,
    point: Point,
    reduced_costs: Vec<f64>,
    /// `x` carried on by its last step again. Moving `y` against this is what makes the method converge.
    ahead: Vec<f64>,
    primal_steps: Vec<f64>,
    /// How much longer the steps of `y` are than those of `x`, since multipliers are on the scale of the costs.
    balance: f64,
}

impl LinearProgram {
    pub fn new(costs: Vec<f64>) -> LinearProgram {
        LinearProgram {
            costs,
            entries: Vec::new(),
            rows: Vec::new(),
        }
    }

    /// Either bound may be infinite.
    pub fn add_row(&mut self, entries: impl IntoIterator<Item = Coefficient>, low: f64, high: f64) {
        let start = self.entries.len();
        self.entries.extend(entries);
        let entries = start..self.entries.len();
        self.rows.push(RowSpan { entries, low, high });
    }

    /// The best multipliers found, one for each row.
    pub fn multipliers(&self, stop: &Stop) -> Vec<f64> {
        let typical_cost = self.typical_cost();
        let mut iteration = Iteration::new(self, typical_cost.max(1.0) / 2.0);
        let mut total = Point::origin(self);
        let mut summed = 0;
        let mut best_bound = f64::MIN;
        let mut best = total.y.clone();

        for number in 1..=STEPS / (self.entries.len() + ITERATION_OVERHEAD) {
            iteration.move_columns();
            iteration.move_multipliers();
            total.add(&iteration.point);
            summed += 1;
            if number % ITERATIONS_PER_CHECK != 0 || RESTART_DIVISOR * summed < number {
                continue;
            }

            // The iterates circle the optimum, and their average is nearer to it.
            let mut average = std::mem::replace(&mut total, Point::origin(self));
            average.divide(summed as f64);
            summed = 0;
            let bound = iteration.restart_from(average);
            if bound > best_bound {
                best_bound = bound;
                best = iteration.point.y.clone();
            }
            if self.is_close(&iteration.point.x, best_bound, typical_cost) || stop.is_due() {
                break;
            }
        }
        best
    }

    /// The mean size of the costs that are not 0.
    fn typical_cost(&self) -> f64 {
        let total: f64 = self.costs.iter().map(|cost| cost.abs()).sum();
        let count = self.costs.iter().filter(|&&cost| cost != 0.0).count();
        total / count.max(1) as f64
    }

    fn entries(&self, row: &RowSpan) -> &[Coefficient] {
        &self.entries[row.entries.clone()]
    }

    /// Whether `x` is so nearly feasible, and costs so nearly the bound, that there is little left to gain.
    fn is_close(&self, x: &[f64], bound: f64, typical_cost: f64) -> bool {
        let cost: f64 = x.iter().zip(&self.costs).map(|(x, cost)| x * cost).sum();
        let nearly_holds = |row: &RowSpan| {
            let sum = dot(self.entries(row), x);
            row.low - sum < TOLERANCE && sum - row.high < TOLERANCE
        };
        (cost - bound).abs() < TOLERANCE * typical_cost && self.rows.iter().all(nearly_holds)
    }
}

impl<'a> Iteration<'a> {
    fn new(program: &'a LinearProgram, balance: f64) -> Iteration<'a> {
        let mut degrees = vec![0.0_f64; program.costs.len()];
        for entry in &program.entries {
            degrees[entry.column as usize] += 1.0;
        }
        let step = |degree: f64| 1.0 / (balance * degree.max(1.0));
        Iteration {
            program,
            point: Point::origin(program),
            reduced_costs: program.costs.clone(),
            ahead: vec![0.0; program.costs.len()],
            primal_steps: degrees.into_iter().map(step).collect_vec(),
            balance,
        }
    }

    /// Each column goes down its reduced cost.
    fn move_columns(&mut self) {
        for (x, ahead, cost, step) in izip!(
            &mut self.point.x,
            &mut self.ahead,
            &self.reduced_costs,
            &self.primal_steps
        ) {
            let next = (*x - step * cost).clamp(0.0, 1.0);
            *ahead = 2.0 * next - *x;
            *x = next;
        }
    }

    /// Each multiplier grows with its row's violation, and shrinks towards 0 with its slack.
    fn move_multipliers(&mut self) {
        let program = self.program;
        self.reduced_costs.copy_from_slice(&program.costs);
        for (y, row) in self.point.y.iter_mut().zip(&program.rows) {
            let entries = program.entries(row);
            let step = self.balance / entries.len() as f64;
            let moved = *y - step * dot(entries, &self.ahead);
            *y = (moved + step * row.low).max(0.0) + (moved + step * row.high).min(0.0);
            if *y != 0.0 {
                subtract(&mut self.reduced_costs, *y, entries);
            }
        }
    }

    /// Returns the floor that the point's multipliers give.
    fn restart_from(&mut self, point: Point) -> f64 {
        let program = self.program;
        self.point = point;
        self.reduced_costs.copy_from_slice(&program.costs);
        let mut bound = 0.0;
        for (&y, row) in self.point.y.iter().zip(&program.rows) {
            if y != 0.0 {
                bound += y * if y > 0.0 { row.low } else { row.high };
                subtract(&mut self.reduced_costs, y, program.entries(row));
            }
        }
        let gains: f64 = self.reduced_costs.iter().map(|cost| cost.min(0.0)).sum();
        bound + gains
    }
}

impl Point {
    fn origin(program: &LinearProgram) -> Point {
        Point {
            x: vec![0.0; program.costs.len()],
            y: vec![0.0; program.rows.len()],
        }
    }

    fn add(&mut self, other: &Point) {
        for (total, x) in self.x.iter_mut().zip(&other.x) {
            *total += x;
        }
        for (total, y) in self.y.iter_mut().zip(&other.y) {
            *total += y;
        }
    }

    fn divide(&mut self, divisor: f64) {
        for value in self.x.iter_mut().chain(&mut self.y) {
            *value /= divisor;
        }
    }
}

fn dot(entries: &[Coefficient], x: &[f64]) -> f64 {
    let term = |entry: &Coefficient| f64::from(entry.sign) * x[entry.column as usize];
    entries.iter().map(term).sum()
}

/// Takes `multiplier` times a row from the costs.
fn subtract(costs: &mut [f64], multiplier: f64, entries: &[Coefficient]) {
    for entry in entries {
        costs[entry.column as usize] -= f64::from(entry.sign) * multiplier;
    }
}
