//! The revised dual simplex method, for a search that changes bounds all the time.
//!
//! It works on those rows of a program that have been violated, which are often few, and keeps the
//! inverse of their basis whole. Each such row's sum is a variable too. Every column is bounded, so
//! any basis is made optimal by putting each free variable at the bound that its cost favours.

use itertools::{Itertools, izip};

use super::program::Program;
use super::scaling::Scaling;

/// A scaled value may pass its bound by this much.
const FEASIBLE: f64 = 1e-7;
/// A smaller pivot is taken for rounding noise.
const SMALLEST_PIVOT: f64 = 1e-7;
/// A smaller entry of the inverse is taken for 0, which keeps it sparse.
const NEGLIGIBLE: f64 = 1e-12;
/// Ties make the method stall, so each scaled cost is disturbed by about this much.
const DISTURBANCE: f64 = 1e-7;
/// All of them together change the unscaled cost by no more than about this, so a bound stays sharp.
const TOTAL_DISTURBANCE: f64 = 0.05;
/// Errors build up, so values are worked out afresh after this many pivots.
const PIVOTS_PER_REFRESH: usize = 200;
/// If a row's sum is then off by more than this, so is the inverse.
const LARGEST_RESIDUAL: f64 = 1e-5;
/// The inverse takes 8 bytes times the square of this.
const MOST_ACTIVE_ROWS: usize = 1600;
const ROWS_PER_ROUND: usize = 100;
/// A row that has had room to spare in this many rounds in a row is dropped.
const IDLE_ROUNDS: u32 = 30;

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
    columns: Vec<Vec<(usize, f64)>>,
    rows: Vec<ActiveRow>,
    /// By row of the program.
    is_active: Vec<bool>,
    basis: Vec<Basic>,
    cost_unit: f64,
    pivots_since_refresh: usize,
    /// Numbers visited.
    pub work: u64,
}

#[derive(Clone)]
struct Variable {
    value: f64,
    low: f64,
    high: f64,
    cost: f64,
    reduced_cost: f64,
    is_basic: bool,
}

#[derive(Clone)]
struct ActiveRow {
    in_program: usize,
    scale: f64,
    entries: Vec<(usize, f64)>,
    idle_rounds: u32,
}

