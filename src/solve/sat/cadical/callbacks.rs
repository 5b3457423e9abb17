//! What CaDiCaL calls while it runs: to ask whether to stop, and to tell of clauses and proof steps.

use std::cell::RefCell;
use std::rc::Rc;

use cadical_sys::{Learner, ProofTracer, Terminator};
use rr2sat_encodings::Lit;

use crate::limits::Stop;
use crate::solve::sat::sharing::LONGEST_SHARED_CLAUSE;

/// The short clauses that a solver has learnt since it last passed them on.
pub(super) type Learnt = Rc<RefCell<Vec<Vec<Lit>>>>;

/// Hears clauses a literal at a time, with 0 after each.
pub(super) struct Listener {
    clause: Vec<Lit>,
    learnt: Learnt,
}

impl Listener {
    pub fn new(learnt: Learnt) -> Listener {
        Listener {
            clause: Vec::new(),
            learnt,
        }
    }
}

impl Learner for Listener {
    fn learning(&mut self, size: i32) -> bool {
        size <= LONGEST_SHARED_CLAUSE as i32
    }

    fn learn(&mut self, lit: i32) {
        match lit {
            0 => (self.learnt.borrow_mut()).push(std::mem::take(&mut self.clause)),
            _ => self.clause.push(Lit::from_dimacs(lit)),
        }
    }
}

impl Terminator for Stop {
    fn terminated(&mut self) -> bool {
        self.is_due()
    }
}

/// The steps of a resolution proof. Clauses have the solver's own numbers.
pub(crate) trait ProofSteps {
    fn given(&mut self, id: i64);
    fn derived(&mut self, id: i64, clause: &[i32], antecedents: &[i64]);
    fn deleted(&mut self, id: i64);
}

pub(super) struct Tracer<T>(pub T);

impl<T: ProofSteps> ProofTracer for Tracer<T> {
    fn add_original_clause(&mut self, id: i64, _: bool, _: &[i32], _: bool) {
        self.0.given(id);
    }

    fn add_derived_clause(
        &mut self,
        id: i64,
        _: bool,
        _: i32,
        clause: &[i32],
        antecedents: &[i64],
    ) {
        self.0.derived(id, clause, antecedents);
    }

    fn delete_clause(&mut self, id: i64, _: bool, _: &[i32]) {
        self.0.deleted(id);
    }

    // The rest concerns incremental use and models, which a refutation of plain clauses has not.
    fn weaken_minus(&mut self, _: i64, _: &[i32]) {}
    fn strengthen(&mut self, _: i64) {}
    fn finalize_clause(&mut self, _: i64, _: &[i32]) {}
    fn add_assumption(&mut self, _: i32) {}
    fn add_constraint(&mut self, _: &[i32]) {}
    fn reset_assumptions(&mut self) {}
    fn add_assumption_clause(&mut self, _: i64, _: &[i32], _: &[i64]) {}
    fn conclude_sat(&mut self, _: i32, _: &[i32]) {}
    fn conclude_unsat(&mut self, _: i32, _: &[i64]) {}
    fn conclude_unknown(&mut self, _: &[i32]) {}
}
