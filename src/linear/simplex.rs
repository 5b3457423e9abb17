//! The dual simplex method on a dense tableau, for programs small enough to branch on.
//!
//! Each row's sum is a variable too. Every column is bounded, so any tableau can be made optimal by
//! putting each free variable at the bound that its cost favours. A changed bound therefore needs
//! only a few pivots from wherever the last solve ended.

use itertools::{Itertools, izip};

use super::program::Program;
use super::scaling::Scaling;

/// A scaled value may pass its bound by this much.
const FEASIBLE: f64 = 1e-9;
/// A smaller pivot is taken for rounding noise.
const SMALLEST_PIVOT: f64 = 1e-9;
/// A scaled cost may get the wrong sign by this much, if that buys a larger pivot.
const COST_LEEWAY: f64 = 1e-12;
/// Ties make the method stall, so the costs are disturbed, by at most this much in all.
const DISTURBANCE: f64 = 0.05;
/// Errors build up in the tableau, so it is made afresh after this many pivots.
const PIVOTS_PER_TABLEAU: usize = 5000;
/// One solve gives up after this many pivots for each variable.
const PIVOTS_PER_VARIABLE: usize = 20;

pub(super) enum Outcome {
    /// A value for each column, and a multiplier for each row.
    Optimal {
        point: Vec<f64>,
        y: Vec<f64>,
    },
    /// Multipliers that seem to be a contradiction.
    Infeasible(Vec<f64>),
    Stalled,
}

pub(super) struct Simplex {
    tableau: Tableau,
    /// As it was before any pivot.
    first_tableau: Tableau,
    /// The columns, then the rows.
    variables: Vec<Variable>,
    /// The unit of the scaled costs.
    cost_unit: f64,
    /// Cells of the tableau visited.
    pub work: u64,
}

struct Variable {
    /// Its unscaled value is this times `value`.
    unit: f64,
    value: f64,
    low: f64,
    high: f64,
}

/// Each basic variable, and the cost, as a sum of the free ones.
#[derive(Clone)]
struct Tableau {
    basic: Vec<usize>,
    free: Vec<usize>,
    /// For each basic variable, a coefficient for each free one.
    rows: Vec<Vec<f64>>,
    costs: Vec<f64>,
    pivots: usize,
}

impl Simplex {
    pub fn new(program: &Program) -> Simplex {
        let scaling = Scaling::equilibrating(program);
        let width = program.bounds.len();
        let mut variables = (scaling.columns.iter())
            .map(|&unit| Variable::new(unit, (0.0, 0.0)))
            .collect_vec();
        let mut rows = Vec::new();
        for (row, factor) in izip!(&program.rows, &scaling.rows) {
            let mut dense = vec![0.0; width];
            for entry in program.entries(row) {
                let unit = scaling.columns[entry.column];
                dense[entry.column] = factor * entry.coefficient as f64 * unit;
            }
            rows.push(dense);
            variables.push(Variable::new(1.0 / factor, row.float_bounds()));
        }

        let costs = izip!(disturbed_costs(program), &scaling.columns).map(|(a, b)| a * b);
        let costs = costs.collect_vec();
        let cost_unit = (costs.iter()).fold(f64::MIN_POSITIVE, |most, cost| most.max(cost.abs()));
        let tableau = Tableau {
            basic: (width..variables.len()).collect(),
            free: (0..width).collect(),
            rows,
            costs: costs.iter().map(|cost| cost / cost_unit).collect(),
            pivots: 0,
        };
        Simplex {
            first_tableau: tableau.clone(),
            tableau,
            variables,
            cost_unit,
            work: 0,
        }
    }

    /// With these bounds on the columns.
    pub fn solve(&mut self, bounds: &[(i64, i64)]) -> Outcome {
        if self.tableau.pivots > PIVOTS_PER_TABLEAU {
            self.tableau = self.first_tableau.clone();
        }
        for (x, &(low, high)) in self.variables.iter_mut().zip(bounds) {
            *x = Variable::new(x.unit, (low as f64, high as f64));
        }
        self.place_variables();
        for _ in 0..PIVOTS_PER_VARIABLE * self.variables.len() + 1 {
            let Some((leaving, shortfall)) = self.most_violated() else {
                let columns = &self.variables[..bounds.len()];
                return Outcome::Optimal {
                    point: columns.iter().map(|x| x.value * x.unit).collect(),
                    y: self.multipliers(&self.tableau.costs, self.cost_unit),
                };
            };
            match self.cheapest_remedy(leaving, shortfall.signum()) {
                Some(entering) => self.pivot(leaving, entering, shortfall),
                None => return Outcome::Infeasible(self.ray(leaving, shortfall.signum())),
            }
        }
        Outcome::Stalled
    }

    /// Puts each free variable at its cheaper bound, and works out the basic ones.
    fn place_variables(&mut self) {
        let tableau = &self.tableau;
        let mut free_values = Vec::with_capacity(tableau.free.len());
        for (&at, &cost) in izip!(&tableau.free, &tableau.costs) {
            let x = &mut self.variables[at];
            let goes_low = x.high.is_infinite() || (cost >= 0.0 && x.low.is_finite());
            x.value = if goes_low { x.low } else { x.high };
            free_values.push(x.value);
        }
        for (&at, row) in izip!(&tableau.basic, &tableau.rows) {
            self.variables[at].value = izip!(row, &free_values).map(|(a, x)| a * x).sum();
        }
        self.work += (tableau.basic.len() * tableau.free.len()) as u64;
    }