/// A basic variable with its row of the inverse, and that row's squared length.
#[derive(Clone)]
struct Basic {
    variable: usize,
    inverse: Vec<f64>,
    norm: f64,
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
                value: 0.0,
                low: 0.0,
                high: 0.0,
                cost,
                reduced_cost: cost,
                is_basic: false,
            }
        };
        Simplex {
            variables: izip!(&costs, &program.bounds).map(variable).collect(),
            columns: vec![Vec::new(); units.len()],
            units,
            rows: Vec::new(),
            is_active: Vec::new(),
            basis: Vec::new(),
            cost_unit,
            pivots_since_refresh: 0,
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
    pub fn rows_that_give(&self, column: usize) -> Vec<(usize, f64)> {
        let basic = self.basis.iter().filter(|basic| basic.variable == column);
        let factors = basic.flat_map(|basic| izip!(&self.rows, &basic.inverse));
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
            (x.low, x.high) = (low as f64 / unit, high as f64 / unit);
            if !x.is_basic && x.value != x.cheaper_bound() {
                moves.push((column, x.cheaper_bound()));
            }
        }
        self.work += bounds.len() as u64;
        self.move_free_variables(&moves);
    }

    /// On the active rows, until [`Simplex::work`] reaches `deadline`.
    pub fn solve(&mut self, program: &Program, deadline: u64) -> Outcome {
        while let Some((leaving, shortfall)) = self.most_violated() {
            if self.work >= deadline {
                return Outcome::Unfinished;
            }
            let effects = self.effects_on(leaving);
            let Some((entering, flips)) = self.cheapest_remedy(&effects, shortfall) else {
                let ray = self.basis[leaving]
                    .inverse
                    .iter()
                    .map(|entry| -shortfall.signum() * entry);
                return Outcome::Infeasible(self.by_row(program, ray));
            };
            self.move_free_variables(&flips);
            self.pivot(leaving, entering, &effects, shortfall > 0.0);
            self.pivots_since_refresh += 1;
            if self.pivots_since_refresh >= PIVOTS_PER_REFRESH {
                self.refresh();
            }
        }
        Outcome::Optimal
    }

    /// Activates the rows that the point violates most, and drops idle ones. Says whether there were any.
    pub fn activate_violated(&mut self, program: &Program) -> bool {
        self.is_active.resize(program.rows.len(), false);
        self.work += 2 * program.size() as u64;
        let point = self.point();
        let mut violated = Vec::new();
        for (at, row) in program
            .rows
            .iter()
            .enumerate()
            .filter(|&(at, _)| !self.is_active[at])
        {
            let entries = program.entries(row);
            let sum = program.value_at(row, &point);
            let (low, high) = row.float_bounds();
            let excess = (low - sum).max(sum - high);
            if excess > 1e3 * FEASIBLE {
                let squares = entries
                    .iter()
                    .map(|entry| (entry.coefficient as f64 * self.units[entry.column]).powi(2));
                violated.push((excess / squares.sum::<f64>().sqrt(), at));
            }
        }
        self.drop_idle_rows(
            self.rows.len() + violated.len().min(ROWS_PER_ROUND) > MOST_ACTIVE_ROWS,
        );
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(ROWS_PER_ROUND.min(MOST_ACTIVE_ROWS - self.rows.len()));
        for &(_, at) in &violated {
            self.activate(program, at);
        }
        !violated.is_empty()
    }

    /// Its sum joins the basis.
    fn activate(&mut self, program: &Program, at: usize) {
        let row = &program.rows[at];
        let entries = program.entries(row).iter();
        let mut entries = entries
            .map(|entry| {
                (
                    entry.column,
                    entry.coefficient as f64 * self.units[entry.column],
                )
            })
            .collect_vec();
        let scale = 1.0
            / entries
                .iter()
                .fold(f64::MIN_POSITIVE, |most, entry| most.max(entry.1.abs()));
        let position = self.rows.len();
        let mut coefficients = vec![0.0; self.variables.len()];
        let mut value = 0.0;
        for (column, coefficient) in &mut entries {
            *coefficient *= scale;
            coefficients[*column] = *coefficient;
            value += *coefficient * self.variables[*column].value;
            self.columns[*column].push((position, *coefficient));
        }
        let mut inverse = vec![0.0; position];
        for basic in &mut self.basis {
            let coefficient = coefficients[basic.variable];
            if coefficient != 0.0 {
                izip!(&mut inverse, &basic.inverse)
                    .for_each(|(own, other)| *own += coefficient * other);
                self.work += position as u64;
            }
            basic.inverse.push(0.0);
        }
        inverse.push(-1.0);
        self.work += (4 * position + coefficients.len() / 4) as u64;
        let (low, high) = row.float_bounds();
        self.basis.push(Basic {
            variable: self.variables.len(),
            norm: squared_length(&inverse),
            inverse,
        });
        self.variables.push(Variable {
            value,
            low: low * scale,
            high: high * scale,
            cost: 0.0,
            reduced_cost: 0.0,
            is_basic: true,
        });
        self.rows.push(ActiveRow {
            in_program: at,
            scale,
            entries,
            idle_rounds: 0,
        });
        self.is_active[at] = true;
    }

    /// A row whose sum is basic can go without changing anything else. They go in batches.
    fn drop_idle_rows(&mut self, is_crowded: bool) {
        let width = self.units.len();
        for (row, sum) in izip!(&mut self.rows, &self.variables[width..]) {
            row.idle_rounds = if sum.is_basic { row.idle_rounds + 1 } else { 0 };
        }
        let patience = if is_crowded { 1 } else { IDLE_ROUNDS };
        let stays = self
            .rows
            .iter()
            .map(|row| row.idle_rounds < patience)
            .collect_vec();
        if stays.iter().filter(|&&stays| !stays).count() <= stays.len() / 8 {
            return;
        }
        let variable_stays = |variable: usize| variable < width || stays[variable - width];
        let kept_before = stays
            .iter()
            .scan(0, |kept, &stays| {
                Some(std::mem::replace(kept, *kept + usize::from(stays)))
            })
            .collect_vec();
        self.basis.retain(|basic| variable_stays(basic.variable));
        for basic in &mut self.basis {
            retain_by_position(&mut basic.inverse, |row| stays[row]);
            if basic.variable >= width {
                basic.variable = width + kept_before[basic.variable - width];
            }
        }
        self.work += (self.basis.len() * stays.len()) as u64;
        for (row, &stays) in izip!(&self.rows, &stays) {
            self.is_active[row.in_program] = stays;
        }
        retain_by_position(&mut self.variables, variable_stays);
        retain_by_position(&mut self.rows, |row| stays[row]);
        for column in &mut self.columns {
            column.retain(|&(row, _)| stays[row]);
            column
                .iter_mut()
                .for_each(|(row, _)| *row = kept_before[*row]);
        }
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
        let changes = changes
            .into_iter()
            .enumerate()
            .filter(|&(_, change)| change != 0.0)
            .collect_vec();
        for basic in &self.basis {
            self.variables[basic.variable].value -= dot(&basic.inverse, &changes);
        }
        self.work += (self.basis.len() * (2 + changes.len())) as u64;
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

    /// For each free variable that has any, how much a basic one falls as it rises.
    fn effects_on(&mut self, position: usize) -> Vec<(usize, f64)> {
        let width = self.units.len();
        let mut effects = vec![0.0; self.variables.len()];
        for (at, (row, &factor)) in izip!(&self.rows, &self.basis[position].inverse).enumerate() {
            if factor != 0.0 {
                row.entries
                    .iter()
                    .for_each(|&(column, coefficient)| effects[column] += factor * coefficient);
                effects[width + at] = -factor;
                self.work += 2 * row.entries.len() as u64;
            }
        }
        self.work += effects.len() as u64;
        let matters = |&(variable, effect): &(usize, f64)| {
            effect.abs() > NEGLIGIBLE && !self.variables[variable].is_basic
        };
        effects.into_iter().enumerate().filter(matters).collect()
    }

    /// The free variable that mends the shortfall at the least cost, after those cheaper ones that
    /// go to their other bounds without mending it. Among near ties the largest pivot wins.
    fn cheapest_remedy(
        &mut self,
        effects: &[(usize, f64)],
        shortfall: f64,
    ) -> Option<(usize, Vec<(usize, f64)>)> {
        let mut candidates = Vec::new();
        for &(variable, effect) in effects {
            let x = &self.variables[variable];
            let other_bound = if effect * shortfall < 0.0 {
                x.high
            } else {
                x.low
            };
            if effect.abs() > SMALLEST_PIVOT && other_bound != x.value {
                candidates.push((
                    x.reduced_cost.abs() / effect.abs(),
                    effect.abs(),
                    variable,
                    other_bound,
                ));
            }
        }
        self.work += 4 * effects.len() as u64 + 12 * candidates.len() as u64;
        candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut left = shortfall.abs();
        let enough = candidates
            .iter()
            .position(|&(_, effect, variable, other_bound)| {
                left -= effect * (other_bound - self.variables[variable].value).abs();
                left <= FEASIBLE
            })?;
        let (flipped, rest) = candidates.split_at(enough);
        let near_ties = rest
            .iter()
            .take_while(|candidate| candidate.0 <= rest[0].0 + NEGLIGIBLE / rest[0].1 * 100.0);
        let &(_, _, entering, _) = near_ties.max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some((
            entering,
            flipped
                .iter()
                .map(|&(_, _, variable, bound)| (variable, bound))
                .collect(),
        ))
    }

    /// Moves a free variable until a basic one is at its bound, and lets them change places.
    fn pivot(&mut self, leaving: usize, entering: usize, effects: &[(usize, f64)], goes_low: bool) {
        let entries = self.entries_of(entering).collect_vec();
        let falls = self
            .basis
            .iter()
            .map(|basic| dot(&basic.inverse, &entries))
            .collect_vec();
        let left = std::mem::replace(&mut self.basis[leaving].variable, entering);

        let price = self.variables[entering].reduced_cost / falls[leaving];
        for &(variable, effect) in effects {
            self.variables[variable].reduced_cost -= price * effect;
        }
        let x = &mut self.variables[left];
        let bound = if goes_low { x.low } else { x.high };
        let step = (std::mem::replace(&mut x.value, bound) - bound) / falls[leaving];
        (x.reduced_cost, x.is_basic) = (-price, false);
        let x = &mut self.variables[entering];
        (x.value, x.reduced_cost, x.is_basic) = (x.value + step, 0.0, true);

        let pivot_row = &mut self.basis[leaving];
        pivot_row
            .inverse
            .iter_mut()
            .for_each(|entry| *entry /= falls[leaving]);
        pivot_row.norm = squared_length(&pivot_row.inverse);
        let sparse = pivot_row
            .inverse
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, entry)| entry != 0.0)
            .collect_vec();
        self.work += (self.basis.len() * (4 + 4 * entries.len())) as u64;
        for (position, (basic, &fall)) in izip!(&mut self.basis, &falls).enumerate() {
            if position == leaving || fall.abs() <= NEGLIGIBLE {
                continue;
            }
            self.variables[basic.variable].value -= fall * step;
            for &(row, entry) in &sparse {
                let (old, new) = (basic.inverse[row], basic.inverse[row] - fall * entry);
                basic.inverse[row] = if new.abs() > NEGLIGIBLE { new } else { 0.0 };
                basic.norm += new * new - old * old;
            }
            basic.norm = basic.norm.max(NEGLIGIBLE);
            self.work += 2 * sparse.len() as u64;
        }
    }

    /// Mends what rounding has done to the values. If the inverse is too far gone, it starts afresh.
    fn refresh(&mut self) {
        self.pivots_since_refresh = 0;
        let width = self.units.len();
        let residual = |variables: &[Variable], (at, row): (usize, &ActiveRow)| {
            let terms = row
                .entries
                .iter()
                .map(|&(column, coefficient)| coefficient * variables[column].value);
            (at, terms.sum::<f64>() - variables[width + at].value)
        };
        let residuals = |this: &Simplex| {
            this.rows
                .iter()
                .enumerate()
                .map(|row| residual(&this.variables, row))
                .collect_vec()
        };
        let largest_value = self
            .variables
            .iter()
            .fold(1.0, |most: f64, x| most.max(x.value.abs()));
        if !residuals(self)
            .iter()
            .all(|(_, residual)| residual.abs() < LARGEST_RESIDUAL * largest_value)
        {
            self.start_from_sums();
        }
        let residuals = residuals(self);
        for basic in &mut self.basis {
            self.variables[basic.variable].value -= dot(&basic.inverse, &residuals);
            basic.norm = squared_length(&basic.inverse);
        }
        self.work += 2 * self.basis.len().pow(2) as u64;
    }

    fn start_from_sums(&mut self) {
        let width = self.units.len();
        for (at, x) in self.variables.iter_mut().enumerate() {
            (x.reduced_cost, x.is_basic) = (x.cost, at >= width);
            x.value = if x.is_basic { 0.0 } else { x.cheaper_bound() };
        }
        for (row, basic) in self.basis.iter_mut().enumerate() {
            basic.variable = width + row;
            basic.inverse.fill(0.0);
            basic.inverse[row] = -1.0;
        }
    }
}

impl Variable {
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

fn retain_by_position<T>(items: &mut Vec<T>, stays: impl Fn(usize) -> bool) {
    let mut positions = 0..;
    items.retain(|_| positions.next().is_some_and(&stays));
}
