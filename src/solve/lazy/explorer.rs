//! Large-neighbourhood search with the lazy solver: most of a best solution is assumed, and the
//! rest searched.
//!
//! Each of the [`Recipes`] gets time by its success. If a neighbourhood has nothing better, the search
//! steps to another solution of the same cost, which gets it across plateaus.

use std::sync::Arc;

use fastrand::Rng;

use super::driver::Driver;
use super::recipes::Recipes;
use crate::effects::Effect;
use crate::error::Result;
use crate::lazy::{Atom, Order, Phases, Run, RunState};
use crate::model::Solution;
use crate::solve::portfolio::{Board, Worker};
use crate::solve::problem::Pipeline;
use crate::solve::schedule::{Schedule, Yield};

/// The conflicts for one neighbourhood, right after an improvement.
const FEWEST_CONFLICTS: u64 = 60;
/// It gets one more for each so many neighbourhoods since.
const FAILURES_PER_CONFLICT: u64 = 3;
/// For stepping to a solution of the same cost.
const SIDESTEP_CONFLICTS: u64 = 15;
/// Improvements within one neighbourhood, before the next is drawn.
const MOST_IMPROVEMENTS: u32 = 12;

pub(crate) struct Explorer {
    driver: Driver,
    recipes: Recipes,
    schedule: Schedule<usize>,
    /// As good as the best solution. `None` until there is one.
    centre: Option<Solution>,
    /// Neighbourhoods since the best solution last changed.
    failures: u64,
    rng: Rng,
}

impl Explorer {
    /// `None` if the lazy solver does not take the model.
    pub fn new(pipeline: &Arc<Pipeline>, seed: u64) -> Result<Option<Explorer>> {
        let Some(driver) =
            Driver::new(pipeline, seed)?.filter(|driver| !driver.solver.is_refuted())
        else {
            return Ok(None);
        };
        let recipes = Recipes::new(pipeline, &driver.solver)?;
        let mut schedule = Schedule::new();
        for nth in 0..recipes.len() {
            schedule.open(nth, 0);
        }
        Ok(Some(Explorer {
            driver,
            recipes,
            schedule,
            centre: None,
            failures: 0,
            rng: Rng::with_seed(seed),
        }))
    }

    /// Searches one neighbourhood of the centre, and says whether it had a better solution.
    fn explore(
        &mut self,
        nth: usize,
        centre: &Solution,
        cost: i128,
        board: &Board,
    ) -> Result<bool> {
        let kept = self
            .recipes
            .draw(nth, centre, &mut self.driver, &mut self.rng)?;
        let (order, phases) = match self.rng.u8(..4) {
            0 => (Order::Guide, Phases::Saved),
            1 => (Order::Activity, Phases::Cheap),
            _ => (Order::Activity, Phases::FromTarget),
        };
        let mut best = None;
        let (mut highest_cost, mut leap) = (cost - 1, 0);
        let mut is_exhausted = false;
        for _ in 0..MOST_IMPROVEMENTS {
            let run = Run {
                assumptions: [&kept[..], &[self.driver.costs_at_most(highest_cost - leap)]]
                    .concat(),
                order,
                phases,
                conflicts: FEWEST_CONFLICTS + self.failures / FAILURES_PER_CONFLICT,
                ..Run::default()
            };
            match self.run_within(&kept, run, board) {
                RunState::Solution => {
                    let solver = &mut self.driver.solver;
                    solver.aim_at_solution();
                    let new_cost = i128::from(solver.bounds(solver.cost()).0);
                    leap = if best.is_some() {
                        2 * (highest_cost - new_cost) + 1
                    } else {
                        0
                    };
                    highest_cost = new_cost - 1;
                    best = Some(solver.solution());
                }
                RunState::Blocked(_) if leap > 0 => leap /= 4,
                state => {
                    is_exhausted = matches!(state, RunState::Blocked(_));
                    break;
                }
            }
        }
        if let Some(solution) = best {
            if is_exhausted {
                self.recipes.resize(nth, true);
            }
            self.driver
                .offer(solution, Effect::LazyNeighbourhood, board)?;
            return Ok(true);
        }
        self.recipes.resize(nth, is_exhausted);
        self.sidestep(&kept, board);
        Ok(false)
    }

    /// The run's assumptions start with `kept`, whose propagation is not done again.
    fn run_within(&mut self, kept: &[Atom], run: Run, board: &Board) -> RunState {
        self.driver.solver.withdraw_after(kept.len());
        self.driver.solver.begin(run);
        self.driver.advance(u64::MAX, board)
    }

    /// A few of the freed decisions get random values, and the rest follow the centre where they can.
    fn sidestep(&mut self, kept: &[Atom], board: &Board) {
        let run = Run {
            assumptions: kept.to_vec(),
            wishes: self
                .recipes
                .random_values(&self.driver.solver, &mut self.rng),
            phases: Phases::Target,
            conflicts: SIDESTEP_CONFLICTS,
            ..Run::default()
        };
        if self.run_within(kept, run, board) == RunState::Solution {
            self.driver.solver.aim_at_solution();
            self.centre = Some(self.driver.solver.solution());
        }
    }
}

impl Worker for Explorer {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        let deadline = self.driver.clock().saturating_add(effort);
        while self.driver.clock() < deadline && !board.stop.is_due() && !self.is_idle() {
            if self.driver.catch_up(0, board) {
                self.centre = self
                    .driver
                    .best
                    .as_ref()
                    .and_then(|best| best.solution.clone());
                self.failures = 0;
            }
            self.driver.post_bound(board);
            // They would crowd out the more general ones of the other workers.
            self.driver.solver.take_nogoods();
            let (Some(centre), Some(best), Some(nth)) =
                (self.centre.clone(), &self.driver.best, self.schedule.next())
            else {
                break;
            };
            let (start, cost) = (self.driver.clock(), best.cost);
            let has_improved = self.explore(nth, &centre, cost, board)?;
            self.failures += 1;
            let outcome = Yield {
                work: 1 + self.driver.clock() - start,
                has_succeeded: Some(has_improved),
            };
            self.schedule.record(nth, &outcome);
        }
        Ok(())
    }

    fn is_idle(&self) -> bool {
        self.driver.has_given_up() || self.schedule.is_empty()
    }

    fn resumes_for_free(&self) -> bool {
        true
    }
}
