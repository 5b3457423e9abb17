//! The revised dual simplex method, for a search that changes bounds all the time.
//!
//! It works on those rows of a program that have been violated, which are often few. Each such row's
//! sum is a variable too. Every column is bounded, so any basis is made optimal by putting each free
//! variable at the bound that its cost favours.
//!
//! | Part | Job |
//! |---|---|
//! | `active_rows` | Adding violated rows, and dropping idle ones |
//! | `factors`, `elimination` | Multiplying by the inverse of the basis |

mod active_rows;
mod elimination;
mod factors;

use itertools::{Itertools, izip};

use super::program::Program;
use super::scaling::Scaling;
use active_rows::ActiveRow;
use factors::Factors;

/// A scaled value may pass its bound by this much.
const FEASIBLE: f64 = 1e-7;
/// A smaller pivot is taken for rounding noise.
const SMALLEST_PIVOT: f64 = 1e-7;
/// A smaller entry is taken for 0, which keeps vectors sparse.
const NEGLIGIBLE: f64 = 1e-12;
/// Ties make the method stall, so each scaled cost is disturbed by about this much.
const DISTURBANCE: f64 = 1e-7;
/// All of them together change the unscaled cost by no more than about this, so a bound stays sharp.
const TOTAL_DISTURBANCE: f64 = 0.05;
/// A reduced cost may pass 0 by this much, for the sake of a larger pivot.
const NEAR_TIE: f64 = 1e-10;
/// Rounding could make a squared length negative.
const SHORTEST_NORM: f64 = 1e-6;
/// What a pivot takes on the smallest program, in numbers visited.
const WORK_PER_PIVOT: u64 = 300;

/// The entries that are not 0, each after its index.
type Sparse = Vec<(usize, f64)>;

pub(crate) enum Outcome {
    Optimal,
    /// Multipliers, by row of the program, that seem to be a contradiction.
    Infeasible(Vec<f64>),
    /// The multipliers are valid, but not the best.
    Unfinished,
}

#[derive(Clone)]
pub(crate) struct Simplex {
    /// The columns, then the sums of the active rows.
    variables: Vec<Variable>,
    /// By column: its unscaled value for each unit, and its entries in the active rows.
    units: Vec<f64>,
    columns: Vec<Sparse>,
    rows: Vec<ActiveRow>,
    /// By row of the program.
    is_active: Vec<bool>,
    /// In the order of the factors' positions.
    basis: Vec<Basic>,
    factors: Factors,
    cost_unit: f64,
    /// Numbers visited.
    pub work: u64,
}

#[derive(Clone, Default)]
struct Variable {
    value: f64,
    low: f64,
    high: f64,
    cost: f64,
    reduced_cost: f64,
    is_basic: bool,
}

#[derive(Clone, Copy)]
struct Basic {
    variable: usize,
    /// The squared length of its row of the inverse (steepest edge: Forrest and Goldfarb, 1992).
    norm: f64,
}

/// The basic variable that is to go to a bound.
struct Leaving {
    position: usize,
    /// How much it must rise.
    shortfall: f64,
    inverse_row: Vec<f64>,
    /// For each free variable that has any, how much it falls as that one rises.
    effects: Sparse,
}

/// A free variable that moves the leaving one the right way.
#[derive(Clone, Copy)]
struct Remedy {
    variable: usize,
    other_bound: f64,
    /// For each unit that it moves, and what each unit of that costs.
    effect: f64,
    price: f64,
}

impl Simplex {
    /// With no row active.
    pub fn new(program: &Program) -> Simplex {
        let units = Scaling::equilibrating(program).columns;
        let mut costs = vec![0.0; units.len()];
        for entry in program.cost.iter().flat_map(|cost| &cost.entries) {
            costs[entry.column] = entry.coefficient as f64 * units[entry.column];
        }
        let cost_unit = costs
            .iter()
            .fold(f64::MIN_POSITIVE, |most, cost| most.max(cost.abs()));
        let mut random = fastrand::Rng::with_seed(0);
        let disturbance = DISTURBANCE.min(TOTAL_DISTURBANCE / (cost_unit * costs.len() as f64));
        let variable = |(cost, &(low, high)): (&f64, &(i64, i64))| {
            let cost = cost / cost_unit
                + disturbance * (1.0 + random.f64()) / (high as f64 - low as f64).max(1.0);
            Variable {
                cost,
                reduced_cost: cost,
                ..Variable::default()
            }
        };
        Simplex {
            variables: izip!(&costs, &program.bounds).map(variable).collect(),
            columns: vec![Vec::new(); units.len()],
            units,
            rows: Vec::new(),
            is_active: Vec::new(),
            basis: Vec::new(),
            factors: Factors::default(),
            cost_unit,
            work: 0,
        }
    }

