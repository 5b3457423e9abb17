//! A copy of the engine, and its dealings with the board.

use std::sync::Arc;

use crate::effects::Effect;
use crate::engine::{Atom, Engine, Run, Step};
use crate::error::Result;
use crate::model::Solution;
use crate::solve::portfolio::Board;
use crate::solve::problem::Pipeline;
use crate::solve::task::Found;

/// For working out the engine's own variables in a solution that was found by other means.
const CONFLICTS_TO_ADOPT: u64 = 50;
/// A worker ends once propagation has crept on without end this often.
const MOST_TIMES_STUCK: u32 = 8;

pub(super) struct Driver {
    pub pipeline: Arc<Pipeline>,
    pub engine: Engine,
    /// The best solution on the board, when it last looked.
    pub best: Option<Arc<Found>>,
    nogoods_read: usize,
    times_stuck: u32,
    /// Work that the engine's own clock does not count.
    overhead: u64,
}

impl Driver {
    /// `None` if the engine does not take the model.
    pub fn new(pipeline: &Arc<Pipeline>, seed: u64) -> Result<Option<Driver>> {
        Ok(pipeline.engine()?.map(|engine| {
            let mut engine = engine.clone();
            engine.reseed(seed);
            Driver {
                pipeline: pipeline.clone(),
                engine,
                best: None,
                nogoods_read: 0,
                times_stuck: 0,
                overhead: 0,
            }
        }))
    }

    pub fn clock(&self) -> u64 {
        self.engine.work() + self.overhead
    }

    /// For work outside the engine.
    pub fn charge(&mut self, work: u64) {
        self.overhead += work;
    }

    pub fn has_given_up(&self) -> bool {
        self.times_stuck >= MOST_TIMES_STUCK
    }

    /// Goes on with the run, at most until [`Driver::clock`] reaches `deadline`.
    pub fn advance(&mut self, deadline: u64, board: &Board) -> Step {
        let step = self
            .engine
            .advance(deadline.saturating_sub(self.overhead), &board.stop);
        match step {
            Step::Refuted => {
                self.pipeline.note(Effect::EngineRefuted);
                board.exhaust();
            }
            Step::Stuck => self.times_stuck += 1,
            Step::Solution | Step::Blocked(_) | Step::OutOfConflicts | Step::Paused => {}
        }
        step
    }

    /// A whole run from the root.
    pub fn run(&mut self, run: Run, board: &Board) -> Step {
        self.engine.return_to_root();
        self.engine.begin(run);
        self.advance(u64::MAX, board)
    }

    /// After [`Step::Solution`]: checks it, and posts it if it is the best.
    pub fn offer_solution(&mut self, effect: Effect, board: &Board) -> Result<()> {
        let cost = i128::from(self.engine.bounds(self.engine.cost()).0);
        if self.best.as_ref().is_none_or(|best| cost < best.cost) {
            self.engine.aim_at_solution();
            self.offer(self.engine.solution(), effect, board)?;
        }
        Ok(())
    }

    /// For the solution that is the engine's target.
    pub fn offer(&mut self, solution: Solution, effect: Effect, board: &Board) -> Result<()> {
        let found = self.pipeline.accept(solution)?;
        self.overhead += self.pipeline.work_of_checking();
        board
            .exchange
            .offer_target(found.cost, self.engine.target());
        self.pipeline.note(effect);
        board.offer(found);
        Ok(())
    }

    /// Returns to the root, and takes the best solution for the target if it is new. From then on
    /// only solutions that cost at least `margin` less are sought. Says whether it is new.
    pub fn catch_up(&mut self, margin: i128, board: &Board) -> bool {
        self.engine.return_to_root();
        let known = self.best.as_ref().map(|best| best.cost);
        let Some(best) = board.best().filter(|best| Some(best.cost) != known) else {
            return false;
        };
        if let Some(target) = board.exchange.target(best.cost) {
            self.engine.set_target(&target);
        } else if let Some(solution) = &best.solution
            && !self.engine.is_refuted()
        {
            let run = Run {
                assumptions: self.engine.spell(solution),
                conflicts: CONFLICTS_TO_ADOPT,
                ..Run::default()
            };
            if self.run(run, board) == Step::Solution {
                self.engine.aim_at_solution();
                board.exchange.offer_target(best.cost, self.engine.target());
            }
            self.engine.return_to_root();
        }
        if self.pipeline.optimises() {
            self.engine
                .add_clause(&[self.costs_at_most(best.cost - margin)]);
        }
        self.best = Some(best);
        true
    }

    pub fn costs_at_most(&self, cost: i128) -> Atom {
        !self.engine.cost().reaches(cost + 1)
    }

    /// At the root, for an engine that seeks only better solutions.
    pub fn trade_nogoods(&mut self, board: &Board) {
        let own = self.engine.take_nogoods();
        for nogood in board.exchange.trade(own, &mut self.nogoods_read) {
            self.engine.add_nogood(&nogood);
        }
    }

    /// At the root.
    pub fn post_bound(&self, board: &Board) {
        if self.pipeline.optimises() && !self.engine.is_refuted() {
            board.raise_bound(self.engine.bounds(self.engine.cost()).0.into());
        }
    }
}
