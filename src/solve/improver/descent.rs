//! Solution-improving search: asks CaDiCaL for a lower cost, with its decisions following the best solution.

use std::sync::Arc;

use fastrand::Rng;
use rr2sat_encodings::Lit;

use crate::error::Result;
use crate::solve::portfolio::Board;
use crate::solve::problem::Problem;
use crate::solve::sat::CostLimit;
use crate::solve::sat::{Sat, Verdict, Workload};
use crate::solve::task::{Found, Task};

/// For a neighbourhood, and for a leap of more than one below the best cost.
const SHORT_CALL: u64 = 300;
const FIRST_LONG_CALL: u64 = 1000;

pub(crate) struct Descent {
    task: Arc<Task>,
    sat: Sat,
    limit: Option<CostLimit>,
    /// The solution that decisions follow, with the literals that spell each of its variables.
    centre: Option<(Arc<Found>, Vec<Vec<Lit>>)>,
    /// How far below the best cost to ask. It doubles while that works, so a poor start is soon left behind.
    leap: i128,
    /// Conflicts for the next call that asks for any improvement at all.
    patience: u64,
    /// The share of the variables that a neighbourhood frees.
    freed: f64,
    /// By variable: whether it follows from the others, so that fixing it would fix them.
    dependent: Vec<bool>,
    /// Work that the solver's own clock does not count.
    overhead: u64,
    rng: Rng,
}

impl Descent {
    pub fn new(problem: &Problem, seed: u64, board: &Board) -> Result<Descent> {
        let task = problem.whole()?;
        let sat = Sat::new(
            &task.formula.cnf,
            if task.optimises() {
                Workload::Improving
            } else {
                Workload::Finding
            },
            seed,
            &board.stop,
        );
        let dependent = if task.optimises() {
            problem.dependent_variables(&task)
        } else {
            Vec::new()
        };
        Ok(Descent {
            task,
            sat,
            limit: None,
            centre: None,
            leap: 1,
            patience: FIRST_LONG_CALL,
            freed: 0.2,
            dependent,
            overhead: 0,
            rng: Rng::with_seed(seed),
        })
    }

    pub fn search_everywhere(&mut self, effort: u64, board: &Board) -> Result<()> {
        let end = self.clock().saturating_add(effort);
        while self.clock() < end && !board.stop.is_due() {
            let target = self.recentre(board).map(|cost| {
                (cost - self.leap)
                    .max(board.standing().bound.unwrap_or(i128::MIN))
                    .min(cost - 1)
            });
            let assumed = target.map_or(Ok(Vec::new()), |target| self.at_most(target))?;
            let verdict = self.ask(
                &assumed,
                if self.leap > 1 {
                    SHORT_CALL
                } else {
                    self.patience
                },
                board,
            )?;
            match (verdict, target) {
                (Verdict::Unsatisfiable, Some(target)) => board.raise_bound(target + 1),
                (Verdict::Unsatisfiable, None) => board.exhaust(),
                (Verdict::Unknown, _) if self.leap == 1 => self.patience += self.patience / 2,
                _ => {}
            }
            self.leap = if verdict == Verdict::Satisfiable {
                (2 * self.leap).min(1 << 62)
            } else {
                (self.leap / 4).max(1)
            };
        }
        Ok(())
    }

    /// Large-neighbourhood search. Says whether it found anything.
    pub fn search_nearby(&mut self, effort: u64, board: &Board) -> Result<bool> {
        let (end, mut improved) = (self.clock().saturating_add(effort), false);
        while let Some(cost) = self
            .recentre(board)
            .filter(|_| self.clock() < end && !board.stop.is_due())
        {
            let assumed = [self.at_most(cost - 1)?, self.kept()].concat();
            match self.ask(&assumed, SHORT_CALL, board)? {
                Verdict::Satisfiable => improved = true,
                Verdict::Unsatisfiable => self.freed = (self.freed * 1.05).min(0.9),
                Verdict::Unknown => self.freed = (self.freed * 0.85).max(0.001),
            }
        }
        Ok(improved)
    }

    fn clock(&self) -> u64 {
        self.sat.work() + self.overhead
    }

    fn ask(&mut self, assumed: &[Lit], conflicts: u64, board: &Board) -> Result<Verdict> {
        let verdict = self.sat.solve(assumed, Some(conflicts));
        self.overhead += 100 + assumed.len() as u64;
        if verdict == Verdict::Satisfiable {
            self.overhead += self.sat.variables() as u64;
            let found = board.offer(self.task.accept(self.sat.assignment())?);
            found
                .assignment
                .literals()
                .for_each(|lit| self.sat.prefer(lit));
            self.follow(found);
        }
        Ok(verdict)
    }

    fn at_most(&mut self, cost: i128) -> Result<Vec<Lit>> {
        let highest = self.centre.as_ref().map_or(cost, |centre| centre.0.cost);
        self.limit
            .get_or_insert_with(|| CostLimit::new(&mut self.sat, &self.task.formula, highest))
            .at_most(&mut self.sat, cost)
    }

    /// Takes up a better solution from another worker, and returns the best cost.
    fn recentre(&mut self, board: &Board) -> Option<i128> {
        let best = board.best()?;
        if self
            .centre
            .as_ref()
            .is_none_or(|centre| best.cost < centre.0.cost)
        {
            // It may be from another formula, so the values of this one's other variables must be worked out.
            if self
                .sat
                .solve(&self.task.spell(&best).concat(), Some(SHORT_CALL))
                == Verdict::Satisfiable
            {
                self.sat
                    .assignment()
                    .literals()
                    .for_each(|lit| self.sat.prefer(lit));
            }
            self.follow(best.clone());
        }
        Some(best.cost)
    }

    fn follow(&mut self, found: Arc<Found>) {
        self.task
            .formula
            .soft
            .iter()
            .for_each(|&(_, lit)| self.sat.prefer(lit));
        self.patience = FIRST_LONG_CALL;
        self.centre = Some((found.clone(), self.task.spell(&found)));
    }

    /// The part of the best solution that stays fixed. What is freed is a run of neighbours in the
    /// order of declaration, whatever takes some of the values, or scattered.
    fn kept(&mut self) -> Vec<Lit> {
        let Some((best, spelled)) = &self.centre else {
            return Vec::new();
        };
        let Some((meaning, solution)) = self.task.meaning.as_ref().zip(best.solution.as_ref())
        else {
            return Vec::new();
        };
        let (ints, sets): (Vec<usize>, Vec<usize>) = (0..spelled.len())
            .filter(|&at| !self.dependent[at])
            .partition(|&at| at < meaning.map.ints.len());
        let (kind, salt, freed) = (self.rng.u8(..3), self.rng.u64(..), self.freed);
        let chance = |key: u64| Rng::with_seed(key ^ salt).f64() < freed;
        let (start, length) = (
            self.rng.usize(..ints.len().max(1)),
            (freed * ints.len() as f64) as usize,
        );
        let is_freed = |nth: usize, at: usize| match kind {
            0 => (nth + ints.len() - start) % ints.len() <= length,
            1 => chance(solution.ints[meaning.map.ints[at].0] as u64),
            _ => chance(at as u64),
        };
        let values = ints
            .iter()
            .enumerate()
            .filter(|&(nth, &at)| !is_freed(nth, at))
            .flat_map(|(_, &at)| &spelled[at]);
        values
            .chain(
                sets.into_iter()
                    .flat_map(|at| &spelled[at])
                    .filter(|lit| !chance(lit.index() as u64)),
            )
            .copied()
            .collect()
    }
}
