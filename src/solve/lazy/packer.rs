//! The worker for models in which all-differents cross. It [walks](super::packing) until they all
//! hold, and the lazy solver then sees to the rest of the model.

use std::sync::Arc;

use super::driver::Driver;
use super::packing::Packing;
use crate::effects::Effect;
use crate::error::Result;
use crate::lazy::{Run, RunState};
use crate::solve::portfolio::{Board, Worker};
use crate::solve::problem::Pipeline;

const PROPOSALS_PER_WORK: u64 = 12;
/// A few milliseconds.
const PROPOSALS_BETWEEN_CLOCKS: u64 = 200_000;
const COMPLETING_CONFLICTS: u64 = 200;
/// A walk that comes within this many empty choices, three or four atoms, is likely to end.
const NEARLY_FULL: usize = 12;

pub(crate) struct Packer {
    driver: Driver,
    packing: Packing,
    /// A packing that is no solution shows that other constraints matter, so there is no second.
    is_done: bool,
}

impl Packer {
    /// `None` if the lazy solver does not take the model, or no all-differents cross.
    pub fn new(pipeline: &Arc<Pipeline>, seed: u64) -> Result<Option<Packer>> {
        let solver = pipeline.lazy_solver()?.filter(|it| !it.is_refuted());
        let Some(choices) = solver.and_then(|solver| solver.crossing_choices()) else {
            return Ok(None);
        };
        Ok(Driver::new(pipeline, seed)?.map(|driver| Packer {
            driver,
            packing: Packing::new(choices, seed),
            is_done: false,
        }))
    }

    fn complete(&mut self, board: &Board) -> Result<()> {
        let atoms = &self.packing.choices.atoms;
        let run = Run {
            assumptions: self.packing.holders().map(|at| atoms[at]).collect(),
            conflicts: COMPLETING_CONFLICTS,
            ..Run::default()
        };
        if self.driver.run(run, board) == RunState::Solution {
            self.driver.offer_solution(Effect::Packed, board)?;
        }
        Ok(())
    }
}

impl Worker for Packer {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        let end =
            (self.packing.proposals).saturating_add(effort.saturating_mul(PROPOSALS_PER_WORK));
        self.packing.fewest_empty = usize::MAX;
        while self.packing.proposals < end && !self.is_done && !board.stop.is_due() {
            let deadline = end.min(self.packing.proposals + PROPOSALS_BETWEEN_CLOCKS);
            self.is_done = self.packing.advance(deadline);
        }
        if self.is_done {
            self.complete(board)?;
        }
        Ok(())
    }

    fn is_idle(&self) -> bool {
        self.is_done
    }

    fn is_promising(&self) -> bool {
        self.packing.fewest_empty <= NEARLY_FULL
    }

    fn resumes_for_free(&self) -> bool {
        true
    }
}
