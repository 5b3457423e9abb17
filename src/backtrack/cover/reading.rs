//! Finds a covering problem among linear rows, so that its spelling does not matter.
//!
//! One row is the budget, and its literals are the candidates. Any row that cannot have all its
//! literals gives a clause. If each literal of the clause is a candidate or implies one, then one of
//! those candidates must be paid for.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::linear::{Packing, Program, Truth};

/// Beyond these, a node is no longer cheap and the tree is out of reach.
const MOST_CANDIDATES: usize = 1000;
const MOST_NEEDS: usize = 3000;
/// With fewer, the cover is not what makes the model hard.
const FEWEST_NEEDS: usize = 6;
/// Beside the cost, only the longest rows are tried as the budget.
const BUDGETS_TRIED: usize = 4;

pub(super) struct Cover {
    pub budget: Packing,
    /// Each lists positions in the budget, of which at least one must hold. The shortest come first.
    pub needs: Vec<Vec<usize>>,
}

impl Cover {
    /// The one with the most needs. `ceiling` is the highest cost that is wanted.
    pub fn of(program: &Program, ceiling: i128) -> Option<Cover> {
        let rows = binding_rows(program);
        let of_cost = (program.cost.iter())
            .map(|cost| Packing::of(program, &cost.entries, 1, ceiling - cost.constant));
        let longest = (rows.iter()).k_largest_by_key(BUDGETS_TRIED, |row| row.items.len());
        (longest.cloned().chain(of_cost))
            .filter(|budget| (2..=MOST_CANDIDATES).contains(&budget.items.len()))
            .map(|budget| Cover {
                needs: needs(&budget, &rows),
                budget,
            })
            .filter(|cover| (FEWEST_NEEDS..=MOST_NEEDS).contains(&cover.needs.len()))
            .max_by_key(|cover| cover.needs.len())
    }
}

fn binding_rows(program: &Program) -> Vec<Packing> {
    let sides = (program.rows.iter()).flat_map(|row| Packing::sides_of(program, row));
    sides.filter(|side| !side.fits_all()).collect()
}

fn needs(budget: &Packing, rows: &[Packing]) -> Vec<Vec<usize>> {
    let candidates: FxHashMap<Truth, usize> = budget.truths().zip(0..).collect();
    let mut implied = candidates.clone();
    for row in rows {
        if let [(_, a), (_, b)] = row.items[..] {
            for (literal, consequence) in [(a, b.negated()), (b, a.negated())] {
                if let Some(&candidate) = candidates.get(&consequence) {
                    implied.entry(literal).or_insert(candidate);
                }
            }
        }
    }
    let need_of = |row: &Packing| -> Option<Vec<usize>> {
        let clause = row.truths().map(Truth::negated);
        let need: Option<Vec<usize>> = clause.map(|it| implied.get(&it).copied()).collect();
        Some(need?.into_iter().sorted_unstable().dedup().collect())
    };
    let mut needs = rows.iter().filter_map(need_of).unique().collect_vec();
    needs.sort_by_key(Vec::len);
    needs
}
