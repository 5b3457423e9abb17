//! The backtracker's counterpart for MaxSAT with no model: it searches for a cover among the clauses.

use std::sync::Arc;

use itertools::Itertools;
use rr2sat_encodings::Lit;

use super::backtracker::{STEPS_BETWEEN_CLOCKS, STEPS_PER_WORK};
use super::completion::COMPLETING_CONFLICTS;
use super::portfolio::{Board, Worker};
use super::sat::{Sat, Verdict, Workload};
use super::task::Task;
use crate::backtrack::{CoverTree, Reached, Tree};
use crate::error::Result;
use crate::linear::Program;

/// Reading more clauses as rows would hold up the improver for too long.
const MOST_CLAUSES: usize = 60_000;

pub(super) struct Coverer {
    task: Arc<Task>,
    program: Arc<Program>,
    /// With the highest cost that it allows.
    tree: Option<(CoverTree, i128)>,
    /// Loaded for the first leaf.
    sat: Option<Sat>,
    has_given_up: bool,
}

impl Coverer {
    /// `None` if the formula is large, or has no cost.
    pub fn new(task: &Arc<Task>) -> Option<Coverer> {
        let formula = &task.formula;
        let size = formula.cnf.len().max(formula.cnf.variables());
        (task.optimises() && size <= MOST_CLAUSES).then(|| Coverer {
            task: task.clone(),
            program: Arc::new(Program::of_clauses(
                &formula.cnf,
                &formula.soft,
                formula.lowest_cost(),
            )),
            tree: None,
            sat: None,
            has_given_up: false,
        })
    }

    /// Offers a solution that agrees with the leaf. Says whether there is one within the ceiling.
    fn follow_leaf(&mut self, tree: &CoverTree, ceiling: i128, board: &Board) -> Result<bool> {
        let literal = |(column, value)| Lit::positive(column + 1).negated_if(value == 0);
        let leaf = tree.point().map(literal).collect_vec();
        let load = || {
            Sat::new(
                &self.task.formula.cnf,
                Workload::Incremental,
                0,
                &board.stop,
            )
        };
        let sat = self.sat.get_or_insert_with(load);
        if sat.solve(&leaf, Some(COMPLETING_CONFLICTS)) != Verdict::Satisfiable {
            return Ok(false);
        }
        Ok(board.offer(self.task.accept(sat.assignment())?).cost <= ceiling)
    }
}

impl Worker for Coverer {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        let mut steps_left = effort.saturating_mul(STEPS_PER_WORK);
        while steps_left > 0 && !self.has_given_up && !board.stop.is_due() {
            let highest = self.task.formula.highest_cost();
            let ceiling = board.best().map_or(highest, |best| best.cost - 1);
            let current = self.tree.take().filter(|&(_, allowed)| allowed == ceiling);
            let new_tree = || CoverTree::new(self.program.clone(), ceiling);
            let Some(mut tree) = current.map(|(tree, _)| tree).or_else(new_tree) else {
                self.has_given_up = true;
                break;
            };
            let slice = steps_left.min(STEPS_BETWEEN_CLOCKS);
            steps_left -= slice;
            match tree.advance(tree.steps() + slice) {
                Reached::Deadline => self.tree = Some((tree, ceiling)),
                Reached::Leaf => self.has_given_up = !self.follow_leaf(&tree, ceiling, board)?,
                Reached::End => board.exhaust(),
            }
        }
        Ok(())
    }

    fn is_idle(&self) -> bool {
        self.has_given_up
    }

    fn is_promising(&self) -> bool {
        (self.tree.as_ref()).is_some_and(|(tree, _)| tree.is_within_reach())
    }

    fn resumes_for_free(&self) -> bool {
        true
    }
}

/// The least cost by this worker alone, if it proves one.
#[cfg(test)]
pub(crate) fn optimum_by_cover(task: &Arc<Task>) -> Option<i128> {
    let board = Board::unheard(task.possible_costs());
    Coverer::new(task)?.work(u64::MAX, &board).unwrap();
    let standing = board.standing();
    standing.proved_bound().filter(|_| standing.is_settled())
}
