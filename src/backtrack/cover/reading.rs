//! Finds a covering problem among linear rows, so that its spelling does not matter.
//!
//! One row is the budget, and its literals are the candidates. Any row that cannot have all its
//! literals gives a clause. If each literal of the clause is a candidate or implies one, then one of
//! those candidates must be paid for.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::linear::{Entry, Program};

/// Beyond these, a node is no longer cheap and the tree is out of reach.
const MOST_CANDIDATES: usize = 1000;
const MOST_NEEDS: usize = 3000;
/// With fewer, the cover is not what makes the model hard.
const FEWEST_NEEDS: usize = 6;
/// Beside the cost, only the longest rows are tried as the budget.
const BUDGETS_TRIED: usize = 4;

/// A column that has two values, at one of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Literal {
    pub column: usize,
    pub is_high: bool,
}

/// The weights of the literals that hold add up to at most `slack`.
#[derive(Clone)]
pub(super) struct Budget {
    pub literals: Vec<Literal>,
    pub weights: Vec<i128>,
    pub slack: i128,
}

pub(super) struct Cover {
    pub budget: Budget,
    /// Each lists positions in the budget, of which at least one must hold. The shortest come first.
    pub needs: Vec<Vec<usize>>,
}

impl Literal {
    fn negated(self) -> Literal {
        Literal {
            is_high: !self.is_high,
            ..self
        }
    }
}

impl Budget {
    /// From `sign · Σ entries ≤ limit`. A column with more than two values is taken at its best.
    fn of(program: &Program, entries: &[Entry], sign: i128, limit: i128) -> Budget {
        let mut budget = Budget {
            literals: Vec::new(),
            weights: Vec::new(),
            slack: limit,
        };
        for entry in entries {
            let coefficient = sign * i128::from(entry.coefficient);
            let (low, high) = program.bounds[entry.column];
            let best = if coefficient > 0 { low } else { high };
            budget.slack -= coefficient * i128::from(best);
            if high.abs_diff(low) == 1 {
                budget.weights.push(coefficient.abs());
                budget.literals.push(Literal {
                    column: entry.column,
                    is_high: coefficient > 0,
                });
            }
        }
        budget
    }

    fn rules_out_all_together(&self) -> bool {
        self.weights.iter().sum::<i128>() > self.slack
    }
}

impl Cover {
    /// The one with the most needs. `ceiling` is the highest cost that is wanted.
    pub fn of(program: &Program, ceiling: i128) -> Option<Cover> {
        let rows = binding_rows(program);
        let of_cost = (program.cost.iter())
            .map(|cost| Budget::of(program, &cost.entries, 1, ceiling - cost.constant));
        let longest = (rows.iter()).k_largest_by_key(BUDGETS_TRIED, |row| row.literals.len());
        (longest.cloned().chain(of_cost))
            .filter(|budget| (2..=MOST_CANDIDATES).contains(&budget.literals.len()))
            .map(|budget| Cover {
                needs: needs(&budget, &rows),
                budget,
            })
            .filter(|cover| (FEWEST_NEEDS..=MOST_NEEDS).contains(&cover.needs.len()))
            .max_by_key(|cover| cover.needs.len())
    }
}

fn binding_rows(program: &Program) -> Vec<Budget> {
    let mut budgets = Vec::new();
    for row in &program.rows {
        let entries = program.entries(row);
        budgets.extend(row.high.map(|high| Budget::of(program, entries, 1, high)));
        budgets.extend(row.low.map(|low| Budget::of(program, entries, -1, -low)));
    }
    budgets.retain(Budget::rules_out_all_together);
    budgets
}

fn needs(budget: &Budget, rows: &[Budget]) -> Vec<Vec<usize>> {
    let candidates: FxHashMap<Literal, usize> = budget.literals.iter().copied().zip(0..).collect();
    let mut implied = candidates.clone();
    for row in rows {
        if let [a, b] = row.literals[..] {
            for (literal, consequence) in [(a, b.negated()), (b, a.negated())] {
                if let Some(&candidate) = candidates.get(&consequence) {
                    implied.entry(literal).or_insert(candidate);
                }
            }
        }
    }
    let need_of = |row: &Budget| -> Option<Vec<usize>> {
        let clause = row.literals.iter().map(|literal| literal.negated());
        let need: Option<Vec<usize>> = clause.map(|it| implied.get(&it).copied()).collect();
        Some(need?.into_iter().sorted_unstable().dedup().collect())
    };
    let mut needs = rows.iter().filter_map(need_of).unique().collect_vec();
    needs.sort_by_key(Vec::len);
    needs
}
