//! Runs workers side by side until one of them settles the search.
//!
//! Workers that share a thread take turns, and one that is gaining gets more of them. With one
//! thread the turns are measured in steps, not seconds, so a run repeats exactly.

mod board;
mod room;
mod seating;

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

pub(crate) use board::{Board, Event, Standing};
use room::Room;
use seating::{Role, Seat};

use super::backtracker::Backtracker;
use super::brancher::Brancher;
use super::coverer::Coverer;
use super::improver::Improver;
use super::lazy::{CoreSearch, Explorer, Packer, SearchStyle, Searcher};
use super::problem::{HeadStart, Pipeline, Problem};
use super::schedule::{Schedule, Yield};
use super::{Listener, News, SolveOptions, Strategy, prover};
use crate::background::{self, POLL};
use crate::error::{Error, ErrorKind, Result};
use crate::presolve::Lever;

/// The effort of a worker's first turn, about 10 ms. Each later turn is half as long again.
const FIRST_TURN: u64 = 40_000;
/// A worker that joins late gets this part of its wait as a first turn. If the model suits it far
/// better than the others, that shows at once.
const WAIT_PER_FIRST_TURN: u64 = 8;
/// Turns stop growing here for a worker that loses nothing by a break.
const LONGEST_FREE_TURN: u64 = 150_000;
/// A listener that has had news waiting for longer hears only of the best solution.
const LONGEST_LAG: Duration = Duration::from_millis(500);
const WORK_PER_SECOND: f64 = 4e6;
/// An objective is improved by the model's annotations alone for about two seconds.
const ORDERED_TURN: u64 = 8_000_000;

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

    /// Whether it expects to settle the search soon, though it has nothing to show yet.
    fn is_promising(&self) -> bool {
        false
    }

    /// What its first turn will take, however short it is meant to be. The others on its thread get as much before.
    fn work_to_load(&self) -> u64 {
        0
    }

    /// Whether it goes on from a break just where it was.
    fn resumes_for_free(&self) -> bool {
        false
    }
}

/// A seat, with its worker once that is made.
struct TakenSeat {
    seat: Seat,
    worker: Option<Box<dyn Worker>>,
    /// Whether the worker only searches until there is a solution to explore from.
    is_stand_in: bool,
    effort: u64,
    /// The work that the others are to do before its next turn.
    wait: u64,
}

/// What all threads have.
struct Shared {
    problem: Arc<Problem>,
    options: SolveOptions,
    board: Board,
    threads: usize,
    /// By thread. It takes presolve to know, so the first thread that asks works it out.
    seats: OnceLock<Result<Vec<Vec<Seat>>>>,
    /// The threads that have not ended, and why the first worker that was refused was so.
    remaining: Mutex<(usize, Option<Error>)>,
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
    let mut board = Board::new(problem.possible_costs(), sender, options.stop.child(), room);
    if let Problem::Model(pipeline) = &**problem {
        take_head_start(pipeline, &mut board);
    }
    let shared = Arc::new(Shared {
        problem: problem.clone(),
        options: options.clone(),
        board,
        threads,
        seats: OnceLock::new(),
        remaining: Mutex::new((threads, None)),
    });
    // Whoever gives a seed, a hint or an order wants the solution to depend on it. So on an easy model the
    // other threads must not win the race against the first.
    let has_hints = problem
        .model()
        .is_some_and(|model| !model.guidance.hints.is_empty());
    if options.strategy == Strategy::Auto
        && (options.seed != 0 || has_hints || options.is_ordered(problem))
    {
        shared.board.hold_offers();
    }
    let started = (0..threads).try_for_each(|thread| {
        let shared = shared.clone();
        background::spawn(move || shared.run_thread(thread))
    });
    // The workers are not waited for: they end by themselves, and freeing a large solver takes a while.
    let outcome = started.and_then(|()| follow(&shared.board, &events, listen));
    shared.board.stop.request();
    outcome
}

fn take_head_start(pipeline: &Pipeline, board: &mut Board) {
    let HeadStart {
        solution,
        floor,
        ceiling,
    } = &pipeline.head_start;
    if let Some(ceiling) = ceiling {
        board.lower_ceiling(*ceiling);
    }
    if let Some(Ok(found)) = solution.clone().map(|it| pipeline.accept(it)) {
        board.offer(found);
    }
    if let Some(floor) = floor {
        board.raise_bound(*floor);
    }
}

