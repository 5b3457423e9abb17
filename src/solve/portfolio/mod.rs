//! Runs workers side by side until one of them settles the search.
//!
//! Workers take turns measured in steps, not seconds. On one thread a run therefore repeats exactly.

mod board;
mod room;

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

pub(crate) use board::{Board, Event, Standing};
use room::Room;

use super::improver::Improver;
use super::problem::Problem;
use super::{Listener, News, SolveOptions, Strategy, prover};
use crate::background::{self, POLL};
use crate::error::{Error, ErrorKind, Result};

/// The effort of a worker's first turn, about 10 ms. Each later turn is half as long again.
const FIRST_TURN: u64 = 40_000;
/// Between the seeds of workers that have one job. A prime, so that runs with near seeds share none.
const SEED_STEP: u64 = 7919;

pub(crate) trait Worker {
    /// Works for about `effort` units of [`Sat::work`](super::sat::Sat::work), and posts what it finds.
    fn work(&mut self, effort: u64, board: &Board) -> Result<()>;

    /// Whether further turns would be of no use to it.
    fn is_idle(&self) -> bool {
        false
    }

    /// If not, and it has a thread to itself, it is given one turn without end.
    fn needs_turns(&self) -> bool {
        true
    }
}

#[derive(Clone, Copy)]
enum Job {
    /// Look for a refutation or a bound, on the formula without mirrored solutions.
    Prove,
    /// Look for solutions, and for better ones.
    Improve { beside_prover: bool },
}

/// A worker, which is made when its first turn comes.
enum Seat {
    Waiting {
        job: Job,
        seed: u64,
    },
    Working(Box<dyn Worker>),
    /// There was no room for it.
    Empty,
}

/// What all threads have.
struct Shared {
    problem: Arc<Problem>,
    board: Board,
    first_turn: u64,
    /// Set when the threads after the first may begin.
    head_start: OnceLock<()>,
}

/// Searches until the problem is settled or `options.stop` is due. `listen` hears each step forward.
pub(crate) fn search(
    problem: &Arc<Problem>,
    options: &SolveOptions,
    listen: Listener,
) -> Result<Standing> {
    let (sender, events) = mpsc::channel();
    let room = Room::new(options.memory_bytes(problem));
    let threads = options.threads().min(room.most_threads());
    let shared = Arc::new(Shared {
        problem: problem.clone(),
        board: Board::new(problem.possible_costs(), sender, options.stop.child(), room),
        first_turn: options.first_turn.unwrap_or(FIRST_TURN),
        head_start: OnceLock::new(),
    });
    // Whoever gives a seed wants the solution to depend on it. The prover may have only one left
    // to find, so on an easy model it must not win the race against the first thread.
    if options.seed == 0 || options.strategy != Strategy::Auto {
        shared.end_head_start();
    }
    let started =
        (0..threads).try_for_each(|thread| start_thread(thread, threads, options, &shared));
    // The workers are not waited for: they end by themselves, and freeing a large solver takes a while.
    let outcome = started.and_then(|()| follow(&shared.board, &events, listen));
    shared.board.stop.request();
    outcome
}

fn start_thread(
    thread: usize,
    threads: usize,
    options: &SolveOptions,
    shared: &Arc<Shared>,
) -> Result<()> {
    let jobs: &[Job] = match options.strategy {
        Strategy::Auto => &[
            Job::Improve {
                beside_prover: true,
            },
            Job::Prove,
        ],
        Strategy::Cores => &[Job::Prove],
        Strategy::Improving => &[Job::Improve {
            beside_prover: false,
        }],
    };
    // Every job gets a worker, and every thread. They are dealt out in turn.
    let workers = (thread..threads.max(jobs.len())).step_by(threads);
    let jobs: Vec<(Job, u64)> = workers
        .map(|nth| {
            let earlier_on_job = (nth / jobs.len()) as u64;
            (
                jobs[nth % jobs.len()],
                options.seed.wrapping_add(earlier_on_job * SEED_STEP),
            )
        })
        .collect();

    let shared = shared.clone();
    background::spawn(move || {
        let seats = jobs
            .into_iter()
            .map(|(job, seed)| Seat::Waiting { job, seed });
        let outcome =
            background::catching_panics(|| shared.take_turns(seats.collect(), thread == 0));
        if let Err(error) = outcome
            && error.kind() != ErrorKind::Stopped
        {
            shared.board.fail(error);
        }
        shared.end_head_start();
    })
}

/// Passes on the workers' news until the search is over.
fn follow(board: &Board, events: &Receiver<Event>, listen: Listener) -> Result<Standing> {
    loop {
        // Both are read before the events, so that none that led to this standing is missed.
        let is_over = board.stop.is_due();
        let standing = board.standing();
        let patience = if is_over { Duration::ZERO } else { POLL };
        match events.recv_timeout(patience) {
            Ok(Event::Improved(found)) => listen(News::Improved(&found))?,
            Ok(Event::Bound(bound)) => listen(News::Bound(bound))?,
            Ok(Event::Failed(error)) => return Err(error),
            Err(RecvTimeoutError::Timeout) if is_over => return Ok(standing),
            Ok(Event::Refuted) | Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::internal("the board is gone"));
            }
        }
    }
}

impl Shared {
    fn take_turns(&self, mut seats: Vec<Seat>, is_first_thread: bool) -> Result<()> {
        let mut effort = self.first_turn;
        while !seats.is_empty() {
            let is_alone = seats.len() == 1;
            for seat in &mut seats {
                self.board.stop.check()?;
                if let Seat::Waiting { job, seed } = *seat {
                    *seat = self
                        .start_worker(job, seed)?
                        .map_or(Seat::Empty, Seat::Working);
                }
                if let Seat::Working(worker) = seat {
                    if !is_first_thread {
                        self.head_start.wait();
                    }
                    let is_endless = is_alone && !worker.needs_turns();
                    worker.work(if is_endless { u64::MAX } else { effort }, &self.board)?;
                    self.end_head_start();
                }
            }
            seats.retain(|seat| matches!(seat, Seat::Working(worker) if !worker.is_idle()));
            effort = effort.saturating_add(effort / 2);
        }
        Ok(())
    }

    fn start_worker(&self, job: Job, seed: u64) -> Result<Option<Box<dyn Worker>>> {
        match job {
            Job::Improve { beside_prover } => Ok(Some(Box::new(Improver::new(
                self.problem.clone(),
                beside_prover,
                seed,
            )))),
            Job::Prove => prover::start(&self.problem, seed, &self.board),
        }
    }

    fn end_head_start(&self) {
        self.head_start.get_or_init(|| ());
    }
}
