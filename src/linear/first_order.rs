//! Approximate multipliers for a large program: the primal-dual method of Chambolle and Pock, with
//! the reflected and restarted Halpern iteration of Lu and Yang (2024).
//!
//! An iteration is two passes over the matrix and factorises nothing, which suits the large sparse
//! programs that counting gives. If the rows cannot hold, the multipliers drift off along a ray,
//! and that ray is the contradiction.

use itertools::{Itertools, izip};

use super::certificate::Certificate;
use super::program::Program;
use super::scaling::Scaling;
use crate::limits::Stop;

/// A check costs about two iterations.
const ITERATIONS_PER_CHECK: usize = 16;
/// A restart is due when the step has shrunk to this part of what it was after the last one,
const GOOD_DECAY: f64 = 0.2;
/// or to this part and has begun to grow again,
const FAIR_DECAY: f64 = 0.8;
/// or when this part of all iterations has passed since. All three are as in PDLP.
const LONGEST_RUN: f64 = 0.36;
/// How far the rows together may be from holding, and the cost from the bound. Both are whole in a solution, so
/// more precision would seldom change a conclusion.
const TOLERANCE: f64 = 0.02;
/// What floats can tell apart, relative to the numbers summed.
const ROUNDING: f64 = 1e-9;
/// Shorter rows, and those that allow one of many, are logic rather than workload.
const SHORTEST_SQUEEZED: usize = 3;

/// What to look for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Aim {
    /// A point at which the rows hold.
    Feasible,
    /// One at which each count has this much to spare.
    Spare(f64),
    /// The cheapest.
    Cheapest,
}

#[derive(Clone, Debug)]
pub(crate) enum Progress {
    Unfinished,
    /// The aim is met, as nearly as is of use.
    Converged,
    /// By these multipliers, there seems to be no such point.
    Ray(Vec<f64>),
}

pub(crate) struct FirstOrder {
    matrix: Matrix,
    columns: Vec<Coordinate>,
    rows: Vec<Coordinate>,
    costs: Vec<f64>,
    /// At the rows' current multipliers.
    reduced_costs: Vec<f64>,
    /// Each column carried on by its step again. Moving the multipliers against this is what makes
    /// the method converge.
    ahead: Vec<f64>,
    /// How much longer the rows' steps are than the columns', since multipliers are on the scale of the costs.
    balance: f64,
    iterations: usize,
    run: Epoch,
    best_bound: f64,
    best_multipliers: Vec<f64>,
}

/// The coefficients by row. Reading them is most of the work, so they are packed.
struct Matrix {
    starts: Vec<usize>,
    columns: Vec<u32>,
    coefficients: Vec<f64>,
}

/// A column's value or a row's multiplier, with the bounds of that column or row.
struct Coordinate {
    current: f64,
    /// Where one plain step from the last iterate led. This is the estimate.
    stepped: f64,
    /// Where the run began. Each iterate is drawn back towards it, ever more weakly.
    anchor: f64,
    step_size: f64,
    low: f64,
    high: f64,
}

/// The iterations since the last restart.
#[derive(Default)]
struct Epoch {
    length: usize,
    first_step: f64,
    step_at_last_check: f64,
}

impl Program {
    /// Whether so many iterations find multipliers by which the rows contradict each other.
    pub fn is_refuted_within(&self, iterations: usize, stop: &Stop) -> bool {
        match FirstOrder::new(self, Aim::Feasible).advance(iterations, stop) {
            Progress::Ray(ray) => Certificate::refutes(self, &self.bounds, &ray),
            Progress::Converged | Progress::Unfinished => false,
        }
    }
}

impl FirstOrder {
    pub fn new(program: &Program, aim: Aim) -> FirstOrder {
        let scaling = Scaling::contracting(program);
        let mut costs = vec![0.0; program.bounds.len()];
        if let (Aim::Cheapest, Some(cost)) = (aim, &program.cost) {
            for entry in &cost.entries {
                costs[entry.column] = entry.coefficient as f64;
            }
        }
        let columns = izip!(&program.bounds, &scaling.columns).map(|(&(low, high), &factor)| {
            let (low, high) = (low as f64, high as f64);
            Coordinate::new(0.0_f64.clamp(low, high), factor, (low, high))
        });
        let rows = izip!(&program.rows, &scaling.rows).map(|(row, &factor)| {
            let (mut low, mut high) = row.float_bounds();
            let is_count = program.entries(row).len() >= SHORTEST_SQUEEZED && high != 1.0;
            if let Aim::Spare(spare) = aim
                && is_count
                && !row.is_equation()
            {
                (low, high) = (low + spare, high - spare);
            }
            Coordinate::new(0.0, factor, (low, high))
        });
        let paid = costs.iter().filter(|&&cost| cost != 0.0).collect_vec();
        let mean_cost = paid.iter().map(|cost| cost.abs()).sum::<f64>() / paid.len().max(1) as f64;
        FirstOrder {
            matrix: Matrix::new(program),
            columns: columns.collect(),
            rows: rows.collect(),
            reduced_costs: costs.clone(),
            ahead: vec![0.0; costs.len()],
            costs,
            balance: mean_cost.max(1.0) / 2.0,
            iterations: 0,
            run: Epoch::default(),
            best_bound: f64::MIN,
            best_multipliers: vec![0.0; program.rows.len()],
        }
    }

