//! Short runs that follow the linear relaxation at every step, to find solutions.
//!
//! Once there is a solution, a dive keeps most of the flags on which that agrees with the relaxation
//! (RINS: Danna, Rothberg and Le Pape, 2005). The relaxation then sets wide integers far better than
//! a search by bounds does.

use fastrand::Rng;

use super::driver::Driver;
use crate::effects::Effect;
use crate::error::Result;
use crate::lazy::{Order, Phases, Run, RunState};
use crate::solve::portfolio::Board;
use crate::solve::schedule::{Schedule, Yield};

const CONFLICTS_PER_DIVE: u64 = 50;
/// A dive may take about a tenth of a second, or this part of all the worker's time so far.
const LEAST_WORK_PER_DIVE: u64 = 400_000;
const DIVES_PER_TOTAL: u64 = 4;
/// The part of the agreed flags that is freed changes by this factor, within these limits.
const STEP: f64 = 1.3;
const LEAST_FREED: f64 = 0.005;
const MOST_FREED: f64 = 0.9;
const FIRST_FREED: f64 = 0.05;

/// The time of dives over that of the search: while they have no success, and while they have nothing but.
const LEAST_SHARE: f64 = 0.2;
const GREATEST_SHARE: f64 = 4.0;

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Search,
    Dive,
}

pub(super) struct Dives {
    schedule: Schedule<Method>,
    freed: f64,
    rng: Rng,
}

impl Dives {
    pub fn new(seed: u64) -> Dives {
        let mut schedule = Schedule::new();
        schedule.open(Method::Dive, 0);
        schedule.guarantee(Method::Dive, LEAST_SHARE);
        schedule.cap(Method::Dive, GREATEST_SHARE);
        schedule.open(Method::Search, 0);
        Dives {
            schedule,
            freed: FIRST_FREED,
            rng: Rng::with_seed(seed),
        }
    }

    pub fn is_one_due(&mut self) -> bool {
        self.schedule.next() == Some(Method::Dive)
    }

    /// For the work of the complete search that they take turns with.
    pub fn note_search(&mut self, work: u64) {
        let has_succeeded = None;
        (self.schedule).record(
            Method::Search,
            &Yield {
                work,
                has_succeeded,
            },
        );
    }

    pub fn dive(&mut self, driver: &mut Driver, board: &Board) -> Result<()> {
        let start = driver.clock();
        driver.catch_up(1, board);
        // Flags that are near each other in the model mostly belong together, so a stretch is freed.
        let mut kept = driver.solver.agreed_with_relaxation();
        let first_kept = self.rng.usize(..=kept.len());
        kept.rotate_left(first_kept);
        driver.charge(1 + kept.len() as u64);
        kept.truncate((kept.len() as f64 * (1.0 - self.freed)) as usize);
        driver.solver.begin(Run {
            assumptions: kept,
            order: Order::Dive,
            phases: Phases::Target,
            conflicts: CONFLICTS_PER_DIVE,
            ..Run::default()
        });
        let state = driver.advance(
            start + LEAST_WORK_PER_DIVE.max(start / DIVES_PER_TOTAL),
            board,
        );
        match state {
            RunState::Solution => driver.offer_solution(Effect::LazySolution, board)?,
            RunState::Blocked(_) => self.freed = MOST_FREED.min(self.freed * STEP),
            RunState::OutOfConflicts | RunState::Paused => {
                self.freed = LEAST_FREED.max(self.freed / STEP)
            }
            RunState::Refuted | RunState::Stuck => {}
        }
        let outcome = Yield {
            work: driver.clock() - start,
            has_succeeded: Some(state == RunState::Solution),
        };
        self.schedule.record(Method::Dive, &outcome);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::presolve::Lever;
    use crate::solve::Problem;
    use crate::{Constraint, Model, Op, Stop, Type};

    const DEMAND: i64 = 25_000;
    /// By rising cost for each unit. Each has that, its cost to open, and its capacity.
    const PLANTS: [(i64, i64, i64); 6] = [
        (3, 52_000, 9001),
        (4, 31_000, 7003),
        (5, 44_000, 12_007),
        (6, 9000, 4001),
        (8, 15_000, 11_003),
        (9, 2000, 3001),
    ];

    /// Each plant in turn makes all that it can.
    fn cost_with(open: Vec<(i64, i64, i64)>) -> Option<i128> {
        let (mut left, mut cost) = (DEMAND, 0);
        for (rate, opening, capacity) in open {
            cost += opening + rate * left.min(capacity);
            left -= left.min(capacity);
        }
        (left == 0).then_some(cost.into())
    }

    #[test]
    fn dives_alone_find_the_cheapest_way_to_meet_a_demand() {
        let mut model = Model::new();
        let open = model.int_array("open", &[6], 0..=1).unwrap();
        let made = model.int_array("made", &[6], 0..=DEMAND).unwrap();
        let mut cost = Vec::new();
        for (at, (rate, opening, capacity)) in PLANTS.into_iter().enumerate() {
            let limit = Constraint::new(Type::Linear).x([made[at], open[at]]);
            (model.post(limit.coeffs([1, -capacity]).op(Op::Le).n(0))).unwrap();
            cost.extend([(rate, made[at]), (opening, open[at])]);
        }
        let total = Constraint::new(Type::Linear).x(&made).coeffs([1; 6]);
        model.post(total.n(DEMAND)).unwrap();
        model.minimize(cost).unwrap();

        let stop = Stop::on_request();
        let problem = Problem::from_model(model.into(), Default::default(), &stop).unwrap();
        let pipeline = problem.with_lever(Lever::Propagators).unwrap();
        let (kernel, globals) = pipeline.with_whole_globals().unwrap();
        let mut driver = Driver::new(pipeline, 0).unwrap().unwrap();
        assert!(driver.solver.add_relaxation(kernel, globals));
        let (board, mut dives) = (Board::unheard(problem.possible_costs()), Dives::new(0));
        for _ in 0..30 {
            dives.dive(&mut driver, &board).unwrap();
        }
        let cheapest = PLANTS.into_iter().powerset().filter_map(cost_with).min();
        assert_eq!(board.best().map(|best| best.cost), cheapest);
    }
}
