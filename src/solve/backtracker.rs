//! The worker that searches the [trees on bit sets](crate::backtrack), for a small model.
//!
//! It asks for any solution that is cheaper than the best, and starts over when there is a new best.
//! A leaf that is no such solution shows that its tree misses too much, and the next tree takes over.

use std::sync::Arc;

use super::completion::complete;
use super::portfolio::{Board, Worker};
use super::problem::Pipeline;
use crate::backtrack::{CoverTree, Reached, Tree, ValueTree};
use crate::effects::Effect;
use crate::error::Result;
use crate::kernel::Kernel;
use crate::linear::{Detail, Program};
use crate::model::Op;
use crate::presolve;

/// A model with more tests, or with more values of narrow integers, is not even read.
const MOST_TESTS: usize = 20_000;
const MOST_VALUES: u128 = 12_000;
pub(super) const STEPS_PER_WORK: u64 = 100;
/// A few milliseconds.
pub(super) const STEPS_BETWEEN_CLOCKS: u64 = 1_000_000;

#[derive(Clone, Copy)]
enum Kind {
    Cover,
    Values,
}

pub(super) struct Backtracker {
    pipeline: Arc<Pipeline>,
    /// Those that may still suit the model, the present one last.
    kinds: Vec<Kind>,
    attempt: Option<Attempt>,
}

/// A search for a solution that costs at most `ceiling`.
struct Attempt {
    ceiling: i128,
    kernel: Kernel,
    tree: Box<dyn Tree>,
    effect: Effect,
}

impl Backtracker {
    /// `None` if the model is too large.
    pub fn new(pipeline: &Arc<Pipeline>) -> Result<Option<Backtracker>> {
        let k = pipeline.narrowed()?;
        let is_small = k.hard.len() <= MOST_TESTS && k.narrow_values() <= MOST_VALUES;
        Ok(is_small.then(|| Backtracker {
            pipeline: pipeline.clone(),
            kinds: vec![Kind::Values, Kind::Cover],
            attempt: None,
        }))
    }

    /// The highest cost that is still wanted.
    fn ceiling(&self, board: &Board) -> i128 {
        let ceiling = self.pipeline.ceiling().or(board.ceiling());
        ceiling.unwrap_or_else(|| *self.pipeline.model.possible_costs().end())
    }

    /// `None` if no kind of tree is left, or none is needed.
    fn new_attempt(&mut self, ceiling: i128, board: &Board) -> Result<Option<Attempt>> {
        let mut kernel = self.pipeline.narrowed()?.clone();
        // A longer sum would only slow the completion. A cover reads it from the rows.
        if kernel.objective.len() == 1 {
            kernel.require(kernel.linear(kernel.objective.clone(), Op::Le, ceiling));
            presolve::propagate(&mut kernel, &board.stop);
        }
        if kernel.failed {
            board.exhaust();
            return Ok(None);
        }
        while let Some(&kind) = self.kinds.last() {
            if let Some((tree, effect)) = kind.tree(&kernel, ceiling) {
                return Ok(Some(Attempt {
                    ceiling,
                    kernel,
                    tree,
                    effect,
                }));
            }
            self.kinds.pop();
        }
        Ok(None)
    }

    fn follow_leaf(&mut self, mut attempt: Attempt, board: &Board) -> Result<()> {
        let leaf = attempt.tree.leaf(&mut attempt.kernel);
        match complete(&self.pipeline, attempt.kernel, leaf, board)? {
            Some(found) if !self.pipeline.optimises() || found.cost <= attempt.ceiling => {
                self.pipeline.note(attempt.effect);
                board.offer(found);
            }
            Some(_) | None => drop(self.kinds.pop()),
        }
        Ok(())
    }
}

impl Kind {
    fn tree(self, k: &Kernel, ceiling: i128) -> Option<(Box<dyn Tree>, Effect)> {
        Some(match self {
            Kind::Cover => {
                let program = Arc::new(Program::of(k, Detail::Everything));
                let tree = CoverTree::new(program, ceiling)?;
                (Box::new(tree), Effect::CoverSearched)
            }
            Kind::Values => (Box::new(ValueTree::new(k)?), Effect::ValuesSearched),
        })
    }
}

impl Worker for Backtracker {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        let mut steps_left = effort.saturating_mul(STEPS_PER_WORK);
        while steps_left > 0 && !self.is_idle() && !board.stop.is_due() {
            let ceiling = self.ceiling(board);
            let mut attempt = self.attempt.take().filter(|it| it.ceiling == ceiling);
            if attempt.is_none() {
                let setup = self.pipeline.work_of_folding() * STEPS_PER_WORK;
                steps_left = steps_left.saturating_sub(setup).max(1);
                attempt = self.new_attempt(ceiling, board)?;
            }
            let Some(mut attempt) = attempt else { break };
            let start = attempt.tree.steps();
            let reached = (attempt.tree).advance(start + steps_left.min(STEPS_BETWEEN_CLOCKS));
            steps_left = steps_left.saturating_sub(attempt.tree.steps() - start);
            match reached {
                Reached::Deadline => self.attempt = Some(attempt),
                Reached::Leaf => self.follow_leaf(attempt, board)?,
                Reached::End => {
                    self.pipeline.note(attempt.effect);
                    board.exhaust();
                }
            }
        }
        Ok(())
    }

    fn is_idle(&self) -> bool {
        self.kinds.is_empty()
    }

    fn is_promising(&self) -> bool {
        (self.attempt.as_ref()).is_some_and(|attempt| attempt.tree.is_within_reach())
    }

    fn resumes_for_free(&self) -> bool {
        true
    }
}
