//! The worker that has only the linear rows, for a model that is not large. It runs [branch and
//! cut](crate::linear::Search) on them.
//!
//! The rows allow every solution, so whatever the search rules out is ruled out for the model. They
//! may allow more. The first point that is no solution shows that, and ends the search.

use std::sync::Arc;

use itertools::izip;

use super::completion::complete;
use super::portfolio::{Board, Worker};
use super::problem::{Leaning, Pipeline};
use super::relaxer::Relaxer;
use super::term_floors::TermFloors;
use crate::effects::Effect;
use crate::error::Result;
use crate::kernel::Test;
use crate::linear::{Finding, Program, Search};
use crate::presolve::Lever;

/// With more entries, a search would get through too few parts to gain by it.
const LARGEST_PROGRAM: usize = 200_000;
/// Numbers that the search visits in the time of one unit of the solver's work.
const NUMBERS_PER_WORK: u64 = 130;
/// With up to this many rows that can be tight at once, one turn often settles the search.
const FEW_ROWS: usize = 500;
/// Most of what the rows can show, they show within this much work. That is about a tenth of a second.
const TRIAL: u64 = 300_000;
/// A search that has the best bound gets about a second.
const LEADING_TRIAL: u64 = 4_000_000;
/// After that, the search must look set to end within about half a minute, or this many numbers.
const WITHIN_REACH: f64 = 2e10;
/// The first-order method counts its work in units that are shorter by about this factor.
const RELAXING_FACTOR: u64 = 20;

pub(super) struct Brancher {
    pipeline: Arc<Pipeline>,
    /// These two go first, as the simplex method is slow on many rows, or with no cost to steer it.
    term_floors: Option<TermFloors>,
    relaxer: Option<Relaxer>,
    /// `None` once it is of no use.
    search: Option<Search>,
    work_done: u64,
    /// The work up to which it counts as promising, by how its last turn went.
    trial: u64,
}

impl Brancher {
    /// `None` if presolve has refuted the model.
    pub fn new(pipeline: &Arc<Pipeline>) -> Result<Option<Brancher>> {
        let Some(program) = pipeline.rows()? else {
            return Ok(None);
        };
        let branches = pipeline.has(Lever::Branching) && program.size() <= LARGEST_PROGRAM;
        let tight_rows = program.rows.len().min(program.bounds.len());
        let is_slow = pipeline.optimises() && tight_rows > FEW_ROWS;
        // The prover bounds a cost itself, but joins late where the lazy solver leads.
        let relaxes = !pipeline.optimises() || (is_slow && pipeline.leaning()? != Leaning::Clauses);
        Ok(Some(Brancher {
            term_floors: is_slow.then(|| TermFloors::new(program)).flatten(),
            relaxer: if relaxes {
                Relaxer::new(pipeline)?
            } else {
                None
            },
            search: branches
                .then(|| Program::clone(program))
                .and_then(Search::new),
            pipeline: pipeline.clone(),
            work_done: 0,
            trial: TRIAL,
        }))
    }

    /// Says whether the search is still of use.
    fn branch(&self, search: &mut Search, effort: u64, board: &Board) -> Result<bool> {
        let end = (search.work()).saturating_add(effort.saturating_mul(NUMBERS_PER_WORK));
        let mut is_of_use = true;
        while search.work() < end && is_of_use && !board.stop.is_due() {
            let ceiling = self.pipeline.ceiling().or(board.ceiling());
            match search.step(ceiling.unwrap_or(i128::MAX)) {
                Finding::Going => {}
                Finding::Cuts => self.pipeline.note(Effect::CutsAdded),
                Finding::Point { values, cost } => {
                    is_of_use = self.complete(search.program(), &values, cost, board)?;
                }
                Finding::Exhausted => {
                    self.pipeline.note(Effect::Branched);
                    board.exhaust();
                }
            }
        }
        if self.pipeline.ceiling().is_none()
            && let Some(bound) = search.least_cost()
        {
            board.raise_bound(bound);
        }
        Ok(is_of_use)
    }

    fn trial_earned(&self, search: &Search, board: &Board) -> u64 {
        let bound = search.least_cost().unwrap_or(i128::MAX);
        let says_something = bound > *self.pipeline.model.possible_costs().start();
        if bound < board.standing().bound {
            0
        } else if says_something && self.pipeline.optimises() {
            LEADING_TRIAL
        } else {
            TRIAL
        }
    }

    /// Offers a solution that agrees with the point. Says whether there is one as cheap as `cost`.
    fn complete(
        &self,
        program: &Program,
        values: &[i64],
        cost: i128,
        board: &Board,
    ) -> Result<bool> {
        let mut k = self.pipeline.strengthened()?.clone();
        let columns = izip!(&program.meanings, values);
        let point = Test::all(columns.map(|(meaning, &value)| meaning.having(value, &mut k)));
        let Some(found) = complete(&self.pipeline, k, point, board)? else {
            return Ok(false);
        };
        let is_as_cheap = !self.pipeline.optimises() || found.cost <= cost;
        self.pipeline.note(Effect::Branched);
        board.offer(found);
        Ok(is_as_cheap)
    }
}

impl Worker for Brancher {
    /// On the first method that is not done.
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        self.work_done = self.work_done.saturating_add(effort);
        if let Some(floors) = &mut self.term_floors {
            floors.work(
                effort.saturating_mul(RELAXING_FACTOR),
                &self.pipeline,
                board,
            );
            self.term_floors.take_if(|floors| floors.is_done());
        } else if let Some(relaxer) = &mut self.relaxer {
            relaxer.work(effort.saturating_mul(RELAXING_FACTOR), board);
            self.relaxer.take_if(|relaxer| relaxer.is_done());
        } else if let Some(mut search) = self.search.take()
            && self.branch(&mut search, effort, board)?
        {
            self.trial = self.trial_earned(&search, board);
            self.search = Some(search);
        }
        Ok(())
    }

    fn is_idle(&self) -> bool {
        self.term_floors.is_none() && self.relaxer.is_none() && self.search.is_none()
    }

    fn is_promising(&self) -> bool {
        let is_within_reach =
            |search: &Search| (search.work() as f64) < WITHIN_REACH * search.share_done();
        self.work_done < self.trial || self.search.as_ref().is_some_and(is_within_reach)
    }

    fn resumes_for_free(&self) -> bool {
        true
    }
}
