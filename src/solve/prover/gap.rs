//! Closes the gap from the floor of the linear relaxation upwards.
//!
//! Each round asks for a cost of at most some target. The target leaves only a little to spend on
//! slack, which is added as a constraint; a round that is refuted raises the bound past its target.

use crate::error::Result;
use crate::kernel::{Kernel, Origin};
use crate::linear::limit_slack;
use crate::model::Op;
use crate::presolve;
use crate::solve::portfolio::{Board, Worker};
use crate::solve::relaxer::Floor;
use crate::solve::sat::{Sat, Verdict, Workload};
use crate::solve::task::Task;

/// Between calls the round looks at the board, in case its target has been overtaken.
const CONFLICTS_PER_CALL: u64 = 3000;
/// A round that is refuted with less work than this was too cautious.
const EASY_ROUND: u64 = 500_000;
/// To encode a clause and load it.
const WORK_PER_CLAUSE: u64 = 10;

pub(super) struct GapCloser {
    floor: Floor,
    /// A round that is still undecided.
    round: Option<Round>,
    /// How far above the bound the next target is.
    reach: i128,
    /// About how many a round has.
    clauses: u64,
    seed: u64,
}

/// A solver for the solutions that cost at most `target`.
struct Round {
    task: Task,
    sat: Sat,
    target: i128,
}

impl GapCloser {
    /// `None` if there is no room for another formula.
    pub fn new(floor: Floor, seed: u64, board: &Board) -> Option<GapCloser> {
        let task = floor.pipeline.reduced().ok()?;
        board.room.admit(&task.formula.cnf).then(|| GapCloser {
            floor,
            round: None,
            reach: 0,
            clauses: task.formula.cnf.len() as u64 + 1,
            seed,
        })
    }

    pub fn floor(&self) -> i128 {
        self.floor.certificate.least_cost()
    }

    /// The lowest and the highest cost that a better solution could have.
    fn open_costs(&self, board: &Board) -> (i128, i128) {
        let lowest = board.standing().bound.max(self.floor());
        let dearest = || *self.floor.pipeline.model.possible_costs().end();
        let highest = board.ceiling().unwrap_or_else(dearest);
        (lowest, highest)
    }

    fn new_round(&self, target: i128, board: &Board) -> Result<Round> {
        let kernel = self.kernel_costing_at_most(target, board)?;
        let task = self.floor.pipeline.task_costing_at_most(&kernel, target)?;
        let sat = Sat::new(
            &task.formula.cnf,
            Workload::Balanced,
            self.seed,
            &board.stop,
        );
        Ok(Round { task, sat, target })
    }

    /// With what follows from the target, which itself is left to the encoding.
    fn kernel_costing_at_most(&self, target: i128, board: &Board) -> Result<Kernel> {
        let Floor {
            pipeline,
            program,
            certificate,
        } = &self.floor;
        let mut k = pipeline.reduced_kernel()?.clone();
        k.origin = Origin::Implied;
        if let Some(allowance) = certificate.allowance(target) {
            limit_slack(&mut k, program, certificate, allowance);
        }
        if k.objective.len() == 1 && k.soft.is_empty() {
            // Rows that hold loads below it can now be rounded, which may refute the target at once.
            let mut bounded = pipeline.strengthened()?.clone();
            bounded.require(bounded.linear(k.objective.clone(), Op::Le, target));
            presolve::propagate(&mut bounded, &board.stop);
            presolve::add_up(&mut bounded, pipeline.options.passes(), None, &board.stop);
            k.failed |= bounded.failed;
        }
        presolve::propagate(&mut k, &board.stop);
        Ok(k)
    }

    /// Gives the round one call, and keeps it if that decides nothing. Returns the work that it took.
    fn play(&mut self, mut round: Round, effort: u64, board: &Board) -> Result<u64> {
        let before = round.sat.work();
        let conflicts = round.sat.conflicts_in(effort).min(CONFLICTS_PER_CALL);
        let verdict = round.sat.solve(&[], Some(conflicts));
        let after = round.sat.work();
        match verdict {
            Verdict::Satisfiable => {
                board.offer(round.task.accept_at_its_cost(round.sat.assignment())?);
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
                    spent += WORK_PER_CLAUSE * self.clauses;
                    self.new_round(highest.min(lowest + self.reach), board)?
                }
            };
            spent += self.play(round, effort, board)?;
        }
        Ok(())
    }
}
