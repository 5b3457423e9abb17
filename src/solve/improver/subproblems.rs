//! Large neighbourhoods, each compiled afresh.
//!
//! With most of the best solution folded in, a formula and its cost are small, and core-guided
//! search finds their optimum. Under assumptions the same step has to work through a sum of all costs.

use std::sync::{Arc, mpsc};

use super::neighbourhood::Neighbourhoods;
use crate::effects::Effect;
use crate::error::Result;
use crate::solve::portfolio::{Board, Worker};
use crate::solve::problem::Pipeline;
use crate::solve::prover::CoreGuided;
use crate::solve::schedule::Yield;
use crate::solve::task::Found;

/// For the search in one subproblem.
const EFFORT: u64 = 100_000;

pub(super) struct Subproblems {
    pipeline: Arc<Pipeline>,
    neighbourhoods: Neighbourhoods,
    /// As good as the best solution. It moves among equals, which gets it off a plateau.
    centre: Option<Arc<Found>>,
}

impl Subproblems {
    pub fn new(pipeline: &Arc<Pipeline>, neighbourhoods: Neighbourhoods) -> Subproblems {
        Subproblems {
            pipeline: pipeline.clone(),
            neighbourhoods,
            centre: None,
        }
    }

    pub fn search(&mut self, effort: u64, board: &Board) -> Result<Yield> {
        let mut spent = 0;
        let mut has_improved = false;
        while spent < effort && !board.stop.is_due() {
            let known = self.centre.take().into_iter().chain(board.best());
            let Some(centre) = known.min_by_key(|found| found.cost) else {
                break;
            };
            let (found, work) = self.best_near(&centre, board)?;
            spent += work + self.pipeline.work_of_folding();
            let next = found.filter(|found| found.cost <= centre.cost);
            if let Some(better) = next.as_ref().filter(|found| found.cost < centre.cost) {
                self.pipeline.note(Effect::SubproblemImproved);
                board.offer(better.clone());
                has_improved = true;
            }
            self.centre = next.or(Some(centre));
        }
        Ok(Yield {
            work: spent,
            has_succeeded: Some(has_improved),
        })
    }

    /// The best solution that a short search finds in one neighbourhood, and the work that took.
    fn best_near(&mut self, centre: &Found, board: &Board) -> Result<(Option<Arc<Found>>, u64)> {
        let Some(solution) = &centre.solution else {
            return Ok((None, EFFORT));
        };
        let kept = self.neighbourhoods.draw_decisions(solution);
        let task = Arc::new(self.pipeline.task_of(&self.pipeline.under(&kept)?)?);
        // Its bounds hold only within the neighbourhood, so it has a board of its own.
        let (unheard, _) = mpsc::channel();
        let own = Board::new(
            task.possible_costs(),
            unheard,
            board.stop.child(),
            Default::default(),
        );
        let clauses = task.formula.cnf.len() as u64;
        let mut cores = CoreGuided::new(task, 0, &own);
        cores.prepare(u64::MAX, &own);
        cores.work(EFFORT, &own)?;

        let standing = own.standing();
        if standing.is_settled() || standing.bound >= centre.cost {
            self.neighbourhoods.grow();
        } else {
            self.neighbourhoods.shrink();
        }
        Ok((standing.best, 1 + clauses + cores.work_done()))
    }
}
