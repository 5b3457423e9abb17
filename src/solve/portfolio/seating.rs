//! Which workers a search has, on which threads, and with what shares of the time.

use super::super::lazy::SearchStyle;
use super::super::problem::{Leaning, Pipeline, Problem};
use super::super::{SolveOptions, Strategy};
use crate::error::Result;
use crate::kernel::Test;
use crate::presolve::Lever;

/// Between the seeds of workers that have one role. A prime, so that runs with near seeds share none.
const SEED_STEP: u64 = 7919;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    /// Look for a refutation or a bound, on the formula without mirrored solutions.
    Prove,
    /// Look for solutions, and for better ones, by local search and on the whole formula.
    Improve { beside_prover: bool },
    /// Complete search with the lazy solver.
    Search(SearchStyle),
    /// Neighbourhoods with the lazy solver. Until there is a solution, a search without the guide.
    Explore,
    /// Cores with the lazy solver.
    Bound,
    /// A random walk among packings, which the lazy solver completes.
    Pack,
    /// Depth-first search on bit sets.
    Backtrack,
    /// Branch and cut on linear rows.
    Branch,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Seat {
    pub role: Role,
    pub seed: u64,
    /// Its share of its thread while it has no success, and while it has nothing but.
    pub shares: (f64, f64),
    /// The work that the others on its thread do before it starts.
    pub delay: u64,
}

const IMPROVE: Role = Role::Improve {
    beside_prover: true,
};

/// In units of work.
const SECOND: u64 = 4_000_000;
/// Beside a lazy solver of more variables and literals, clauses would take seconds and hundreds of
/// megabytes before their first step.
const LARGEST_LAZY_SOLVER_BESIDE_CLAUSES: usize = 40_000;

const FEWEST_CROSSING: usize = 4;

impl Seat {
    fn main(role: Role) -> Seat {
        Seat::shared(role, (1.0, 1.0), 0)
    }

    fn shared(role: Role, shares: (f64, f64), delay: u64) -> Seat {
        Seat {
            role,
            seed: 0,
            shares,
            delay,
        }
    }
}

/// The seats of each thread. The first seat of the first thread has the first turn.
pub(super) fn plan(
    problem: &Problem,
    options: &SolveOptions,
    threads: usize,
) -> Result<Vec<Vec<Seat>>> {
    let mut seats = match (options.strategy, problem.with_lever(Lever::Propagators)) {
        (Strategy::Cores, _) => dealt(&[Role::Prove], threads),
        (Strategy::Improving, _) => dealt(
            &[Role::Improve {
                beside_prover: false,
            }],
            threads,
        ),
        (Strategy::Auto, None) => dealt(&[IMPROVE, Role::Prove], threads),
        (Strategy::Auto, Some(pipeline)) => {
            let style = if options.is_ordered(problem) {
                SearchStyle::Ordered
            } else {
                SearchStyle::Mixed
            };
            let leaning = pipeline.leaning()?;
            if leaning == Leaning::Clauses && pipeline.model.part.is_some() {
                for_a_part(pipeline, threads)
            } else if leaning == Leaning::Clauses {
                led_by_clauses(pipeline, threads)
            } else if let Some(solver) = pipeline.lazy_solver()? {
                let is_small = solver.size() <= LARGEST_LAZY_SOLVER_BESIDE_CLAUSES;
                let has_clauses =
                    pipeline.has(Lever::Clauses) && (is_small || leaning == Leaning::Both);
                led_by_lazy_solver(pipeline, style, has_clauses.then_some(leaning), threads)
            } else {
                dealt(&[IMPROVE, Role::Prove], threads)
            }
        }
    };
    if options.strategy != Strategy::Improving {
        // The first thread seeks a solution meanwhile.
        seat_brancher(problem, &mut seats[1.min(threads - 1)])?;
    }
    if options.strategy == Strategy::Auto && !options.is_ordered(problem) {
        seats[0].extend(backtracker(problem)?);
    }
    if options.first_turn.is_some() {
        // Tests want every worker to be the first at times, as that one mostly settles a small model.
        let count = seats[0].len() as u64;
        seats[0].rotate_right((options.seed % count) as usize);
    }
    let mut earlier = Vec::new();
    for seat in seats.iter_mut().flatten() {
        let alike = earlier.iter().filter(|&&role| role == seat.role).count() as u64;
        seat.seed = options.seed.wrapping_add(alike * SEED_STEP);
        earlier.push(seat.role);
    }
    Ok(seats)
}

