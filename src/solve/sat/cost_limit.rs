//! "The cost is at most k", for a k that keeps changing.

use itertools::Itertools;
use rr2sat_encodings::Lit;
use rr2sat_encodings::number::Unary;
use rr2sat_encodings::sum::Sum;
use rustc_hash::FxHashMap;
use rustsat::encodings::EnforceError;
use rustsat::encodings::pb::{self, DynamicPolyWatchdog, GeneralizedTotalizer};

use super::incremental::{add_circuit, encode, ours, theirs};
use crate::compile::Formula;
use crate::error::{Error, Result};
use crate::solve::sat::Sat;

/// Roughly what rustsat's encodings may grow to.
const MOST_CLAUSES: u128 = 2_000_000;

pub(crate) struct CostLimit {
    encoding: CostEncoding,
    offset: i128,
    /// Of all the weights.
    total: u64,
}

enum CostEncoding {
    Totalizer(Box<GeneralizedTotalizer>),
    Watchdog(Box<DynamicPolyWatchdog>),
    /// For a cost made of integers, which rustsat would take apart into unrelated literals.
    Order(Unary),
    /// The bits of the total, lowest first. rustsat's adder takes memory in proportion to the bound.
    Adder(Vec<Lit>),
}

impl CostLimit {
    /// No more than `highest` will be allowed.
    pub fn new(sat: &mut Sat, formula: &Formula, highest: i128) -> CostLimit {
        let (soft, offset) = (&formula.soft, formula.offset.unwrap_or(0));
        let (n, total) = (
            soft.len() as u128,
            soft.iter().map(|soft| soft.0).sum::<u64>(),
        );
        let heaviest = soft.iter().map(|soft| soft.0).max().unwrap_or(0);
        let sums = (highest - offset + i128::from(heaviest)).clamp(0, total.into()) as u128;
        // Each variable is there once, which matters: these encoders keep only the last weight of a literal.
        let terms = soft
            .iter()
            .map(|&(weight, lit)| (theirs(!lit), weight as usize));
        let is_bits = soft.iter().map(|soft| soft.0.ilog2()).all_unique();
        let encoding = match () {
            () if !formula.ladders.is_empty() || is_bits => {
                own_encoding(sat, formula, highest - offset + 1)
            }
            () if total <= 20_000 && sums * u128::from(total) <= MOST_CLAUSES => {
                CostEncoding::Totalizer(Box::new(terms.collect()))
            }
            () if total < 1 << 40
                && n * n * u128::from(heaviest.max(2).ilog2()) <= 2 * MOST_CLAUSES =>
            {
                CostEncoding::Watchdog(Box::new(terms.collect()))
            }
            () => own_encoding(sat, formula, highest - offset + 1),
        };
        CostLimit {
            encoding,
            offset,
            total,
        }
    }

    /// Assumptions that allow a cost of at most `cost`.
    pub fn at_most(&mut self, sat: &mut Sat, cost: i128) -> Result<Vec<Lit>> {
        let limit = cost - self.offset;
        match &mut self.encoding {
            _ if limit < 0 => Ok(vec![Lit::FALSE]),
            _ if limit >= self.total.into() => Ok(Vec::new()),
            CostEncoding::Totalizer(encoding) => extend(&mut **encoding, sat, limit as usize),
            CostEncoding::Watchdog(encoding) => extend(&mut **encoding, sat, limit as usize),
            CostEncoding::Order(total) => Ok(vec![!total.at_least(limit as i64 + 1)]),
            CostEncoding::Adder(bits) => {
                // A bit that the limit lacks may not be set along with all the higher bits that it has.
                let (switch, is_set) = (sat.fresh(), |j: &usize| limit >> j & 1 == 1);
                for j in (0..bits.len()).filter(|j| !is_set(j)) {
                    sat.add(
                        &(j..bits.len())
                            .filter(is_set)
                            .chain([j])
                            .map(|i| !bits[i])
                            .chain([!switch])
                            .collect_vec(),
                    );
                }
                Ok(vec![switch])
            }
        }
    }
}

fn extend(
    encoding: &mut impl pb::BoundUpperIncremental,
    sat: &mut Sat,
    limit: usize,
) -> Result<Vec<Lit>> {
    encode(sat, |clauses, variables| {
        encoding.encode_ub_change(limit..=limit, clauses, variables)
    })?;
    match encoding.enforce_ub(limit) {
        Ok(assumptions) => Ok(assumptions.into_iter().map(ours).collect()),
        Err(EnforceError::Unsat) => Ok(vec![Lit::FALSE]),
        Err(error) => Err(Error::internal(error)),
    }
}

/// The cost less its offset, with the literals of each ladder as one term.
///
/// Where a ladder's literals are not sorted this may differ from their weights' sum. It is still
/// never below the model's cost, and equal to it when every literal has its true meaning.
pub(crate) fn cost_sum(formula: &Formula) -> Sum {
    let mut weights: FxHashMap<Lit, u64> = formula
        .soft
        .iter()
        .map(|&(weight, lit)| (!lit, weight))
        .collect();
    let mut sum = Sum::default();
    for ladder in &formula.ladders {
        let steps = ladder
            .iter()
            .filter_map(|lit| weights.remove_entry(lit))
            .scan(0, |level, (lit, weight)| {
                *level += weight as i64;
                Some((*level, lit))
            });
        sum.add(
            1,
            &Unary::new([(0, Lit::TRUE)].into_iter().chain(steps)).into(),
        );
    }
    for (lit, weight) in weights.into_iter().sorted() {
        sum.add(weight.into(), &lit.into());
    }
    sum
}

fn own_encoding(sat: &mut Sat, formula: &Formula, cap: i128) -> CostEncoding {
    let (sum, mut levels) = (cost_sum(formula), None);
    let outputs = add_circuit(sat, |circuit| {
        match sum
            .to_unary(circuit, cap)
            .filter(|_| !formula.ladders.is_empty())
        {
            Some(total) => {
                total
                    .entries()
                    .iter()
                    .for_each(|entry| circuit.rely_on(!entry.1));
                let (values, lits): (Vec<i64>, Vec<Lit>) = total.entries().iter().copied().unzip();
                levels = Some(values);
                lits
            }
            None => sum
                .to_binary(circuit)
                .weighted_bits()
                .map(|(_, bit)| bit)
                .inspect(|&bit| circuit.define(bit))
                .collect(),
        }
    });
    match levels {
        Some(levels) => CostEncoding::Order(Unary::new(levels.into_iter().zip(outputs))),
        None => CostEncoding::Adder(outputs),
    }
}
