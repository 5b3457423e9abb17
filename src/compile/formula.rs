//! Clauses and costs, with no model behind them.

use rr2sat_encodings::{Cnf, Lit};

use super::Assignment;
use crate::error::{Error, Result};

/// The MaxSAT Evaluation's limit. It leaves room in 64 bits for the weight that marks hard clauses.
const HEAVIEST_TOTAL: u64 = u64::MAX - 1;
/// Costs are added and scaled in 128 bits, for which this leaves room. Only edited comments pass it.
const LARGEST_OFFSET: u128 = 1 << 96;

/// Hard clauses, and for MaxSAT the literals that cost something when false.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Formula {
    pub cnf: Cnf,
    /// Each variable at most once. The weights are positive and add up to at most [`HEAVIEST_TOTAL`].
    pub soft: Vec<(u64, Lit)>,
    /// The cost when no soft literal is false. `None` if the formula does not optimise.
    pub offset: Option<i128>,
    /// Runs of literals that cost when true, each implying the one before. Files do not carry these.
    pub ladders: Vec<Vec<Lit>>,
}

impl Formula {
    /// Sets the cost to `constant + Σ weight · literal`. Weights may be negative and literals repeat.
    pub fn set_cost(
        &mut self,
        constant: i128,
        terms: impl IntoIterator<Item = (i128, Lit)>,
    ) -> Result<()> {
        let overflow = || {
            Error::input("overflow: the weights of the soft clauses add up to more than 2^64 − 2")
        };
        let (mut offset, by_variable) = on_variables(constant, terms).ok_or_else(overflow)?;
        let mut total: u128 = 0;
        self.soft.clear();
        for (variable, weight) in by_variable {
            total = total.saturating_add(weight.unsigned_abs());
            if total > HEAVIEST_TOTAL.into() {
                return Err(overflow());
            }
            // For w < 0, w·x is w + |w|·¬x.
            offset = offset.saturating_add(weight.min(0));
            let free = Lit::positive(variable).negated_if(weight > 0);
            self.soft.push((weight.unsigned_abs() as u64, free));
        }
        if offset.unsigned_abs() > LARGEST_OFFSET {
            return Err(Error::input(
                "overflow: the constant part of the cost is beyond 2^96",
            ));
        }
        self.offset = Some(offset);
        Ok(())
    }

    /// The cost when no soft literal is false. A formula that does not optimise costs 0.
    pub fn lowest_cost(&self) -> i128 {
        self.offset.unwrap_or(0)
    }

    /// The cost when every soft literal is false.
    pub fn highest_cost(&self) -> i128 {
        self.lowest_cost() + i128::from(self.total_weight())
    }

    pub fn total_weight(&self) -> u64 {
        self.soft.iter().map(|&(weight, _)| weight).sum()
    }

    pub fn cost(&self, assignment: &Assignment) -> i128 {
        let mut cost = self.lowest_cost();
        for &(weight, lit) in &self.soft {
            if !assignment.holds(lit) {
                cost += i128::from(weight);
            }
        }
        cost
    }

    /// The position, from 1, of the first hard clause that the assignment falsifies.
    pub fn first_false_clause(&self, assignment: &Assignment) -> Option<usize> {
        self.cnf
            .iter()
            .position(|clause| !clause.iter().any(|&lit| assignment.holds(lit)))
            .map(|at| at + 1)
    }
}

/// The same sum as a constant and one weight, not 0, on each of some variables. `None` on overflow.
fn on_variables(
    mut constant: i128,
    terms: impl IntoIterator<Item = (i128, Lit)>,
) -> Option<(i128, Vec<(usize, i128)>)> {
    let mut unmerged = Vec::new();
    for (weight, lit) in terms {
        match lit {
            Lit::FALSE => {}
            Lit::TRUE => constant = constant.checked_add(weight)?,
            // w·¬x is w − w·x.
            _ if lit.is_negative() => {
                constant = constant.checked_add(weight)?;
                unmerged.push((lit.variable(), weight.checked_neg()?));
            }
            _ => unmerged.push((lit.variable(), weight)),
        }
    }
    unmerged.sort_by_key(|&(variable, _)| variable);

    let mut merged: Vec<(usize, i128)> = Vec::new();
    for (variable, weight) in unmerged {
        match merged.last_mut() {
            Some((last, sum)) if *last == variable => *sum = sum.checked_add(weight)?,
            _ => merged.push((variable, weight)),
        }
    }
    merged.retain(|&(_, weight)| weight != 0);
    Some((constant, merged))
}
