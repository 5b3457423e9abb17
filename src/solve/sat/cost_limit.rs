//! "The cost is at most k", for a k that keeps changing.

use itertools::Itertools;
use rr2sat_encodings::number::Unary;
use rr2sat_encodings::sum::Sum;
use rr2sat_encodings::{Cnf, Lit};
use rustc_hash::FxHashMap;
use rustsat::encodings::EnforceError;
use rustsat::encodings::pb::{self, DynamicPolyWatchdog, GeneralizedTotalizer};

use super::incremental::{Addition, add_circuit, encode, from_rustsat, to_rustsat};
use crate::compile::Formula;
use crate::error::{Error, Result};
use crate::solve::sat::Sat;

/// Roughly what rustsat's encodings may grow to.
const MOST_CLAUSES: u128 = 2_000_000;
/// The generalised totalizer keeps a table of partial sums at each node, which grows with the total.
const HEAVIEST_FOR_TOTALIZER: u64 = 20_000;
/// rustsat does its arithmetic on weights in a `usize`, so they stay far from the end of that.
const HEAVIEST_FOR_WATCHDOG: u64 = 1 << 40;

pub(crate) struct CostLimit {
    encoding: CostEncoding,
    lowest_cost: i128,
    total_weight: u64,
}

/// Each stands for the weight of the false soft literals.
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
        CostLimit {
            encoding: CostEncoding::new(sat, formula, highest - formula.lowest_cost()),
            lowest_cost: formula.lowest_cost(),
            total_weight: formula.total_weight(),
        }
    }

    /// Assumptions that allow a cost of at most `cost`.
    pub fn at_most(&mut self, sat: &mut Sat, cost: i128) -> Result<Vec<Lit>> {
        let limit = cost - self.lowest_cost;
        if limit < 0 {
            return Ok(vec![Lit::FALSE]);
        }
        if limit >= self.total_weight.into() {
            return Ok(Vec::new());
        }
        match &mut self.encoding {
            CostEncoding::Totalizer(encoding) => extend(&mut **encoding, sat, narrowed(limit)?),
            CostEncoding::Watchdog(encoding) => extend(&mut **encoding, sat, narrowed(limit)?),
            CostEncoding::Order(total) => Ok(vec![!total.at_least(narrowed(limit + 1)?)]),
            CostEncoding::Adder(bits) => Ok(vec![bits_at_most(sat, bits, limit)]),
        }
    }
}

impl CostEncoding {
    /// The encoding that propagates best among those that are small enough, for limits up to `highest`.
    fn new(sat: &mut Sat, formula: &Formula, highest: i128) -> CostEncoding {
        let weights = || formula.soft.iter().map(|&(weight, _)| weight);
        // Such weights are the bits of a number already, or nearly.
        let is_binary = weights().map(u64::ilog2).all_unique();
        if !formula.ladders.is_empty() || is_binary {
            return CostEncoding::from_circuit(sat, formula, highest);
        }

        let total = formula.total_weight();
        let heaviest = weights().fold(1, u64::max);
        // Each variable is there once, which matters: these encoders keep only the last weight of a literal.
        let terms = formula.soft.iter();
        let terms = terms.map(|&(weight, lit)| (to_rustsat(!lit), weight as usize));

        let partial_sums = (highest + i128::from(heaviest)).clamp(0, total.into());
        let totalizer_clauses = partial_sums.unsigned_abs() * u128::from(total);
        if total <= HEAVIEST_FOR_TOTALIZER && totalizer_clauses <= MOST_CLAUSES {
            return CostEncoding::Totalizer(Box::new(terms.collect()));
        }
        // A totalizer for each bit of the weights.
        let count = formula.soft.len() as u128;
        let watchdog_clauses = count * count * u128::from(heaviest.max(2).ilog2()) / 2;
        let fits_rustsat = total < HEAVIEST_FOR_WATCHDOG && usize::try_from(2 * total).is_ok();
        if fits_rustsat && watchdog_clauses <= MOST_CLAUSES {
            return CostEncoding::Watchdog(Box::new(terms.collect()));
        }
        CostEncoding::from_circuit(sat, formula, highest)
    }

    /// The order encoding if the cost has ladders and that is small enough, and else the adder.
    fn from_circuit(sat: &mut Sat, formula: &Formula, highest: i128) -> CostEncoding {
        let sum = cost_sum(formula);
        let mut levels = None;
        let outputs = add_circuit(sat, |circuit| {
            if !formula.ladders.is_empty()
                && let Some(total) = sum.to_unary(circuit, highest + 1)
            {
                let (values, reached): (Vec<i64>, Vec<Lit>) =
                    total.entries().iter().copied().unzip();
                for &lit in &reached {
                    circuit.rely_on(!lit);
                }
                levels = Some(values);
                return reached;
            }
            let total = sum.to_binary(circuit);
            let bits = total.weighted_bits().map(|(_, bit)| bit).collect_vec();
            for &bit in &bits {
                circuit.define(bit);
            }
            bits
        });
        match levels {
            Some(levels) => CostEncoding::Order(Unary::new(levels.into_iter().zip(outputs))),
            None => CostEncoding::Adder(outputs),
        }
    }
}

