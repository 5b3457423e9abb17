//! Optimises with a plain SAT solver, by calling it under tighter and tighter bounds.
//!
//! A bound far below the optimum may take long to refute, and yields no solution meanwhile. So the
//! first calls ask for a little less than the best cost, and the leap doubles for as long as that
//! works. It never passes the middle of what is open, which keeps the number of calls logarithmic.

use std::sync::Arc;

use super::command::{Reply, SolverCommand};
use crate::background;
use crate::compile::{Assignment, Formula};
use crate::error::{Error, ErrorKind, Result};
use crate::format::dimacs::Dimacs;
use crate::solve::{Conclusion, Found, Listener, News, Status, Task};

/// The first leap is the gap over this. Three successes then bring it to plain bisection.
const FIRST_LEAP_DIVISOR: i128 = 16;

pub(super) struct Tightening<'a> {
    task: &'a Task,
    best: Option<Arc<Found>>,
    /// No solution costs less.
    bound: i128,
    /// The lowest cost still worth asking for. It is above `bound` once the solver has given up on one.
    lowest_open: i128,
    /// How far below the best cost to ask, if that is short of the middle.
    leap: i128,
    reads_cnf: bool,
    is_with_maxsat: bool,
}

impl<'a> Tightening<'a> {
    pub fn new(task: &'a Task) -> Tightening<'a> {
        // If the model allows none of the formula's costs, the first call still gets to say so.
        let bound = (*task.possible_costs().start()).min(task.formula.highest_cost());
        Tightening {
            task,
            best: None,
            bound,
            lowest_open: bound,
            leap: 0,
            reads_cnf: false,
            is_with_maxsat: false,
        }
    }

    /// Takes up a solution that is better than any so far.
    pub fn improve(&mut self, found: Arc<Found>) {
        let gap = found.cost - self.bound;
        self.leap = match self.best {
            None => 1 + gap / FIRST_LEAP_DIVISOR,
            Some(_) => (2 * self.leap).min(gap),
        };
        self.best = Some(found);
    }

    /// Whether any call has had a sensible answer.
    pub fn reads_cnf(&self) -> bool {
        self.reads_cnf
    }

    /// Whether the last call showed the solver to be a MaxSAT solver.
    pub fn is_with_maxsat(&self) -> bool {
        self.is_with_maxsat
    }

    pub fn run(&mut self, command: &mut SolverCommand, listen: Listener) -> Result<Conclusion> {
        while let Some(target) = self.next_target() {
            let reply = match call_within(command, self.task, target) {
                Err(error) if error.kind() == ErrorKind::Stopped => break,
                reply => reply?,
            };
            self.is_with_maxsat = reply.is_from_maxsat;
            let answer = reply.answer?;
            self.reads_cnf = true;

            if let Some(found) = answer.best {
                if found.cost < self.bound {
                    return Err(command.contradiction());
                }
                listen(News::Improved(&found))?;
                self.improve(found);
                continue;
            }
            self.lowest_open = target + 1;
            if answer.status == Status::Unsatisfiable {
                self.bound = target + 1;
                listen(News::Bound(self.bound))?;
            }
        }
        Ok(self.conclusion())
    }

    /// The cost to ask for next, or `None` if nothing is open.
    fn next_target(&self) -> Option<i128> {
        let Some(best) = &self.best else {
            // The first call asks for any solution at all.
            let highest = self.task.formula.highest_cost();
            return (self.lowest_open <= highest).then_some(highest);
        };
        if self.lowest_open >= best.cost {
            return None;
        }
        let middle = self.lowest_open + (best.cost - 1 - self.lowest_open) / 2;
        Some(middle.max(best.cost - self.leap))
    }

    fn conclusion(&self) -> Conclusion {
        let is_refuted = self.bound > self.task.formula.highest_cost();
        let status = match &self.best {
            Some(best) if best.cost <= self.bound => Status::Optimal,
            Some(_) => Status::Satisfiable,
            None if is_refuted => Status::Unsatisfiable,
            None => Status::Unknown,
        };
        let mut conclusion = Conclusion::new(status, None);
        conclusion.best = self.best.clone();
        if status != Status::Unsatisfiable {
            conclusion.bound = Some(self.bound);
        }
        conclusion
    }
}

/// Asks for a solution that costs at most `cost`, in plain CNF. The answer is one to `task`.
pub(super) fn call_within(command: &mut SolverCommand, task: &Task, cost: i128) -> Result<Reply> {
    let formula = task.formula.clone();
    let cnf = background::run(command.stop, move || Ok(formula.into_clauses_within(cost)))?;
    let question = Dimacs::new(Task {
        formula: Formula {
            cnf,
            ..Formula::default()
        },
        meaning: None,
    });

    let mut reply = command.call(&question)?;
    if let Ok(answer) = &mut reply.answer
        && let Some(found) = answer.best.take()
    {
        // The variables past the task's own are those of the bound.
        let literals = found.assignment.literals();
        let own = literals.take(task.formula.cnf.variables());
        let found = task.accept(Assignment::new(own.map(|lit| !lit.is_negative())))?;
        if found.cost > cost {
            return Err(Error::internal("a solution costs more than its bound"));
        }
        answer.best = Some(Arc::new(found));
    }
    Ok(reply)
}
