//! Core-guided search over integers (Gange, Berg, Demirović and Stuckey, 2020).
//!
//! Each term of the cost is assumed to be at its least. Those that cannot all be so hand some of
//! their weight to a new term, their total, whose least value is higher than theirs add up to.

use std::sync::Arc;

use itertools::Itertools;

use super::driver::Driver;
use super::searcher::luby;
use crate::effects::Effect;
use crate::error::Result;
use crate::lazy::{Atom, Run, RunState, View};
use crate::solve::portfolio::{Board, Worker};
use crate::solve::problem::Pipeline;

const SHORTEST_RUN: u64 = 300;
/// For each try at making a core smaller, or the least value of its total higher.
const SIDE_RUN: u64 = 30;
/// A larger core is not shrunk one term at a time.
const LARGEST_SHRUNK_CORE: usize = 40;

/// One more copy of a larger lazy solver would take more memory than its cores are worth.
const LARGEST_LAZY_SOLVER: usize = 200_000;

struct WeightedTerm {
    view: View,
    weight: i64,
    /// A new total is left out until the others have a solution, so that cores do not overlap.
    is_waiting: bool,
}

pub(crate) struct CoreSearch {
    driver: Driver,
    /// The cost is the constant and the terms, if each total is just the sum of its parts.
    terms: Vec<WeightedTerm>,
    constant: i128,
    /// Only terms of at least this weight are assumed.
    stratum: i64,
    restarts: u64,
    is_running: bool,
    has_given_up: bool,
}

impl CoreSearch {
    /// `None` if the lazy solver does not take the model, or its cost is no sum.
    pub fn new(pipeline: &Arc<Pipeline>, seed: u64) -> Result<Option<CoreSearch>> {
        if pipeline.lazy_solver()?.is_none_or(|solver| {
            solver.cost_terms().0.len() < 2 || solver.size() > LARGEST_LAZY_SOLVER
        }) {
            return Ok(None);
        }
        Ok(Driver::new(pipeline, seed)?.map(|driver| {
            let (terms, constant) = driver.solver.cost_terms();
            let term = |&(weight, view): &(i64, View)| WeightedTerm {
                view,
                weight,
                is_waiting: false,
            };
            let mut search = CoreSearch {
                terms: terms.iter().map(term).collect(),
                constant,
                stratum: i64::MAX,
                restarts: 0,
                is_running: false,
                has_given_up: false,
                driver,
            };
            search.lower_stratum();
            search
        }))
    }

    fn least(&self, view: View) -> i64 {
        self.driver.solver.bounds(view).0
    }

    /// Takes in the next lighter terms, if there are any.
    fn lower_stratum(&mut self) {
        let weights = self.terms.iter().map(|term| term.weight);
        if let Some(heaviest) = weights
            .filter(|weight| (1..self.stratum).contains(weight))
            .max()
        {
            self.stratum = heaviest / 2 + 1;
        }
    }

    /// Posts the bound, and holds each term to what the gap above it leaves.
    fn bound_and_harden(&mut self, board: &Board) {
        let floors = self
            .terms
            .iter()
            .map(|term| i128::from(term.weight) * i128::from(self.least(term.view)));
        let bound = self.constant + floors.sum::<i128>();
        if bound > board.standing().bound {
            self.driver.pipeline.note(Effect::LazyCores);
            board.raise_bound(bound);
        }
        let Some(gap) = self.driver.best.as_ref().map(|best| best.cost - 1 - bound) else {
            return;
        };
        for term in self.terms.iter().filter(|term| term.weight > 0) {
            let (least, most) = self.driver.solver.bounds(term.view);
            let rise = gap.max(0) / i128::from(term.weight);
            if rise < (most - least).into() {
                self.driver
                    .solver
                    .add_clause(&[term.view.at_most(least + rise as i64)]);
            }
        }
    }

    fn begin_run(&mut self, board: &Board) {
        self.driver.catch_up(1, board);
        self.driver.trade_nogoods(board);
        self.bound_and_harden(board);
        let assumed = self
            .terms
            .iter()
            .filter(|term| term.weight >= self.stratum && !term.is_waiting);
        let heaviest_first = assumed.sorted_by_key(|term| -term.weight);
        let assumptions = heaviest_first
            .map(|term| term.view.at_most(self.least(term.view)))
            .collect();
        self.driver.solver.begin(Run {
            assumptions,
            conflicts: SHORTEST_RUN * luby(self.restarts),
            ..Run::default()
        });
    }

