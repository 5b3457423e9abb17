//! Reads CNF and both styles of WCNF, as a stream.
//!
//! rustsat has readers too, but these errors must name their line, a file that is cut short must be
//! told from a whole one, and the limits must hold before memory is spent.

use itertools::Itertools;
use rr2sat_encodings::{Cnf, Lit};

use super::clauses::{ClauseReader, ClauseSyntax};
use super::comments::{Comments, Recorded};
use super::recognise::starts_as_model;
use super::{Dimacs, FormulaKind};
use crate::compile::Formula;
use crate::error::{Error, Result};
use crate::format::input::Input;
use crate::format::words::{integer, words};
use crate::limits::{Limits, too_large};
use crate::solve::Task;

/// DIMACS is far longer than the model that it comes from, and is not kept in memory.
const BYTES_FACTOR: u64 = 16;
/// Ctrl-Z, with which DOS ended a file.
const DOS_END: u8 = 0x1a;

struct DimacsReader {
    name: String,
    limits: Limits,
    comments: Comments,
    /// How many variables the header declares. `None` if there is no header.
    header_variables: Option<usize>,
    /// `None` before the header and the first clause.
    clauses: Option<ClauseReader>,
    /// With no header, `1 2 0` is a clause of a CNF, or a weight and a clause of a WCNF. While both
    /// are possible, `clauses` reads the file as WCNF and this reads it as CNF.
    rival_cnf: Option<ClauseReader>,
    /// Whether the `%` line with which the SATLIB files end has been read.
    has_ended: bool,
    has_comments: bool,
    /// Whether it is our own iCNF, whose cubes hold every solution and so can be passed over.
    has_cubes: bool,
    warnings: Vec<Error>,
}

pub(crate) fn read(input: Input, limits: Limits) -> Result<Dimacs> {
    let name = input.name.clone();
    let mut reader = DimacsReader {
        name: name.clone(),
        limits,
        comments: Comments::new(limits),
        header_variables: None,
        clauses: None,
        rival_cnf: None,
        has_ended: false,
        has_comments: false,
        has_cubes: false,
        warnings: Vec::new(),
    };
    let most_bytes = limits.bytes.saturating_mul(BYTES_FACTOR);
    input.for_each_numbered_line(most_bytes, |line, number| reader.read_line(line, number))?;
    reader.finish().map_err(|error| error.within(name))
}

impl DimacsReader {
    /// Returns whether to read on.
    fn read_line(&mut self, line: &[u8], number: u64) -> Result<bool> {
        let has_started = self.clauses.is_some();
        match line {
            [DOS_END, ..] => return Ok(false),
            b"%" if has_started => self.has_ended = true,
            [] | [b'%', ..] => {}
            b"0" | [b'c', ..] if self.has_ended => {}
            _ if self.has_ended => {
                self.warn(
                    "a `%` line has ended the file, so the rest is ignored",
                    number,
                );
                return Ok(false);
            }
            [b'c', ..] => {
                self.has_comments = true;
                self.comments.read(line)?;
            }
            _ if !has_started && starts_as_model(line) => {
                return Err(Error::input(
                    "this is JSON or FlatZinc, not DIMACS: for a model, run `rr2sat MODEL | solve` \
                     or `rr2sat solve MODEL`",
                ));
            }
            b"p inccnf" if !has_started && self.comments.clause_syntax().is_some() => {
                self.has_cubes = true
            }
            [b'a', ..] if self.has_cubes => {}
            [b'p', ..] => self.read_header(line)?,
            _ => self.read_clauses(line, number)?,
        }
        Ok(true)
    }

    fn read_header(&mut self, line: &[u8]) -> Result<()> {
        if self.clauses.is_some() {
            return Err(Error::input(
                "a `p` header must come once, before the clauses",
            ));
        }
        // `cnf` starts as a comment does.
        let is_no_comment = |word: &&[u8]| *word == b"cnf" || !matches!(word[0], b'c' | b'%');
        let fields = words(line).take_while(is_no_comment).collect_vec();
        let (kind, variables, clauses, top) = match fields[..] {
            [b"p", b"cnf", variables, clauses] => (FormulaKind::Cnf, variables, clauses, None),
            [b"p", b"wcnf", variables, clauses] => (FormulaKind::Wcnf, variables, clauses, None),
            [b"p", b"wcnf", variables, clauses, top] => {
                let top = integer(top, "the top weight")?;
                (FormulaKind::Wcnf, variables, clauses, Some(top))
            }
            _ => {
                return Err(Error::input(
                    "expected the header `p cnf VARIABLES CLAUSES` or `p wcnf VARIABLES CLAUSES TOP`",
                ));
            }
        };
        self.header_variables = Some(integer(variables, "the number of variables")?);
        let syntax = ClauseSyntax {
            kind,
            top,
            promised: Some(integer(clauses, "the number of clauses")?),
        };
        self.clauses = Some(ClauseReader::new(syntax, self.limits));
        Ok(())
    }

