//! Solves the linear relaxation turn by turn, and posts what it proves on the way.

use std::sync::Arc;

use super::portfolio::Board;
use super::problem::Pipeline;
use crate::effects::Effect;
use crate::error::Result;
use crate::limits::Stop;
use crate::linear::{Aim, Certificate, FirstOrder, Program, Progress};

/// Entries that the method visits in the time of one unit of the solver's work.
const STEPS_PER_WORK: u64 = 6;
/// A few seconds. The bound has nearly all its rise behind it by then.
const MOST_STEPS: usize = 1_000_000_000;
/// A small program that takes more is badly scaled, and is better left to the simplex method.
const MOST_ITERATIONS: usize = 20_000;

pub(super) struct Relaxer {
    pipeline: Arc<Pipeline>,
    program: Arc<Program>,
    method: Approximation,
    best: Option<Certificate>,
}

/// The first-order method, with its budget.
pub(super) struct Approximation {
    method: FirstOrder,
    size: usize,
    iterations_left: usize,
}

/// A bound on the cost, with its proof.
pub(super) struct Floor {
    pub pipeline: Arc<Pipeline>,
    pub program: Arc<Program>,
    pub certificate: Certificate,
}

impl Relaxer {
    /// `None` if presolve has refuted the model.
    pub fn new(pipeline: &Arc<Pipeline>) -> Result<Option<Relaxer>> {
        let aim = if pipeline.model.optimises() {
            Aim::Cheapest
        } else {
            Aim::Feasible
        };
        Ok(pipeline.rows()?.map(|program| Relaxer {
            pipeline: pipeline.clone(),
            program: program.clone(),
            method: Approximation::new(program, aim),
            best: None,
        }))
    }

    pub fn work(&mut self, effort: u64, board: &Board) {
        let program = &self.program;
        if let Progress::Ray(ray) = self.method.advance(effort, &board.stop)
            && Certificate::refutes(program, &program.bounds, &ray)
        {
            self.pipeline.note(Effect::RowsRefute);
            board.exhaust();
        }
        if self.pipeline.model.optimises() {
            self.best = Certificate::for_cost(program, &program.bounds, self.method.multipliers());
        }
        if let Some(certificate) = &self.best {
            post_floor(certificate.least_cost(), &self.pipeline, board);
        }
    }

    pub fn is_done(&self) -> bool {
        self.method.is_done()
    }

    pub fn into_floor(self) -> Option<Floor> {
        Some(Floor {
            certificate: self.best?,
            pipeline: self.pipeline,
            program: self.program,
        })
    }
}

impl Approximation {
    pub fn new(program: &Program, aim: Aim) -> Approximation {
        let size = program.size().max(1);
        Approximation {
            method: FirstOrder::new(program, aim),
            size,
            iterations_left: (MOST_STEPS / size).min(MOST_ITERATIONS),
        }
    }

    pub fn advance(&mut self, effort: u64, stop: &Stop) -> Progress {
        let affordable = effort.saturating_mul(STEPS_PER_WORK) / self.size as u64;
        let iterations = affordable.max(1).min(self.iterations_left as u64) as usize;
        self.iterations_left -= iterations;
        let progress = self.method.advance(iterations, stop);
        if matches!(progress, Progress::Converged) {
            self.iterations_left = 0;
        }
        progress
    }

    pub fn multipliers(&self) -> &[f64] {
        self.method.multipliers()
    }

    pub fn is_done(&self) -> bool {
        self.iterations_left == 0
    }
}

/// No solution costs less. Under `--bound` that matters only if it refutes.
pub(super) fn post_floor(floor: i128, pipeline: &Pipeline, board: &Board) {
    match pipeline.ceiling() {
        Some(ceiling) if floor > ceiling => {
            pipeline.note(Effect::RowsRefute);
            board.exhaust();
        }
        None if floor > board.standing().bound => {
            pipeline.note(Effect::RelaxationBound);
            board.raise_bound(floor);
        }
        Some(_) | None => {}
    }
}
