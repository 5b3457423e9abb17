//! The limits on expansion. A few lines of loops and definitions can stand for more than any machine holds.

use crate::error::{Error, Result};
use crate::limits::{Limits, too_large};
use crate::model::Facts;

/// A step is one operator or name that is expanded, or one item that is copied.
const STEPS_PER_CELL: u64 = 8;
/// These take as much memory as that many steps do.
pub(super) const STEPS_PER_ITEM: u64 = 4;
pub(super) const STEPS_PER_CONSTRAINT: u64 = 24;
const BYTES_PER_STEP: usize = 16;
/// Walking an expression that is already made is quicker than making it.
const PARTS_PER_STEP: u64 = 4;
/// A level of brackets holds several of operators.
const DEPTH_PER_NESTING: u64 = 4;

/// A loop is judged by its pace once it has had this many rounds, and this part of all steps.
const ROUNDS_BEFORE_JUDGING: u64 = 3;
const SHARE_BEFORE_JUDGING: u64 = 64;
/// Later rounds may be lighter, as in a loop over pairs. So the pace must be this many times too slow.
const HOPELESS_FACTOR: u128 = 8;

pub(crate) struct Budget {
    limits: Limits,
    steps_left: u64,
}

/// Refuses a loop as soon as it is plain that it cannot end within the budget.
pub(crate) struct Pace {
    steps_at_start: u64,
    rounds: u128,
    done: u64,
}

impl Budget {
    pub fn new(limits: Limits) -> Budget {
        Budget {
            limits,
            steps_left: limits.cells.saturating_mul(STEPS_PER_CELL),
        }
    }

    pub(super) fn spend(&mut self, steps: impl TryInto<u64>) -> Result<()> {
        let left = (steps.try_into().ok()).and_then(|steps| self.steps_left.checked_sub(steps));
        self.steps_left = left.ok_or_else(|| self.exceeded())?;
        Ok(())
    }

    /// For the walks over an expression that the model keeps.
    pub fn spend_on_walking(&mut self, facts: Facts) -> Result<()> {
        self.spend(facts.size / PARTS_PER_STEP)
    }

    /// For a name that the model keeps.
    pub fn spend_on_text(&mut self, text: &str) -> Result<()> {
        self.spend(text.len() / BYTES_PER_STEP)
    }

    /// Whatever recurses over an expression goes as deep as that is.
    pub(super) fn check_depth(&self, depth: u32) -> Result<()> {
        if u64::from(depth) > self.limits.nesting.saturating_mul(DEPTH_PER_NESTING) {
            let what = "operators, loops and definitions nest too deeply";
            return Err(too_large(what, self.limits.nesting, "nesting"));
        }
        Ok(())
    }

    /// Shared parts can double at each step, and no walk over them would end.
    pub(super) fn check(&self, facts: Facts) -> Result<()> {
        self.check_room(facts.size / PARTS_PER_STEP)?;
        self.check_depth(facts.depth)
    }

    pub(super) fn check_room(&self, steps: u64) -> Result<()> {
        match steps > self.steps_left {
            true => Err(self.exceeded()),
            false => Ok(()),
        }
    }

    pub(super) fn exceeded(&self) -> Error {
        let what = "the loops and definitions expand to too much";
        too_large(what, self.limits.cells, "cells")
    }
}

impl Pace {
    pub fn start(budget: &Budget, rounds: u128) -> Result<Pace> {
        if rounds > budget.steps_left.into() {
            return Err(budget.exceeded());
        }
        Ok(Pace {
            steps_at_start: budget.steps_left,
            rounds,
            done: 0,
        })
    }

    pub fn end_round(&mut self, budget: &mut Budget) -> Result<()> {
        budget.spend(1)?;
        self.done += 1;
        let spent = self.steps_at_start - budget.steps_left;
        let all = budget.limits.cells.saturating_mul(STEPS_PER_CELL);
        if self.done < ROUNDS_BEFORE_JUDGING || spent < all / SHARE_BEFORE_JUDGING {
            return Ok(());
        }
        let expected = u128::from(spent / self.done) * self.rounds;
        if expected / HOPELESS_FACTOR > self.steps_at_start.into() {
            return Err(budget.exceeded());
        }
        Ok(())
    }
}
