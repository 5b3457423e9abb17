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
use crate::solve::portfolio::{Board, Worker};
use crate::solve::sat::{Sat, Verdict, Workload, add_circuit, cost_sum};
use crate::solve::task::Task;

/// Between calls the round looks at the board, in case its target has been overtaken.
const CONFLICTS_PER_CALL: u64 = 3000;
/// A round that is refuted with less work than this was too cautious.
const EASY_ROUND: u64 = 500_000;
/// Weights are rounded down to this many levels, which keeps the sum small and loses no solution.
const SLACK_LEVELS: i128 = 32;

pub(crate) struct GapCloser {
    task: Arc<Task>,
    rewriting: Rewriting,
    /// A round that is still undecided.
    round: Option<Round>,
    /// How far above the bound the next target is.
    reach: i128,
    seed: u64,
}

/// A solver for the solutions that cost at most `target`.
struct Round {
    sat: Sat,
    target: i128,
}

impl GapCloser {
    /// Posts the relaxation's bound. `None` unless that is news, and there is room to go on from it.
    pub fn new(task: Arc<Task>, seed: u64, board: &Board) -> Option<GapCloser> {
        let rewriting = Relaxation::new(&task.formula)?.solve(&board.stop);
        let bound = rewriting.least_cost();
        let is_news = bound > board.standing().bound;
        board.raise_bound(bound);
        if !is_news || !board.room.admit(&task.formula.cnf) {
            return None;
        }
        Some(GapCloser {
            task,
            rewriting,
            round: None,
            reach: 0,
            seed,
        })
    }

    /// The lowest and the highest cost that a better solution could have.
    fn open_costs(&self, board: &Board) -> (i128, i128) {
        let standing = board.standing();
        let floor = self.rewriting.least_cost();
        let lowest = standing.bound.max(floor);
        let highest = match standing.best {
            Some(best) => best.cost - 1,
            None => self.task.formula.highest_cost(),
        };
        (lowest, highest)
    }

    fn new_round(&self, target: i128, board: &Board) -> Round {
        let formula = &self.task.formula;
        let mut sat = Sat::new(&formula.cnf, Workload::Balanced, self.seed, &board.stop);
        add_circuit(&mut sat, |circuit| {
            self.limit_slack(circuit, SCALE * target - self.rewriting.floor);
            let on_target = cost_sum(formula).within(circuit, 0, target - formula.lowest_cost());
            circuit.require(on_target);
            Vec::new()
        });
        Round { sat, target }
    }

    /// Requires that the weighted slacks add up to at most `allowance`, which is not negative.
    fn limit_slack(&self, circuit: &mut Circuit, allowance: i128) {
        // Those that can have no slack go first, so that the literals they fix are folded in the others.
        for slack in &self.rewriting.slacks {
            if slack.weight > allowance {
                let tight = count::within(circuit, &slack.lits, 0, slack.least);
                circuit.require(tight);
            }
        }

        let unit = allowance / SLACK_LEVELS + 1;
        let mut spent = Sum::default();
        for slack in &self.rewriting.slacks {
            if !(unit..=allowance).contains(&slack.weight) {
                continue;
            }
            // It is enough to count to one more than is affordable.
            let affordable = (allowance / slack.weight).min(SLACK_LEVELS) as i64;
            let first = slack.least + 1;
            let count = count::counter(circuit, &slack.lits, first, first + affordable);
            let units = slack.weight / unit;
            spent.add(units, &Integer::from(count));
            spent.add_constant(-units * i128::from(slack.least));
        }
        let is_affordable = spent.within(circuit, i64::MIN.into(), allowance / unit);
        circuit.require(is_affordable);
    }

    /// Gives the round one call, and keeps it if that decides nothing. Returns the work that it took.
    fn play(&mut self, mut round: Round, board: &Board) -> Result<u64> {
        let before = round.sat.work();
        let verdict = round.sat.solve(&[], Some(CONFLICTS_PER_CALL));
        let after = round.sat.work();
        match verdict {
            Verdict::Satisfiable => {
                board.offer(self.task.accept(round.sat.assignment())?);
                self.reach /= 2;
            }
            Verdict::Unsatisfiable => {
                board.raise_bound(round.target + 1);
                if after < EASY_ROUND {
                    self.reach += 1 + self.reach / 2;
                } else {
                    self.reach /= 2;
                }
            }
            Verdict::Unknown => self.round = Some(round),
        }
        Ok(after - before)
    }
}

impl Worker for GapCloser {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        let mut spent = 0;
        while spent < effort && !board.stop.is_due() {
            let (lowest, highest) = self.open_costs(board);
            if lowest > highest {
                board.exhaust();
                break;
            }
            let round = match self.round.take() {
                Some(round) if (lowest..=highest).contains(&round.target) => round,
                _ => {
                    // Loading the clauses is work too.
                    spent += self.task.formula.cnf.len() as u64;
                    self.new_round(highest.min(lowest + self.reach), board)
                }
            };
            spent += self.play(round, board)?;
        }
        Ok(())
    }
}

/// The least cost of a model that has a solution, by this worker alone; `None` if it has no relaxation.
#[cfg(test)]
pub(crate) fn optimum_by_relaxation(model: &crate::Model) -> Option<i128> {
    let stop = crate::Stop::on_request();
    let problem =
        crate::solve::Problem::from_model(model.clone().into(), Default::default(), &stop);
    let task = problem.unwrap().whole().unwrap();
    let (events, _) = std::sync::mpsc::channel();
    let board = Board::new(task.possible_costs(), events, stop, Default::default());
    let mut closer = GapCloser::new(task, 0, &board)?;
    closer.work(u64::MAX, &board).unwrap();
    Some(board.best().expect("the model has a solution").cost)
}
