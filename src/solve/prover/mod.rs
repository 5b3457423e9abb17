//! The workers that look for a refutation or a bound, on the formula without mirrored solutions.

mod bounder;
mod cores;
mod decider;
mod gap;
mod relaxation;

use bounder::Bounder;
use decider::Decider;
#[cfg(test)]
pub(crate) use gap::optimum_by_relaxation;

use super::portfolio::{Board, Worker};
use super::problem::Problem;
use crate::error::Result;
use crate::presolve::Lever;

pub(super) fn start(problem: &Problem, seed: u64, board: &Board) -> Result<Box<dyn Worker>> {
    let task = problem.reduced()?;
    if problem.optimises() {
        let may_relax = problem.with_lever(Lever::Relaxation).is_some();
        Ok(Box::new(Bounder::new(task, may_relax, seed, board)))
    } else {
        Ok(Box::new(Decider::new(task, seed, board)))
    }
}
