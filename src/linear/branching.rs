//! Branch and bound, depth first, for a small program. It finds the cheapest whole point.
//!
//! A part of the search is dropped only on an exact certificate. Where floats fail to give one, the
//! part is split further, in the end into single points.

use std::sync::Arc;

use itertools::{Itertools, izip};

use super::certificate::Certificate;
use super::program::{Entry, Program};
use super::simplex::{Outcome, Simplex};

/// A pivot then takes at most a fifth of a millisecond.
const LARGEST_TABLEAU: usize = 400_000;
/// A value this near to a whole number is tried as one.
const WHOLE: f64 = 1e-6;
/// What a certificate takes for each entry, in cells of the tableau.
const CELLS_PER_ENTRY: u64 = 16;

pub(crate) struct Search {
    program: Arc<Program>,
    simplex: Simplex,
    /// The parts that are left. The last is next.
    open: Vec<Part>,
    /// By column: what branching down and up has raised the bound by.
    gains: Vec<[Gain; 2]>,
    parts_solved: u64,
}

pub(crate) enum Finding {
    Going,
    /// A whole point within the ceiling. It comes again until the ceiling is below its cost.
    Point {
        values: Vec<i64>,
        cost: i128,
    },
    /// No point is within the ceiling.
    Exhausted,
}

#[derive(Clone)]
struct Part {
    bounds: Vec<(i64, i64)>,
    least_cost: i128,
    made_by: Option<Branch>,
}

#[derive(Clone, Copy)]
struct Branch {
    column: usize,
    is_up: bool,
    /// How far it pushed the column from where the relaxation had it.
    distance: f64,
    /// The cost of the relaxation before.
    cost: f64,
}

/// The mean rise in cost for each unit that a column is pushed.
#[derive(Clone, Copy, Default)]
struct Gain {
    total: f64,
    samples: u32,
}

impl Search {
    /// `None` if the program is too large, or its cost is.
    pub fn new(program: Arc<Program>) -> Option<Search> {
        let cells = (program.rows.len() + 1).saturating_mul(program.bounds.len());
        if cells > LARGEST_TABLEAU || program.cost.is_none() {
            return None;
        }
        let whole = Part {
            bounds: program.bounds.clone(),
            least_cost: i128::MIN,
            made_by: None,
        };
        Some(Search {
            simplex: Simplex::new(&program),
            open: vec![whole],
            gains: vec![Default::default(); program.bounds.len()],
            parts_solved: 0,
            program,
        })
    }

    /// In cells of the tableau.
    pub fn work(&self) -> u64 {
        self.simplex.work + self.parts_solved * CELLS_PER_ENTRY * (self.program.size() as u64 + 1)
    }

    /// No point costs less, unless it was above the ceiling of some step.
    pub fn least_cost(&self) -> Option<i128> {
        self.open.iter().map(|part| part.least_cost).min()
    }

    /// Takes one part. The ceiling, which is the highest cost that is wanted, must never rise.
    pub fn step(&mut self, ceiling: i128) -> Finding {
        let Some(mut part) = self.open.pop() else {
            return Finding::Exhausted;
        };
        if part.least_cost > ceiling {
            return Finding::Going;
        }
        self.parts_solved += 1;
        match self.simplex.solve(&part.bounds) {
            Outcome::Optimal { point, y } => {
                self.learn(&mut part, &point);
                if let Some(certificate) = Certificate::for_cost(&self.program, &part.bounds, &y) {
                    part.least_cost = part.least_cost.max(certificate.least_cost());
                    if part.least_cost > ceiling {
                        return Finding::Going;
                    }
                    part.narrow(&certificate, ceiling);
                }
                self.go_on_from(part, &point, ceiling)
            }
            Outcome::Infeasible(y) => {
                if Certificate::refutes(&self.program, &part.bounds, &y) {
                    return Finding::Going;
                }
                self.go_on_blindly(part, ceiling)
            }
            Outcome::Stalled => self.go_on_blindly(part, ceiling),
        }
    }

    fn go_on_from(&mut self, part: Part, point: &[f64], ceiling: i128) -> Finding {
        if let Some(column) = self.most_promising(&part, point) {
            let (below, fraction) = (point[column].floor(), point[column].rem_euclid(1.0));
            let cost = self.float_cost(point);
            let branch = |is_up: bool| Branch {
                column,
                is_up,
                distance: if is_up { 1.0 - fraction } else { fraction },
                cost,
            };
            let (mut down, mut up) = part.split(column, below as i64);
            (down.made_by, up.made_by) = (Some(branch(false)), Some(branch(true)));
            let nearer_last = if fraction < 0.5 {
                [up, down]
            } else {
                [down, up]
            };
            self.open.extend(nearer_last);
            return Finding::Going;
        }
        let rounded = izip!(point, &part.bounds);
        let rounded = rounded.map(|(x, &(low, high))| (x.round() as i64).clamp(low, high));
        match self.accepted(rounded.collect(), ceiling) {
            Some(found) => {
                self.open.push(part);
                found
            }
            None => self.go_on_blindly(part, ceiling),
        }
    }

