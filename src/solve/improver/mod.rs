//! Finding good solutions. Five methods take turns, and whichever has lately succeeded gets the most time.
//!
//! | Method | File | Starts |
//! |---|---|---|
//! | Local search by weighting, and by annealing | `proposer` | At once |
//! | CaDiCaL, asked for any solution and then for a better one | `descent` | Once the formula is made |
//! | The same, within a `neighbourhood` of the best solution | `descent` | Once there is a solution too |
//! | A neighbourhood that is compiled afresh | `subproblems` | Likewise |

mod descent;
mod neighbourhood;
mod proposer;
mod subproblems;

use std::ops::RangeInclusive;
use std::sync::Arc;

use descent::Descent;
use neighbourhood::Neighbourhoods;
use proposer::Proposer;
use subproblems::Subproblems;

use super::portfolio::{Board, Standing, Worker};
use super::problem::{Problem, task::Task};
use super::schedule::{Schedule, Yield};
use crate::effects::Effect;
use crate::error::{ErrorKind, Result};
use crate::presolve::Lever;

/// The work of a method's first go, about 5 ms.
const SHORTEST_GO: u64 = 25_000;
/// Later ones take this part of all work so far, so that changing methods costs ever less.
const GOES_PER_TOTAL: u64 = 24;
/// To load a clause into CaDiCaL.
const WORK_PER_CLAUSE: u64 = 1;
/// With an objective, the first calls also build and work through a sum of all costs.
const WORK_PER_CLAUSE_WITH_COSTS: u64 = 10;
/// Descent is guaranteed this share over the gap between the best cost and the bound, within the
/// range below. It suits the last steps to an optimum, and it alone can prove anything.
const DESCENT_SHARE_AT_GAP_OF_ONE: f64 = 6.0;
const DESCENT_SHARES: RangeInclusive<f64> = 0.2..=4.0;
/// Annealing is guaranteed this part of descent's share, as on packings it often makes the last step sooner.
const ANNEALING_BESIDE_DESCENT: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    /// Local search with constraint weights.
    Weighting,
    Annealing,
    /// CaDiCaL on the whole formula.
    Descent,
    /// The same solver, with most of the best solution assumed.
    Assumptions,
    /// Neighbourhoods of the best solution, each compiled afresh.
    Subproblems,
}

pub(super) struct Improver {
    problem: Arc<Problem>,
    schedule: Schedule<Method>,
    weighting: Option<Proposer>,
    annealing: Option<Proposer>,
    /// The whole formula, once its methods are in the schedule.
    task: Option<Arc<Task>>,
    /// Loaded when its turn comes, as local search may well finish before that.
    descent: Option<Descent>,
    /// Those for `descent`.
    neighbourhoods: Option<Neighbourhoods>,
    subproblems: Option<Subproblems>,
    total_work: u64,
    is_beside_prover: bool,
    is_formula_refused: bool,
    seed: u64,
}

impl Improver {
    pub fn new(problem: Arc<Problem>, is_beside_prover: bool, seed: u64) -> Improver {
        let pipeline = problem.with_lever(Lever::LocalSearch);
        let weighting = pipeline.and_then(|pipeline| Proposer::weighting(pipeline, seed));
        let annealing = pipeline
            .filter(|pipeline| pipeline.has(Lever::Annealing))
            .and_then(|pipeline| Proposer::annealing(pipeline, seed));
        let mut schedule = Schedule::new();
        if weighting.is_some() {
            schedule.open(Method::Weighting, 0);
        }
        if annealing.is_some() {
            schedule.open(Method::Annealing, 0);
        }
        Improver {
            problem,
            schedule,
            weighting,
            annealing,
            task: None,
            descent: None,
            neighbourhoods: None,
            subproblems: None,
            total_work: 0,
            is_beside_prover,
            is_formula_refused: false,
            seed,
        }
    }

    /// While the prover compiles, going on with local search is better than waiting for it.
    fn should_make_formula(&self) -> bool {
        let is_being_made = self.is_beside_prover && !self.problem.is_reduced();
        let is_due = self.total_work > 0 && !is_being_made && !self.is_formula_refused;
        self.task.is_none() && (self.schedule.is_empty() || is_due)
    }

    fn is_beside_lazy_solver(&self) -> Result<bool> {
        match self.problem.with_lever(Lever::Propagators) {
            Some(pipeline) if self.is_beside_prover => Ok(pipeline.lazy_solver()?.is_some()),
            Some(_) | None => Ok(false),
        }
    }