/// Every role gets a worker, and every thread. They are dealt out in turn.
fn dealt(roles: &[Role], threads: usize) -> Vec<Vec<Seat>> {
    let mut seats = vec![Vec::new(); threads];
    for nth in 0..threads.max(roles.len()) {
        seats[nth % threads].push(Seat::main(roles[nth % roles.len()]));
    }
    seats
}

/// The lazy solver has the third thread. Without one, it joins only a search that lasts a while.
fn led_by_clauses(pipeline: &Pipeline, threads: usize) -> Vec<Vec<Seat>> {
    let mut seats = dealt(&[IMPROVE, Role::Prove], threads);
    let delay = SECOND / 2 + 100 * pipeline.work_of_checking();
    // A tight limit on a few sums, as when loads are balanced, often takes it only its first turn.
    let wait = if pipeline.optimises() {
        delay / 12
    } else {
        delay
    };
    let search = Role::Search(SearchStyle::Mixed);
    match seats.get_mut(2) {
        Some(third) => *third = vec![Seat::main(search)],
        None => seats[0].push(Seat::shared(search, (0.06, 0.3), wait)),
    }
    if pipeline.optimises() {
        seats[threads - 1].push(Seat::shared(Role::Explore, (0.05, 0.5), delay));
    }
    if let Some(packer) = packer(pipeline) {
        // It mostly ends before the prover has its formula. On one thread, the improver keeps the first turn.
        seats[threads - 1].insert(usize::from(threads == 1), packer);
        if threads > 1 {
            // A walk's time varies tenfold with its seed, so one that lasts is worth a second.
            seats[0].push(Seat::shared(Role::Pack, (0.05, 3.0), SECOND / 4));
        }
    }
    seats
}

/// The parts of a split are many, and nearly all have no solution. So those that seek one get little
/// time until they succeed. The lazy solver chose the parts, and ends many before clauses could be loaded.
fn for_a_part(pipeline: &Pipeline, threads: usize) -> Vec<Vec<Seat>> {
    let delay = SECOND / 4;
    let mut seekers = vec![Seat::shared(IMPROVE, (0.15, 1.0), delay)];
    if pipeline.optimises() {
        seekers.push(Seat::shared(Role::Explore, (0.05, 0.5), delay));
    }
    seekers.extend(packer(pipeline).map(|seat| Seat { delay, ..seat }));
    let mut seats = vec![
        vec![Seat::main(Role::Search(SearchStyle::Mixed))],
        vec![Seat::shared(Role::Prove, (1.0, 1.0), delay)],
        seekers,
    ];
    spread(&mut seats, threads, |_| Seat::main(Role::Prove));
    seats
}

/// One thread searches. The next has all other workers, and further ones take them over.
/// `leaning` is `None` if there are to be no clauses.
fn led_by_lazy_solver(
    pipeline: &Pipeline,
    style: SearchStyle,
    leaning: Option<Leaning>,
    threads: usize,
) -> Vec<Vec<Seat>> {
    let size = pipeline.work_of_checking();
    let mut helpers = vec![Seat::shared(Role::Explore, (0.4, 1.0), 0)];
    if pipeline.optimises() {
        if pipeline.has(Lever::Relaxation) {
            helpers.push(Seat::shared(
                Role::Search(SearchStyle::Relaxed),
                (0.25, 1.0),
                SECOND / 200 + 5 * size,
            ));
        }
        helpers.push(Seat::shared(Role::Bound, (0.1, 0.4), SECOND / 100));
    }
    helpers.extend(packer(pipeline));
    let on_clauses = leaning.map_or_else(Vec::new, |leaning| beside_lazy_solver(pipeline, leaning));
    let mut seats = vec![vec![Seat::main(Role::Search(style))], helpers, on_clauses];
    spread(&mut seats, threads, |nth| match nth % 3 {
        0 => Seat::main(Role::Search(SearchStyle::Unguided)),
        _ => Seat::main(Role::Explore),
    });
    seats
}