    fn side_run(&mut self, assumptions: Vec<Atom>, board: &Board) -> Result<Option<Vec<Atom>>> {
        let run = Run {
            assumptions,
            conflicts: SIDE_RUN,
            ..Run::default()
        };
        match self.driver.run(run, board) {
            RunState::Blocked(atom) => return Ok(Some(self.driver.solver.core(atom))),
            RunState::Solution => self.driver.offer_solution(Effect::LazySolution, board)?,
            RunState::Stuck => self.has_given_up = true,
            RunState::Refuted | RunState::OutOfConflicts | RunState::Paused => {}
        }
        Ok(None)
    }

    /// Assumes it in another order while that helps, and then tries it without each atom.
    fn shrunk(&mut self, mut core: Vec<Atom>, board: &Board) -> Result<Vec<Atom>> {
        while core.len() > 2
            && let Some(smaller) = self
                .side_run(core.clone(), board)?
                .filter(|other| other.len() < core.len())
        {
            core = smaller;
        }
        if core.len() <= LARGEST_SHRUNK_CORE {
            for atom in core.clone() {
                let rest = core
                    .iter()
                    .copied()
                    .filter(|&other| other != atom)
                    .collect_vec();
                if (2..core.len()).contains(&rest.len()) {
                    core = self.side_run(rest, board)?.unwrap_or(core);
                }
            }
        }
        Ok(core)
    }

    fn relax(&mut self, core: Vec<Atom>, board: &Board) -> Result<()> {
        let core = self.shrunk(core, board)?;
        self.driver.solver.return_to_root();
        if self.has_given_up {
            return Ok(());
        }
        // Each atom is an upper bound on its term.
        let views = core.iter().map(|atom| -atom.view).collect_vec();
        let assumed: i128 = core.iter().map(|atom| -i128::from(atom.bound)).sum();
        if let [view] = views[..] {
            self.driver.solver.add_clause(&[!core[0]]);
            return self.raise_floor(view, board);
        }
        let Some(total) = self.driver.solver.add_total(&views, assumed + 1) else {
            self.has_given_up = true;
            return Ok(());
        };
        let mut members = self
            .terms
            .iter_mut()
            .filter(|term| views.contains(&term.view))
            .collect_vec();
        let weight = members
            .iter()
            .map(|term| term.weight)
            .fold(i64::MAX, i64::min);
        for term in &mut members {
            term.weight -= weight;
        }
        self.terms.push(WeightedTerm {
            view: total,
            weight,
            is_waiting: true,
        });
        self.raise_floor(total, board)
    }

    /// Refutes the low values of one term in ever longer strides, for as long as that is easy.
    fn raise_floor(&mut self, view: View, board: &Board) -> Result<()> {
        let mut stride = 0;
        loop {
            self.driver.solver.return_to_root();
            let (least, most) = self.driver.solver.bounds(view);
            let is_low = view.at_most(least + stride.min((most - least) / 2));
            if least == most || self.side_run(vec![is_low], board)?.is_none() {
                return Ok(());
            }
            stride = (2 * stride + 1).min(most - least);
        }
    }
}

impl Worker for CoreSearch {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        let deadline = self.driver.clock().saturating_add(effort);
        while !board.stop.is_due() && !self.is_idle() {
            if !self.is_running {
                self.begin_run(board);
            }
            let state = self.driver.advance(deadline, board);
            self.is_running = state == RunState::Paused;
            match state {
                RunState::Paused | RunState::Refuted => break,
                RunState::OutOfConflicts => self.restarts += 1,
                RunState::Stuck => self.has_given_up = true,
                RunState::Blocked(atom) => {
                    let core = self.driver.solver.core(atom);
                    self.relax(core, board)?;
                    self.restarts = 0;
                }
                RunState::Solution => {
                    self.driver.offer_solution(Effect::LazySolution, board)?;
                    if !self.terms.iter().any(|term| term.is_waiting) {
                        self.lower_stratum();
                    }
                    for term in &mut self.terms {
                        term.is_waiting = false;
                    }
                }
            }
        }
        Ok(())
    }

    fn is_idle(&self) -> bool {
        self.has_given_up
    }

    fn resumes_for_free(&self) -> bool {
        true
    }
}