    /// Goes on for about this many iterations.
    pub fn advance(&mut self, iterations: usize, stop: &Stop) -> Progress {
        for _ in 0..iterations.div_ceil(ITERATIONS_PER_CHECK) {
            let mut step = 0.0;
            for _ in 0..ITERATIONS_PER_CHECK {
                step = self.iterate();
            }
            if self.has_converged() {
                return Progress::Converged;
            }
            if let Some(ray) = self.ray() {
                return Progress::Ray(ray);
            }
            self.consider_restart(step);
            if stop.is_due() {
                break;
            }
        }
        Progress::Unfinished
    }

    /// Goes on for this many iterations although there is a ray, and gives the last one.
    pub fn refine(&mut self, iterations: usize, stop: &Stop) -> Option<Vec<f64>> {
        let end = self.iterations + iterations;
        let mut latest = None;
        while self.iterations < end
            && !stop.is_due()
            && let Progress::Ray(ray) = self.advance(end - self.iterations, stop)
        {
            latest = Some(ray);
        }
        latest
    }

    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// Those that gave the best bound on the cost.
    pub fn multipliers(&self) -> &[f64] {
        &self.best_multipliers
    }

    /// Returns the length of the plain step, which is 0 only at the optimum.
    fn iterate(&mut self) -> f64 {
        self.iterations += 1;
        self.run.length += 1;
        let pull = 1.0 / (self.run.length + 1) as f64;
        let (column_factor, row_factor) = (1.0 / self.balance, self.balance);

        // Each column goes down its reduced cost.
        let mut column_steps = 0.0;
        for (x, ahead, cost) in izip!(&mut self.columns, &mut self.ahead, &self.reduced_costs) {
            let moved = x.current - column_factor * x.step_size * cost;
            let stepped = moved.max(x.low).min(x.high);
            *ahead = 2.0 * stepped - x.current;
            column_steps += x.step_to(stepped, pull);
        }

        // Each multiplier grows with its row's violation, and shrinks towards 0 with its slack.
        let mut row_steps = 0.0;
        self.reduced_costs.copy_from_slice(&self.costs);
        for (row, y) in self.rows.iter_mut().enumerate() {
            let size = row_factor * y.step_size;
            let moved = y.current - size * self.matrix.sum(row, &self.ahead);
            let stepped = (moved + size * y.low).max(0.0) + (moved + size * y.high).min(0.0);
            row_steps += y.step_to(stepped, pull);
            self.matrix
                .subtract(row, y.current, &mut self.reduced_costs);
        }

        let step = (column_steps / column_factor + row_steps / row_factor).sqrt();
        if self.run.length == 1 {
            (self.run.first_step, self.run.step_at_last_check) = (step, step);
        }
        step
    }

    /// Whether the point is so nearly feasible, and costs so nearly the bound, that little is left to gain.
    fn has_converged(&mut self) -> bool {
        let point = self.columns.iter().map(|x| x.stepped).collect_vec();
        let mut gap = 0.0;
        if self.has_costs() {
            let multipliers = self.rows.iter().map(|y| y.stepped).collect_vec();
            let (bound, magnitude) = self.floor(&multipliers, self.costs.clone());
            if bound > self.best_bound {
                (self.best_bound, self.best_multipliers) = (bound, multipliers);
            }
            let cost: f64 = izip!(&point, &self.costs).map(|(x, cost)| x * cost).sum();
            gap = (cost - self.best_bound).abs() - ROUNDING * magnitude;
        }
        let violation = |(row, y): (usize, &Coordinate)| {
            let sum = self.matrix.sum(row, &point);
            ((y.low - sum).max(sum - y.high) - ROUNDING * sum.abs()).max(0.0)
        };
        gap < TOLERANCE && self.rows.iter().enumerate().map(violation).sum::<f64>() < TOLERANCE
    }

