//! Short runs that follow the linear relaxation at every step, to find solutions.
//!
//! Once there is a solution, a dive keeps most of the flags on which that agrees with the relaxation
//! (RINS: Danna, Rothberg and Le Pape, 2005). The relaxation then sets wide integers far better than
//! a search by bounds does.

use fastrand::Rng;

use super::driver::Driver;
use crate::effects::Effect;
use crate::error::Result;
use crate::lazy::{Order, Phases, Run, RunState};
use crate::solve::portfolio::Board;
use crate::solve::schedule::Yield;

const CONFLICTS_PER_DIVE: u64 = 50;
/// A dive may take about a tenth of a second, or this part of all the worker's time so far.
const LEAST_WORK_PER_DIVE: u64 = 400_000;
const DIVES_PER_TOTAL: u64 = 4;
/// The part of the agreed flags that is freed changes by this factor, within these limits.
const STEP: f64 = 1.3;
const LEAST_FREED: f64 = 0.005;
const MOST_FREED: f64 = 0.9;
const FIRST_FREED: f64 = 0.05;

pub(super) struct Dives {
    freed: f64,
    rng: Rng,
}

impl Dives {
    pub fn new(seed: u64) -> Dives {
        Dives {
            freed: FIRST_FREED,
            rng: Rng::with_seed(seed),
        }
    }

    pub fn dive(&mut self, driver: &mut Driver, board: &Board) -> Result<Yield> {
        let start = driver.clock();
        driver.catch_up(1, board);
        // Flags that are near each other in the model mostly belong together, so a stretch is freed.
        let mut kept = driver.solver.agreed_with_relaxation();
        let first_kept = self.rng.usize(..=kept.len());
        kept.rotate_left(first_kept);
        driver.charge(1 + kept.len() as u64);
        kept.truncate((kept.len() as f64 * (1.0 - self.freed)) as usize);
        driver.solver.begin(Run {
            assumptions: kept,
            order: Order::Dive,
            phases: Phases::Target,
            conflicts: CONFLICTS_PER_DIVE,
            ..Run::default()
        });
        let state = driver.advance(
            start + LEAST_WORK_PER_DIVE.max(start / DIVES_PER_TOTAL),
            board,
        );
        match state {
            RunState::Solution => driver.offer_solution(Effect::LazySolution, board)?,
            RunState::Blocked(_) => self.freed = MOST_FREED.min(self.freed * STEP),
            RunState::OutOfConflicts | RunState::Paused => {
                self.freed = LEAST_FREED.max(self.freed / STEP)
            }
            RunState::Refuted | RunState::Stuck => {}
        }
        Ok(Yield {
            work: driver.clock() - start,
            has_succeeded: Some(state == RunState::Solution),
        })
    }
}
