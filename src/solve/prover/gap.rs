//! Closes the gap from the floor of the linear relaxation upwards.
//!
//! Each round asks for a cost of at most some target. The target leaves only a little to spend on
//! slack, which is added as a constraint; a round that is refuted raises the bound past its target.

use std::sync::Arc;

use rr2sat_encodings::number::Integer;
use rr2sat_encodings::sum::Sum;
use rr2sat_encodings::{Circuit, count};

use super::relaxation::{Relaxation, Rewriting, SCALE};
use crate::error::Result;
use crate::solve::portfolio::Board;
use crate::solve::portfolio::Worker;
use crate::solve::sat::add_circuit;
use crate::solve::sat::cost_sum;
use crate::solve::sat::{Sat, Verdict, Workload};
use crate::solve::task::Task;

pub(crate) struct GapCloser {
    task: Arc<Task>,
    rewriting: Rewriting,
    /// The solver for the current target.
    round: Option<(Sat, i128)>,
    /// How far above the bound the next target is.
    reach: i128,
    seed: u64,
}

impl GapCloser {
    /// `None` unless the relaxation proves more than is known.
    pub fn new(task: Arc<Task>, seed: u64, board: &Board) -> Option<GapCloser> {
        let rewriting = Relaxation::new(&task.formula)?.solve(&board.stop);
        let bound = -(-rewriting.floor).div_euclid(SCALE);
        let is_news = Some(bound) > board.standing().bound;
        board.raise_bound(bound);
        is_news.then_some(GapCloser {
            task,
            rewriting,
            round: None,
            reach: 0,
            seed,
        })
    }

    fn solver_for(&self, target: i128, board: &Board) -> Sat {
        let formula = &self.task.formula;
        let mut sat = Sat::new(&formula.cnf, Workload::Balanced, self.seed, &board.stop);
        add_circuit(&mut sat, |circuit| {
            self.limit_slack(circuit, SCALE * target - self.rewriting.floor);
            let on_target =
                cost_sum(formula).within(circuit, 0, target - formula.offset.unwrap_or(0));
            circuit.require(on_target);
            Vec::new()
        });
        sat
    }

    /// Weights are rounded down to a few levels, which keeps the sum small and loses no solution.
    fn limit_slack(&self, circuit: &mut Circuit, allowance: i128) {
        const LEVELS: i128 = 32;
        let unit = allowance / LEVELS + 1;
        let most = |weight: i128| (allowance / weight).min(LEVELS) as i64;
        // Those that can have no slack go first, so that the literals they fix are folded in the others.
        for (_, lits, least) in self
            .rewriting
            .slacks
            .iter()
            .filter(|slack| slack.0 > allowance)
        {
            let tight = count::within(circuit, lits, 0, *least);
            circuit.require(tight);
        }
        let mut slack = Sum::default();
        for (weight, lits, least) in self
            .rewriting
            .slacks
            .iter()
            .filter(|slack| (unit..=allowance).contains(&slack.0))
        {
            slack.add(
                weight / unit,
                &Integer::from(count::counter(
                    circuit,
                    lits,
                    least + 1,
                    least + most(*weight) + 1,
                )),
            );
            slack.add_constant(-(weight / unit) * i128::from(*least));
        }
        let affordable = slack.within(circuit, i128::from(i64::MIN), allowance / unit);
        circuit.require(affordable);
    }
}

impl Worker for GapCloser {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        const CONFLICTS_PER_CALL: u64 = 3000;
        /// A round that takes less than this was too cautious.
        const EASY: u64 = 500_000;
        let mut spent = 0;
        while spent < effort && !board.stop.is_due() {
            let standing = board.standing();
            let (bound, highest) = (
                standing.bound.unwrap_or(0),
                standing.best.map_or(i128::MAX, |best| best.cost - 1),
            );
            let (mut sat, target) = match self
                .round
                .take()
                .filter(|round| (bound..=highest).contains(&round.1))
            {
                Some(round) => round,
                None if bound > highest || bound > i128::MAX / (4 * SCALE) => return Ok(()),
                None => {
                    let target = highest.min(bound + self.reach);
                    spent += self.task.formula.cnf.len() as u64;
                    (self.solver_for(target, board), target)
                }
            };
            let before = sat.work();
            let verdict = sat.solve(&[], Some(CONFLICTS_PER_CALL));
            spent += sat.work() - before;
            match verdict {
                Verdict::Satisfiable => {
                    board.offer(self.task.accept(sat.assignment())?);
                    self.reach /= 2;
                }
                Verdict::Unsatisfiable => {
                    board.raise_bound(target + 1);
                    self.reach = if sat.work() < EASY {
                        self.reach + 1 + self.reach / 2
                    } else {
                        self.reach / 2
                    };
                }
                Verdict::Unknown => self.round = Some((sat, target)),
            }
        }
        Ok(())
    }
}

/// The least cost of a model that has a solution, by this worker alone; `None` if it has no relaxation.
#[cfg(test)]
pub(crate) fn optimum_by_relaxation(model: &crate::Model) -> Option<i128> {
    let stop = crate::Stop::on_request();
    let task = crate::solve::Problem::from_model(model.clone().into(), Default::default(), &stop)
        .ok()?
        .whole()
        .ok()?;
    let board = Board::new(true, std::sync::mpsc::channel().0, stop);
    GapCloser::new(task, 0, &board)?
        .work(u64::MAX, &board)
        .ok()?;
    board.best().map(|best| best.cost)
}
