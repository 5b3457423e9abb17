//! How to turn a model into clauses.

use rr2sat_encodings::amo::Amo;
use rr2sat_encodings::count::Cardinality;

use crate::catalog::Encoding;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::presolve::{Levers, Passes};

/// How to turn a model into clauses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CompileOptions {
    /// Which decompositions to use.
    pub encoding: Encoding,
    /// How to count.
    pub cardinality: Cardinality,
    /// How to say "at most one".
    pub amo: Amo,
    /// Ask for an objective at least this good, in plain CNF, rather than for the best.
    pub bound: Option<i64>,
    /// Leave out solutions that mirror others. The clauses then no longer count the solutions.
    pub break_symmetry: bool,
    pub(crate) levers: Levers,
    /// A lower limit than the model's.
    pub(crate) most_clauses: Option<u64>,
}

/// Which forms integers may take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FormPolicy {
    /// Value literals for all but wide integers.
    Paper,
    /// Whichever form suits an integer's size and use.
    Tuned,
    /// Value literals for every declared integer, however wide it is.
    Listed,
}

impl CompileOptions {
    pub(crate) fn check(&self, model: &Model) -> Result<()> {
        if self.bound.is_some() && !model.optimises() {
            return Err(Error::input(
                "a bound needs a model with an objective or soft constraints",
            ));
        }
        if self.bound.is_some() && model.is_ranked() {
            return Err(Error::input(
                "ranked objectives take no bound: write it as a constraint on one of them",
            ));
        }
        Ok(())
    }

    /// The highest cost that `bound` allows.
    pub(crate) fn ceiling(&self, model: &Model) -> Option<i128> {
        Some(model.sign() * i128::from(self.bound?))
    }

    pub(crate) fn passes(&self) -> Passes {
        Passes {
            encoding: self.encoding,
            levers: self.levers,
            most_clauses: self.most_clauses,
        }
    }

    pub(crate) fn form_policy(&self) -> FormPolicy {
        match self.encoding {
            Encoding::Paper => FormPolicy::Paper,
            Encoding::Tuned => FormPolicy::Tuned,
        }
    }
}
