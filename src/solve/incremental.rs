//! rustsat's incremental encodings, written straight into a running solver.

use itertools::Itertools;
use rr2sat_encodings::sum::Sum;
use rr2sat_encodings::{Circuit, Lit};
use rustsat::encodings::card::{self, BoundUpper as _, BoundUpperIncremental as _};
use rustsat::encodings::pb::{self, DynamicPolyWatchdog, GeneralizedTotalizer};
use rustsat::encodings::{CollectClauses, EnforceError};
use rustsat::instances::{BasicVarManager, ManageVars};
use rustsat::types::{self, Clause, Var};

use super::cadical::Sat;
use crate::error::{Error, Result};

fn theirs(lit: Lit) -> types::Lit {
    types::Lit::new(lit.variable() as u32 - 1, lit.is_negative())
}

fn ours(lit: types::Lit) -> Lit {
    Lit::from_dimacs(lit.to_ipasir())
}

struct Collector<'a>(&'a mut Sat, usize);

impl CollectClauses for Collector<'_> {
    fn n_clauses(&self) -> usize {
        self.1
    }

    fn extend_clauses<T: IntoIterator<Item = Clause>>(
        &mut self,
        clauses: T,
    ) -> Result<(), rustsat::OutOfMemory> {
        for clause in clauses {
            self.0.add(&clause.into_iter().map(ours).collect_vec());
            self.1 += 1;
        }
        Ok(())
    }
}

fn encode(
    sat: &mut Sat,
    work: impl FnOnce(&mut Collector, &mut dyn ManageVars) -> Result<(), rustsat::OutOfMemory>,
) -> Result<()> {
    let mut variables = BasicVarManager::from_next_free(Var::new(sat.variables() as u32));
    work(&mut Collector(sat, 0), &mut variables).map_err(Error::internal)?;
    sat.reserve(variables.n_used() as usize);
    Ok(())
}

/// A count of true literals whose bound can be raised step by step.
pub(super) struct Totalizer(card::Totalizer);

impl Totalizer {
    pub fn new(lits: impl IntoIterator<Item = Lit>) -> Totalizer {
        Totalizer(lits.into_iter().map(theirs).collect())
    }

    /// A literal that allows at most `k`; `None` if there are no more than that anyway.
    pub fn at_most(&mut self, sat: &mut Sat, k: usize) -> Result<Option<Lit>> {
        encode(sat, |clauses, variables| self.0.encode_ub_change(k..=k, clauses, variables))?;
        Ok(self.0.enforce_ub(k).map_err(Error::internal)?.first().copied().map(ours))
    }
}

/// The total weight of the false soft literals, whose bound can be lowered step by step.
pub(super) struct CostLimit {
    encoding: Encoding,
    total: u64,
}

enum Encoding {
    Totalizer(Box<GeneralizedTotalizer>),
    Watchdog(Box<DynamicPolyWatchdog>),
    /// The bits of the total, lowest first. rustsat's adder takes memory in proportion to the bound.
    Adder(Vec<Lit>),
}

impl CostLimit {
    /// No literal may repeat, as these encoders would keep only its last weight.
    /// `highest` is the most that will be allowed.
    pub fn new(sat: &mut Sat, soft: &[(u64, Lit)], highest: i128) -> CostLimit {
        const MOST_CLAUSES: u128 = 1_000_000;
        let terms = soft.iter().map(|&(weight, lit)| (theirs(!lit), weight as usize));
        let (n, total) = (soft.len() as u128, soft.iter().map(|soft| soft.0).sum::<u64>());
        let heaviest = soft.iter().map(|soft| soft.0).max().unwrap_or(0);
        let sums = (highest + i128::from(heaviest)).clamp(0, total.into()) as u128;
        let encoding = if total <= 20_000 && sums * u128::from(total) <= 2 * MOST_CLAUSES {
            Encoding::Totalizer(Box::new(terms.collect()))
        } else if n > 1 && total < 1 << 40 && n * n * u128::from(heaviest.max(2).ilog2()) <= 4 * MOST_CLAUSES
        {
            Encoding::Watchdog(Box::new(terms.collect()))
        } else {
            Encoding::Adder(add_up(sat, soft))
        };
        CostLimit { encoding, total }
    }

    /// Assumptions that allow a weight of at most `limit`.
    pub fn at_most(&mut self, sat: &mut Sat, limit: i128) -> Result<Vec<Lit>> {
        fn bound(
            encoding: &mut impl pb::BoundUpperIncremental,
            sat: &mut Sat,
            limit: usize,
        ) -> Result<Vec<Lit>> {
            encode(sat, |clauses, variables| encoding.encode_ub_change(limit..=limit, clauses, variables))?;
            match encoding.enforce_ub(limit) {
                Ok(assumptions) => Ok(assumptions.into_iter().map(ours).collect()),
                Err(EnforceError::Unsat) => Ok(vec![Lit::FALSE]),
                Err(error) => Err(Error::internal(error)),
            }
        }
        match &mut self.encoding {
            _ if limit < 0 => Ok(vec![Lit::FALSE]),
            _ if limit >= self.total.into() => Ok(Vec::new()),
            Encoding::Totalizer(encoding) => bound(&mut **encoding, sat, limit as usize),
            Encoding::Watchdog(encoding) => bound(&mut **encoding, sat, limit as usize),
            Encoding::Adder(bits) => {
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

fn add_up(sat: &mut Sat, soft: &[(u64, Lit)]) -> Vec<Lit> {
    graft(sat, |circuit| {
        let mut sum = Sum::default();
        soft.iter().for_each(|&(weight, lit)| sum.add(weight.into(), &(!lit).into()));
        sum.to_binary(circuit).weighted_bits().map(|(_, bit)| bit).collect()
    })
}

/// Adds to the solver what `build` requires and returns, in a circuit whose inputs are the solver's variables.
pub(super) fn graft(sat: &mut Sat, build: impl FnOnce(&mut Circuit) -> Vec<Lit>) -> Vec<Lit> {
    let mut circuit = Circuit::default();
    let mut inputs = (0..sat.variables()).map(|_| circuit.input()).collect_vec();
    let mut outputs = build(&mut circuit);
    outputs.iter().for_each(|&output| circuit.define(output));
    let cnf = circuit.finish(inputs.iter_mut().chain(&mut outputs)).cnf;

    // The circuit has renumbered its variables, and may have fixed or merged some inputs.
    let mut placed = vec![None; cnf.variables() + 1];
    placed[0] = Some(Lit::TRUE);
    for (own, became) in (1..).map(Lit::positive).zip(inputs) {
        let own = own.negated_if(became.is_negative());
        let same = *placed[became.variable()].get_or_insert(own);
        if same != own {
            [[own, !same], [!own, same]].iter().for_each(|clause| sat.add(clause));
        }
    }
    let placed = placed.into_iter().map(|lit| lit.unwrap_or_else(|| sat.fresh())).collect_vec();
    let place = |lit: &Lit| placed[lit.variable()].negated_if(lit.is_negative());
    cnf.iter().for_each(|clause| sat.add(&clause.iter().map(place).collect_vec()));
    outputs.iter().map(place).collect()
}
