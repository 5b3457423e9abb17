//! A copy of the lazy solver, and its dealings with the board.

use std::sync::Arc;

use crate::effects::Effect;
use crate::error::Result;
use crate::lazy::{Atom, LazySolver, Run, RunState};
use crate::model::Solution;
use crate::solve::portfolio::Board;
use crate::solve::problem::Pipeline;
use crate::solve::task::Found;

/// For working out the lazy solver's own variables in a solution that was found by other means.
const CONFLICTS_TO_ADOPT: u64 = 50;
/// A worker ends once propagation has crept on without end this often.
const MOST_TIMES_STUCK: u32 = 8;

pub(super) struct Driver {
    pub pipeline: Arc<Pipeline>,
    pub solver: LazySolver,
    /// The best solution on the board, when it last looked.
    pub best: Option<Arc<Found>>,
    nogoods_read: usize,
    times_stuck: u32,
    /// Work that the lazy solver's own clock does not count.
    overhead: u64,
}

impl Driver {
    /// `None` if the lazy solver does not take the model.
    pub fn new(pipeline: &Arc<Pipeline>, seed: u64) -> Result<Option<Driver>> {
        Ok(pipeline.lazy_solver()?.map(|solver| {
            let mut solver = solver.clone();
            solver.reseed(seed);
            Driver {
                pipeline: pipeline.clone(),
                solver,
                best: None,
                nogoods_read: 0,
                times_stuck: 0,
                overhead: 0,
            }
        }))
    }

    pub fn clock(&self) -> u64 {
        self.solver.work() + self.overhead
    }

    /// For work outside the lazy solver.
    pub fn charge(&mut self, work: u64) {
        self.overhead += work;
    }

    pub fn has_given_up(&self) -> bool {
        self.times_stuck >= MOST_TIMES_STUCK
    }

    /// Goes on with the run, at most until [`Driver::clock`] reaches `deadline`.
    pub fn advance(&mut self, deadline: u64, board: &Board) -> RunState {
        let state = self
            .solver
            .advance(deadline.saturating_sub(self.overhead), &board.stop);
        match state {
            RunState::Refuted => {
                self.pipeline.note(Effect::LazyRefuted);
                board.exhaust();
            }
            RunState::Stuck => self.times_stuck += 1,
            RunState::Solution
            | RunState::Blocked(_)
            | RunState::OutOfConflicts
            | RunState::Paused => {}
        }
        state
    }

    /// A whole run from the root.
    pub fn run(&mut self, run: Run, board: &Board) -> RunState {
        self.solver.return_to_root();
        self.solver.begin(run);
        self.advance(u64::MAX, board)
    }

    /// After [`RunState::Solution`]: checks it, and posts it if it is the best.
    pub fn offer_solution(&mut self, effect: Effect, board: &Board) -> Result<()> {
        let cost = i128::from(self.solver.bounds(self.solver.cost()).0);
        if self.best.as_ref().is_none_or(|best| cost < best.cost) {
            self.solver.aim_at_solution();
            self.offer(self.solver.solution(), effect, board)?;
        }
        Ok(())
    }

    /// For the solution that is the lazy solver's target.
    pub fn offer(&mut self, solution: Solution, effect: Effect, board: &Board) -> Result<()> {
        let found = self.pipeline.accept(solution)?;
        self.overhead += self.pipeline.work_of_checking();
        board
            .exchange
            .offer_target(found.cost, self.solver.target());
        self.pipeline.note(effect);
        board.offer(found);
        Ok(())
    }

    /// Returns to the root, and takes the best solution for the target if it is new. From then on
    /// only solutions that cost at least `margin` less are sought. Says whether it is new.
    pub fn catch_up(&mut self, margin: i128, board: &Board) -> bool {
        self.solver.return_to_root();
        let known = self.best.as_ref().map(|best| best.cost);
        let Some(best) = board.best().filter(|best| Some(best.cost) != known) else {
            return false;
        };
        if let Some(target) = board.exchange.target(best.cost) {
            self.solver.set_target(&target);
        } else if let Some(solution) = &best.solution
            && !self.solver.is_refuted()
        {
            let run = Run {
                assumptions: self.solver.spell(solution),
                conflicts: CONFLICTS_TO_ADOPT,
                ..Run::default()
            };
            if self.run(run, board) == RunState::Solution {
                self.solver.aim_at_solution();
                board.exchange.offer_target(best.cost, self.solver.target());
            }
            self.solver.return_to_root();
        }
        if self.pipeline.optimises() {
            self.solver
                .add_clause(&[self.costs_at_most(best.cost - margin)]);
        }
        self.best = Some(best);
        true
    }

    pub fn costs_at_most(&self, cost: i128) -> Atom {
        !self.solver.cost().reaches(cost + 1)
    }

    /// At the root, for a lazy solver that seeks only better solutions.
    pub fn trade_nogoods(&mut self, board: &Board) {
        let own = self.solver.take_nogoods();
        for nogood in board.exchange.trade(own, &mut self.nogoods_read) {
            self.solver.add_nogood(&nogood);
        }
    }

    /// At the root.
    pub fn post_bound(&self, board: &Board) {
        if self.pipeline.optimises() && !self.solver.is_refuted() {
            board.raise_bound(self.solver.bounds(self.solver.cost()).0.into());
        }
    }
}
