//! `--solver`: solves, optimises and lists with any SAT or MaxSAT solver.
//!
//! Nobody says which of the two a command is, and each can misread the other's format. A SAT solver
//! may take weights for literals and then say UNSATISFIABLE. A MaxSAT solver may take the clauses of
//! a CNF as soft. The second is harmless, since every solution is checked. So the only danger is a
//! verdict on WCNF, and that is believed only from a solver that has been seen to print a cost.

use rr2sat_encodings::Lit;

use super::command::SolverCommand;
use super::tighten::{self, Tightening};
use crate::compile::Formula;
use crate::error::{ErrorKind, Result};
use crate::format::dimacs::{Dialect, Dimacs};
use crate::limits::{Limits, Stop};
use crate::solve::{Conclusion, Found, Listener, News, Status, Task};

/// A solver that the user names.
pub(crate) struct OutsideSolver {
    pub command: String,
    /// How to offer it a formula that optimises. `None` to give it nothing but CNF.
    pub wcnf: Option<Dialect>,
}

/// How a solver is asked about a formula.
#[derive(Clone, Copy)]
enum Asking {
    /// With the formula as it is, whether CNF or WCNF.
    Directly,
    /// With the hard clauses and a bound on the cost, as CNF.
    UnderBounds,
}

impl OutsideSolver {
    /// As [`crate::solve::run`]. Anything else that the user should know is added to `notes`.
    pub fn run(
        &self,
        dimacs: Dimacs,
        limits: Limits,
        stop: &Stop,
        wanted: Option<u64>,
        listen: Listener,
        notes: &mut Vec<String>,
    ) -> Result<Conclusion> {
        let mut command = SolverCommand {
            text: &self.command,
            dialect: self.wcnf.unwrap_or(Dialect::Wcnf),
            limits,
            stop,
            was_stopped: false,
        };
        let outcome = self.first_answer(&mut command, &dimacs, listen);
        let outcome = match (outcome, wanted) {
            (Ok((first, asking)), Some(wanted)) => {
                list(&mut command, dimacs, asking, first, wanted, listen)
            }
            (Ok((first, _)), None) => Ok(first),
            (Err(error), _) => Err(error),
        };
        if command.was_stopped {
            notes.push(format!(
                "the solver `{}` was stopped before it had finished",
                self.command
            ));
        }
        outcome
    }

    /// A solution or the best one, and the way of asking that suits this solver.
    fn first_answer(
        &self,
        command: &mut SolverCommand,
        dimacs: &Dimacs,
        listen: Listener,
    ) -> Result<(Conclusion, Asking)> {
        let task = &dimacs.task;
        if task.optimises() && self.wcnf.is_none() {
            let mut tightening = Tightening::new(task);
            return match tightening.run(command, listen) {
                Err(failure) if tightening.is_with_maxsat() => {
                    Err(failure.within("--format cnf is for SAT solvers, not MaxSAT solvers"))
                }
                outcome => Ok((outcome?, Asking::UnderBounds)),
            };
        }

        let reply = command.call(dimacs)?;
        let best = match &reply.answer {
            Ok(answer) => answer.best.clone(),
            Err(_) => None,
        };
        if let Some(best) = &best {
            listen(News::Improved(best))?;
        }
        if !task.optimises() || reply.is_from_maxsat {
            return Ok((reply.answer?, Asking::Directly));
        }

        // A MaxSAT solver prints no cost either when it fails, gives up or finds no solution.
        if prints_a_cost(command)? {
            return Ok((reply.answer?, Asking::Directly));
        }
        let mut tightening = Tightening::new(task);
        if let Some(best) = best {
            tightening.improve(best);
        }
        match (tightening.run(command, listen), reply.answer) {
            (Err(error), _) if error.kind() != ErrorKind::Outside => Err(error),
            // It cannot read CNF, so it is no SAT solver, and what it made of the WCNF is all there is.
            (Err(_), Ok(answer)) if !tightening.reads_cnf() && answer.best.is_some() => {
                Ok((answer, Asking::Directly))
            }
            (Err(_), Err(failure)) if tightening.is_with_maxsat() => {
                Err(failure.within("the other --format of WCNF may suit this MaxSAT solver"))
            }
            (outcome, _) => Ok((outcome?, Asking::UnderBounds)),
        }
    }
}

/// Tries the solver on a tiny WCNF. Its optimum is 0, at which even an anytime solver stops.
fn prints_a_cost(command: &mut SolverCommand) -> Result<bool> {
    let (a, b) = (Lit::positive(1), Lit::positive(2));
    let mut formula = Formula::default();
    formula.cnf.add(&[a, b]);
    formula.set_cost(0, [(1, a)])?;
    let trial = Dimacs::new(Task {
        formula,
        meaning: None,
    });
    match command.call(&trial) {
        Ok(reply) => Ok(reply.is_from_maxsat),
        Err(error) if error.kind() == ErrorKind::Stopped => Ok(false),
        Err(error) => Err(error),
    }
}

/// Lists up to `wanted` solutions as good as the first, by asking again with each one ruled out.
fn list(
    command: &mut SolverCommand,
    mut dimacs: Dimacs,
    asking: Asking,
    mut first: Conclusion,
    wanted: u64,
    listen: Listener,
) -> Result<Conclusion> {
    let Some(mut latest) = first.best.clone() else {
        first.listing = Some((0, first.status == Status::Unsatisfiable));
        return Ok(first);
    };
    listen(News::Listed(1, &latest))?;
    let is_settled = !dimacs.task.optimises() || first.status == Status::Optimal;
    let cost = latest.cost;
    let mut printed = dimacs.task.start_listing(&latest);
    let mut count = 1;
    let mut is_complete = false;

    while is_settled && count < wanted {
        let answer = match ask_without(command, &mut dimacs, asking, &latest) {
            Err(error) if error.kind() == ErrorKind::Stopped => break,
            answer => answer?,
        };
        match answer.best {
            Some(found) if found.cost < cost => return Err(command.contradiction()),
            Some(found) if found.cost == cost => latest = found,
            _ => {
                is_complete = matches!(answer.status, Status::Unsatisfiable | Status::Optimal);
                break;
            }
        }
        if printed.insert(&latest) {
            count += 1;
            listen(News::Listed(count, &latest))?;
        }
    }
    first.listing = Some((count, is_complete));
    Ok(first)
}

/// Rules out `found` for good, and asks for another solution.
fn ask_without(
    command: &mut SolverCommand,
    dimacs: &mut Dimacs,
    asking: Asking,
    found: &Found,
) -> Result<Conclusion> {
    let blocking = dimacs.task.blocking_clause(found);
    dimacs.task.formula.cnf.add(&blocking);
    match asking {
        Asking::Directly => command.call(dimacs)?.answer,
        Asking::UnderBounds => tighten::call_within(command, &dimacs.task, found.cost)?.answer,
    }
}
