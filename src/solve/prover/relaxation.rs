//! The linear relaxation, used to rewrite the cost.
//!
//! For any multipliers y on the rows, `cost = floor + Σ y·slack + Σ reduced cost·literal`, in which
//! every term after the floor is at least 0. Good multipliers make the floor nearly the optimum, and
//! a solution near the floor then leaves almost no slack anywhere. That is a counting argument of the
//! kind that resolution cannot find by itself.
//!
//! Floating point only chooses the multipliers. The rewriting is in integers, and is valid for any.

use itertools::Itertools;
use rr2sat_encodings::Lit;

use crate::compile::{Formula, Row};
use crate::limits::Stop;

/// Multipliers and reduced costs are whole multiples of one over this.
pub(crate) const SCALE: i128 = 1 << 20;
const MOST_ENTRIES: usize = 400_000;
/// Entries that the iterations may visit: about a second.
const STEPS: usize = 400_000_000;
const ITERATIONS_PER_CHECK: usize = 64;
const TOLERANCE: f64 = 0.02;

/// `SCALE · cost ≥ floor + Σ weight · (the true literals of a row beyond its least)`.
pub(crate) struct Rewriting {
    pub floor: i128,
    /// Each weight with its literals and their least number. A reduced cost is a row of one literal.
    pub slacks: Vec<(i128, Vec<Lit>, i64)>,
}

/// Minimise `costs · x` over `0 ≤ x ≤ 1`, with each row's true literals between its bounds.
pub(crate) struct Relaxation {
    rows: Vec<Row>,
    /// The CNF variable of each column.
    variables: Vec<usize>,
    costs: Vec<i128>,
    /// The cost when every column is 0.
    constant: i128,
    /// By row: its columns with their signs, and its bounds once the negations are moved into them.
    entries: Vec<(u32, f32)>,
    ends: Vec<usize>,
    bounds: Vec<(f64, f64)>,
}

#[derive(Clone)]
struct Point {
    x: Vec<f64>,
    y: Vec<f64>,
}

