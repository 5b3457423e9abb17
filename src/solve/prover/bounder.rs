//! The prover of a model that optimises.

use std::sync::Arc;

use super::cores::CoreGuided;
use super::gap::GapCloser;
use crate::effects::Effect;
use crate::error::Result;
use crate::presolve::Lever;
use crate::solve::portfolio::{Board, Worker};
use crate::solve::problem::Problem;
use crate::solve::task::Task;

/// The method that is behind still gets a turn's effort over this, since it may yet overtake.
const TRAILING_DIVISOR: u64 = 8;

/// Core-guided search, which gives way to the linear relaxation where that proves more.
pub(super) struct Bounder {
    problem: Arc<Problem>,
    cores: CoreGuided,
    /// The task, until its relaxation has been tried. That waits a turn, in which cores settle easy ones.
    to_relax: Option<Arc<Task>>,
    gap: Option<GapCloser>,
    seed: u64,
}

impl Bounder {
    pub fn new(problem: Arc<Problem>, task: Arc<Task>, seed: u64, board: &Board) -> Bounder {
        let may_relax = problem.with_lever(Lever::Relaxation).is_some();
        Bounder {
            problem,
            to_relax: may_relax.then(|| task.clone()),
            cores: CoreGuided::new(task, seed, board),
            gap: None,
            seed,
        }
    }
}

impl Worker for Bounder {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        let cores_lead = board.standing().bound <= self.cores.bound();
        match &mut self.gap {
            None => self.cores.work(effort, board)?,
            Some(gap) if cores_lead => {
                gap.work(effort / TRAILING_DIVISOR, board)?;
                self.cores.work(effort, board)?;
            }
            Some(gap) => {
                gap.work(effort, board)?;
                self.cores.work(effort / TRAILING_DIVISOR, board)?;
            }
        }
        if !board.stop.is_due()
            && let Some(task) = self.to_relax.take()
        {
            self.gap = GapCloser::new(task, self.seed, board);
            if self.gap.is_some() {
                self.problem.note(Effect::RelaxationBound);
            }
        }
        Ok(())
    }
}
