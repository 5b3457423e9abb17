//! Branch and bound on the rows, for a model that is a small integer program.
//!
//! The rows allow every solution, so whatever the search rules out is ruled out for the model. They
//! may allow more. The first point that is no solution shows that, and ends the search.

use std::sync::Arc;

use itertools::izip;

use crate::effects::Effect;
use crate::error::Result;
use crate::kernel::Test;
use crate::linear::{Finding, Meaning, Program, Search};
use crate::solve::completion::complete;
use crate::solve::portfolio::{Board, Worker};
use crate::solve::problem::Pipeline;

/// Cells of the tableau that the search visits in the time of one unit of the solver's work.
const CELLS_PER_WORK: u64 = 40;

pub(super) struct Brancher {
    pipeline: Arc<Pipeline>,
    program: Arc<Program>,
    search: Search,
    has_given_up: bool,
}

impl Brancher {
    /// `None` if the program is too large.
    pub fn new(pipeline: &Arc<Pipeline>, program: &Arc<Program>) -> Option<Brancher> {
        Some(Brancher {
            search: Search::new(program.clone())?,
            pipeline: pipeline.clone(),
            program: program.clone(),
            has_given_up: false,
        })
    }

    /// Clauses are at their worst on weighted sums and wide integers, and rows on all else.
    pub fn suits_the_model(&self) -> bool {
        let program = &self.program;
        let entries = program.rows.iter().flat_map(|row| program.entries(row));
        let (mut arithmetic, mut all) = (0, 0);
        for entry in entries {
            let is_whole = matches!(program.meanings[entry.column], Meaning::Whole(_));
            arithmetic += usize::from(is_whole || entry.coefficient.abs() > 1);
            all += 1;
        }
        3 * arithmetic >= all
    }

    /// The highest cost that is still wanted.
    fn ceiling(&self, board: &Board) -> i128 {
        let ceiling = self.pipeline.ceiling().or(board.ceiling());
        ceiling.unwrap_or(i128::MAX)
    }

    /// Offers a solution that agrees with the point. Says whether there is one as cheap as `cost`.
    fn complete(&self, values: &[i64], cost: i128, board: &Board) -> Result<bool> {
        let mut k = self.pipeline.strengthened()?.clone();
        let columns = izip!(&self.program.meanings, values);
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
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        let end = (self.search.work()).saturating_add(effort.saturating_mul(CELLS_PER_WORK));
        while self.search.work() < end && !self.has_given_up && !board.stop.is_due() {
            match self.search.step(self.ceiling(board)) {
                Finding::Going => {}
                Finding::Point { values, cost } => {
                    self.has_given_up = !self.complete(&values, cost, board)?;
                }
                Finding::Exhausted => {
                    self.pipeline.note(Effect::Branched);
                    board.exhaust();
                }
            }
        }
        if self.pipeline.ceiling().is_none()
            && let Some(bound) = self.search.least_cost()
        {
            board.raise_bound(bound);
        }
        Ok(())
    }

    fn is_idle(&self) -> bool {
        self.has_given_up
    }
}