    /// The row of the basic variable that is furthest out of bounds for the length of its row, and
    /// how much it must rise.
    fn most_violated(&mut self) -> Option<(usize, f64)> {
        let mut worst = None;
        let mut worst_score = 0.0;
        for (position, (&at, row)) in izip!(&self.tableau.basic, &self.tableau.rows).enumerate() {
            let x = &self.variables[at];
            let shortfall = x.value.max(x.low).min(x.high) - x.value;
            if shortfall.abs() > FEASIBLE * (1.0 + x.value.abs()) {
                let score = shortfall.powi(2) / (1.0 + row.iter().map(|a| a * a).sum::<f64>());
                self.work += row.len() as u64;
                if score > worst_score {
                    (worst, worst_score) = (Some((position, shortfall)), score);
                }
            }
        }
        worst
    }

    /// The free variable that moves a basic one in `direction` at the least cost. Among near ties
    /// the largest pivot wins, after Harris.
    fn cheapest_remedy(&self, leaving: usize, direction: f64) -> Option<usize> {
        let Tableau { free, costs, .. } = &self.tableau;
        let row = &self.tableau.rows[leaving];
        let helps = |&position: &usize| {
            let (x, effect) = (&self.variables[free[position]], row[position] * direction);
            (effect > SMALLEST_PIVOT && x.value < x.high)
                || (effect < -SMALLEST_PIVOT && x.value > x.low)
        };
        let candidates = (0..free.len()).filter(helps).collect_vec();
        let price = |at: usize, leeway: f64| (costs[at].abs() + leeway) / row[at].abs();
        let prices = candidates.iter().map(|&at| price(at, COST_LEEWAY));
        let highest_price = prices.min_by(f64::total_cmp)?;
        let affordable = candidates.into_iter();
        affordable
            .filter(|&at| price(at, 0.0) <= highest_price)
            .max_by(|&a, &b| row[a].abs().total_cmp(&row[b].abs()))
    }

    /// Moves a free variable until a basic one has risen by `shortfall`, and lets them change places.
    fn pivot(&mut self, leaving: usize, entering: usize, shortfall: f64) {
        let tableau = &mut self.tableau;
        let pivot = tableau.rows[leaving][entering];
        let moved = shortfall / pivot;
        self.variables[tableau.free[entering]].value += moved;
        for (&at, row) in izip!(&tableau.basic, &tableau.rows) {
            self.variables[at].value += row[entering] * moved;
        }
        let left = &mut self.variables[tableau.basic[leaving]];
        left.value = if shortfall > 0.0 { left.low } else { left.high };

        // The pivot's row is solved for the entering variable, and substituted into the others.
        let mut solved = std::mem::take(&mut tableau.rows[leaving]);
        for coefficient in &mut solved {
            *coefficient /= -pivot;
        }
        solved[entering] = 1.0 / pivot;
        for row in tableau.rows.iter_mut().chain([&mut tableau.costs]) {
            let factor = row.get_mut(entering).map_or(0.0, std::mem::take);
            if factor != 0.0 {
                for (coefficient, substituted) in izip!(row, &solved) {
                    *coefficient += factor * substituted;
                }
                self.work += solved.len() as u64;
            }
        }
        tableau.rows[leaving] = solved;
        std::mem::swap(&mut tableau.basic[leaving], &mut tableau.free[entering]);
        tableau.pivots += 1;
    }

    /// A basic variable that nothing can move in `direction`: its equation is the contradiction.
    fn ray(&self, stuck: usize, direction: f64) -> Vec<f64> {
        let mut y = self.multipliers(&self.tableau.rows[stuck], -direction);
        let at = self.tableau.basic[stuck];
        if let Some(row) = at.checked_sub(self.tableau.free.len()) {
            y[row] = direction / self.variables[at].unit;
        }
        y
    }

    /// By row: `factor` times its coefficient in a sum of the free variables.
    fn multipliers(&self, coefficients: &[f64], factor: f64) -> Vec<f64> {
        let mut y = vec![0.0; self.tableau.basic.len()];
        for (&at, coefficient) in izip!(&self.tableau.free, coefficients) {
            if let Some(row) = at.checked_sub(self.tableau.free.len()) {
                y[row] = factor * coefficient / self.variables[at].unit;
            }
        }
        y
    }
}

impl Variable {
    fn new(unit: f64, (low, high): (f64, f64)) -> Variable {
        Variable {
            unit,
            value: 0.0,
            low: low / unit,
            high: high / unit,
        }
    }
}

/// Each column is drawn a little towards 0.
fn disturbed_costs(program: &Program) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(0);
    let share = DISTURBANCE / program.bounds.len() as f64;
    let disturbance = |&(low, high): &(i64, i64)| {
        let (low, high) = (low as f64, high as f64);
        (low + high).signum() * share * (1.0 + random.f64()) / (2.0 * (high - low).max(1.0))
    };
    let mut costs = program.bounds.iter().map(disturbance).collect_vec();
    for entry in program.cost.iter().flat_map(|cost| &cost.entries) {
        costs[entry.column] += entry.coefficient as f64;
    }
    costs
}