    /// A value for each column.
    pub fn point(&self) -> Vec<f64> {
        izip!(&self.variables, &self.units)
            .map(|(x, unit)| x.value * unit)
            .collect()
    }

    /// By row of the program.
    pub fn multipliers(&self, program: &Program) -> Vec<f64> {
        let sums = &self.variables[self.units.len()..];
        self.by_row(
            program,
            sums.iter().map(|sum| sum.reduced_cost * self.cost_unit),
        )
    }

    /// Rows of the program, with the multipliers by which they add up to the column and free
    /// variables alone. There are none if the column is free itself.
    pub fn rows_that_give(&self, column: usize) -> Sparse {
        let position = self.basis.iter().position(|basic| basic.variable == column);
        let inverse_row = position.map_or_else(Vec::new, |at| self.inverse_row(at, &mut 0));
        let factors = izip!(&self.rows, &inverse_row);
        let unscaled = |(row, factor): (&ActiveRow, &f64)| {
            (row.in_program, factor * row.scale * self.units[column])
        };
        factors.map(unscaled).collect()
    }

    fn by_row(&self, program: &Program, scaled: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut y = vec![0.0; program.rows.len()];
        for (row, multiplier) in izip!(&self.rows, scaled) {
            y[row.in_program] = multiplier * row.scale;
        }
        y
    }

    pub fn set_bounds(&mut self, bounds: &[(i64, i64)]) {
        let mut moves = Vec::new();
        for (column, (x, unit, &(low, high))) in
            izip!(&mut self.variables, &self.units, bounds).enumerate()
        {
            let scaled = (low as f64 / unit, high as f64 / unit);
            // One whose cost is a tie may be at either bound, and moving it would undo pivots.
            if (x.low, x.high) == scaled {
                continue;
            }
            (x.low, x.high) = scaled;
            if !x.is_basic && x.value != x.cheaper_bound() {
                moves.push((column, x.cheaper_bound()));
            }
        }
        self.work += bounds.len() as u64;
        self.move_free_variables(&moves);
    }

    /// On the active rows, until [`Simplex::work`] reaches `deadline`.
    pub fn solve(&mut self, program: &Program, deadline: u64) -> Outcome {
        while let Some((position, shortfall)) = self.most_violated() {
            if self.work >= deadline {
                return Outcome::Unfinished;
            }
            let leaving = self.leaving(position, shortfall);
            let Some((entering, flips)) = self.cheapest_remedy(&leaving) else {
                let ray = (leaving.inverse_row.iter()).map(|entry| -shortfall.signum() * entry);
                return Outcome::Infeasible(self.by_row(program, ray));
            };
            self.move_free_variables(&flips);
            if !self.pivot(leaving, entering) {
                self.factorise();
                self.work_out_reduced_costs();
            }
        }
        Outcome::Optimal
    }

    /// The same on all rows.
    pub fn solve_whole(&mut self, program: &Program, deadline: u64) -> Outcome {
        loop {
            match self.solve(program, deadline) {
                Outcome::Optimal if self.activate_violated(program) => {}
                outcome => return outcome,
            }
        }
    }

    fn inverse_row(&self, position: usize, work: &mut u64) -> Vec<f64> {
        let mut row = vec![0.0; self.rows.len()];
        row[position] = 1.0;
        self.factors.solve_row(&mut row, work);
        row
    }

    /// In the equations `row − its sum = 0`.
    fn entries_of(&self, variable: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let own_row = variable
            .checked_sub(self.units.len())
            .map(|row| (row, -1.0));
        self.columns
            .get(variable)
            .into_iter()
            .flatten()
            .copied()
            .chain(own_row)
    }

    /// Gives free variables new values, and the basic ones what follows.
    fn move_free_variables(&mut self, moves: &[(usize, f64)]) {
        if moves.is_empty() {
            return;
        }
        let mut changes = vec![0.0; self.rows.len()];
        for &(variable, value) in moves {
            let step = value - std::mem::replace(&mut self.variables[variable].value, value);
            self.entries_of(variable)
                .for_each(|(row, coefficient)| changes[row] += coefficient * step);
        }
        self.take_up(changes);
    }

    /// Moves the basic variables so as to cancel an excess in each equation.
    fn take_up(&mut self, mut excesses: Vec<f64>) {
        self.factors.solve(&mut excesses, &mut self.work);
        for (basic, fall) in izip!(&self.basis, excesses) {
            self.variables[basic.variable].value -= fall;
        }
        self.work += self.basis.len() as u64;
    }