    fn read_clauses(&mut self, line: &[u8], number: u64) -> Result<()> {
        let clauses = match &mut self.clauses {
            Some(clauses) => clauses,
            None => {
                let (likeliest, rival_cnf) = self.readers_without_header();
                self.rival_cnf = rival_cnf;
                self.clauses.insert(likeliest)
            }
        };
        let outcome = clauses.read_line(line, number);
        let Some(rival) = &mut self.rival_cnf else {
            return outcome;
        };
        // An `h` or a huge weight rules out CNF, and a clause that starts with `-` rules out WCNF.
        match (outcome, rival.read_line(line, number)) {
            (Ok(()), Ok(())) => {}
            (Ok(()), Err(_)) => self.rival_cnf = None,
            (Err(_), Ok(())) => self.clauses = self.rival_cnf.take(),
            (Err(_), Err(as_cnf)) if line.starts_with(b"-") => return Err(as_cnf),
            (Err(as_wcnf), Err(_)) => return Err(as_wcnf),
        }
        Ok(())
    }

    /// The name `.cnf` does not settle it yet, since WCNF is often saved under that name.
    fn readers_without_header(&self) -> (ClauseReader, Option<ClauseReader>) {
        if let Some(syntax) = self.comments.clause_syntax() {
            return (ClauseReader::new(syntax, self.limits), None);
        }
        let reader = |kind| {
            let syntax = ClauseSyntax {
                kind,
                top: None,
                promised: None,
            };
            ClauseReader::new(syntax, self.limits)
        };
        let may_be_cnf = FormulaKind::of_name(&self.name) != Some(FormulaKind::Wcnf);
        let rival_cnf = may_be_cnf.then(|| reader(FormulaKind::Cnf));
        (reader(FormulaKind::Wcnf), rival_cnf)
    }

    fn finish(mut self) -> Result<Dimacs> {
        let mut clauses = self.chosen_clauses();
        self.warn_of_lone_zeros(&clauses);
        if clauses.is_inside_clause() {
            return Err(Error::input(
                "the file is cut short: its last clause does not end with 0",
            ));
        }
        let mut recorded = self.comments.finish()?;
        // The MaxSAT Evaluation has instances of nothing but comments. A file of no bytes is far
        // more likely what a failed command has left.
        let is_named_wcnf = FormulaKind::of_name(&self.name) == Some(FormulaKind::Wcnf);
        let may_be_empty = self.header_variables.is_some() || (is_named_wcnf && self.has_comments);
        check_whole(&clauses, recorded.as_ref(), may_be_empty)?;

        let mut variables = clauses.hard.variables().max(clauses.soft.variables());
        variables = variables.max(self.header_variables.unwrap_or(0));
        let mut untouched = None;
        let mut offset = 0;
        if let Some(recorded) = &mut recorded {
            variables = variables.max(recorded.variables);
            if recorded.variables == variables && recorded.matches(&clauses) {
                untouched = recorded.options;
            } else {
                recorded.meaning.is_edited = true;
            }
            offset = recorded.offset.unwrap_or(0);
        }
        check_variables(variables, &clauses, self.limits)?;

        let mut formula = Formula {
            cnf: std::mem::take(&mut clauses.hard),
            ..Formula::default()
        };
        formula.cnf.declare(variables);
        let soft_clauses = match clauses.syntax.kind {
            FormulaKind::Cnf => Cnf::default(),
            FormulaKind::Wcnf => add_costs(&mut formula, offset, &clauses)?,
        };
        Ok(Dimacs {
            task: Task {
                formula,
                meaning: recorded.map(|recorded| recorded.meaning),
            },
            variables,
            soft_clauses,
            offset,
            untouched,
            warnings: self.warnings,
        })
    }

