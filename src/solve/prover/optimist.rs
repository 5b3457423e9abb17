//! Looks for a solution that costs nothing, with the soft literals as unit clauses.
//!
//! The first call of core-guided search asks the same under assumptions, but the solver can
//! simplify nothing by those, and has to decide them again after each restart.

use std::sync::Arc;

use super::decider::WORK_PER_CONFLICT;
use crate::error::Result;
use crate::solve::portfolio::Board;
use crate::solve::sat::{Sat, Verdict, Workload};
use crate::solve::task::Task;

pub(super) struct Optimist {
    task: Arc<Task>,
    sat: Sat,
}

impl Optimist {
    /// `None` if there is no room for it.
    pub fn new(task: Arc<Task>, seed: u64, board: &Board) -> Option<Optimist> {
        let formula = &task.formula;
        if !board.room.admit(&formula.cnf) {
            return None;
        }
        let mut sat = Sat::new(&formula.cnf, Workload::Finding, seed, &board.stop);
        for &(_, lit) in &formula.soft {
            sat.add(&[lit]);
        }
        Some(Optimist { task, sat })
    }

    /// Says whether further turns may be of use.
    pub fn work(&mut self, effort: u64, board: &Board) -> Result<bool> {
        let (formula, sat) = (&self.task.formula, &mut self.sat);
        if board.standing().bound > formula.lowest_cost() {
            return Ok(false);
        }
        match sat.solve(&[], Some(effort / WORK_PER_CONFLICT)) {
            Verdict::Satisfiable => drop(board.offer(self.task.accept(sat.assignment())?)),
            Verdict::Unsatisfiable => board.raise_bound(formula.lowest_cost() + 1),
            Verdict::Unknown => return Ok(true),
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use rr2sat_encodings::Lit;

    use super::*;
    use crate::compile::Formula;

    /// The best cost and the bound, where the cost is 7 and 5 more for each of two literals that is true.
    fn verdict(needs_one: bool) -> (Option<i128>, i128) {
        let lits = [1, 2].map(Lit::positive);
        let mut formula = Formula::default();
        formula.cnf.add(&[lits[0], lits[1].negated_if(!needs_one)]);
        formula.set_cost(7, lits.map(|lit| (5, lit))).unwrap();
        let task = Arc::new(Task {
            formula,
            meaning: None,
        });
        let board = Board::unheard(task.possible_costs());
        let mut optimist = Optimist::new(task, 0, &board).unwrap();
        assert!(!optimist.work(100_000, &board).unwrap());
        (board.best().map(|best| best.cost), board.standing().bound)
    }

    #[test]
    fn it_finds_the_lowest_cost_or_rules_out_just_that() {
        assert_eq!(verdict(false), (Some(7), 7));
        assert_eq!(verdict(true), (None, 8));
    }
}
