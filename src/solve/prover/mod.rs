//! The worker that looks for a refutation or a bound, on the formula without mirrored solutions.
//!
//! | Method | Works on | Runs |
//! |---|---|---|
//! | `decider` or `cores` | Clauses | Always |
//! | `optimist` | Clauses, with all soft literals | Until the bound shows that some must be false |
//! | `relaxer` | Rows | Until the linear relaxation is solved, unless that can only refute and the brancher has it |
//! | `gap` | Clauses, with the slack that the relaxation leaves | After that, if its bound is the best |

mod cores;
mod decider;
mod exclusions;
mod gap;
mod optimist;

use std::sync::Arc;

pub(super) use cores::CoreGuided;
use decider::Decider;
use gap::GapCloser;
use optimist::Optimist;

use super::portfolio::{Board, Worker};
use super::problem::Problem;
use super::relaxer::Relaxer;
use super::task::Task;
use crate::error::Result;
use crate::presolve::Lever;

/// A method that is behind still gets a turn's effort over this, since it may yet overtake.
const TRAILING_DIVISOR: u64 = 8;
/// In turns up to this long, neither is behind. If the cores reach the relaxation's floor within them,
/// that floor says nothing that clauses miss.
const LONGEST_TRIAL_TURN: u64 = 150_000;
/// With an objective, the other methods gain by having the relaxation early, so it gets this many turns in one.
const BOUNDING_FACTOR: u64 = 40;
/// Without one it can only refute, and presolve has tried that already.
const REFUTING_FACTOR: u64 = 3;
/// To load it, and for its share of the first call.
const WORK_PER_CLAUSE: u64 = 2;

/// `None` if there is no room for it.
pub(super) fn start(
    problem: &Arc<Problem>,
    seed: u64,
    board: &Board,
) -> Result<Option<Box<dyn Worker>>> {
    let relaxer = match problem.with_lever(Lever::Relaxation) {
        Some(pipeline) if pipeline.optimises() || !pipeline.suits_branching()? => {
            Relaxer::new(pipeline)?
        }
        Some(_) | None => None,
    };
    let task = problem.reduced()?;
    if !board.room.admit(&task.formula.cnf) {
        return Ok(None);
    }
    let on_clauses = if problem.optimises() {
        OnClauses::Unloaded(task)
    } else {
        OnClauses::Decider(Box::new(Decider::new(task, seed, board)))
    };
    Ok(Some(Box::new(Prover {
        on_clauses,
        optimist: None,
        relaxer,
        gap: None,
        seed,
    })))
}

struct Prover {
    on_clauses: OnClauses,
    optimist: Option<Optimist>,
    relaxer: Option<Relaxer>,
    gap: Option<GapCloser>,
    seed: u64,
}

enum OnClauses {
    Decider(Box<Decider>),
    /// For cores, until the first turn.
    Unloaded(Arc<Task>),
    Cores(Box<CoreGuided>),
}

impl Worker for Prover {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        self.load(board);
        self.relax(effort, board);
        self.work_on_clauses(effort, board)
    }

    /// Plain CDCL hears from the others within its calls.
    fn needs_turns(&self) -> bool {
        !matches!(self.on_clauses, OnClauses::Decider(_)) || self.relaxer.is_some()
    }

    fn work_to_load(&self) -> u64 {
        match &self.on_clauses {
            OnClauses::Unloaded(task) => WORK_PER_CLAUSE * task.formula.cnf.len() as u64,
            OnClauses::Decider(_) | OnClauses::Cores(_) => 0,
        }
    }
}

impl Prover {
    fn load(&mut self, board: &Board) {
        if let OnClauses::Unloaded(task) = &self.on_clauses {
            let mut cores = CoreGuided::new(task.clone(), self.seed, board);
            if cores.is_first_core_hard() {
                self.optimist = Optimist::new(task.clone(), self.seed, board);
            }
            self.on_clauses = OnClauses::Cores(Box::new(cores));
        }
    }

    fn work_on_clauses(&mut self, effort: u64, board: &Board) -> Result<()> {
        if let Some(optimist) = &mut self.optimist {
            // Until it is done, the cores would only ask the same thing more slowly.
            if optimist.work(effort, board)? {
                return Ok(());
            }
            self.optimist = None;
        }
        let cores = match &mut self.on_clauses {
            OnClauses::Decider(decider) => return decider.work(effort, board),
            OnClauses::Cores(cores) => cores,
            OnClauses::Unloaded(_) => return Ok(()),
        };
        let Some(gap) = &mut self.gap else {
            return cores.work(effort, board);
        };
        if effort <= LONGEST_TRIAL_TURN {
            gap.work(effort, board)?;
            cores.work(effort, board)?;
            self.gap.take_if(|gap| gap.floor() <= cores.bound());
            Ok(())
        } else if board.standing().bound <= cores.bound() {
            gap.work(effort / TRAILING_DIVISOR, board)?;
            cores.work(effort, board)
        } else {
            gap.work(effort, board)?;
            cores.work(effort / TRAILING_DIVISOR, board)
        }
    }

    fn relax(&mut self, effort: u64, board: &Board) {
        if let Some(relaxer) = &mut self.relaxer {
            let factor = match self.on_clauses {
                OnClauses::Decider(_) => REFUTING_FACTOR,
                OnClauses::Unloaded(_) | OnClauses::Cores(_) => BOUNDING_FACTOR,
            };
            relaxer.work(effort.saturating_mul(factor), board);
        }
        if let Some(relaxer) = self.relaxer.take_if(|relaxer| relaxer.is_done())
            && let OnClauses::Cores(cores) = &self.on_clauses
            && let Some(floor) = relaxer.into_floor()
            && floor.certificate.least_cost() > cores.bound()
        {
            self.gap = GapCloser::new(floor, self.seed, board);
        }
    }
}

/// The least cost of a model by each method on rows alone, where it applies. `None` is no solution.
#[cfg(test)]
pub(crate) fn optima_by_rows(model: &crate::Model) -> Vec<(&'static str, Option<i128>)> {
    let stop = crate::Stop::on_request();
    let problem = Problem::from_model(model.clone().into(), Default::default(), &stop).unwrap();
    let pipeline = problem.with_lever(Lever::Relaxation).unwrap();
    let new_board = || Board::unheard(problem.possible_costs());
    let mut optima = Vec::new();
    let mut record = |method, board: Board| {
        if board.standing().is_settled() {
            optima.push((method, board.best().map(|best| best.cost)));
        }
    };

    let board = new_board();
    let floor = Relaxer::new(pipeline).unwrap().and_then(|mut relaxer| {
        relaxer.work(1_000_000, &board);
        relaxer.into_floor()
    });
    if let Some(mut gap) = floor.and_then(|floor| GapCloser::new(floor, 0, &board)) {
        gap.work(u64::MAX, &board).unwrap();
    }
    record("gap", board);

    let board = new_board();
    if let Some(mut brancher) = super::brancher::Brancher::new(pipeline).unwrap() {
        // Each of its methods takes a turn.
        for _ in 0..4 {
            brancher.work(2_000_000, &board).unwrap();
        }
    }
    record("branching", board);
    optima
}
