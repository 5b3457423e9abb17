//! Runs workers side by side until one of them settles the search.
//!
//! Workers take turns measured in steps, not seconds. On one thread a run therefore repeats exactly.

mod board;

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};

pub(crate) use board::{Board, Event, Standing};

use super::improver::Improver;
use super::problem::Problem;
use super::{SolveOptions, Strategy, prover};
use crate::background::{self, POLL};
use crate::error::{Error, ErrorKind, Result};

/// The effort of a worker's first turn, a few milliseconds. Later turns are longer.
const FIRST_TURN: u64 = 200_000;

pub(crate) trait Worker {
    /// Works for about `effort` units of [`Sat::work`](super::sat::Sat::work), and posts what it finds.
    fn work(&mut self, effort: u64, board: &Board) -> Result<()>;
}

#[derive(Clone, Copy)]
enum Role {
    /// Looks for a refutation or a bound, on the formula without mirrored solutions.
    Prover,
    /// Looks for solutions, and for better ones.
    Improver { beside_prover: bool },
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
                None => slot.insert(start_worker(role, seed, problem, board)?),
            };
            worker.work(effort, board)?;
        }
        effort = effort.saturating_add(effort / 2);
    }
}

fn start_worker(
    role: Role,
    seed: u64,
    problem: &Arc<Problem>,
    board: &Board,
) -> Result<Box<dyn Worker>> {
    match role {
        Role::Improver { beside_prover } => Ok(Box::new(Improver::new(
            problem.clone(),
            beside_prover,
            seed,
        ))),
        Role::Prover => prover::start(problem, seed, board),
    }
}
