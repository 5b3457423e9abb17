//! A formula to solve, and the check that every answer to it must pass.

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

impl Task {
    pub fn new(model: Arc<Model>, encoded: Encoded, bound: Option<i64>) -> Task {
        Task {
            formula: encoded.formula,
            meaning: Some(Meaning {
                model,
                map: encoded.map,
                bound,
            }),
        }
    }

    /// Decodes an assignment, and checks it against the definitions or, without a model, the clauses.
    pub fn accept(&self, assignment: Assignment) -> Result<Found> {
        let Some(Meaning { model, map, bound }) = &self.meaning else {
            return match self.formula.first_false_clause(&assignment) {
                Some(clause) => Err(Error::internal(format!(
                    "the answer falsifies clause {clause}"
                ))),
                None => Ok(Found {
                    cost: self.formula.cost(&assignment),
                    assignment,
                    solution: None,
                }),
            };
        };
        let solution = map
            .decode(&assignment)
            .ok_or_else(|| Error::internal("the answer leaves a variable without a value"))?;
        if let Some(fault) = model.fault(&solution) {
            return Err(Error::internal(format!(
                "the answer fits the clauses but not the model: {fault}"
            )));
        }
        let cost = model.cost(&solution);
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

    pub fn optimises(&self) -> bool {
        self.formula.offset.is_some()
    }

    /// The literals that spell an answer, in a group for each variable. The answer may be to another
    /// formula for the same model.
    pub fn spell(&self, found: &Found) -> Vec<Vec<Lit>> {
        match self.meaning.as_ref().zip(found.solution.as_ref()) {
            Some((meaning, solution)) => meaning.map.encode(solution, &meaning.map.everything()),
            None => found.assignment.literals().map(|lit| vec![lit]).collect(),
        }
    }

    /// The clause that rules out an answer, and all that would be printed the same.
    pub fn blocking_clause(&self, found: &Found) -> Vec<Lit> {
        let spelled = match self.meaning.as_ref().zip(found.solution.as_ref()) {
            Some((meaning, solution)) => meaning
                .map
                .encode(solution, &meaning.map.projection(&meaning.model)),
            None => self.spell(found),
        };
        spelled.into_iter().flatten().map(|lit| !lit).collect()
    }
}
