//! Solves the linear relaxation turn by turn, and posts what it proves on the way.

use std::sync::Arc;

use crate::effects::Effect;
use crate::linear::{Aim, Certificate, FirstOrder, Program, Progress};
use crate::solve::portfolio::Board;
use crate::solve::problem::Pipeline;

/// Entries that the method visits in the time of one unit of the solver's work.
const STEPS_PER_WORK: u64 = 6;
/// A few seconds. The bound has nearly all its rise behind it by then.
const MOST_STEPS: usize = 1_000_000_000;
/// A small program that takes more is badly scaled, and is better left to the simplex method.
const MOST_ITERATIONS: usize = 20_000;

pub(super) struct Relaxer {
    pipeline: Arc<Pipeline>,
    program: Arc<Program>,
    method: FirstOrder,
    aim: Aim,
    iterations_left: usize,
    best: Option<Certificate>,
}

/// A bound on the cost, with its proof.
pub(super) struct Floor {
    pub pipeline: Arc<Pipeline>,
    pub program: Arc<Program>,
    pub certificate: Certificate,
}

impl Relaxer {
    pub fn new(pipeline: &Arc<Pipeline>, program: &Arc<Program>) -> Relaxer {
        let aim = if pipeline.model.optimises() {
            Aim::Cheapest
        } else {
            Aim::Feasible
        };
        Relaxer {
            pipeline: pipeline.clone(),
            program: program.clone(),
            method: FirstOrder::new(program, aim),
            aim,
            iterations_left: (MOST_STEPS / program.size().max(1)).min(MOST_ITERATIONS),
            best: None,
        }
    }

    pub fn work(&mut self, effort: u64, board: &Board) {
        let affordable = effort.saturating_mul(STEPS_PER_WORK) / self.program.size().max(1) as u64;
        let iterations = affordable.max(1).min(self.iterations_left as u64) as usize;
        self.iterations_left -= iterations;
        match self.method.advance(iterations, &board.stop) {
            Progress::Unfinished => {}
            Progress::Converged => self.iterations_left = 0,
            Progress::Ray(ray) => {
                if Certificate::refutes(&self.program, &self.program.bounds, &ray) {
                    self.pipeline.note(Effect::RowsRefute);
                    board.exhaust();
                }
            }
        }
        if self.aim == Aim::Cheapest {
            self.post_bound(board);
        }
    }

    pub fn is_done(&self) -> bool {
        self.iterations_left == 0
    }

    pub fn into_floor(self) -> Option<Floor> {
        Some(Floor {
            certificate: self.best?,
            pipeline: self.pipeline,
            program: self.program,
        })
    }

    fn post_bound(&mut self, board: &Board) {
        let multipliers = self.method.multipliers();
        self.best = Certificate::for_cost(&self.program, &self.program.bounds, multipliers);
        let Some(bound) = self.best.as_ref().map(Certificate::least_cost) else {
            return;
        };
        match self.pipeline.ceiling() {
            Some(ceiling) if bound > ceiling => {
                self.pipeline.note(Effect::RowsRefute);
                board.exhaust();
            }
            None if bound > board.standing().bound => {
                self.pipeline.note(Effect::RelaxationBound);
                board.raise_bound(bound);
            }
            Some(_) | None => {}
        }
    }
}
