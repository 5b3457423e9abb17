//! What `minimize` and `maximize` name, and what a solution comes to by it.
//!
//! Solvers know one number, the *total*. Ranked objectives are the digits of that number, so that a
//! step in one outweighs all that come after it.

use std::ops::RangeInclusive;

use super::{Bounds, Model, Number, Score, Solution};
use crate::error::{Error, Result};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Goal {
    pub maximize: bool,
    /// They add up to the total, apart from the weights of soft constraints.
    pub terms: Vec<(i64, Number)>,
    /// Whether each term is an objective of its own, the most important first.
    pub is_ranked: bool,
}

impl Goal {
    pub fn new(maximize: bool, terms: impl IntoIterator<Item = (i64, impl Into<Number>)>) -> Goal {
        let terms = terms.into_iter().map(|(factor, x)| (factor, x.into()));
        Goal {
            maximize,
            terms: terms.collect(),
            is_ranked: false,
        }
    }

    /// The model gives the ranks their coefficients when it takes the goal.
    pub fn ranked(maximize: bool, ranks: Vec<Number>) -> Goal {
        Goal {
            is_ranked: true,
            ..Goal::new(maximize, ranks.into_iter().map(|rank| (1, rank)))
        }
    }
}

impl Model {
    /// The goal as it is with this sum of soft weights, which count towards the last rank.
    pub(super) fn scaled(&self, mut goal: Goal, total_weight: i128) -> Result<Goal> {
        if !goal.is_ranked {
            return Ok(goal);
        }
        let (mut unit, mut weights) = (1i128, total_weight);
        for (coefficient, rank) in goal.terms.iter_mut().rev() {
            *coefficient = unit.try_into().map_err(|_| {
                Error::input(
                    "overflow: the ranges of the ranked objectives, multiplied, do not fit 64 bits",
                )
            })?;
            let (low, high) = rank.bounds(&self.domains);
            unit = unit.saturating_mul(high - low + 1 + std::mem::take(&mut weights));
        }
        Ok(goal)
    }

    pub(crate) fn optimises(&self) -> bool {
        self.goal.is_some() || self.total_weight > 0
    }

    pub(crate) fn is_ranked(&self) -> bool {
        self.goal.as_ref().is_some_and(|goal| goal.is_ranked)
    }

    /// Solvers minimise `sign · total`, which is called the cost.
    pub(crate) fn sign(&self) -> i128 {
        if self.goal.as_ref().is_some_and(|goal| goal.maximize) {
            -1
        } else {
            1
        }
    }

    fn terms(&self) -> &[(i64, Number)] {
        self.goal.as_ref().map_or(&[], |goal| &goal.terms)
    }

    /// What a solution can cost, by the domains as declared.
    pub(crate) fn possible_costs(&self) -> RangeInclusive<i128> {
        let (least, most) = self.cost_bounds(self.terms());
        least..=most + i128::from(self.total_weight)
    }

    fn cost_bounds(&self, terms: &[(i64, Number)]) -> Bounds {
        let (mut least, mut most) = (0, 0);
        for (coefficient, x) in terms {
            let factor = self.sign() * i128::from(*coefficient);
            let (low, high) = x.bounds(&self.domains);
            least += (factor * low).min(factor * high);
            most += (factor * low).max(factor * high);
        }
        (least, most)
    }

    /// The objective of a solution of this model, with its soft constraints; `None` if it does not
    /// optimise. Of ranked objectives, it is the first.
    pub fn objective(&self, solution: &Solution) -> Option<i64> {
        match self.objectives(solution) {
            Some(ranks) => ranks.first().copied(),
            // It fits as long as the values are within their domains.
            None => self.total(solution)?.try_into().ok(),
        }
    }

    /// The ranked objectives of a solution, the last with the soft constraints; `None` if the model
    /// has no such.
    pub fn objectives(&self, solution: &Solution) -> Option<Vec<i64>> {
        if !self.is_ranked() {
            return None;
        }
        let values = self.terms().iter().map(|(_, rank)| rank.value(solution));
        let mut values: Vec<i128> = values.collect::<Option<_>>()?;
        *values.last_mut()? += self.sign() * self.penalty(solution);
        values.into_iter().map(|it| it.try_into().ok()).collect()
    }

    fn total(&self, solution: &Solution) -> Option<i128> {
        if !self.optimises() {
            return None;
        }
        let mut total = self.sign() * self.penalty(solution);
        for (coefficient, x) in self.terms() {
            total = total.checked_add(x.value(solution)?.checked_mul((*coefficient).into())?)?;
        }
        Some(total)
    }

    fn penalty(&self, solution: &Solution) -> i128 {
        let violated = self.violated_soft(solution);
        violated.map(|(_, weight)| i128::from(weight)).sum()
    }

    /// What a solution of this model costs: lower is better, and 0 if the model does not optimise.
    pub(crate) fn cost(&self, solution: &Solution) -> i128 {
        self.total(solution).map_or(0, |total| self.sign() * total)
    }

    /// What a solution costs that has these [`Model::objectives`].
    pub(crate) fn cost_of_ranks(&self, ranks: &[i64]) -> i128 {
        let digits = self.terms().iter().zip(ranks);
        let scaled = digits.map(|((unit, _), &rank)| i128::from(*unit) * i128::from(rank));
        self.sign() * scaled.sum::<i128>()
    }

    /// `None` if the model does not optimise.
    pub(crate) fn score_of(&self, solution: &Solution) -> Option<Score> {
        self.score(
            self.objectives(solution)
                .or(Some(vec![self.objective(solution)?]))?,
        )
    }

    /// `None` unless the model optimises, and there is a number for each rank.
    pub(crate) fn score(&self, objectives: Vec<i64>) -> Option<Score> {
        let units = match self.is_ranked() {
            true => self.terms().iter().map(|&(unit, _)| unit).collect(),
            false => vec![1],
        };
        if !self.optimises() || units.len() != objectives.len() {
            return None;
        }
        let mut scaled = units
            .iter()
            .zip(&objectives)
            .map(|(&unit, &rank)| i128::from(unit) * i128::from(rank));
        // Like any objective, it fits 64 bits.
        let total: i64 = scaled.try_fold(0, i128::checked_add)?.try_into().ok()?;
        Some(Score {
            objectives,
            cost: self.sign() * i128::from(total),
        })
    }

    /// The least that a solution costs whose objective is no better than `bound`.
    pub(crate) fn least_cost_with(&self, bound: i64) -> i128 {
        let signed = self.sign() * i128::from(bound);
        match self.terms() {
            [(unit, _), later @ ..] if self.is_ranked() => {
                signed * i128::from(*unit) + self.cost_bounds(later).0
            }
            _ => signed,
        }
    }

    /// The best that the objective can be, if nothing costs less than `cost`.
    pub(crate) fn objective_at(&self, cost: i128) -> i128 {
        match self.terms() {
            [(unit, _), later @ ..] if self.is_ranked() => {
                let (least_later, _) = self.cost_bounds(later);
                self.sign() * (cost - least_later).div_euclid((*unit).into())
            }
            _ => self.sign() * cost,
        }
    }
}
