//! Complete search with the lazy solver. Each restart takes the next tactic, and one that finds a
//! solution goes again.

use std::sync::Arc;

use fastrand::Rng;

use super::dives::Dives;
use super::driver::Driver;
use super::tactics::SearchStyle;
use crate::effects::Effect;
use crate::error::Result;
use crate::kernel::Int;
use crate::lazy::{Run, RunState, Term};
use crate::solve::portfolio::{Board, Worker};
use crate::solve::problem::Pipeline;

/// Runs have this many conflicts, times the Luby sequence.
const SHORTEST_RUN: u64 = 100;
/// For the run that follows the user's hints, which may need some mending.
const HINTED_RUN: u64 = 2000;
/// For a run from values that are only a guess.
const TRIAL_RUN: u64 = 30;
/// After this many solutions in a row, it asks for more than the least improvement.
const SOLUTIONS_BEFORE_LEAPING: u32 = 3;
/// The seed picks among no more of an integer's values than this.
const SEEDED_VALUES: i64 = 1000;

/// The linear relaxation of a larger model is not even made.
const LARGEST_RELAXED_LAZY_SOLVER: usize = 120_000;

pub(crate) struct Searcher {
    driver: Driver,
    style: SearchStyle,
    /// For the next run only, with its conflicts.
    wishes: Option<(Vec<(Term, i64)>, u64)>,
    is_running: bool,
    /// The runs that ended without a solution.
    restarts: u64,
    solutions_in_a_row: u32,
    /// How far below the best cost to ask. It doubles while that works, so a poor start is soon left behind.
    leap: i128,
    /// Only with the relaxation.
    dives: Option<Dives>,
}

impl Searcher {
    /// `None` if the lazy solver does not take the model.
    pub fn new(
        pipeline: &Arc<Pipeline>,
        style: SearchStyle,
        seed: u64,
    ) -> Result<Option<Searcher>> {
        let is_relaxed = style == SearchStyle::Relaxed;
        if is_relaxed
            && pipeline
                .lazy_solver()?
                .is_none_or(|solver| solver.size() > LARGEST_RELAXED_LAZY_SOLVER)
        {
            return Ok(None);
        }
        let (kernel, globals) = pipeline.with_whole_globals()?;
        let mut driver = Driver::new(pipeline, seed)?;
        driver.take_if(|it| is_relaxed && !it.solver.add_relaxation(kernel, globals));
        Ok(driver.map(|driver| Searcher {
            wishes: first_wishes(&driver, style, seed),
            driver,
            style,
            is_running: false,
            restarts: 0,
            solutions_in_a_row: 0,
            leap: 1,
            dives: is_relaxed.then(|| Dives::new(seed)),
        }))
    }

    fn begin_run(&mut self, board: &Board) {
        self.driver.catch_up(1, board);
        self.driver.trade_nogoods(board);
        self.driver.post_bound(board);
        let (order, phases) = self.style.tactic(self.restarts, self.driver.best.is_some());
        let mut run = Run {
            order,
            phases,
            halves_domains: self.restarts % 4 == 3,
            conflicts: SHORTEST_RUN * luby(self.restarts / 2),
            ..Run::default()
        };
        if let Some(wishes) = self.wishes.take() {
            (run.wishes, run.conflicts) = wishes;
        }
        if let Some(best) = &self.driver.best
            && self.leap > 1
        {
            let halfway = (best.cost - 1).midpoint(board.standing().bound.min(best.cost - 1));
            run.assumptions = vec![
                self.driver
                    .costs_at_most(halfway.max(best.cost - self.leap)),
            ];
            run.conflicts = SHORTEST_RUN;
        }
        self.driver.solver.begin(run);
    }

    fn leap_further(&mut self) {
        self.solutions_in_a_row += 1;
        let cost = i128::from(self.driver.solver.bounds(self.driver.solver.cost()).0);
        if let Some(best) = &self.driver.best
            && self.solutions_in_a_row >= SOLUTIONS_BEFORE_LEAPING
            && self.style != SearchStyle::Ordered
        {
            self.leap = 2 * (best.cost - cost);
        }
    }
}