    /// The basic variable that is furthest out of bounds for the length of its row, and how much it must rise.
    fn most_violated(&mut self) -> Option<(usize, f64)> {
        self.work += 2 * self.basis.len() as u64;
        let mut worst = None;
        let mut worst_score = 0.0;
        for (position, basic) in self.basis.iter().enumerate() {
            let x = &self.variables[basic.variable];
            let shortfall = x.value.max(x.low).min(x.high) - x.value;
            if shortfall.abs() > FEASIBLE * (1.0 + x.value.abs())
                && shortfall.powi(2) > worst_score * basic.norm
            {
                (worst, worst_score) =
                    (Some((position, shortfall)), shortfall.powi(2) / basic.norm);
            }
        }
        worst
    }

    fn leaving(&mut self, position: usize, shortfall: f64) -> Leaving {
        let mut work = 0;
        let inverse_row = self.inverse_row(position, &mut work);
        self.work += work;
        let mut effects = nonzeros(&self.combine_equations(&inverse_row));
        effects.retain(|&(variable, _)| !self.variables[variable].is_basic);
        Leaving {
            position,
            shortfall,
            inverse_row,
            effects,
        }
    }

    /// By variable: its entry in the sum of the equations, each times its factor.
    fn combine_equations(&mut self, factors: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; self.variables.len()];
        let (columns, sums) = sum.split_at_mut(self.units.len());
        for (row, &factor, own_sum) in izip!(&self.rows, factors, sums) {
            if factor != 0.0 {
                for &(column, coefficient) in &row.entries {
                    columns[column] += factor * coefficient;
                }
                *own_sum = -factor;
                self.work += 4 + row.entries.len() as u64;
            }
        }
        self.work += sum.len() as u64;
        sum
    }

    /// The free variable that mends the shortfall at the least cost, after those cheaper ones that
    /// go to their other bounds without mending it. Among near ties the largest pivot wins.
    fn cheapest_remedy(&mut self, leaving: &Leaving) -> Option<(usize, Sparse)> {
        let mut remedies = self.remedies(leaving);
        self.work += (4 * leaving.effects.len() + 4 * remedies.len()) as u64;
        let (mut flips, mut left) = (Vec::new(), leaving.shortfall.abs());
        // Mostly the first few are enough, so they are put in order batch by batch.
        let mut in_order = 0;
        for next in 0..remedies.len() {
            if next == in_order {
                in_order = (4 * next + 4).min(remedies.len());
                sort_cheapest(&mut remedies[next..], in_order - next);
                self.work += (remedies.len() + 8 * in_order) as u64;
            }
            let remedy = remedies[next];
            left -=
                remedy.effect * (remedy.other_bound - self.variables[remedy.variable].value).abs();
            if left <= FEASIBLE {
                let dearest = remedy.price + NEAR_TIE / remedy.effect;
                let near_ties = remedies[next..].iter().filter(|it| it.price <= dearest);
                let entering = near_ties.max_by(|a, b| a.effect.total_cmp(&b.effect))?;
                return Some((entering.variable, flips));
            }
            flips.push((remedy.variable, remedy.other_bound));
        }
        None
    }

    fn remedies(&self, leaving: &Leaving) -> Vec<Remedy> {
        let remedy = |&(variable, effect): &(usize, f64)| {
            let x = &self.variables[variable];
            let must_rise = effect * leaving.shortfall < 0.0;
            let other_bound = if must_rise { x.high } else { x.low };
            (effect.abs() > SMALLEST_PIVOT && other_bound != x.value).then(|| Remedy {
                variable,
                other_bound,
                effect: effect.abs(),
                price: (x.reduced_cost / effect).abs(),
            })
        };
        leaving.effects.iter().filter_map(remedy).collect()
    }

    /// Moves a free variable until the leaving one is at its bound, and lets them change places.
    /// Says whether the factors are still of use.
    fn pivot(&mut self, leaving: Leaving, entering: usize) -> bool {
        let mut falls = vec![0.0; self.rows.len()];
        for (row, coefficient) in self.entries_of(entering) {
            falls[row] = coefficient;
        }
        let spike = self.factors.solve_entering(&mut falls, &mut self.work);
        let (position, pivot) = (leaving.position, falls[leaving.position]);
        if pivot.abs() < SMALLEST_PIVOT / 2.0 {
            // By its row it was larger, so even fresh factors might give the same choice again.
            self.start_from_sums();
            return false;
        }
        let left = std::mem::replace(&mut self.basis[position].variable, entering);

        self.variables[entering].forgive_wrong_sign();
        let price = self.variables[entering].reduced_cost / pivot;
        for &(variable, effect) in &leaving.effects {
            self.variables[variable].reduced_cost -= price * effect;
        }
        let x = &mut self.variables[left];
        let bound = if leaving.shortfall > 0.0 {
            x.low
        } else {
            x.high
        };
        let step = (std::mem::replace(&mut x.value, bound) - bound) / pivot;
        (x.reduced_cost, x.is_basic) = (-price, false);
        let x = &mut self.variables[entering];
        (x.value, x.reduced_cost, x.is_basic) = (x.value + step, 0.0, true);

        // Each other row of the inverse loses a multiple of the leaving one.
        let mut overlaps = leaving.inverse_row;
        let norm = squared_length(&overlaps);
        self.factors.solve(&mut overlaps, &mut self.work);
        for (basic, fall, overlap) in izip!(&mut self.basis, falls, overlaps) {
            if fall != 0.0 && basic.variable != entering {
                self.variables[basic.variable].value -= fall * step;
                let multiple = fall / pivot;
                basic.norm += multiple * (multiple * norm - 2.0 * overlap);
                basic.norm = basic.norm.max(SHORTEST_NORM);
            }
        }
        self.basis[position].norm = (norm / (pivot * pivot)).max(SHORTEST_NORM);
        self.work += WORK_PER_PIVOT + 3 * self.basis.len() as u64;
        self.factors.replace(position, spike, pivot, &mut self.work)
    }

    /// Also mends what rounding has done to the values. If the basis is singular, it starts afresh.
    fn factorise(&mut self) {
        let columns = (self.basis.iter()).map(|basic| self.entries_of(basic.variable).collect());
        let Some((factors, positions)) = Factors::of(columns.collect(), &mut self.work) else {
            self.start_from_sums();
            return self.factorise();
        };
        self.factors = factors;
        for (basic, position) in izip!(self.basis.clone(), positions) {
            self.basis[position] = basic;
        }
        let mut excesses = vec![0.0; self.rows.len()];
        for (variable, x) in self.variables.iter().enumerate() {
            if x.value != 0.0 {
                (self.entries_of(variable))
                    .for_each(|(row, entry)| excesses[row] += entry * x.value);
            }
        }
        self.work += 2 * self.variables.len() as u64;
        self.take_up(excesses);
    }

    fn work_out_reduced_costs(&mut self) {
        let costs = (self.basis.iter()).map(|basic| self.variables[basic.variable].cost);
        let mut multipliers = costs.collect_vec();
        self.factors.solve_row(&mut multipliers, &mut self.work);
        let paid = self.combine_equations(&multipliers);
        for (x, paid) in izip!(&mut self.variables, paid) {
            x.reduced_cost = x.cost - paid;
            if x.is_basic {
                x.reduced_cost = 0.0;
            } else {
                x.forgive_wrong_sign();
            }
        }
    }

    /// That basis is never singular.
    fn start_from_sums(&mut self) {
        let width = self.units.len();
        for (at, x) in self.variables.iter_mut().enumerate() {
            (x.reduced_cost, x.is_basic) = (x.cost, at >= width);
            x.value = if x.is_basic { 0.0 } else { x.cheaper_bound() };
        }
        for (row, basic) in self.basis.iter_mut().enumerate() {
            (basic.variable, basic.norm) = (width + row, 1.0);
        }
    }
}