/// An encoding with a narrower type is chosen only if the total weight fits that.
fn narrowed<T: TryFrom<i128>>(limit: i128) -> Result<T> {
    T::try_from(limit).map_err(|_| Error::internal("a cost is too large for its encoding"))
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
        Ok(assumptions) => Ok(assumptions.into_iter().map(from_rustsat).collect()),
        Err(EnforceError::Unsat) => Ok(vec![Lit::FALSE]),
        Err(error) => Err(Error::internal(error)),
    }
}

/// A new literal that keeps a binary number at most `limit`, which has no more bits than it.
fn bits_at_most(sat: &mut Sat, bits: &[Lit], limit: i128) -> Lit {
    let switch = sat.fresh();
    let limit_has = |j: usize| limit >> j & 1 == 1;
    // A bit that the limit lacks may not be set along with all the higher bits that it has.
    for j in (0..bits.len()).filter(|&j| !limit_has(j)) {
        let higher = (j + 1..bits.len()).filter(|&i| limit_has(i));
        let mut clause = higher.map(|i| !bits[i]).collect_vec();
        clause.extend([!bits[j], !switch]);
        sat.add(&clause);
    }
    switch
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
        let mut level: i64 = 0;
        let mut steps = vec![(level, Lit::TRUE)];
        for lit in ladder {
            // A step that would take the term past 64 bits stays a term of its own.
            if let Some(&weight) = weights.get(lit)
                && let Some(next) = level.checked_add_unsigned(weight)
            {
                weights.remove(lit);
                level = next;
                steps.push((level, *lit));
            }
        }
        sum.add(1, &Unary::new(steps).into());
    }
    for (lit, weight) in weights.into_iter().sorted() {
        sum.add(weight.into(), &lit.into());
    }
    sum
}

impl Formula {
    /// The hard clauses and "the cost is at most `cost`", for a solver that takes no assumptions.
    /// The formula's variables keep their numbers.
    pub fn into_clauses_within(self, cost: i128) -> Cnf {
        if cost >= self.highest_cost() {
            return self.cnf;
        }
        let addition = Addition::new(self.cnf.variables(), |circuit| {
            // With the ladders sorted, the sum is exactly what the soft literals cost.
            for ladder in &self.ladders {
                for (&lower, &higher) in ladder.iter().tuple_windows() {
                    circuit.clause([!higher, lower]);
                }
            }
            let affordable = cost_sum(&self).within(circuit, 0, cost - self.lowest_cost());
            circuit.require(affordable);
            Vec::new()
        });
        let mut cnf = self.cnf;
        addition.for_each_clause(|clause| cnf.add(clause));
        cnf
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use rustc_hash::FxHashSet;

    use super::*;
    use crate::compile::Assignment;
    use crate::limits::Stop;
    use crate::solve::sat::{Verdict, Workload};

    const VARIABLES: usize = 5;

    /// Each variable costs when true. With `has_ladder`, the first three are one integer.
    fn formula(rng: &mut Rng, heaviest: u64, has_ladder: bool) -> Formula {
        let lits = (1..=VARIABLES).map(Lit::positive).collect_vec();
        let mut formula = Formula::default();
        formula.cnf.declare(VARIABLES);
        if has_ladder {
            formula.cnf.add(&[!lits[1], lits[0]]);
            formula.cnf.add(&[!lits[2], lits[1]]);
            formula.ladders.push(lits[..3].to_vec());
        }
        let weight = |lit| (rng.u64(heaviest / 2 + 1..=heaviest).into(), lit);
        formula.set_cost(-7, lits.into_iter().map(weight)).unwrap();
        formula
    }

    fn solutions(formula: &Formula) -> Vec<Assignment> {
        let spell = |bits: u32| Assignment::new((0..VARIABLES).map(|j| bits >> j & 1 == 1));
        let all = (0..1 << VARIABLES).map(spell);
        all.filter(|assignment| formula.first_false_clause(assignment).is_none())
            .collect()
    }

    #[test]
    fn every_encoding_allows_just_the_assignments_within_the_limit() {
        let mut rng = Rng::with_seed(1);
        let mut encodings = FxHashSet::default();
        let solver = |cnf: &Cnf| Sat::new(cnf, Workload::Incremental, 0, &Stop::default());
        for heaviest in [1, 9, 100_000, 1 << 59, u64::MAX / 5 - 1] {
            for has_ladder in [false, true] {
                let formula = formula(&mut rng, heaviest, has_ladder);
                let mut sat = solver(&formula.cnf);
                let mut limit = CostLimit::new(&mut sat, &formula, formula.highest_cost());
                encodings.insert(std::mem::discriminant(&limit.encoding));

                for assignment in solutions(&formula) {
                    let cost = formula.cost(&assignment);
                    let lits = assignment.literals().collect_vec();
                    for (allowed, expected) in [
                        (cost, Verdict::Satisfiable),
                        (cost - 1, Verdict::Unsatisfiable),
                    ] {
                        let mut assumed = limit.at_most(&mut sat, allowed).unwrap();
                        assumed.extend(&lits);
                        assert_eq!(sat.solve(&assumed, None), expected, "{formula:?}");
                        let mut plain = solver(&formula.clone().into_clauses_within(allowed));
                        assert_eq!(plain.solve(&lits, None), expected, "{formula:?}");
                    }
                }
            }
        }
        assert_eq!(encodings.len(), 4);
    }
}