/// For clauses, or a model of counting. It waits a little, as most small ones are settled at once.
fn backtracker(problem: &Problem) -> Result<Option<Seat>> {
    let suits = match problem {
        Problem::Clauses(task) => task.optimises(),
        Problem::Model(pipeline) => {
            pipeline.has(Lever::Backtracking) && pipeline.leaning()? != Leaning::Propagators
        }
    };
    Ok(suits.then_some(Seat::shared(Role::Backtrack, (0.05, 4.0), SECOND / 200)))
}

/// With an objective it goes before the prover, which first has to make its formula.
fn seat_brancher(problem: &Problem, seats: &mut Vec<Seat>) -> Result<()> {
    let Some(pipeline) = problem.with_lever(Lever::Relaxation) else {
        return Ok(());
    };
    if !pipeline.suits_branching()? {
        return Ok(());
    }
    let after = |delay| Seat::shared(Role::Branch, (0.05, 1.5), delay);
    match seats.iter().position(|seat| seat.role == Role::Prove) {
        // Most parts end before their rows could be made.
        _ if pipeline.model.part.is_some() => seats.push(after(SECOND)),
        Some(prover) if pipeline.optimises() => seats.insert(prover, after(0)),
        _ => seats.push(after(SECOND / 200)),
    }
    Ok(())
}

/// For a model with no objective, in which all-differents may cross.
fn packer(pipeline: &Pipeline) -> Option<Seat> {
    let (kernel, _) = pipeline.with_whole_globals().ok()?;
    let all_differents = kernel
        .hard
        .iter()
        .filter(|(test, _)| matches!(test, Test::Distinct { .. }));
    let seat = Seat::shared(Role::Pack, (0.3, 3.0), 0);
    let suits = !pipeline.optimises() && all_differents.count() >= FEWEST_CROSSING;
    (suits && pipeline.has(Lever::LocalSearch)).then_some(seat)
}

/// Their first turns take up to seconds and cannot be cut short. So with an objective they wait
/// until the neighbourhoods have had their quick gains.
fn beside_lazy_solver(pipeline: &Pipeline, leaning: Leaning) -> Vec<Seat> {
    let (proving, improving, wait) = match leaning {
        Leaning::Propagators => ((0.2, 0.5), (0.1, 1.0), 3 * SECOND),
        Leaning::Both | Leaning::Clauses => ((0.4, 0.8), (0.3, 1.0), SECOND),
    };
    let delay = if pipeline.optimises() {
        wait
    } else {
        SECOND / 20
    } + 100 * pipeline.work_of_checking();
    vec![
        Seat::shared(Role::Prove, proving, 2 * delay),
        Seat::shared(IMPROVE, improving, delay),
    ]
}

/// Makes one group for each thread: by joining the last ones, or by splitting them and then by
/// adding `extra` seats.
fn spread(groups: &mut Vec<Vec<Seat>>, threads: usize, extra: impl Fn(usize) -> Seat) {
    groups.retain(|group| !group.is_empty());
    while groups.len() > threads {
        let last = groups.remove(groups.len() - 1);
        let before = groups.len() - 1;
        groups[before].extend(last);
    }
    while groups.len() < threads {
        let shared = groups.iter_mut().rev().find(|group| group.len() > 1);
        let seat = shared
            .and_then(Vec::pop)
            .unwrap_or_else(|| extra(groups.len()));
        groups.push(vec![seat]);
    }
}
