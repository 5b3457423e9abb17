//! Encodings written straight into a running solver: rustsat's incremental ones, and our own.

use itertools::Itertools;
use rr2sat_encodings::{Circuit, Cnf, Lit};
use rustsat::encodings::CollectClauses;
use rustsat::encodings::card::{self, BoundUpper as _, BoundUpperIncremental as _};
use rustsat::instances::{BasicVarManager, ManageVars};
use rustsat::types::{self, Clause, Var};

use crate::error::{Error, Result};
use crate::solve::sat::Sat;

/// rustsat counts variables from 0, and has no constants.
pub(super) fn to_rustsat(lit: Lit) -> types::Lit {
    types::Lit::new(lit.variable() as u32 - 1, lit.is_negative())
}

pub(super) fn from_rustsat(lit: types::Lit) -> Lit {
    Lit::from_dimacs(lit.to_ipasir())
}

/// Passes rustsat's clauses on to the solver.
pub(super) struct Collector<'a> {
    sat: &'a mut Sat,
    clauses: usize,
}

impl CollectClauses for Collector<'_> {
    fn n_clauses(&self) -> usize {
        self.clauses
    }

    fn extend_clauses<T: IntoIterator<Item = Clause>>(
        &mut self,
        clauses: T,
    ) -> Result<(), rustsat::OutOfMemory> {
        for clause in clauses {
            let lits = clause.into_iter().map(from_rustsat).collect_vec();
            self.sat.add(&lits);
            self.clauses += 1;
        }
        Ok(())
    }
}

/// Lets one of rustsat's encoders add clauses and variables to the solver.
pub(super) fn encode(
    sat: &mut Sat,
    work: impl FnOnce(&mut Collector, &mut dyn ManageVars) -> Result<(), rustsat::OutOfMemory>,
) -> Result<()> {
    let mut variables = BasicVarManager::from_next_free(Var::new(sat.variables() as u32));
    work(&mut Collector { sat, clauses: 0 }, &mut variables).map_err(Error::internal)?;
    // It may have taken variables that no clause has yet.
    sat.reserve(variables.n_used() as usize);
    Ok(())
}

/// A count of true literals whose bound can be raised step by step.
pub(crate) struct Totalizer(card::Totalizer);

impl Totalizer {
    pub fn new(lits: impl IntoIterator<Item = Lit>) -> Totalizer {
        Totalizer(lits.into_iter().map(to_rustsat).collect())
    }

    /// A literal that allows at most `k`; `None` if there are no more than that anyway.
    pub fn at_most(&mut self, sat: &mut Sat, k: usize) -> Result<Option<Lit>> {
        let Totalizer(totalizer) = self;
        encode(sat, |clauses, variables| {
            totalizer.encode_ub_change(k..=k, clauses, variables)
        })?;
        let assumptions = totalizer.enforce_ub(k).map_err(Error::internal)?;
        Ok(assumptions.first().copied().map(from_rustsat))
    }
}

/// Adds to the solver what `build` requires or relies on, in a circuit whose inputs are the solver's
/// variables. Returns the literals that `build` does, as the solver knows them.
pub(crate) fn add_circuit(sat: &mut Sat, build: impl FnOnce(&mut Circuit) -> Vec<Lit>) -> Vec<Lit> {
    let addition = Addition::new(sat.variables(), build);
    addition.for_each_clause(|clause| sat.add(clause));
    sat.reserve(addition.variables);
    addition.outputs
}

/// A circuit on the variables of an existing formula, numbered to go on from them.
pub(super) struct Addition {
    /// In the circuit's own numbering.
    cnf: Cnf,
    /// By variable of the circuit: the formula's literal for it.
    placed: Vec<Lit>,
    /// Pairs of the formula's literals that the circuit has found to be equal.
    merged: Vec<(Lit, Lit)>,
    /// The formula's, and the new ones.
    variables: usize,
    outputs: Vec<Lit>,
}

impl Addition {
    pub fn new(mut variables: usize, build: impl FnOnce(&mut Circuit) -> Vec<Lit>) -> Addition {
        // It has no limit on clauses. A full circuit would leave its constraints out without a word.
        let mut circuit = Circuit::default();
        let mut inputs = (0..variables).map(|_| circuit.input()).collect_vec();
        let mut outputs = build(&mut circuit);
        let cnf = circuit.finish(inputs.iter_mut().chain(&mut outputs)).cnf;

        // The circuit has renumbered its variables, and may have fixed or merged some inputs.
        let mut known = vec![None; cnf.variables() + 1];
        known[Lit::TRUE.variable()] = Some(Lit::TRUE);
        let mut merged = Vec::new();
        for (variable, became) in (1..).zip(inputs) {
            let own = Lit::positive(variable).negated_if(became.is_negative());
            match known[became.variable()] {
                Some(same) => merged.push((own, same)),
                None => known[became.variable()] = Some(own),
            }
        }
        let mut placed = Vec::with_capacity(known.len());
        for lit in known {
            if let Some(lit) = lit {
                placed.push(lit);
            } else {
                variables += 1;
                placed.push(Lit::positive(variables));
            }
        }
        Addition {
            cnf,
            outputs: outputs.iter().map(|&lit| place(&placed, lit)).collect(),
            placed,
            merged,
            variables,
        }
    }

    /// The clauses may hold constants.
    pub fn for_each_clause(&self, mut add: impl FnMut(&[Lit])) {
        for &(a, b) in &self.merged {
            add(&[a, !b]);
            add(&[!a, b]);
        }
        for clause in self.cnf.iter() {
            add(&clause
                .iter()
                .map(|&lit| place(&self.placed, lit))
                .collect_vec());
        }
    }
}

fn place(placed: &[Lit], lit: Lit) -> Lit {
    placed[lit.variable()].negated_if(lit.is_negative())
}
