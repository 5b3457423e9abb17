//! Bounds a cost of a few integers by a linear relaxation for each.
//!
//! In fractions, the busiest and the idlest nurse both have the average. Taken one at a time, the first is
//! rounded up and the second down, which shows that they differ.

use super::portfolio::Board;
use super::problem::Pipeline;
use super::relaxer::{Approximation, post_floor};
use crate::linear::{Aim, Certificate, Program};

pub(super) struct TermFloors {
    constant: i128,
    terms: Vec<Term>,
}

struct Term {
    /// With this term for its whole cost.
    program: Program,
    method: Approximation,
}

impl TermFloors {
    /// `None` unless the cost has several terms, but few.
    pub fn new(program: &Program) -> Option<TermFloors> {
        let (constant, programs) = program.by_terms()?;
        let term = |program| Term {
            method: Approximation::new(&program, Aim::Cheapest),
            program,
        };
        let terms = programs.into_iter().map(term).collect();
        Some(TermFloors { constant, terms })
    }

    pub fn work(&mut self, effort: u64, pipeline: &Pipeline, board: &Board) {
        let each = effort / self.terms.len() as u64;
        let mut floor = Some(self.constant);
        for Term { program, method } in &mut self.terms {
            if !method.is_done() {
                method.advance(each, &board.stop);
            }
            let certificate = Certificate::for_cost(program, &program.bounds, method.multipliers());
            floor = floor
                .zip(certificate)
                .and_then(|(sum, it)| sum.checked_add(it.least_cost()));
        }
        if let Some(floor) = floor {
            post_floor(floor, pipeline, board);
        }
    }

    pub fn is_done(&self) -> bool {
        self.terms.iter().all(|term| term.method.is_done())
    }
}
