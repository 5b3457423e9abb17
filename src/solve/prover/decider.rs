//! The prover of a model with no objective.

use std::sync::Arc;

use crate::error::Result;
use crate::solve::portfolio::{Board, Worker};
use crate::solve::sat::{EASY_CONFLICTS, Sat, Verdict, Workload};
use crate::solve::task::Task;

pub(super) const WORK_PER_CONFLICT: u64 = 500;
/// Up to this size a formula is quick to load twice.
const EASY_CLAUSES: usize = 100_000;

/// Plain CDCL.
pub(super) struct Decider {
    task: Arc<Task>,
    sat: Sat,
    /// Makes the solution of an easy formula depend on the seed. It is dropped after one short try.
    varied: Option<Sat>,
}

impl Decider {
    pub fn new(task: Arc<Task>, seed: u64, board: &Board) -> Decider {
        let cnf = &task.formula.cnf;
        let may_vary = seed != 0 && cnf.len() <= EASY_CLAUSES;
        let mut sat = Sat::new(cnf, Workload::Balanced, seed, &board.stop);
        sat.share(board.pool(&task));
        Decider {
            sat,
            varied: may_vary.then(|| Sat::varied(cnf, Workload::Balanced, seed, &board.stop)),
            task,
        }
    }
}

impl Worker for Decider {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        if let Some(mut varied) = self.varied.take() {
            decide(&self.task, &mut varied, EASY_CONFLICTS, board)?;
        }
        decide(&self.task, &mut self.sat, effort / WORK_PER_CONFLICT, board)
    }
}

fn decide(task: &Task, sat: &mut Sat, conflicts: u64, board: &Board) -> Result<()> {
    match sat.solve(&[], Some(conflicts)) {
        Verdict::Satisfiable => drop(board.offer(task.accept(sat.assignment())?)),
        Verdict::Unsatisfiable => board.exhaust(),
        Verdict::Unknown => {}
    }
    Ok(())
}
