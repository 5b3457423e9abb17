//! Lists solutions with the lazy solver: in the order of the annotations, or for a model with too
//! many clauses.

use std::sync::Arc;

use super::searcher::luby;
use crate::error::{Error, Result};
use crate::kernel::Int;
use crate::lazy::{LazySolver, Order, Run, RunState};
use crate::limits::Stop;
use crate::model::{Argument, IntArg, SetArg, Solution};
use crate::solve::problem::Pipeline;
use crate::solve::task::Found;

const SHORTEST_RUN: u64 = 100;

pub(crate) struct Lister {
    pipeline: Arc<Pipeline>,
    solver: LazySolver,
    order: Order,
    /// The integers and sets that tell one printed solution from another.
    shown: (Vec<usize>, Vec<usize>),
}

impl Lister {
    /// For the other solutions that are as good as `first`. `None` if the lazy solver does not take
    /// the model.
    pub fn after(
        first: &Found,
        pipeline: &Arc<Pipeline>,
        is_ordered: bool,
    ) -> Result<Option<Lister>> {
        let (Some(solver), Some(solution)) = (pipeline.lazy_solver()?, &first.solution) else {
            return Ok(None);
        };
        let mut lister = Lister {
            pipeline: pipeline.clone(),
            solver: solver.clone(),
            order: if is_ordered {
                Order::Guide
            } else {
                Order::Activity
            },
            shown: shown_variables(pipeline),
        };
        if pipeline.optimises() {
            lister
                .solver
                .add_clause(&[!solver.cost().reaches(first.cost + 1)]);
        }
        lister.block(solution);
        Ok(Some(lister))
    }

    /// `None` if there is no other.
    pub fn next(&mut self, stop: &Stop) -> Result<Option<Found>> {
        for restarts in 0.. {
            self.solver.return_to_root();
            self.solver.begin(Run {
                order: self.order,
                conflicts: SHORTEST_RUN * luby(restarts),
                ..Run::default()
            });
            match self.solver.advance(u64::MAX, stop) {
                RunState::Solution => break,
                RunState::Refuted => return Ok(None),
                RunState::Stuck => {
                    return Err(Error::input(
                        "the solutions cannot be listed: some bounds narrow each other one value at a time",
                    ));
                }
                RunState::Blocked(_) | RunState::OutOfConflicts | RunState::Paused => {
                    stop.check()?
                }
            }
        }
        let solution = self.solver.solution();
        self.block(&solution);
        self.pipeline.accept(solution).map(Some)
    }

    fn block(&mut self, solution: &Solution) {
        self.solver.return_to_root();
        let (solver, (ints, sets)) = (&self.solver, &self.shown);
        let ints = ints
            .iter()
            .flat_map(|&x| solver.spell_int(Int(x), solution.ints[x]));
        let sets = sets
            .iter()
            .flat_map(|&s| solver.spell_set(s, &solution.sets[s]));
        let differences: Vec<_> = ints.chain(sets).map(|atom| !atom).collect();
        self.solver.add_clause(&differences);
    }
}

fn shown_variables(pipeline: &Pipeline) -> (Vec<usize>, Vec<usize>) {
    let model = &pipeline.model;
    let Some(outputs) = &model.outputs else {
        return (
            (0..model.domains.ints.len()).collect(),
            (0..model.domains.sets.len()).collect(),
        );
    };
    let (mut ints, mut sets) = (Vec::new(), Vec::new());
    for cell in outputs.iter().flat_map(|output| &output.cells) {
        if let Argument::Int(IntArg::Variable(x)) = cell {
            ints.push(x.0);
        } else if let Argument::Set(SetArg::Variable(s)) = cell {
            sets.push(s.0);
        }
    }
    (ints, sets)
}
