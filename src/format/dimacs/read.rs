//! Reads CNF and both styles of WCNF, as a stream.
//!
//! rustsat has readers too, but these errors must name their line, a file that is cut short must be
//! told from a whole one, and the limits must hold before memory is spent.

use itertools::Itertools;
use rr2sat_encodings::{Cnf, Lit};

use super::Dimacs;
use super::comments::Comments;
use crate::compile::Formula;
use crate::error::{Error, Result};
use crate::format::input::{Input, integer, words};
use crate::limits::{Limits, too_large};
use crate::solve::Task;

/// DIMACS is far longer than the model that it comes from, and is not kept in memory.
const BYTES_FACTOR: u64 = 16;
const LITERALS_PER_CLAUSE: u64 = 8;

struct Header {
    variables: usize,
    clauses: u64,
    /// For `p wcnf`: the weight from which a clause is hard.
    top: Option<u128>,
}

struct Reader {
    limits: Limits,
    comments: Comments,
    header: Option<Header>,
    hard: Cnf,
    soft: Cnf,
    weights: Vec<u64>,
    clause: Vec<Lit>,
    /// Of the clause being read, once known: `Some(None)` for a hard one.
    weight: Option<Option<u64>>,
    literals: u64,
}

pub(crate) fn read(input: Input, limits: Limits) -> Result<Dimacs> {
    let name = input.name.clone();
    let (header, hard, soft, weights, clause, weight, literals) = Default::default();
    let mut reader = Reader {
        limits,
        comments: Comments::new(limits),
        header,
        hard,
        soft,
        weights,
        clause,
        weight,
        literals,
    };
    input.for_each_line(limits.bytes.saturating_mul(BYTES_FACTOR), |line| {
        reader.line(line)
    })?;
    reader.finish().map_err(|error| error.within(name))
}

/// `None` for the 0 that ends a clause.
pub(super) fn literal(word: &[u8]) -> Result<Option<Lit>> {
    match integer::<i32>(word, "a literal")? {
        i32::MIN => Err(Error::input("a variable number does not fit 31 bits")),
        number => Ok((number != 0).then(|| Lit::from_dimacs(number))),
    }
}

impl Reader {
    /// False after the `%` with which the SATLIB files end.
    fn line(&mut self, line: &[u8]) -> Result<bool> {
        match line.first() {
            Some(b'%' | 0x1a) => return Ok(false),
            Some(b'c') => self.comments.read(line)?,
            Some(b'p') => self.read_header(line)?,
            Some(b'{') => {
                return Err(Error::input(
                    "this is JSON, not DIMACS: for a model, run `rr2sat MODEL | solve` or `rr2sat solve MODEL`",
                ));
            }
            _ => words(line).try_for_each(|word| self.word(word))?,
        }
        Ok(true)
    }

    fn read_header(&mut self, line: &[u8]) -> Result<()> {
        if self.header.is_some() || self.clauses() > 0 {
            return Err(Error::input(
                "a `p` header must come once, before the clauses",
            ));
        }
        let (variables, clauses, top) = match words(line).collect_vec()[..] {
            [b"p", b"cnf", variables, clauses] => (variables, clauses, None),
            [b"p", b"wcnf", variables, clauses] => (variables, clauses, Some(u128::MAX)),
            [b"p", b"wcnf", variables, clauses, top] => {
                (variables, clauses, Some(integer(top, "the top weight")?))
            }
            _ => {
                return Err(Error::input(
                    "expected the header `p cnf VARIABLES CLAUSES` or `p wcnf VARIABLES CLAUSES TOP`",
                ));
            }
        };
        self.header = Some(Header {
            variables: integer(variables, "the number of variables")?,
            clauses: integer(clauses, "the number of clauses")?,
            top,
        });
        Ok(())
    }

    fn word(&mut self, word: &[u8]) -> Result<()> {
        let is_weighted = self
            .header
            .as_ref()
            .is_none_or(|header| header.top.is_some());
        if is_weighted && self.weight.is_none() {
            self.weight = Some(self.read_weight(word)?);
            return Ok(());
        }
        self.literals += 1;
        if self.clauses() >= self.limits.clauses
            || self.literals / LITERALS_PER_CLAUSE > self.limits.clauses
        {
            return Err(too_large(
                "there are too many clauses",
                self.limits.clauses,
                "clauses",
            ));
        }
        if let Some(lit) = literal(word)? {
            self.clause.push(lit);
            return Ok(());
        }
        let weight = self.weight.take().flatten();
        if weight.is_some() {
            &mut self.soft
        } else {
            &mut self.hard
        }
        .add(&self.clause);
        self.weights.extend(weight);
        self.clause.clear();
        Ok(())
    }

