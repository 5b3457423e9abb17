//! Reads the clauses of a file. They may share lines, span lines and have comments among them.

use rr2sat_encodings::{Cnf, Lit};

use super::FormulaKind;
use crate::error::{Error, Result};
use crate::format::words::{integer, words};
use crate::limits::{Limits, too_large};

/// A few huge clauses must not get round the limit on clauses, so this many literals count as one.
const LITERALS_PER_CLAUSE: u64 = 8;

/// How the clauses of a file are written.
#[derive(Clone, Copy)]
pub(super) struct ClauseSyntax {
    pub kind: FormulaKind,
    /// The weight from which a clause is hard.
    pub top: Option<u128>,
    /// How many clauses the header or our comments say that there are.
    pub promised: Option<u64>,
}

#[derive(Clone, Copy)]
enum Hardness {
    Hard,
    Soft(u64),
}

pub(super) struct ClauseReader {
    pub syntax: ClauseSyntax,
    pub hard: Cnf,
    pub soft: Cnf,
    /// One for each soft clause.
    pub weights: Vec<u64>,
    /// The numbers read, other than weights.
    pub literals: u64,
    /// The line of the first lone 0 that was passed over.
    pub stray_zero: Option<u64>,
    /// The line of the first lone 0 that was taken for an empty clause.
    pub empty_clause: Option<u64>,
    most_clauses: u64,
    /// `None` between clauses.
    open: Option<Hardness>,
    clause: Vec<Lit>,
}

/// `None` for the 0 that ends a clause.
pub(super) fn literal(word: &[u8]) -> Result<Option<Lit>> {
    match integer(word, "a literal")? {
        0 => Ok(None),
        i32::MIN => Err(Error::input("a variable number does not fit 31 bits")),
        number => Ok(Some(Lit::from_dimacs(number))),
    }
}

impl ClauseReader {
    pub fn new(syntax: ClauseSyntax, limits: Limits) -> ClauseReader {
        ClauseReader {
            syntax,
            hard: Cnf::default(),
            soft: Cnf::default(),
            weights: Vec::new(),
            literals: 0,
            stray_zero: None,
            empty_clause: None,
            most_clauses: limits.clauses,
            open: None,
            clause: Vec::new(),
        }
    }

    pub fn count(&self) -> u64 {
        (self.hard.len() + self.soft.len()) as u64
    }

    pub fn is_inside_clause(&self) -> bool {
        self.open.is_some()
    }

    pub fn read_line(&mut self, line: &[u8], line_number: u64) -> Result<()> {
        let mut words = words(line);
        while let Some(word) = words.next() {
            if self.starts_comment(word) {
                break;
            }
            if let Some(hardness) = self.open {
                self.read_literal(word, hardness)?;
            } else if word == b"0" && self.is_stray_zero(words.clone().next()) {
                self.stray_zero.get_or_insert(line_number);
            } else {
                self.open_clause(word, line_number)?;
            }
        }
        Ok(())
    }

    /// Inside a clause the mark must stand alone, or a slip such as `c3` would swallow the rest.
    fn starts_comment(&self, word: &[u8]) -> bool {
        matches!(word[0], b'c' | b'%') && (word.len() == 1 || !self.is_inside_clause())
    }

    /// Whether a 0 between clauses is left over, as from the ending of the SATLIB files.
    fn is_stray_zero(&self, next_word: Option<&[u8]>) -> bool {
        let ends_line = next_word.is_none_or(|word| self.starts_comment(word));
        match (self.syntax.kind, self.syntax.promised) {
            (_, Some(promised)) if self.count() < promised => false,
            (FormulaKind::Cnf, promised) => promised.is_some(),
            // With more after it, it is the weight of a clause.
            (FormulaKind::Wcnf, _) => ends_line,
        }
    }

    fn open_clause(&mut self, word: &[u8], line_number: u64) -> Result<()> {
        match self.syntax.kind {
            FormulaKind::Wcnf => self.open = Some(self.read_weight(word)?),
            FormulaKind::Cnf => {
                self.open = Some(Hardness::Hard);
                self.read_literal(word, Hardness::Hard)?;
                if !self.is_inside_clause() {
                    self.empty_clause.get_or_insert(line_number);
                }
            }
        }
        Ok(())
    }

    fn read_weight(&self, word: &[u8]) -> Result<Hardness> {
        if word == b"h" {
            return Ok(Hardness::Hard);
        }
        let weight: u128 = integer(word, "`h` or a weight, as there is no `p cnf` header")?;
        if self.syntax.top.is_some_and(|top| weight >= top) {
            return Ok(Hardness::Hard);
        }
        match u64::try_from(weight) {
            Ok(weight) => Ok(Hardness::Soft(weight)),
            Err(_) => Err(Error::input("overflow: a weight does not fit 64 bits")),
        }
    }

    fn read_literal(&mut self, word: &[u8], hardness: Hardness) -> Result<()> {
        self.literals += 1;
        let most = self.most_clauses;
        if self.count() >= most || self.literals / LITERALS_PER_CLAUSE > most {
            return Err(too_large("there are too many clauses", most, "clauses"));
        }
        match literal(word)? {
            Some(lit) => self.clause.push(lit),
            None => self.close_clause(hardness),
        }
        Ok(())
    }

    fn close_clause(&mut self, hardness: Hardness) {
        match hardness {
            Hardness::Hard => self.hard.add(&self.clause),
            Hardness::Soft(weight) => {
                self.soft.add(&self.clause);
                self.weights.push(weight);
            }
        }
        self.clause.clear();
        self.open = None;
    }

    /// Each soft clause with its weight.
    pub fn weighted_clauses(&self) -> impl Iterator<Item = (u64, &[Lit])> {
        self.weights.iter().copied().zip(self.soft.iter())
    }
}
