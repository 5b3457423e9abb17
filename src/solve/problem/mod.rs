//! What is to be solved: a model, or clauses as they are.

mod checking;
mod leaning;
mod pipeline;
mod restricting;
pub(super) mod task;

use std::ops::RangeInclusive;
use std::sync::Arc;

pub(super) use leaning::Leaning;
pub(super) use pipeline::Pipeline;
use task::Task;

use crate::compile::{CompileOptions, Stats};
use crate::effects::Effect;
use crate::error::Result;
use crate::limits::Stop;
use crate::memory;
use crate::model::{Model, Solution};
use crate::presolve::Lever;

pub(crate) enum Problem {
    /// Clauses to solve just as they are.
    Clauses(Arc<Task>),
    Model(Arc<Pipeline>),
}

/// What other searches have shown: of the model before it changed, or of a whole that it is a part of.
#[derive(Default)]
pub(super) struct HeadStart {
    /// Values to start from. They may be no solution any more.
    pub solution: Option<Solution>,
    /// No solution costs less.
    pub floor: Option<i128>,
    /// A solution that costs more is of no use, and counts as none.
    pub ceiling: Option<i128>,
}

impl Problem {
    pub fn from_model(model: Arc<Model>, options: CompileOptions, stop: &Stop) -> Result<Problem> {
        Problem::resumed(model, options, HeadStart::default(), stop)
    }

    /// Asks for the best of the solutions that cost at most `ceiling`.
    pub fn below(
        model: Arc<Model>,
        ceiling: Option<i128>,
        options: CompileOptions,
        stop: &Stop,
    ) -> Result<Problem> {
        let head_start = HeadStart {
            ceiling,
            ..HeadStart::default()
        };
        Problem::resumed(model, options, head_start, stop)
    }

    pub(super) fn resumed(
        model: Arc<Model>,
        options: CompileOptions,
        head_start: HeadStart,
        stop: &Stop,
    ) -> Result<Problem> {
        options.check(&model)?;
        let pipeline = Pipeline::new(model, options, head_start, stop);
        Ok(Problem::Model(Arc::new(pipeline)))
    }

    pub fn model(&self) -> Option<&Arc<Model>> {
        match self {
            Problem::Clauses(task) => task.meaning.as_ref().map(|meaning| &meaning.model),
            Problem::Model(pipeline) => Some(&pipeline.model),
        }
    }

    pub fn optimises(&self) -> bool {
        match self {
            Problem::Clauses(task) => task.optimises(),
            Problem::Model(pipeline) => pipeline.optimises(),
        }
    }

    /// The objective that is asked for, if any.
    pub fn objective_bound(&self) -> Option<i64> {
        match self {
            Problem::Clauses(task) => task.meaning.as_ref()?.bound,
            Problem::Model(pipeline) => pipeline.options.bound,
        }
    }

    /// The model's pipeline, if `lever` is on. Clauses alone have no levers.
    pub fn with_lever(&self, lever: Lever) -> Option<&Arc<Pipeline>> {
        match self {
            Problem::Model(pipeline) if pipeline.has(lever) => Some(pipeline),
            Problem::Model(_) | Problem::Clauses(_) => None,
        }
    }

    /// A formula with every solution.
    pub fn whole(&self) -> Result<Arc<Task>> {
        match self {
            Problem::Clauses(task) => Ok(task.clone()),
            Problem::Model(pipeline) => pipeline.whole(),
        }
    }

    /// A formula with some solution, and the best, of those that there are.
    pub fn reduced(&self) -> Result<Arc<Task>> {
        match self {
            Problem::Clauses(task) => Ok(task.clone()),
            Problem::Model(pipeline) => pipeline.reduced(),
        }
    }

    /// Whether [`Problem::reduced`] would answer at once.
    pub fn is_reduced(&self) -> bool {
        match self {
            Problem::Clauses(_) => true,
            Problem::Model(pipeline) => pipeline.is_reduced(),
        }
    }

    /// What a solution can cost, as far as is known before any search.
    pub fn possible_costs(&self) -> RangeInclusive<i128> {
        match self {
            _ if !self.optimises() => 0..=0,
            Problem::Clauses(task) => task.possible_costs(),
            Problem::Model(pipeline) => pipeline.model.possible_costs(),
        }
    }

    /// Records for `--stats` what a lever has done.
    pub fn note(&self, effect: Effect) {
        if let Problem::Model(pipeline) = self {
            pipeline.note(effect);
        }
    }

    /// The sizes of the first formula made, which is now if there is time, and the time of each stage.
    pub fn stats(&self) -> Stats {
        match self {
            Problem::Clauses(_) => Stats::default(),
            Problem::Model(pipeline) => {
                // If it cannot be made, there are just no sizes to show. Without memory, whoever
                // began to make it may never end.
                if !memory::has_run_out() {
                    let _ = pipeline.whole();
                }
                pipeline.stats().clone()
            }
        }
    }
}