    fn read_weight(&self, word: &[u8]) -> Result<Option<u64>> {
        if word == b"h" {
            return Ok(None);
        }
        let what = if self.header.is_some() {
            "a weight"
        } else {
            "`h` or a weight, as there is no `p cnf` header"
        };
        let weight: u128 = integer(word, what)?;
        if self
            .header
            .as_ref()
            .is_some_and(|header| header.top <= Some(weight))
        {
            return Ok(None);
        }
        weight
            .try_into()
            .map(Some)
            .map_err(|_| Error::input("overflow: a weight does not fit 64 bits"))
    }

    fn clauses(&self) -> u64 {
        (self.hard.len() + self.soft.len()) as u64
    }

    fn finish(self) -> Result<Dimacs> {
        let clauses = self.clauses();
        if !self.clause.is_empty() || self.weight.is_some() {
            return Err(Error::input(
                "the file is cut short: its last clause does not end with 0",
            ));
        }
        let recorded = self.comments.finish()?;
        let promised = self
            .header
            .as_ref()
            .map(|header| header.clauses)
            .or(recorded.as_ref().map(|recorded| recorded.clauses));
        let optimises = self
            .header
            .as_ref()
            .is_none_or(|header| header.top.is_some());
        match promised {
            None if clauses == 0 => {
                return Err(Error::input(
                    "there is no header and no clause: the input is empty or cut short",
                ));
            }
            Some(promised) if clauses < promised => {
                return Err(Error::input(format!(
                    "the file is cut short, or its header is wrong: it promises {promised} clauses and has {clauses}"
                )));
            }
            _ if recorded
                .as_ref()
                .is_some_and(|recorded| recorded.offset.is_some() != optimises) =>
            {
                return Err(Error::input(
                    "the file is cut short or changed: its header is not the one that its comments describe",
                ));
            }
            _ => {}
        }

        let declared = [
            self.header.map(|header| header.variables),
            recorded.as_ref().map(|recorded| recorded.variables),
        ];
        let variables = declared
            .into_iter()
            .flatten()
            .fold(self.hard.variables().max(self.soft.variables()), usize::max);
        if variables as u64 > self.limits.cells.max(self.literals)
            || i32::try_from(variables + self.soft.len()).is_err()
        {
            return Err(too_large(
                format!("there are {variables} variables"),
                self.limits.cells,
                "cells",
            ));
        }
        let units = self
            .weights
            .iter()
            .zip(self.soft.iter())
            .map(|(&weight, clause)| {
                (
                    weight,
                    clause.iter().copied().exactly_one().unwrap_or(Lit::FALSE),
                )
            });
        let untouched = recorded
            .as_ref()
            .filter(|r| {
                r.variables == variables && r.digests.0.clauses(&self.hard, units) == r.digests.1
            })
            .and_then(|r| r.options);

        let mut formula = Formula {
            cnf: self.hard,
            ..Formula::default()
        };
        formula.cnf.declare(variables);
        let (mut soft_clauses, mut costs) = (Cnf::default(), Vec::new());
        for (&weight, clause) in self.weights.iter().zip(self.soft.iter()) {
            let holds = match *clause {
                [] => Lit::FALSE,
                [unit] => unit,
                _ => {
                    soft_clauses.add(clause);
                    let holds = Lit::positive(variables + soft_clauses.len());
                    formula.cnf.add(&[clause, &[!holds]].concat());
                    clause
                        .iter()
                        .for_each(|&lit| formula.cnf.add(&[!lit, holds]));
                    holds
                }
            };
            costs.push((weight.into(), !holds));
        }
        let offset = recorded
            .as_ref()
            .and_then(|recorded| recorded.offset)
            .unwrap_or(0);
        if optimises {
            formula.set_cost(offset, costs)?;
        }
        Ok(Dimacs {
            task: Task {
                formula,
                meaning: recorded.map(|recorded| recorded.meaning),
            },
            variables,
            soft_clauses,
            offset,
            untouched,
            warnings: Vec::new(),
        })
    }
}