    /// If the clauses have left the kind of formula open, the name settles it.
    fn chosen_clauses(&mut self) -> ClauseReader {
        let Some(clauses) = self.clauses.take() else {
            let (empty, _) = self.readers_without_header();
            return empty;
        };
        let is_named_cnf = FormulaKind::of_name(&self.name) == Some(FormulaKind::Cnf);
        let is_bare_soft_clauses = clauses.syntax.promised.is_none() && clauses.hard.is_empty();
        let doubt = match self.rival_cnf.take() {
            Some(cnf) if is_named_cnf => return cnf,
            Some(_) => {
                "with no header and no `h` line, this may be CNF or WCNF. It is read as WCNF, so \
                 the first number of each clause is its weight. For CNF, add the header \
                 `p cnf VARIABLES CLAUSES`; or end the file's name in `.cnf` or `.wcnf`"
            }
            None if is_named_cnf && is_bare_soft_clauses => {
                "despite its name this is read as WCNF, as it has no header and a clause starts \
                 with a number too large for a variable"
            }
            None => return clauses,
        };
        self.warnings.push(Error::input(doubt).within(&self.name));
        clauses
    }

    /// A lone 0 decides the verdict, so whichever way a doubtful one is read, the user is told.
    fn warn_of_lone_zeros(&mut self, clauses: &ClauseReader) {
        if let Some(line) = clauses.stray_zero {
            let message = "this lone 0 is ignored, not read as an empty clause: the file promises \
                           no further clause";
            self.warn(message, line);
        }
        if let Some(line) = clauses.empty_clause
            && clauses.syntax.promised != Some(clauses.count())
        {
            let message = "this lone 0 is read as an empty clause, which nothing satisfies, though \
                           no header confirms the number of clauses";
            self.warn(message, line);
        }
    }

    fn warn(&mut self, message: &str, line: u64) {
        let warning = Error::input(message).on_line(&self.name, line);
        self.warnings.push(warning);
    }
}

/// Refuses a file that was cut short between two clauses, where anything shows it.
fn check_whole(
    clauses: &ClauseReader,
    recorded: Option<&Recorded>,
    may_be_empty: bool,
) -> Result<()> {
    let count = clauses.count();
    let is_wcnf = clauses.syntax.kind == FormulaKind::Wcnf;
    let recorded_count = recorded.map(|recorded| recorded.clauses);
    if let Some(promised) = clauses.syntax.promised.or(recorded_count)
        && count < promised
    {
        return Err(Error::input(format!(
            "the file is cut short, or its header is wrong: it promises {promised} clauses and has {count}"
        )));
    }
    if recorded.is_some_and(|recorded| recorded.offset.is_some() != is_wcnf) {
        return Err(Error::input(
            "the file is cut short or changed: its header is not the one that its comments describe",
        ));
    }
    // The comments of our own WCNF say how many clauses it has.
    let is_own_wcnf = recorded.is_some() && is_wcnf;
    if count == 0 && !may_be_empty && !is_own_wcnf {
        return Err(Error::input(
            "there is no header and no clause: the input is empty or cut short",
        ));
    }
    Ok(())
}

/// A solver allocates for every variable up to the highest, so a short file may not name a huge one.
fn check_variables(variables: usize, clauses: &ClauseReader, limits: Limits) -> Result<()> {
    let with_soft_clauses = variables.saturating_add(clauses.soft.len());
    if variables as u64 > limits.cells.max(clauses.literals)
        || i32::try_from(with_soft_clauses).is_err()
    {
        let what = format!("there are {variables} variables");
        return Err(too_large(what, limits.cells, "cells"));
    }
    Ok(())
}

/// A formula charges only for literals, so each longer soft clause gets a new variable that is true
/// just when it holds. Returns those clauses.
fn add_costs(formula: &mut Formula, offset: i128, clauses: &ClauseReader) -> Result<Cnf> {
    let variables = formula.cnf.variables();
    let mut long_clauses = Cnf::default();
    let mut costs = Vec::new();
    for (weight, clause) in clauses.weighted_clauses() {
        let holds = match *clause {
            [] => Lit::FALSE,
            [unit] => unit,
            _ => {
                long_clauses.add(clause);
                let holds = Lit::positive(variables + long_clauses.len());
                formula.cnf.add(&[clause, &[!holds]].concat());
                for &lit in clause {
                    formula.cnf.add(&[!lit, holds]);
                }
                holds
            }
        };
        costs.push((i128::from(weight), !holds));
    }
    formula.set_cost(offset, costs)?;
    Ok(long_clauses)
}
