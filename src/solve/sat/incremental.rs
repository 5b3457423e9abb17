//! Encodings written straight into a running solver: rustsat's incremental ones, and our own.

use itertools::Itertools;
use rr2sat_encodings::{Circuit, Lit};
use rustsat::encodings::CollectClauses;
use rustsat::encodings::card::{self, BoundUpper as _, BoundUpperIncremental as _};
use rustsat::instances::{BasicVarManager, ManageVars};
use rustsat::types::{self, Clause, Var};

use crate::error::{Error, Result};
use crate::solve::sat::Sat;

pub(crate) fn theirs(lit: Lit) -> types::Lit {
    types::Lit::new(lit.variable() as u32 - 1, lit.is_negative())
}

pub(crate) fn ours(lit: types::Lit) -> Lit {
    Lit::from_dimacs(lit.to_ipasir())
}

pub(crate) struct Collector<'a>(&'a mut Sat, usize);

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

pub(crate) fn encode(
    sat: &mut Sat,
    work: impl FnOnce(&mut Collector, &mut dyn ManageVars) -> Result<(), rustsat::OutOfMemory>,
) -> Result<()> {
    let mut variables = BasicVarManager::from_next_free(Var::new(sat.variables() as u32));
    work(&mut Collector(sat, 0), &mut variables).map_err(Error::internal)?;
    sat.reserve(variables.n_used() as usize);
    Ok(())
}

/// A count of true literals whose bound can be raised step by step.
pub(crate) struct Totalizer(card::Totalizer);

impl Totalizer {
    pub fn new(lits: impl IntoIterator<Item = Lit>) -> Totalizer {
        Totalizer(lits.into_iter().map(theirs).collect())
    }

    /// A literal that allows at most `k`; `None` if there are no more than that anyway.
    pub fn at_most(&mut self, sat: &mut Sat, k: usize) -> Result<Option<Lit>> {
        encode(sat, |clauses, variables| {
            self.0.encode_ub_change(k..=k, clauses, variables)
        })?;
        Ok(self
            .0
            .enforce_ub(k)
            .map_err(Error::internal)?
            .first()
            .copied()
            .map(ours))
    }
}

/// Adds to the solver what `build` requires or relies on, in a circuit whose inputs are the solver's
/// variables. Returns the literals that `build` does, as the solver knows them.
pub(crate) fn add_circuit(sat: &mut Sat, build: impl FnOnce(&mut Circuit) -> Vec<Lit>) -> Vec<Lit> {
    let mut circuit = Circuit::default();
    let mut inputs = (0..sat.variables()).map(|_| circuit.input()).collect_vec();
    let mut outputs = build(&mut circuit);
    let cnf = circuit.finish(inputs.iter_mut().chain(&mut outputs)).cnf;

    // The circuit has renumbered its variables, and may have fixed or merged some inputs.
    let mut placed = vec![None; cnf.variables() + 1];
    placed[0] = Some(Lit::TRUE);
    for (own, became) in (1..).map(Lit::positive).zip(inputs) {
        let own = own.negated_if(became.is_negative());
        let same = *placed[became.variable()].get_or_insert(own);
        if same != own {
            [[own, !same], [!own, same]]
                .iter()
                .for_each(|clause| sat.add(clause));
        }
    }
    let placed = placed
        .into_iter()
        .map(|lit| lit.unwrap_or_else(|| sat.fresh()))
        .collect_vec();
    let place = |lit: &Lit| placed[lit.variable()].negated_if(lit.is_negative());
    cnf.iter()
        .for_each(|clause| sat.add(&clause.iter().map(place).collect_vec()));
    outputs.iter().map(place).collect()
}