/// Passes on the workers' news until the search is over.
fn follow(board: &Board, events: &Receiver<Event>, listen: Listener) -> Result<Standing> {
    let mut last_caught_up = Instant::now();
    loop {
        // Both are read before the events, so that none that led to this standing is missed.
        let is_over = board.stop.is_due();
        let standing = board.outcome();
        let patience = if is_over { Duration::ZERO } else { POLL };
        let event = events.try_recv().or_else(|_| {
            let event = events.recv_timeout(patience);
            last_caught_up = Instant::now();
            event
        });
        // Solutions can come faster than they are printed, and those that wait would pile up.
        let is_behind = last_caught_up.elapsed() > LONGEST_LAG;
        let is_outdone = |cost| standing.best.as_ref().is_some_and(|best| best.cost < cost);
        match event {
            Ok(Event::Improved(found)) if is_behind && is_outdone(found.cost) => {}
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
    fn run_thread(&self, thread: usize) {
        if thread == 0 {
            self.board.lead();
        }
        let outcome = background::catching_panics(|| {
            let plan = || seating::plan(&self.problem, &self.options, self.threads);
            let seats = self
                .seats
                .get_or_init(plan)
                .as_ref()
                .map_err(Clone::clone)?;
            self.take_turns(&seats[thread], thread == 0)
        });
        if let Err(error) = outcome
            && error.kind() != ErrorKind::Stopped
        {
            self.board.fail(error);
        }
        if thread == 0 {
            self.board.release_offers();
        }
        let (threads, refusal) = &mut *self
            .remaining
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        *threads -= 1;
        if *threads == 0 && !self.board.stop.is_due() {
            let given_up = || {
                Error::input(
                    "no method can go on: some bounds narrow each other one value at a time",
                )
            };
            self.board.fail(refusal.take().unwrap_or_else(given_up));
        }
    }

    fn take_turns(&self, seats: &[Seat], is_first_thread: bool) -> Result<()> {
        let mut schedule = Schedule::new();
        let mut places = Vec::new();
        for (nth, &seat) in seats.iter().enumerate() {
            // Tests shorten the turns so that every worker gets some.
            schedule.open(
                nth,
                if self.options.first_turn.is_some() {
                    0
                } else {
                    seat.delay
                },
            );
            schedule.guarantee(nth, seat.shares.0);
            schedule.cap(nth, seat.shares.1);
            places.push(TakenSeat {
                seat,
                worker: None,
                is_stand_in: false,
                wait: 0,
                effort: (self.options.first_turn)
                    .unwrap_or(FIRST_TURN.max(seat.delay / WAIT_PER_FIRST_TURN)),
            });
        }
        while let Some(nth) = schedule.next() {
            self.board.stop.check()?;
            let (start, gains, effort) =
                (Instant::now(), self.board.own_gains(), places[nth].effort);
            let goes_on = match self.give_turn(&mut places[nth], schedule.len() == 1) {
                // The model is too large for this worker, but maybe not for the others.
                Err(error) if error.kind() == ErrorKind::Input => {
                    let (_, refusal) = &mut *self
                        .remaining
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner);
                    refusal.get_or_insert(error);
                    false
                }
                outcome => outcome?,
            };
            if is_first_thread {
                self.board.release_offers();
            }
            let measured = (start.elapsed().as_secs_f64() * WORK_PER_SECOND) as u64;
            let is_promising = (places[nth].worker.as_ref()).is_some_and(|it| it.is_promising());
            let outcome = Yield {
                work: if self.threads == 1 { effort } else { measured },
                has_succeeded: Some(self.board.own_gains() > gains || is_promising),
            };
            match std::mem::take(&mut places[nth].wait) {
                0 => schedule.record(nth, &outcome),
                wait => schedule.postpone(nth, wait),
            }
            if !goes_on {
                schedule.close(nth);
                places[nth].worker = None;
            }
        }
        Ok(())
    }

    /// Says whether the worker wants further turns.
    fn give_turn(&self, place: &mut TakenSeat, is_alone: bool) -> Result<bool> {
        let needs_stand_in = place.seat.role == Role::Explore && self.board.best().is_none();
        let mut effort = place.effort;
        if place.worker.is_none() || place.is_stand_in != needs_stand_in {
            place.is_stand_in = needs_stand_in;
            // The old one's memory is freed first.
            place.worker = None;
            let role = if needs_stand_in {
                Role::Search(SearchStyle::Unguided)
            } else {
                place.seat.role
            };
            place.worker = self.start_worker(role, place.seat.seed)?;
            let loading = place.worker.as_ref().map_or(0, |it| it.work_to_load());
            if loading > effort {
                place.wait = loading;
                return Ok(true);
            }
            if role == Role::Search(SearchStyle::Ordered) {
                effort = if self.problem.optimises() {
                    ORDERED_TURN
                } else {
                    u64::MAX
                };
            }
        }
        let Some(worker) = &mut place.worker else {
            return Ok(false);
        };
        if is_alone && !worker.needs_turns() {
            effort = u64::MAX;
        }
        worker.work(effort, &self.board)?;
        place.effort = place.effort.saturating_add(place.effort / 2);
        if worker.resumes_for_free() {
            place.effort = place.effort.min(LONGEST_FREE_TURN);
        }
        Ok(!worker.is_idle())
    }

    /// `None` if there is no room or no use for it.
    fn start_worker(&self, role: Role, seed: u64) -> Result<Option<Box<dyn Worker>>> {
        fn boxed(worker: Option<impl Worker + 'static>) -> Option<Box<dyn Worker>> {
            worker.map(|worker| Box::new(worker) as _)
        }
        let problem = &self.problem;
        Ok(match (role, problem.with_lever(Lever::Propagators)) {
            (Role::Improve { beside_prover }, _) => {
                boxed(Some(Improver::new(problem.clone(), beside_prover, seed)))
            }
            (Role::Prove, _) => prover::start(problem, seed, &self.board)?,
            (Role::Backtrack, _) => match &**problem {
                Problem::Model(pipeline) => boxed(Backtracker::new(pipeline)?),
                Problem::Clauses(task) => boxed(Coverer::new(task)),
            },
            (Role::Branch, _) => match &**problem {
                Problem::Model(pipeline) => boxed(Brancher::new(pipeline)?),
                Problem::Clauses(_) => None,
            },
            (Role::Search(style), Some(pipeline)) => boxed(Searcher::new(pipeline, style, seed)?),
            (Role::Explore, Some(pipeline)) => boxed(Explorer::new(pipeline, seed)?),
            (Role::Pack, Some(pipeline)) => boxed(Packer::new(pipeline, seed)?),
            (Role::Bound, Some(pipeline)) => boxed(CoreSearch::new(pipeline, seed)?),
            (Role::Search(_) | Role::Explore | Role::Bound | Role::Pack, None) => None,
        })
    }
}
