//! Solution-improving search: asks CaDiCaL for a lower cost, with its decisions following the best solution.

use std::sync::Arc;

use rr2sat_encodings::Lit;

use super::neighbourhood::Neighbourhoods;
use crate::error::Result;
use crate::solve::portfolio::Board;
use crate::solve::sat::{CostLimit, Sat, Verdict, Workload};
use crate::solve::schedule::Yield;
use crate::solve::task::{Found, Task};

/// Conflicts for a neighbourhood, and for a leap of more than one below the best cost.
const SHORT_CALL: u64 = 300;
/// Conflicts for the first call that asks for any improvement at all.
const FIRST_LONG_CALL: u64 = 1000;
/// No objective has a wider range.
const LONGEST_LEAP: i128 = 1 << 62;
/// What a call costs, in units of the solver's work, however easy it is.
const WORK_PER_CALL: u64 = 100;

/// What the clauses of a limit on the cost take to make, for each variable that they add.
const WORK_PER_NEW_VARIABLE: u64 = 20;

/// The solution that decisions follow.
struct Centre {
    found: Arc<Found>,
    /// For each variable, the literals that spell its value.
    spelled: Vec<Vec<Lit>>,
}

pub(super) struct Descent {
    task: Arc<Task>,
    sat: Sat,
    limit: Option<CostLimit>,
    centre: Option<Centre>,
    /// How far below the best cost to ask. It doubles while that works, so a poor start is soon left behind.
    leap: i128,
    /// Conflicts for the next call that asks for any improvement at all.
    patience: u64,
    /// Work that the solver's own clock does not count.
    overhead: u64,
}

impl Descent {
    pub fn new(task: Arc<Task>, seed: u64, board: &Board) -> Descent {
        let workload = if task.optimises() {
            Workload::Improving
        } else {
            Workload::Finding
        };
        let mut sat = Sat::varied(&task.formula.cnf, workload, seed, &board.stop);
        // With an objective, the others' clauses may rule out the best solution, which this one follows.
        if !task.optimises() {
            sat.share(board.pool(&task));
        }
        Descent {
            sat,
            task,
            limit: None,
            centre: None,
            leap: 1,
            patience: FIRST_LONG_CALL,
            overhead: 0,
        }
    }

    pub fn search_everywhere(&mut self, effort: u64, board: &Board) -> Result<Yield> {
        let start = self.clock();
        let end = start.saturating_add(effort);
        let mut has_succeeded = false;
        while self.clock() < end && !board.stop.is_due() {
            let verdict = match self.recentre(board) {
                Some(best_cost) => self.leap_from(best_cost, board)?,
                None => self.find_any(board)?,
            };
            has_succeeded |= verdict == Verdict::Satisfiable;
            if verdict == Verdict::Unknown && self.leap == 1 {
                self.patience += self.patience / 2;
            }
            self.leap = match verdict {
                Verdict::Satisfiable => (2 * self.leap).min(LONGEST_LEAP),
                Verdict::Unsatisfiable | Verdict::Unknown => (self.leap / 4).max(1),
            };
        }
        Ok(self.outcome(start, has_succeeded))
    }

    /// Large-neighbourhood search.
    pub fn search_nearby(
        &mut self,
        neighbourhoods: &mut Neighbourhoods,
        effort: u64,
        board: &Board,
    ) -> Result<Yield> {
        let start = self.clock();
        let end = start.saturating_add(effort);
        let mut has_improved = false;
        while self.clock() < end && !board.stop.is_due() {
            let Some(best_cost) = self.recentre(board) else {
                break;
            };
            let mut assumed = self.at_most(best_cost - 1, best_cost)?;
            if let Some(Centre { found, spelled }) = &self.centre
                && let Some(solution) = &found.solution
            {
                assumed.extend(neighbourhoods.draw_kept(solution, spelled));
            }
            match self.ask(&assumed, SHORT_CALL, board)? {
                Verdict::Satisfiable => has_improved = true,
                Verdict::Unsatisfiable => neighbourhoods.grow(),
                Verdict::Unknown => neighbourhoods.shrink(),
            }
        }
        Ok(self.outcome(start, has_improved))
    }

    fn outcome(&self, start: u64, has_succeeded: bool) -> Yield {
        Yield {
            work: self.clock() - start,
            has_succeeded: Some(has_succeeded),
        }
    }

    fn find_any(&mut self, board: &Board) -> Result<Verdict> {
        let verdict = self.ask(&[], self.patience, board)?;
        if verdict == Verdict::Unsatisfiable {
            board.exhaust();
        }
        Ok(verdict)
    }

    fn leap_from(&mut self, best_cost: i128, board: &Board) -> Result<Verdict> {
        // Nothing lies below the bound, but the target must still be an improvement.
        let target = (best_cost - self.leap)
            .max(board.standing().bound)
            .min(board.limited(best_cost - 1));
        let assumed = self.at_most(target, best_cost)?;
        let conflicts = if self.leap > 1 {
            SHORT_CALL
        } else {
            self.patience
        };
        let verdict = self.ask(&assumed, conflicts, board)?;
        if verdict == Verdict::Unsatisfiable {
            board.raise_bound(target + 1);
        }
        Ok(verdict)
    }

    fn clock(&self) -> u64 {
        self.sat.work()
            + self.overhead
            + WORK_PER_NEW_VARIABLE
                * (self.sat.variables() - self.task.formula.cnf.variables()) as u64
    }

    fn ask(&mut self, assumed: &[Lit], conflicts: u64, board: &Board) -> Result<Verdict> {
        let verdict = self.sat.solve(assumed, Some(conflicts));
        self.overhead += WORK_PER_CALL + assumed.len() as u64;
        if verdict == Verdict::Satisfiable {
            self.overhead += self.sat.variables() as u64;
            let found = board.offer(self.task.accept(self.sat.assignment())?);
            self.prefer_all(found.assignment.literals());
            self.follow(found);
        }
        Ok(verdict)
    }

    /// Assumptions that allow at most `cost`. Nothing above `best_cost` is ever asked for later.
    fn at_most(&mut self, cost: i128, best_cost: i128) -> Result<Vec<Lit>> {
        let limit = self
            .limit
            .get_or_insert_with(|| CostLimit::new(&mut self.sat, &self.task.formula, best_cost));
        limit.at_most(&mut self.sat, cost)
    }

    /// Takes up a better solution from another worker, and returns the best cost.
    fn recentre(&mut self, board: &Board) -> Option<i128> {
        let best = board.best()?;
        if self
            .centre
            .as_ref()
            .is_none_or(|centre| best.cost < centre.found.cost)
        {
            // It may be from another formula, so the values of this one's other variables must be worked out.
            let spelled = self.task.spell(&best).concat();
            if self.sat.solve(&spelled, Some(SHORT_CALL)) == Verdict::Satisfiable {
                let assignment = self.sat.assignment();
                self.prefer_all(assignment.literals());
            }
            self.follow(best.clone());
        }
        Some(best.cost)
    }

    fn follow(&mut self, found: Arc<Found>) {
        // Whatever the centre does, a soft literal is first tried in the way that costs nothing.
        for &(_, lit) in &self.task.formula.soft {
            self.sat.prefer(lit);
        }
        self.patience = FIRST_LONG_CALL;
        let spelled = self.task.spell(&found);
        self.centre = Some(Centre { found, spelled });
    }

    fn prefer_all(&mut self, lits: impl Iterator<Item = Lit>) {
        for lit in lits {
            self.sat.prefer(lit);
        }
    }
}
