//! The linear relaxation, used to rewrite the cost.
//!
//! For any multipliers y on the rows, `cost = floor + Σ y·slack + Σ reduced cost·literal`, in which
//! every term after the floor is at least 0. Good multipliers make the floor nearly the optimum, and
//! a solution near the floor then leaves almost no slack anywhere. That is a counting argument of the
//! kind that resolution cannot find by itself.
//!
//! Floating point only chooses the multipliers. The rewriting is in integers, and is valid for any.

mod primal_dual;

use itertools::Itertools;
use rr2sat_encodings::Lit;

use crate::compile::{Formula, Row};
use crate::limits::Stop;
use primal_dual::{Coefficient, LinearProgram};

/// Multipliers and reduced costs are whole multiples of one over this.
pub(crate) const SCALE: i128 = 1 << 20;
/// The method has a fixed budget of steps, which on a larger program is too few iterations.
const MOST_ENTRIES: usize = 400_000;
/// With [`SCALE`], this keeps a weight exact in the 53 bits of a float.
const HEAVIEST_WEIGHT: u64 = 1 << 30;

/// `SCALE · cost ≥ floor + Σ slacks`.
pub(crate) struct Rewriting {
    pub floor: i128,
    pub slacks: Vec<Slack>,
}

/// `weight` for each true literal beyond the `least` that every solution has. A reduced cost is the
/// slack of a single literal.
pub(crate) struct Slack {
    pub weight: i128,
    pub lits: Vec<Lit>,
    pub least: i64,
}

impl Rewriting {
    /// The floor as a cost, rounded up.
    pub fn least_cost(&self) -> i128 {
        -(-self.floor).div_euclid(SCALE)
    }
}

/// Minimise `constant + costs · x` over `0 ≤ x ≤ 1`, with each row's true literals between its bounds.
pub(crate) struct Relaxation {
    columns: Columns,
    rows: Vec<Row>,
    costs: Vec<i128>,
    constant: i128,
}

/// The variables that the rows or the cost have, numbered from 0.
struct Columns {
    variables: Vec<usize>,
    /// By variable: its column, or [`Columns::NONE`].
    numbers: Vec<u32>,
}

impl Columns {
    const NONE: u32 = u32::MAX;

    fn new(formula: &Formula) -> Columns {
        let in_rows = formula.rows.iter().flat_map(|row| &row.lits);
        let in_cost = formula.soft.iter().map(|(_, lit)| lit);
        let variables = in_rows.chain(in_cost).map(|lit| lit.variable());
        let variables = variables.sorted_unstable().dedup().collect_vec();
        let mut numbers = vec![Columns::NONE; formula.cnf.variables() + 1];
        for (number, &variable) in (0..).zip(&variables) {
            numbers[variable] = number;
        }
        Columns { variables, numbers }
    }

    fn cover(&self, clause: &[Lit]) -> bool {
        clause.iter().all(|&lit| self.of(lit) != Columns::NONE)
    }

    fn of(&self, lit: Lit) -> u32 {
        self.numbers[lit.variable()]
    }
}

impl Relaxation {
    /// The formula's rows, and its clauses on their variables. `None` if that is nothing, or too much.
    pub fn new(formula: &Formula) -> Option<Relaxation> {
        let mut constant = formula.offset?;
        let mut weights = formula.soft.iter().map(|&(weight, _)| weight);
        if formula.rows.is_empty() || weights.any(|weight| weight > HEAVIEST_WEIGHT) {
            return None;
        }
        let columns = Columns::new(formula);
        let rows = rows_with_clauses(formula, &columns)?;

        let mut costs = vec![0; columns.variables.len()];
        for &(weight, lit) in &formula.soft {
            let weight = i128::from(weight);
            let cost = &mut costs[columns.of(lit) as usize];
            if lit.is_negative() {
                *cost = weight;
            } else {
                // It costs when false: w·¬x is w − w·x.
                *cost = -weight;
                constant += weight;
            }
        }
        Some(Relaxation {
            columns,
            rows,
            costs,
            constant,
        })
    }

    pub fn solve(&self, stop: &Stop) -> Rewriting {
        self.rewriting(&self.in_floats().multipliers(stop))
    }

