//! Runs workers side by side until one of them settles the search.
//!
//! Workers take turns measured in steps, not seconds. On one thread a run therefore repeats exactly.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};

use super::board::{Board, Event, Standing};
use super::cadical::{Sat, Temper, Verdict};
use super::cores::CoreGuided;
use super::gap::GapCloser;
use super::improve::Improver;
use super::problem::Problem;
use super::task::Task;
use super::{SolveOptions, Strategy};
use crate::background::{self, POLL};
use crate::error::{Error, ErrorKind, Result};
use crate::presolve::Lever;

/// The effort of a worker's first turn, a few milliseconds. Later turns are longer.
const FIRST_TURN: u64 = 200_000;

pub(super) trait Worker {
    /// Works for about `effort` units of [`Sat::work`], and posts what it finds.
    fn work(&mut self, effort: u64, board: &Board) -> Result<()>;
}

#[derive(Clone, Copy)]
enum Role {
    /// Looks for a refutation or a bound, on the formula without mirrored solutions.
    Prover,
    /// Looks for solutions, and for better ones.
    Improver { beside_prover: bool },
}

/// Plain CDCL.
struct Decider {
    task: Arc<Task>,
    sat: Sat,
}

impl Worker for Decider {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        const WORK_PER_CONFLICT: u64 = 500;
        match self.sat.solve(&[], Some(effort / WORK_PER_CONFLICT)) {
            Verdict::Satisfiable => drop(board.offer(self.task.accept(self.sat.assignment())?)),
            Verdict::Unsatisfiable => board.exhaust(),
            Verdict::Unknown => {}
        }
        Ok(())
    }
}

/// Core-guided search, which gives way to the linear relaxation where that proves more.
struct Bounder {
    cores: CoreGuided,
    unrelaxed: Option<Arc<Task>>,
    gap: Option<GapCloser>,
    seed: u64,
}

impl Worker for Bounder {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        let leads = board.standing().bound <= Some(self.cores.bound());
        let (for_cores, for_gap) = if leads {
            (effort, effort / 8)
        } else {
            (effort / 8, effort)
        };
        self.gap
            .as_mut()
            .map_or(Ok(()), |gap| gap.work(for_gap, board))?;
        self.cores.work(
            if self.gap.is_some() {
                for_cores
            } else {
                effort
            },
            board,
        )?;
        if let Some(task) = self.unrelaxed.take().filter(|_| !board.stop.is_due()) {
            self.gap = GapCloser::new(task, self.seed, board);
        }
        Ok(())
    }
}

/// Searches until the problem is settled or `options.stop` is due. `watch` sees each step forward.
pub(crate) fn search(
    problem: &Arc<Problem>,
    options: &SolveOptions,
    watch: &mut dyn FnMut(&Event) -> Result<()>,
) -> Result<Standing> {
    let (sender, events) = mpsc::channel();
    let board = Arc::new(Board::new(
        problem.optimises(),
        sender,
        options.stop.child(),
    ));
    let roles = match options.strategy {
        Strategy::Auto => vec![
            Role::Improver {
                beside_prover: true,
            },
            Role::Prover,
        ],
        Strategy::Cores => vec![Role::Prover],
        Strategy::Improving => vec![Role::Improver {
            beside_prover: false,
        }],
    };
    let threads = options.threads();
    for thread in 0..threads {
        let workers = (0..threads.max(roles.len())).skip(thread).step_by(threads);
        let seeded = workers
            .map(|at| {
                (
                    roles[at % roles.len()],
                    options.seed.wrapping_add((at / roles.len()) as u64 * 7919),
                )
            })
            .collect::<Vec<_>>();
        let (problem, board) = (problem.clone(), board.clone());
        background::spawn(move || {
            let outcome = background::catching_panics(|| take_turns(&seeded, &problem, &board));
            outcome
                .err()
                .into_iter()
                .filter(|error| error.kind() != ErrorKind::Stopped)
                .for_each(|error| board.fail(error));
        })?;
    }

    // The workers are not waited for: they end by themselves, and freeing a large solver takes a while.
    let outcome = loop {
        let is_over = board.stop.is_due();
        let standing = board.standing();
        match events.recv_timeout(if is_over { Default::default() } else { POLL }) {
            Ok(Event::Failed(error)) => break Err(error),
            Ok(event) => {
                if let Err(error) = watch(&event) {
                    break Err(error);
                }
            }
            Err(RecvTimeoutError::Timeout) if !is_over => {}
            Err(RecvTimeoutError::Timeout) => break Ok(standing),
            Err(RecvTimeoutError::Disconnected) => break Err(Error::internal("the board is gone")),
        }
    };
    board.stop.request();
    outcome
}

fn take_turns(roles: &[(Role, u64)], problem: &Arc<Problem>, board: &Board) -> Result<()> {
    let mut workers: Vec<Option<Box<dyn Worker>>> = roles.iter().map(|_| None).collect();
    let mut effort = if matches!(roles, [(Role::Prover, _)]) && !problem.optimises() {
        u64::MAX
    } else {
        FIRST_TURN
    };
    loop {
        for (slot, &(role, seed)) in workers.iter_mut().zip(roles) {
            board.stop.check()?;
            let worker = match slot {
                Some(worker) => worker,
                None => slot.insert(hire(role, seed, problem, board)?),
            };
            worker.work(effort, board)?;
        }
        effort = effort.saturating_add(effort / 2);
    }
}

fn hire(role: Role, seed: u64, problem: &Arc<Problem>, board: &Board) -> Result<Box<dyn Worker>> {
    Ok(match role {
        Role::Improver { beside_prover } => {
            Box::new(Improver::new(problem.clone(), beside_prover, seed))
        }
        Role::Prover if problem.optimises() => {
            let task = problem.reduced()?;
            let unrelaxed = problem.has(Lever::Relaxation).then(|| task.clone());
            Box::new(Bounder {
                cores: CoreGuided::new(task, seed, board),
                unrelaxed,
                gap: None,
                seed,
            })
        }
        Role::Prover => {
            let task = problem.reduced()?;
            Box::new(Decider {
                sat: Sat::new(&task.formula.cnf, Temper::Balanced, seed, &board.stop),
                task,
            })
        }
    })
}