    /// Halves the widest column or, if the part is a single point, checks that.
    fn go_on_blindly(&mut self, part: Part, ceiling: i128) -> Finding {
        let widths = part.bounds.iter().map(|&(low, high)| high.abs_diff(low));
        if let Some((column, 1..)) = widths.enumerate().max_by_key(|&(_, width)| width) {
            let (low, high) = part.bounds[column];
            let middle = low.saturating_add_unsigned(high.abs_diff(low) / 2);
            let (down, up) = part.split(column, middle);
            self.open.extend([up, down]);
            return Finding::Going;
        }
        let point = part.bounds.iter().map(|&(low, _)| low).collect();
        let Some(found) = self.accepted(point, ceiling) else {
            return Finding::Going;
        };
        self.open.push(part);
        found
    }

    /// The point, if in exact integers it keeps every row and the ceiling.
    fn accepted(&self, values: Vec<i64>, ceiling: i128) -> Option<Finding> {
        let sum = |entries: &[Entry]| -> i128 {
            let term = |at: &Entry| i128::from(at.coefficient) * i128::from(values[at.column]);
            entries.iter().map(term).sum()
        };
        let rows_hold = self.program.rows.iter().all(|row| {
            let sum = sum(self.program.entries(row));
            row.low.is_none_or(|low| low <= sum) && row.high.is_none_or(|high| sum <= high)
        });
        let cost = self.program.cost.as_ref()?;
        let cost = cost.constant + sum(&cost.entries);
        (rows_hold && cost <= ceiling).then_some(Finding::Point { values, cost })
    }

    /// The fractional column whose two branches are expected to raise the bound most, by their product.
    fn most_promising(&self, part: &Part, point: &[f64]) -> Option<usize> {
        let is_fractional = |&column: &usize| {
            let (value, (low, high)) = (point[column], part.bounds[column]);
            (value - value.round()).abs() > WHOLE && (low..high).contains(&(value.floor() as i64))
        };
        let means = self.gains.iter().flatten().filter_map(Gain::mean);
        let means = means.collect_vec();
        let typical = means.iter().sum::<f64>() / means.len().max(1) as f64;
        let promise = |column: usize| {
            let [down, up] = self.gains[column].map(|gain| gain.mean().unwrap_or(typical) + WHOLE);
            let fraction = point[column].rem_euclid(1.0);
            down * fraction * up * (1.0 - fraction)
        };
        let candidates = (0..point.len()).filter(is_fractional);
        candidates.max_by(|&a, &b| promise(a).total_cmp(&promise(b)))
    }

    fn learn(&mut self, part: &mut Part, point: &[f64]) {
        if let Some(branch) = part.made_by.take() {
            let rise = (self.float_cost(point) - branch.cost).max(0.0);
            let gain = &mut self.gains[branch.column][usize::from(branch.is_up)];
            gain.total += rise / branch.distance;
            gain.samples = gain.samples.saturating_add(1);
        }
    }

    fn float_cost(&self, point: &[f64]) -> f64 {
        let entries = self.program.cost.iter().flat_map(|cost| &cost.entries);
        let terms = entries.map(|entry| entry.coefficient as f64 * point[entry.column]);
        terms.sum()
    }
}

impl Part {
    /// Into the values up to `last_low`, and the rest.
    fn split(self, column: usize, last_low: i64) -> (Part, Part) {
        let (mut down, mut up) = (self.clone(), self);
        down.bounds[column].1 = last_low;
        up.bounds[column].0 = last_low + 1;
        (down, up)
    }

    /// A column can leave its cheaper bound only as far as the ceiling pays for.
    fn narrow(&mut self, certificate: &Certificate, ceiling: i128) {
        let Some(allowance) = certificate.allowance(ceiling) else {
            return;
        };
        for ((low, high), &cost) in izip!(&mut self.bounds, &certificate.reduced_costs) {
            let Some(Ok(reach)) = allowance.checked_div(cost.abs()).map(u64::try_from) else {
                continue;
            };
            if cost > 0 {
                *high = low.saturating_add_unsigned(reach).min(*high);
            } else {
                *low = high.saturating_sub_unsigned(reach).max(*low);
            }
        }
    }
}

impl Gain {
    fn mean(&self) -> Option<f64> {
        (self.samples > 0).then(|| self.total / f64::from(self.samples))
    }
}
