//! Approximate multipliers for a large program: the primal-dual method of Chambolle and Pock, with
//! the reflected and restarted Halpern iteration of Lu and Yang (2024).
//!
//! An iteration is two passes over the matrix and factorises nothing, which suits the large sparse
//! programs that counting gives. If the rows cannot hold, the multipliers drift off along a ray,
//! and that ray is the contradiction.

use itertools::{Itertools, izip};

use super::certificate::Certificate;
use super::matrix::Matrix;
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
    columns: Coordinates,
    rows: Coordinates,
    costs: Vec<f64>,
    /// At the rows' current multipliers.
    reduced_costs: Vec<f64>,
    /// Each column carried on by its step again. Moving the multipliers against this is what makes
    /// the method converge.
    ahead: Vec<f64>,
    /// By row, at the point that was last asked about.
    sums: Vec<f64>,
    /// How much longer the rows' steps are than the columns', since multipliers are on the scale of the costs.
    balance: f64,
    iterations: usize,
    run: Epoch,
    best_bound: f64,
    best_multipliers: Vec<f64>,
}

/// The columns' values or the rows' multipliers, with the bounds of those columns or rows. Each
/// property is a list of its own, so that the processor takes several steps at once.
struct Coordinates {
    current: Vec<f64>,
    /// Where one plain step from the last iterate led. This is the estimate.
    stepped: Vec<f64>,
    /// Where the run began. Each iterate is drawn back towards it, ever more weakly.
    anchors: Vec<f64>,
    step_sizes: Vec<f64>,
    bounds: Vec<(f64, f64)>,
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
        let columns = (program.bounds.iter()).map(|&(low, high)| (low as f64, high as f64));
        let columns = columns.collect_vec();
        let start = columns.iter().map(|&(low, high)| 0.0_f64.clamp(low, high));
        let rows = program.rows.iter().map(|row| {
            let (mut low, mut high) = row.float_bounds();
            let is_count = program.entries(row).len() >= SHORTEST_SQUEEZED && high != 1.0;
            if let Aim::Spare(spare) = aim
                && is_count
                && !row.is_equation()
            {
                (low, high) = (low + spare, high - spare);
            }
            (low, high)
        });
        let paid = costs.iter().filter(|&&cost| cost != 0.0).collect_vec();
        let mean_cost = paid.iter().map(|cost| cost.abs()).sum::<f64>() / paid.len().max(1) as f64;
        FirstOrder {
            matrix: Matrix::new(program),
            columns: Coordinates::new(start.collect(), &scaling.columns, columns),
            rows: Coordinates::new(vec![0.0; program.rows.len()], &scaling.rows, rows.collect()),
            reduced_costs: costs.clone(),
            ahead: vec![0.0; costs.len()],
            sums: vec![0.0; program.rows.len()],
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
            for nth in 1..=ITERATIONS_PER_CHECK {
                self.take_plain_step();
                if self.run.length == 0 {
                    self.run.first_step = self.length_of_step();
                    self.run.step_at_last_check = self.run.first_step;
                }
                if nth == ITERATIONS_PER_CHECK {
                    step = self.length_of_step();
                }
                self.reflect();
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

    fn take_plain_step(&mut self) {
        // Each column goes down its reduced cost.
        let (x, factor) = (&mut self.columns, 1.0 / self.balance);
        let slopes = izip!(&x.step_sizes, &self.reduced_costs, &x.bounds);
        let places = izip!(&x.current, &mut x.stepped, &mut self.ahead);
        for ((current, stepped, ahead), (size, cost, &(low, high))) in places.zip(slopes) {
            *stepped = at_most(at_least(current - factor * size * cost, low), high);
            *ahead = 2.0 * *stepped - current;
        }

        // Each multiplier grows with its row's violation, and shrinks towards 0 with its slack.
        self.matrix.add_up(&self.ahead, &mut self.sums);
        let y = &mut self.rows;
        let slopes = izip!(&y.step_sizes, &self.sums, &y.bounds);
        let places = izip!(&y.current, &mut y.stepped);
        for ((current, stepped), (size, sum, &(low, high))) in places.zip(slopes) {
            let size = self.balance * size;
            let moved = current - size * sum;
            *stepped = at_least(moved + size * low, 0.0) + at_most(moved + size * high, 0.0);
        }
    }

    /// Of the plain step. It is 0 only at the optimum.
    fn length_of_step(&self) -> f64 {
        let [columns, rows] = [&self.columns, &self.rows].map(|z| z.square_from(&z.current));
        (columns * self.balance + rows / self.balance).sqrt()
    }

    fn reflect(&mut self) {
        self.iterations += 1;
        self.run.length += 1;
        let pull = 1.0 / (self.run.length + 1) as f64;
        self.columns.reflect(pull);
        self.rows.reflect(pull);
        self.update_reduced_costs();
    }

    fn update_reduced_costs(&mut self) {
        self.reduced_costs.copy_from_slice(&self.costs);
        (self.matrix).subtract(&self.rows.current, &mut self.reduced_costs);
    }

    /// Whether the point is so nearly feasible, and costs so nearly the bound, that little is left to gain.
    fn has_converged(&mut self) -> bool {
        let point = &self.columns.stepped;
        let mut gap = 0.0;
        if self.has_costs() {
            let (bound, magnitude) = self.floor(self.costs.clone());
            if bound > self.best_bound {
                self.best_bound = bound;
                self.best_multipliers.clone_from(&self.rows.stepped);
            }
            let cost: f64 = izip!(point, &self.costs).map(|(x, cost)| x * cost).sum();
            gap = (cost - self.best_bound).abs() - ROUNDING * magnitude;
        }
        self.matrix.add_up(point, &mut self.sums);
        let violation = |(sum, &(low, high)): (&f64, &(f64, f64))| {
            ((low - sum).max(sum - high) - ROUNDING * sum.abs()).max(0.0)
        };
        let violations = izip!(&self.sums, &self.rows.bounds).map(violation);
        gap < TOLERANCE && violations.sum::<f64>() < TOLERANCE
    }

    /// The multipliers, if they seem to be a contradiction. They are one long before their drift
    /// alone is: on rest rules over windows, after 256 iterations against 6,944.
    fn ray(&self) -> Option<Vec<f64>> {
        let (floor, magnitude) = self.floor(vec![0.0; self.costs.len()]);
        (floor > ROUNDING * magnitude).then(|| self.rows.stepped.clone())
    }

    /// The floor in floats that the estimated multipliers give, and the size of the terms that it is the sum of.
    fn floor(&self, mut costs: Vec<f64>) -> (f64, f64) {
        self.matrix.subtract(&self.rows.stepped, &mut costs);
        let (mut floor, mut magnitude) = (0.0, 0.0);
        let rows = izip!(&self.rows.stepped, &self.rows.bounds);
        for (&factor, &(low, high)) in rows.chain(izip!(&costs, &self.columns.bounds)) {
            if factor != 0.0 {
                let term = factor * if factor > 0.0 { low } else { high };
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
        let (columns_moved, rows_moved) = (self.columns.restart(), self.rows.restart());
        // The balance goes halfway to that at which both would have moved equally far.
        if self.has_costs() && columns_moved > ROUNDING && rows_moved > ROUNDING {
            self.balance = (self.balance * rows_moved / columns_moved).sqrt();
        }
        self.update_reduced_costs();
    }

    fn has_costs(&self) -> bool {
        self.costs.iter().any(|&cost| cost != 0.0)
    }
}

impl Coordinates {
    fn new(start: Vec<f64>, scaling: &[f64], bounds: Vec<(f64, f64)>) -> Coordinates {
        Coordinates {
            current: start.clone(),
            stepped: start.clone(),
            anchors: start,
            // At the full size, reflected steps could circle for ever.
            step_sizes: scaling.iter().map(|it| 0.99 * it * it).collect(),
            bounds,
        }
    }

    /// Goes twice as far as the plain step, then `pull` of the way to the anchor.
    fn reflect(&mut self, pull: f64) {
        for (current, stepped, anchor) in izip!(&mut self.current, &self.stepped, &self.anchors) {
            *current = (1.0 - pull) * (stepped + (stepped - *current)) + pull * anchor;
        }
    }

    /// Anchors each coordinate at its estimate, and returns how far the anchors moved.
    fn restart(&mut self) -> f64 {
        let moved = self.square_from(&self.anchors).sqrt();
        self.anchors.copy_from_slice(&self.stepped);
        self.current.copy_from_slice(&self.stepped);
        moved
    }

    /// The scaled square of the distance from a point to the estimate.
    fn square_from(&self, point: &[f64]) -> f64 {
        let each = izip!(&self.stepped, point, &self.step_sizes);
        each.map(|(to, from, size)| (to - from).powi(2) / size)
            .sum()
    }
}

// `f64::max` and `f64::min` spend three more instructions on NaN, which cannot occur here.
fn at_least(number: f64, low: f64) -> f64 {
    if number > low { number } else { low }
}

fn at_most(number: f64, high: f64) -> f64 {
    if number < high { number } else { high }
}
