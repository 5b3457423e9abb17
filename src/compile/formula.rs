//! Clauses and costs, with no model behind them.

use itertools::Itertools;
use rr2sat_encodings::{Cnf, Lit};

use super::Assignment;
use crate::error::{Error, Result};

/// Hard clauses, and for MaxSAT the literals that cost something when false.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Formula {
    pub cnf: Cnf,
    /// Each variable at most once. The weights are positive and their sum fits 63 bits.
    pub soft: Vec<(u64, Lit)>,
    /// The cost when no soft literal is false. `None` if the formula does not optimise.
    pub offset: Option<i128>,
    /// Counts that the clauses enforce, for the linear relaxation. Files do not carry them.
    pub rows: Vec<Row>,
    /// Runs of literals that cost when true, each implying the one before. Files do not carry these either.
    pub ladders: Vec<Vec<Lit>>,
}

/// From `low` to `high` of the literals are true.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    pub lits: Vec<Lit>,
    pub low: i64,
    pub high: i64,
}

impl Row {
    /// Without its constants, or `None` if it then says no more than a clause could.
    pub fn tidied(mut self) -> Option<Row> {
        let certain = self.lits.iter().filter(|&&lit| lit == Lit::TRUE).count() as i64;
        self.lits.retain(|lit| !lit.is_constant());
        let length = self.lits.len() as i64;
        (self.low, self.high) = (
            (self.low - certain).max(0),
            (self.high - certain).min(length),
        );
        let is_one_variable = matches!(self.lits[..], [a, b] if a == !b);
        (length > 1 && !is_one_variable && (self.low > 0 || self.high < length)).then_some(self)
    }
}

impl Formula {
    /// Sets the cost to `constant + Σ weight · literal`. Weights may be negative and literals repeat.
    pub fn set_cost(
        &mut self,
        mut constant: i128,
        terms: impl IntoIterator<Item = (i128, Lit)>,
    ) -> Result<()> {
        let mut by_variable = Vec::new();
        for (weight, lit) in terms {
            // w·¬x is w − w·x.
            constant += if lit.is_negative() { weight } else { 0 };
            by_variable.push((
                lit.variable(),
                if lit.is_negative() { -weight } else { weight },
            ));
        }
        by_variable.sort_by_key(|&(variable, _)| variable);
        let merged = by_variable.into_iter().coalesce(|a, b| {
            if a.0 == b.0 {
                Ok((a.0, a.1 + b.1))
            } else {
                Err((a, b))
            }
        });
        let mut total = 0;
        self.soft.clear();
        for (variable, weight) in merged.filter(|&(_, weight)| weight != 0) {
            constant += if variable == 0 { weight } else { weight.min(0) };
            if variable != 0 {
                total += weight.abs();
                if i64::try_from(total).is_err() {
                    return Err(Error::input(
                        "overflow: the weights of the soft clauses add up to more than 2^63 − 1",
                    ));
                }
                self.soft.push((
                    weight.unsigned_abs() as u64,
                    Lit::positive(variable).negated_if(weight > 0),
                ));
            }
        }
        self.offset = Some(constant);
        Ok(())
    }

    pub fn cost(&self, assignment: &Assignment) -> i128 {
        let lost = self.soft.iter().filter(|&&(_, lit)| !assignment.holds(lit));
        self.offset.unwrap_or(0) + lost.map(|&(weight, _)| i128::from(weight)).sum::<i128>()
    }

    /// The position, from 1, of the first hard clause that the assignment falsifies.
    pub fn first_false_clause(&self, assignment: &Assignment) -> Option<usize> {
        self.cnf
            .iter()
            .position(|clause| !clause.iter().any(|&lit| assignment.holds(lit)))
            .map(|at| at + 1)
    }
}
