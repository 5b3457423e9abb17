//! The check on a solution that no formula stands behind. Answers to a formula pass that of their `Task`.

use super::Pipeline;
use super::task::Found;
use crate::error::{Error, Result};
use crate::model::Solution;

/// For each constraint and integer of the model.
const WORK_PER_CHECKED_PART: u64 = 1;

impl Pipeline {
    /// An error unless it meets the definitions, and the bound if there is one.
    pub fn accept(&self, solution: Solution) -> Result<Found> {
        if let Some(fault) = self.model.fault(&solution) {
            return Err(Error::internal(format!(
                "an answer does not fit the model: {fault}"
            )));
        }
        let cost = self.model.cost(&solution);
        if self.ceiling().is_some_and(|ceiling| cost > ceiling) {
            return Err(Error::internal("an answer misses the bound"));
        }
        Ok(Found::without_clauses(
            solution,
            if self.optimises() { cost } else { 0 },
        ))
    }

    /// About what [`Pipeline::accept`] takes, in units of the solver's work.
    pub fn work_of_checking(&self) -> u64 {
        WORK_PER_CHECKED_PART
            * (self.model.constraints.len() + self.model.domains.ints.len()) as u64
    }
}