    /// A negative literal is 1 − x, so each moves its row's bounds down by 1.
    fn in_floats(&self) -> LinearProgram {
        let mut program = LinearProgram::new(self.costs.iter().map(|&cost| cost as f64).collect());
        for row in &self.rows {
            // A bound that always holds gets no multiplier.
            let mut low = f64::NEG_INFINITY;
            if row.low > 0 {
                low = (row.low - negations(row)) as f64;
            }
            let mut high = f64::INFINITY;
            if row.high < row.lits.len() as i64 {
                high = (row.high - negations(row)) as f64;
            }
            let entries = row.lits.iter().map(|&lit| Coefficient {
                column: self.columns.of(lit),
                sign: if lit.is_negative() { -1.0 } else { 1.0 },
            });
            program.add_row(entries, low, high);
        }
        program
    }

    /// A positive multiplier leans on its row's lower bound, and a negative one on its upper bound.
    fn rewriting(&self, multipliers: &[f64]) -> Rewriting {
        let mut reduced_costs = self.costs.iter().map(|cost| SCALE * cost).collect_vec();
        let mut floor = SCALE * self.constant;
        let mut slacks = Vec::new();
        for (row, multiplier) in self.rows.iter().zip(multipliers) {
            // The cast saturates and takes NaN to 0, so nothing below can overflow.
            let y = i128::from((multiplier * SCALE as f64) as i64);
            if y == 0 {
                continue;
            }
            let bound = if y > 0 { row.low } else { row.high };
            floor += y * i128::from(bound - negations(row));
            for &lit in &row.lits {
                reduced_costs[self.columns.of(lit) as usize] -=
                    if lit.is_negative() { -y } else { y };
            }
            // An equation has no slack.
            if row.low != row.high {
                slacks.push(row_slack(row, y));
            }
        }

        for (&variable, cost) in self.columns.variables.iter().zip(reduced_costs) {
            if cost != 0 {
                // For c < 0, c·x is c + |c|·¬x.
                floor += cost.min(0);
                slacks.push(Slack {
                    weight: cost.abs(),
                    lits: vec![Lit::positive(variable).negated_if(cost < 0)],
                    least: 0,
                });
            }
        }
        Rewriting { floor, slacks }
    }
}

/// The formula's rows, then one for each clause on the columns. `None` if they are too many.
fn rows_with_clauses(formula: &Formula, columns: &Columns) -> Option<Vec<Row>> {
    let clauses = || formula.cnf.iter().filter(|clause| columns.cover(clause));
    let in_clauses: usize = clauses().map(<[Lit]>::len).sum();
    let in_rows: usize = formula.rows.iter().map(|row| row.lits.len()).sum();
    if in_clauses + in_rows > MOST_ENTRIES {
        return None;
    }

    // By literal: the rows that allow at most one, and have its negation.
    let mut groups = vec![Vec::new(); 2 * (formula.cnf.variables() + 1)];
    for (at, row) in formula.rows.iter().enumerate() {
        if row.high == 1 {
            for &lit in &row.lits {
                groups[(!lit).index()].push(at);
            }
        }
    }
    let mut rows = formula.rows.clone();
    for clause in clauses() {
        // A pair within an at-most-one says nothing new, and would only dilute its multiplier.
        if let [a, b] = clause
            && groups[a.index()]
                .iter()
                .any(|row| groups[b.index()].contains(row))
        {
            continue;
        }
        rows.push(Row {
            lits: clause.to_vec(),
            low: 1,
            high: clause.len() as i64,
        });
    }
    Some(rows)
}

/// How far a row is from the bound that its multiplier leans on.
fn row_slack(row: &Row, multiplier: i128) -> Slack {
    if multiplier > 0 {
        return Slack {
            weight: multiplier,
            lits: row.lits.clone(),
            least: row.low,
        };
    }
    // At most `high` are true, so at least the rest are false.
    Slack {
        weight: -multiplier,
        lits: row.lits.iter().map(|&lit| !lit).collect(),
        least: row.lits.len() as i64 - row.high,
    }
}

fn negations(row: &Row) -> i64 {
    row.lits.iter().filter(|lit| lit.is_negative()).count() as i64
}
