//! The prover of a model with no objective.

use std::sync::Arc;

use crate::error::Result;
use crate::solve::portfolio::{Board, Worker};
use crate::solve::sat::{Sat, Verdict, Workload};
use crate::solve::task::Task;

/// Plain CDCL.
pub(super) struct Decider {
    task: Arc<Task>,
    sat: Sat,
}

impl Decider {
    pub fn new(task: Arc<Task>, seed: u64, board: &Board) -> Decider {
        let sat = Sat::new(&task.formula.cnf, Workload::Balanced, seed, &board.stop);
        Decider { task, sat }
    }
}

impl Worker for Decider {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        const WORK_PER_CONFLICT: u64 = 500;
        match self.sat.solve(&[], Some(effort / WORK_PER_CONFLICT)) {
            Verdict::Satisfiable => drop(board.offer(self.task.accept(self.sat.assignment())?)),
            Verdict::Unsatisfiable => board.exhaust(),
            Verdict::Unknown => {}
        }
        Ok(())
    }
}
