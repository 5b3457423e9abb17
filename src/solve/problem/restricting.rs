//! Formulas for a part of the problem: a neighbourhood, or the solutions up to some cost.

use super::Pipeline;
use super::task::Task;
use crate::compile::{CompileOptions, encode};
use crate::error::{Error, Result};
use crate::kernel::Kernel;
use crate::model::{SetBounds, Values};
use crate::network::Decision;
use crate::presolve;

/// For each constraint and integer of the model.
const WORK_PER_FOLDED_PART: u64 = 12;

impl Pipeline {
    /// The kernel with these decisions folded in. Its formula is a small part of the whole.
    pub fn under(&self, decisions: &[(Decision, i64)]) -> Result<Kernel> {
        let mut kernel = self.with_decisions(decisions)?;
        presolve::propagate(&mut kernel, &self.stop);
        Ok(kernel)
    }

    /// As [`Pipeline::under`], but not yet propagated.
    pub fn with_decisions(&self, decisions: &[(Decision, i64)]) -> Result<Kernel> {
        let mut kernel = self.narrowed()?.clone();
        // By set, its chosen members. A set that has decisions has one for every open member.
        let mut chosen: Vec<Option<Vec<i64>>> = vec![None; kernel.domains.sets.len()];
        for &(decision, value) in decisions {
            match decision {
                Decision::Int(x) => kernel.domains.ints[x.0] = Values::single(value),
                Decision::Member(s, member) => {
                    let members = chosen[s.0].get_or_insert_default();
                    if value == 1 {
                        members.push(member);
                    }
                }
            }
        }
        for (set, members) in kernel.domains.sets.iter_mut().zip(chosen) {
            if let Some(members) = members {
                *set = SetBounds::exactly(set.lb.union(&members.into_iter().collect()));
            }
        }
        Ok(kernel)
    }

    /// About what [`Pipeline::under`], its formula and the check of its answer take, in units of the solver's work.
    pub fn work_of_folding(&self) -> u64 {
        let size = self.model.constraints.len() + self.model.domains.ints.len();
        WORK_PER_FOLDED_PART * size as u64
    }

    /// For a kernel that was made from one of this pipeline's.
    pub fn task_of(&self, kernel: &Kernel) -> Result<Task> {
        Ok(self.task(self.encode(kernel)?))
    }

    /// As [`Pipeline::task_of`], asking for a cost instead of minimising it.
    pub fn task_costing_at_most(&self, kernel: &Kernel, cost: i128) -> Result<Task> {
        let bound = i64::try_from(self.model.sign() * cost)
            .map_err(|_| Error::internal("a target is beyond every objective"))?;
        let options = CompileOptions {
            bound: Some(bound),
            ..self.clause_options()?
        };
        let policy = options.form_policy();
        let encoded = encode(&self.model, kernel, &options, policy, &self.stop)?;
        Ok(Task::new(self.model.clone(), encoded, options.bound))
    }
}