impl Variable {
    /// Rounding and near ties can leave a free variable at the bound that its reduced cost does not
    /// favour. A pivot on it would then go backwards, so its cost is shifted to make that a tie.
    fn forgive_wrong_sign(&mut self) {
        if self.value != self.cheaper_bound() {
            self.cost -= std::mem::take(&mut self.reduced_cost);
        }
    }

    fn cheaper_bound(&self) -> f64 {
        if self.reduced_cost >= 0.0 {
            self.low
        } else {
            self.high
        }
    }
}

fn dot(dense: &[f64], sparse: &[(usize, f64)]) -> f64 {
    sparse.iter().map(|&(at, entry)| dense[at] * entry).sum()
}

fn squared_length(vector: &[f64]) -> f64 {
    vector.iter().map(|entry| entry * entry).sum()
}

fn nonzeros(dense: &[f64]) -> Sparse {
    let entries = dense.iter().copied().enumerate();
    entries
        .filter(|&(_, entry)| entry.abs() > NEGLIGIBLE)
        .collect()
}

/// Puts the `count` cheapest first, in order.
fn sort_cheapest(remedies: &mut [Remedy], count: usize) {
    let by_price = |a: &Remedy, b: &Remedy| a.price.total_cmp(&b.price);
    let (cheaper, ..) = remedies.select_nth_unstable_by(count - 1, by_price);
    cheaper.sort_unstable_by(by_price);
}
