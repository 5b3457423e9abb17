//! The prover of a model that optimises.

use std::sync::Arc;

use super::cores::CoreGuided;
use super::gap::GapCloser;
use crate::error::Result;
use crate::solve::portfolio::{Board, Worker};
use crate::solve::task::Task;

/// Core-guided search, which gives way to the linear relaxation where that proves more.
pub(super) struct Bounder {
    cores: CoreGuided,
    unrelaxed: Option<Arc<Task>>,
    gap: Option<GapCloser>,
    seed: u64,
}

impl Bounder {
    pub fn new(task: Arc<Task>, may_relax: bool, seed: u64, board: &Board) -> Bounder {
        Bounder {
            unrelaxed: may_relax.then(|| task.clone()),
            cores: CoreGuided::new(task, seed, board),
            gap: None,
            seed,
        }
    }
}

impl Worker for Bounder {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        let leads = board.standing().bound <= Some(self.cores.bound());
        let (for_cores, for_gap) = if leads {
            (effort, effort / 8)
        } else {
            (effort / 8, effort)
        };
        self.gap
            .as_mut()
            .map_or(Ok(()), |gap| gap.work(for_gap, board))?;
        self.cores.work(
            if self.gap.is_some() {
                for_cores
            } else {
                effort
            },
            board,
        )?;
        if let Some(task) = self.unrelaxed.take().filter(|_| !board.stop.is_due()) {
            self.gap = GapCloser::new(task, self.seed, board);
        }
        Ok(())
    }
}