    /// The multipliers, if they seem to be a contradiction. They are one long before their drift
    /// alone is: on rest rules over windows, after 256 iterations against 6,944.
    fn ray(&self) -> Option<Vec<f64>> {
        let ray = self.rows.iter().map(|y| y.stepped).collect_vec();
        let (floor, magnitude) = self.floor(&ray, vec![0.0; self.costs.len()]);
        (floor > ROUNDING * magnitude).then_some(ray)
    }

    /// A certificate's floor in floats, and the size of the terms that it is the sum of.
    fn floor(&self, multipliers: &[f64], mut costs: Vec<f64>) -> (f64, f64) {
        for (row, &y) in multipliers.iter().enumerate() {
            self.matrix.subtract(row, y, &mut costs);
        }
        let (mut floor, mut magnitude) = (0.0, 0.0);
        let rows = izip!(multipliers, &self.rows);
        for (&factor, bounded) in rows.chain(izip!(&costs, &self.columns)) {
            if factor != 0.0 {
                let term = factor
                    * if factor > 0.0 {
                        bounded.low
                    } else {
                        bounded.high
                    };
                floor += term;
                magnitude += term.abs();
            }
        }
        (floor, magnitude)
    }

    fn consider_restart(&mut self, step: f64) {
        let run = &mut self.run;
        let is_due = step <= GOOD_DECAY * run.first_step
            || (step <= FAIR_DECAY * run.first_step && step > run.step_at_last_check)
            || run.length as f64 >= LONGEST_RUN * self.iterations as f64;
        run.step_at_last_check = step;
        if !is_due {
            return;
        }
        self.run = Epoch::default();
        let (columns_moved, rows_moved) = (restart(&mut self.columns), restart(&mut self.rows));
        // The balance goes halfway to that at which both would have moved equally far.
        if self.has_costs() && columns_moved > ROUNDING && rows_moved > ROUNDING {
            self.balance = (self.balance * rows_moved / columns_moved).sqrt();
        }
        self.reduced_costs.copy_from_slice(&self.costs);
        for (row, y) in self.rows.iter().enumerate() {
            self.matrix
                .subtract(row, y.current, &mut self.reduced_costs);
        }
    }

    fn has_costs(&self) -> bool {
        self.costs.iter().any(|&cost| cost != 0.0)
    }
}

/// Anchors each coordinate at its estimate, and returns how far the anchors moved.
fn restart(coordinates: &mut [Coordinate]) -> f64 {
    let mut squares = 0.0;
    for z in coordinates {
        squares += (z.stepped - z.anchor).powi(2) / z.step_size;
        (z.anchor, z.current) = (z.stepped, z.stepped);
    }
    squares.sqrt()
}

impl Coordinate {
    fn new(start: f64, scaling: f64, (low, high): (f64, f64)) -> Coordinate {
        Coordinate {
            current: start,
            stepped: start,
            anchor: start,
            // At the full size, reflected steps could circle for ever.
            step_size: 0.99 * scaling * scaling,
            low,
            high,
        }
    }

    /// Goes twice as far as `stepped`, then `pull` of the way to the anchor. Returns the scaled square of the step.
    fn step_to(&mut self, stepped: f64, pull: f64) -> f64 {
        let step = stepped - self.current;
        self.stepped = stepped;
        self.current = (1.0 - pull) * (stepped + step) + pull * self.anchor;
        step * step / self.step_size
    }
}

impl Matrix {
    fn new(program: &Program) -> Matrix {
        let mut matrix = Matrix {
            starts: vec![0],
            columns: Vec::new(),
            coefficients: Vec::new(),
        };
        for row in &program.rows {
            for entry in program.entries(row) {
                matrix.columns.push(entry.column as u32);
                matrix.coefficients.push(entry.coefficient as f64);
            }
            matrix.starts.push(matrix.columns.len());
        }
        matrix
    }

    fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let span = self.starts[row]..self.starts[row + 1];
        let columns = self.columns[span.clone()].iter().map(|&at| at as usize);
        columns.zip(self.coefficients[span].iter().copied())
    }

    fn sum(&self, row: usize, point: &[f64]) -> f64 {
        let terms = self.row(row).map(|(column, factor)| factor * point[column]);
        terms.sum()
    }

    /// Takes `multiplier` times a row from the costs.
    fn subtract(&self, row: usize, multiplier: f64, costs: &mut [f64]) {
        if multiplier != 0.0 {
            for (column, coefficient) in self.row(row) {
                costs[column] -= coefficient * multiplier;
            }
        }
    }
}