impl Relaxation {
    /// The formula's rows, and its clauses on their variables. `None` if that is nothing, or too much.
    pub fn new(formula: &Formula) -> Option<Relaxation> {
        let lits = formula
            .rows
            .iter()
            .flat_map(|row| &row.lits)
            .chain(formula.soft.iter().map(|soft| &soft.1));
        let variables = lits
            .map(|lit| lit.variable())
            .sorted_unstable()
            .dedup()
            .collect_vec();
        let mut columns = vec![u32::MAX; formula.cnf.variables() + 1];
        variables
            .iter()
            .zip(0..)
            .for_each(|(&variable, column)| columns[variable] = column);
        let clauses = || {
            formula
                .cnf
                .iter()
                .filter(|clause| clause.iter().all(|lit| columns[lit.variable()] != u32::MAX))
        };
        let size = clauses()
            .map(<[Lit]>::len)
            .chain(formula.rows.iter().map(|row| row.lits.len()))
            .sum::<usize>();
        if formula.rows.is_empty()
            || size > MOST_ENTRIES
            || formula.soft.iter().any(|soft| soft.0 > 1 << 30)
        {
            return None;
        }

        // A pair within an at-most-one says nothing new, and would only dilute its multiplier.
        let mut groups = vec![Vec::new(); 2 * columns.len()];
        for (at, row) in formula
            .rows
            .iter()
            .enumerate()
            .filter(|(_, row)| row.high == 1)
        {
            row.lits
                .iter()
                .for_each(|lit| groups[(!*lit).index()].push(at));
        }
        let is_known = |clause: &[Lit]| matches!(clause, [a, b] if groups[a.index()].iter().any(|row| groups[b.index()].contains(row)));
        let clauses = clauses()
            .filter(|clause| !is_known(clause))
            .map(|clause| Row {
                lits: clause.to_vec(),
                low: 1,
                high: clause.len() as i64,
            });
        let rows = formula.rows.iter().cloned().chain(clauses).collect_vec();

        let (mut costs, mut constant) = (vec![0; variables.len()], formula.offset?);
        for &(weight, lit) in &formula.soft {
            costs[columns[lit.variable()] as usize] = if lit.is_negative() {
                weight.into()
            } else {
                -i128::from(weight)
            };
            constant += if lit.is_negative() {
                0
            } else {
                i128::from(weight)
            };
        }
        let (mut entries, mut ends, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
        for row in &rows {
            entries.extend(row.lits.iter().map(|lit| {
                (
                    columns[lit.variable()],
                    if lit.is_negative() { -1.0 } else { 1.0 },
                )
            }));
            ends.push(entries.len());
            let low = if row.low > 0 {
                (row.low - negations(row)) as f64
            } else {
                f64::NEG_INFINITY
            };
            bounds.push((
                low,
                if row.high < row.lits.len() as i64 {
                    (row.high - negations(row)) as f64
                } else {
                    f64::INFINITY
                },
            ));
        }
        Some(Relaxation {
            rows,
            variables,
            costs,
            constant,
            entries,
            ends,
            bounds,
        })
    }

    fn row_entries(&self) -> impl Iterator<Item = &[(u32, f32)]> {
        [0].iter()
            .chain(&self.ends)
            .tuple_windows()
            .map(|(&start, &end)| &self.entries[start..end])
    }

    /// Chambolle and Pock's primal-dual method with their diagonal step sizes, restarted from its averages.
    pub fn solve(&self, stop: &Stop) -> Rewriting {
        let costs = self.costs.iter().map(|&cost| cost as f64).collect_vec();
        let typical_cost = costs.iter().map(|cost| cost.abs()).sum::<f64>()
            / costs.iter().filter(|&&cost| cost != 0.0).count().max(1) as f64;
        let balance = typical_cost.max(1.0) / 2.0;
        let mut degrees = vec![0.0; costs.len()];
        self.entries
            .iter()
            .for_each(|&(column, _)| degrees[column as usize] += 1.0);
        let primal_steps = degrees
            .iter()
            .map(|&degree: &f64| 1.0 / (balance * degree.max(1.0)))
            .collect_vec();

        let origin = Point {
            x: vec![0.0; costs.len()],
            y: vec![0.0; self.rows.len()],
        };
        let (mut point, mut total, mut summed) = (origin.clone(), origin.clone(), 0);
        let (mut gradient, mut ahead, mut best) = (
            costs.clone(),
            origin.x.clone(),
            (f64::MIN, origin.y.clone()),
        );
        for iteration in 1..=STEPS / (self.entries.len() + 64) {
            for (((x, ahead), gradient), step) in point
                .x
                .iter_mut()
                .zip(&mut ahead)
                .zip(&gradient)
                .zip(&primal_steps)
            {
                let next = (*x - step * gradient).clamp(0.0, 1.0);
                (*ahead, *x) = (2.0 * next - *x, next);
            }
            gradient.copy_from_slice(&costs);
            for ((y, entries), &(low, high)) in
                point.y.iter_mut().zip(self.row_entries()).zip(&self.bounds)
            {
                let step = balance / entries.len() as f64;
                let moved = *y - step * dot(entries, &ahead);
                *y = (moved + step * low).max(0.0) + (moved + step * high).min(0.0);
                if *y != 0.0 {
                    entries.iter().for_each(|&(column, sign)| {
                        gradient[column as usize] -= f64::from(sign) * *y
                    });
                }
            }
            total
                .x
                .iter_mut()
                .zip(&point.x)
                .chain(total.y.iter_mut().zip(&point.y))
                .for_each(|(total, value)| *total += value);
            summed += 1;
            if iteration % ITERATIONS_PER_CHECK == 0 && 4 * summed >= iteration {
                point = std::mem::replace(&mut total, origin.clone());
                point
                    .x
                    .iter_mut()
                    .chain(&mut point.y)
                    .for_each(|value| *value /= summed as f64);
                summed = 0;
                let bound = self.dual_bound(&point.y, &costs, &mut gradient);
                if bound > best.0 {
                    best = (bound, point.y.clone());
                }
                if self.is_close(&point.x, &costs, best.0, typical_cost) || stop.is_due() {
                    break;
                }
            }
        }
        self.rewriting(&best.1)
    }

    /// The floor that the multipliers give, less the constant. Leaves the reduced costs in `reduced`.
    fn dual_bound(&self, y: &[f64], costs: &[f64], reduced: &mut [f64]) -> f64 {
        reduced.copy_from_slice(costs);
        let mut bound = 0.0;
        for ((&y, entries), &(low, high)) in y
            .iter()
            .zip(self.row_entries())
            .zip(&self.bounds)
            .filter(|row| *row.0.0 != 0.0)
        {
            bound += y * if y > 0.0 { low } else { high };
            entries
                .iter()
                .for_each(|&(column, sign)| reduced[column as usize] -= f64::from(sign) * y);
        }
        bound + reduced.iter().map(|cost| cost.min(0.0)).sum::<f64>()
    }

    /// Whether `x` is so nearly feasible, and costs so nearly the bound, that there is little left to gain.
    fn is_close(&self, x: &[f64], costs: &[f64], bound: f64, typical_cost: f64) -> bool {
        let excess = |(entries, &(low, high)): (_, &(f64, f64))| {
            (low - dot(entries, x)).max(dot(entries, x) - high).max(0.0)
        };
        let cost: f64 = x.iter().zip(costs).map(|(x, cost)| x * cost).sum();
        (cost - bound).abs() < TOLERANCE * typical_cost
            && self
                .row_entries()
                .zip(&self.bounds)
                .map(excess)
                .fold(0.0, f64::max)
                < TOLERANCE
    }

    fn rewriting(&self, multipliers: &[f64]) -> Rewriting {
        let mut reduced = self.costs.iter().map(|cost| SCALE * cost).collect_vec();
        let (mut floor, mut slacks) = (SCALE * self.constant, Vec::new());
        for ((row, entries), y) in self.rows.iter().zip(self.row_entries()).zip(multipliers) {
            let y = i128::from((y * SCALE as f64) as i64);
            floor += y * i128::from(if y > 0 { row.low } else { row.high } - negations(row));
            entries
                .iter()
                .for_each(|&(column, sign)| reduced[column as usize] -= y * sign as i128);
            match y {
                _ if y == 0 || row.low == row.high => {}
                1.. => slacks.push((y, row.lits.clone(), row.low)),
                _ => slacks.push((
                    -y,
                    row.lits.iter().map(|&lit| !lit).collect(),
                    row.lits.len() as i64 - row.high,
                )),
            }
        }
        for (&variable, cost) in self
            .variables
            .iter()
            .zip(reduced)
            .filter(|&(_, cost)| cost != 0)
        {
            floor += cost.min(0);
            slacks.push((
                cost.abs(),
                vec![Lit::positive(variable).negated_if(cost < 0)],
                0,
            ));
        }
        Rewriting { floor, slacks }
    }
}

fn negations(row: &Row) -> i64 {
    row.lits.iter().filter(|lit| lit.is_negative()).count() as i64
}

fn dot(entries: &[(u32, f32)], x: &[f64]) -> f64 {
    entries
        .iter()
        .map(|&(column, sign)| f64::from(sign) * x[column as usize])
        .sum()
}