impl Worker for Searcher {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        let deadline = self.driver.clock().saturating_add(effort);
        while !board.stop.is_due() && !self.is_idle() {
            if let Some(dives) = &mut self.dives
                && !self.is_running
                && dives.is_one_due()
            {
                dives.dive(&mut self.driver, board)?;
                if self.driver.clock() >= deadline {
                    break;
                }
                continue;
            }
            let start = self.driver.clock();
            if !self.is_running {
                self.begin_run(board);
            }
            let state = self.driver.advance(deadline, board);
            if let Some(dives) = &mut self.dives {
                dives.note_search(self.driver.clock() - start);
            }
            self.is_running = state == RunState::Paused;
            match state {
                RunState::Paused | RunState::Refuted => break,
                RunState::Solution => {
                    self.leap_further();
                    self.driver.offer_solution(Effect::LazySolution, board)?;
                }
                RunState::Blocked(_) | RunState::OutOfConflicts if self.leap > 1 => {
                    self.leap = (self.leap / 4).max(1);
                    self.solutions_in_a_row = 0;
                }
                RunState::Blocked(_) | RunState::OutOfConflicts | RunState::Stuck => {
                    self.restarts += 1;
                    self.solutions_in_a_row = 0;
                }
            }
        }
        if self.style == SearchStyle::Ordered {
            self.style = SearchStyle::Mixed;
        }
        Ok(())
    }

    fn is_idle(&self) -> bool {
        self.driver.has_given_up()
    }

    fn resumes_for_free(&self) -> bool {
        true
    }
}

/// The user's hints, or failing those whatever makes for a quick or a varied first solution.
fn first_wishes(driver: &Driver, style: SearchStyle, seed: u64) -> Option<(Vec<(Term, i64)>, u64)> {
    let (solver, model) = (&driver.solver, &driver.pipeline.model);
    if solver.is_refuted() {
        return None;
    }
    let hints = model.guidance.hints.iter();
    let mut wishes: Vec<(Term, i64)> = hints
        .map(|&(x, value)| (solver.term(Int(x.0)), value))
        .collect();
    if let Some(start) = &driver.pipeline.head_start.solution {
        let values = start.ints.iter().enumerate();
        wishes.extend(values.map(|(x, &value)| (solver.term(Int(x)), value)));
    }
    match style {
        SearchStyle::Relaxed => return None,
        SearchStyle::Unguided => return Some((values_near_zero(driver), TRIAL_RUN)),
        SearchStyle::Mixed => wishes.extend(solver.likely_values()),
        SearchStyle::Ordered => {}
    }
    if !wishes.is_empty() {
        Some((wishes, HINTED_RUN))
    } else if style == SearchStyle::Ordered {
        None
    } else if seed != 0 {
        Some((random_values(driver, seed), TRIAL_RUN))
    } else if driver.pipeline.optimises() || !model.guidance.stages.is_empty() {
        // The guide has a better idea.
        None
    } else {
        Some((values_near_zero(driver), TRIAL_RUN))
    }
}

/// They often solve a large, loose model outright, where each conflict would undo most decisions.
fn values_near_zero(driver: &Driver) -> Vec<(Term, i64)> {
    let solver = &driver.solver;
    let terms = (0..driver.pipeline.model.domains.ints.len()).map(|x| solver.term(Int(x)));
    let near_zero = |term| {
        let (least, most) = solver.bounds(term);
        (term, 0.clamp(least, most))
    };
    let is_cost = |term: &Term| term.view.variable() == solver.cost().view.variable();
    terms.filter(|term| !is_cost(term)).map(near_zero).collect()
}

/// They make the seed matter on an easy model.
fn random_values(driver: &Driver, seed: u64) -> Vec<(Term, i64)> {
    let mut rng = Rng::with_seed(seed);
    let mut wishes = values_near_zero(driver);
    for (term, value) in &mut wishes {
        let (least, most) = driver.solver.bounds(*term);
        *value = rng.i64(least.max(*value - SEEDED_VALUES)..=most.min(*value + SEEDED_VALUES));
    }
    rng.shuffle(&mut wishes);
    wishes
}

/// 1, 1, 2, 1, 1, 2, 4, …, counted from 0.
pub(super) fn luby(nth: u64) -> u64 {
    let mut position = nth + 1;
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}
