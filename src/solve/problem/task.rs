//! A formula to solve, and the check that every answer to it must pass.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rr2sat_encodings::Lit;

use crate::compile::{Assignment, Encoded, Formula, Map};
use crate::error::{Error, Result};
use crate::model::{Model, Solution};

/// The model behind a formula.
#[derive(Clone, Debug)]
pub(crate) struct Meaning {
    pub model: Arc<Model>,
    pub map: Map,
    /// The objective that the formula asks for, if it asks for one.
    pub bound: Option<i64>,
    /// Whether the clauses were changed after they were written. They may then charge for more than
    /// the model does, and it is their cost that is minimised.
    pub is_edited: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Task {
    pub formula: Formula,
    pub meaning: Option<Meaning>,
}

/// A checked answer.
#[derive(Debug)]
pub(crate) struct Found {
    /// From the model if there is one, which may be less than the formula charges. 0 if nothing is optimised.
    pub cost: i128,
    pub assignment: Assignment,
    pub solution: Option<Solution>,
}

impl Found {
    pub fn without_clauses(solution: Solution, cost: i128) -> Found {
        Found {
            cost,
            assignment: Assignment::new([]),
            solution: Some(solution),
        }
    }
}

impl Task {
    pub fn new(model: Arc<Model>, encoded: Encoded, bound: Option<i64>) -> Task {
        Task {
            formula: encoded.formula,
            meaning: Some(Meaning {
                model,
                map: encoded.map,
                bound,
                is_edited: false,
            }),
        }
    }

    /// Decodes an assignment, and checks it against the definitions or, without a model, the clauses.
    pub fn accept(&self, assignment: Assignment) -> Result<Found> {
        let Some(Meaning {
            model,
            map,
            bound,
            is_edited,
        }) = &self.meaning
        else {
            if let Some(clause) = self.formula.first_false_clause(&assignment) {
                return Err(Error::internal(format!(
                    "the answer falsifies clause {clause}"
                )));
            }
            return Ok(Found {
                cost: self.formula.cost(&assignment),
                assignment,
                solution: None,
            });
        };
        let Some(solution) = map.decode(&assignment) else {
            return Err(Error::internal(
                "the answer leaves a variable without a value",
            ));
        };
        if let Some(fault) = model.fault(&solution) {
            return Err(Error::internal(format!(
                "the answer fits the clauses but not the model: {fault}"
            )));
        }
        let cost = if *is_edited && self.optimises() {
            self.formula.cost(&assignment)
        } else {
            model.cost(&solution)
        };
        let allowed = match bound {
            Some(bound) => model.sign() * i128::from(*bound),
            None => self.formula.cost(&assignment),
        };
        if cost > allowed {
            return Err(Error::internal(
                "the answer's objective is worse in the model than in the clauses",
            ));
        }
        Ok(Found {
            cost: if self.optimises() { cost } else { 0 },
            assignment,
            solution: Some(solution),
        })
    }

    /// For a formula that asks for a bound, in a search for the optimum.
    pub fn accept_at_its_cost(&self, assignment: Assignment) -> Result<Found> {
        let mut found = self.accept(assignment)?;
        if let (Some(meaning), Some(solution)) = (&self.meaning, &found.solution) {
            found.cost = meaning.model.cost(solution);
        }
        Ok(found)
    }

    pub fn optimises(&self) -> bool {
        self.formula.offset.is_some()
    }

    /// What an answer can cost, by the weights and by the model's domains.
    pub fn possible_costs(&self) -> RangeInclusive<i128> {
        let (mut least, mut most) = (self.formula.lowest_cost(), self.formula.highest_cost());
        if let Some(meaning) = &self.meaning
            && self.optimises()
            && !meaning.is_edited
        {
            let declared = meaning.model.possible_costs();
            least = least.max(*declared.start());
            most = most.min(*declared.end());
        }
        least..=most
    }

    /// The literals that spell an answer, in a group for each variable. The answer may be to another
    /// formula for the same model.
    pub fn spell(&self, found: &Found) -> Vec<Vec<Lit>> {
        match (&self.meaning, &found.solution) {
            (Some(Meaning { map, .. }), Some(solution)) => map.encode(solution, &map.everything()),
            _ => found.assignment.literals().map(|lit| vec![lit]).collect(),
        }
    }

    /// The clause that rules out an answer, and all that would be printed the same.
    pub fn blocking_clause(&self, found: &Found) -> Vec<Lit> {
        let spelled = match (&self.meaning, &found.solution) {
            (Some(Meaning { model, map, .. }), Some(solution)) => {
                map.encode(solution, &map.projection(model))
            }
            _ => self.spell(found),
        };
        spelled.into_iter().flatten().map(|lit| !lit).collect()
    }
}
