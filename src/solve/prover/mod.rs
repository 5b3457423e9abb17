//! The workers that look for a refutation or a bound, on the formula without mirrored solutions.

mod bounder;
mod cores;
mod decider;
mod gap;
mod relaxation;

use std::sync::Arc;

use bounder::Bounder;
use decider::Decider;
#[cfg(test)]
pub(crate) use gap::optimum_by_relaxation;

use super::portfolio::{Board, Worker};
use super::problem::Problem;
use crate::error::Result;

/// `None` if there is no room for it.
pub(super) fn start(
    problem: &Arc<Problem>,
    seed: u64,
    board: &Board,
) -> Result<Option<Box<dyn Worker>>> {
    let task = problem.reduced()?;
    if !board.room.admit(&task.formula.cnf) {
        return Ok(None);
    }
    Ok(Some(if problem.optimises() {
        Box::new(Bounder::new(problem.clone(), task, seed, board))
    } else {
        Box::new(Decider::new(task, seed, board))
    }))
}