    fn make_formula(&mut self) -> Result<()> {
        let task = match self.problem.whole() {
            // Local search can do without a formula that is too large, as long as it lasts.
            Err(error)
                if error.kind() == ErrorKind::Input
                    && !self.schedule.is_empty()
                    && self.is_beside_lazy_solver()? =>
            {
                self.is_formula_refused = true;
                return Ok(());
            }
            task => task?,
        };
        self.schedule.open(Method::Descent, setup_work(&task));
        self.task = Some(task);
        Ok(())
    }

    /// Opens the methods that start from a solution, if there is one now.
    fn open_neighbourhoods(&mut self, board: &Board) -> Result<()> {
        if self.neighbourhoods.is_none()
            && let Some(pipeline) = self.problem.with_lever(Lever::Neighbourhoods)
            && let Some(task) = self.task.as_ref().filter(|task| task.optimises())
            && let Some(meaning) = &task.meaning
            && board.best().is_some()
        {
            let neighbourhoods = Neighbourhoods::new(pipeline, &meaning.map, self.seed)?;
            let loading = match self.descent {
                Some(_) => 0,
                None => setup_work(task),
            };
            self.schedule.open(Method::Assumptions, loading);
            if neighbourhoods.has_ints() {
                self.subproblems = Some(Subproblems::new(pipeline, neighbourhoods.clone()));
                self.schedule.open(Method::Subproblems, loading);
            }
            self.neighbourhoods = Some(neighbourhoods);
        }
        Ok(())
    }

    fn guarantee_shares(&mut self, board: &Board) {
        let share = share_of_descent(board);
        self.schedule.guarantee(Method::Descent, share);
        self.schedule
            .guarantee(Method::Annealing, share * ANNEALING_BESIDE_DESCENT);
    }

    /// `None` if the method can do no more.
    fn go(&mut self, method: Method, effort: u64, board: &Board) -> Result<Option<Yield>> {
        if matches!(method, Method::Descent | Method::Assumptions) {
            self.load_formula(board);
        }
        let optimises = self.problem.optimises();
        let propose = |proposer: &mut Option<Proposer>| {
            proposer.take_if(|proposer| proposer.has_given_up());
            Some(proposer.as_mut()?.search(optimises, effort, board))
        };
        let outcome = match method {
            Method::Weighting => propose(&mut self.weighting),
            Method::Annealing => propose(&mut self.annealing),
            Method::Descent => {
                (self.descent.as_mut()).map(|descent| descent.search_everywhere(effort, board))
            }
            Method::Assumptions => {
                let both = self.descent.as_mut().zip(self.neighbourhoods.as_mut());
                both.map(|(descent, nearby)| {
                    self.problem.note(Effect::NeighbourhoodSearched);
                    descent.search_nearby(nearby, effort, board)
                })
            }
            Method::Subproblems => {
                (self.subproblems.as_mut()).map(|subproblems| subproblems.search(effort, board))
            }
        };
        outcome.transpose()
    }

    /// If memory is too short, the other methods go on without it.
    fn load_formula(&mut self, board: &Board) {
        if self.descent.is_none()
            && let Some(task) = &self.task
            && board.room.admit(&task.formula.cnf)
        {
            self.descent = Some(Descent::new(task.clone(), self.seed, board));
        }
    }
}

/// Finding a first solution counts as closing a gap of one.
fn share_of_descent(board: &Board) -> f64 {
    let Standing { best, bound } = board.standing();
    let gap = best.map_or(1, |best| best.cost.saturating_sub(bound).max(1));
    (DESCENT_SHARE_AT_GAP_OF_ONE / gap as f64).clamp(*DESCENT_SHARES.start(), *DESCENT_SHARES.end())
}

fn setup_work(task: &Task) -> u64 {
    let per_clause = if task.optimises() {
        WORK_PER_CLAUSE_WITH_COSTS
    } else {
        WORK_PER_CLAUSE
    };
    per_clause * task.formula.cnf.len() as u64
}

impl Worker for Improver {
    fn is_idle(&self) -> bool {
        self.task.is_some() && self.schedule.is_empty()
    }

    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        let end = self.total_work.saturating_add(effort);
        while self.total_work < end {
            board.stop.check()?;
            if self.should_make_formula() {
                self.make_formula()?;
            }
            self.open_neighbourhoods(board)?;
            self.guarantee_shares(board);
            let Some(method) = self.schedule.next() else {
                break;
            };
            let go = (self.total_work / GOES_PER_TOTAL)
                .max(SHORTEST_GO)
                .min(effort);
            match self.go(method, go, board)? {
                Some(outcome) => {
                    self.total_work = self.total_work.saturating_add(outcome.work.max(1));
                    self.schedule.record(method, &outcome);
                }
                None => self.schedule.close(method),
            }
        }
        Ok(())
    }
}
