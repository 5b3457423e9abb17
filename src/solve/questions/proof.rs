//! LRAT refutations.

use std::cell::RefCell;
use std::fmt::{self, Display};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::limits::Stop;
use crate::solve::sat::{ProofSteps, Sat, Verdict};
use crate::solve::{Conclusion, Status, Task};

/// Decides the task's hard clauses. If there is no solution, `out` has their refutation.
pub(crate) fn prove(task: &Task, seed: u64, stop: &Stop, out: File) -> Result<Conclusion> {
    // A failed write stops the solver, and not the caller.
    let stop = stop.child();
    let cnf = &task.formula.cnf;
    let lrat = Rc::new(RefCell::new(Lrat::new(out, cnf.len(), stop.clone())));
    let mut sat = Sat::traced(cnf, seed, &stop, lrat.clone());
    let verdict = sat.solve(&[], None);

    let mut lrat = lrat.borrow_mut();
    // An empty clause among those given is its own refutation, of which the solver reports no step.
    if let Some(at) = cnf.iter().position(<[_]>::is_empty) {
        lrat.add(&[], &[at as u64 + 1]);
    }
    lrat.finish()
        .map_err(|cause| Error::writing("the proof", &cause))?;
    match verdict {
        Verdict::Satisfiable => {
            let found = task.accept(sat.assignment())?;
            Ok(Conclusion::new(Status::Satisfiable, Some(found)))
        }
        Verdict::Unsatisfiable if lrat.is_complete => {
            Ok(Conclusion::new(Status::Unsatisfiable, None))
        }
        Verdict::Unsatisfiable => Err(Error::internal("the proof lacks the empty clause")),
        Verdict::Unknown => Ok(Conclusion::new(Status::Unknown, None)),
    }
}

/// CaDiCaL numbers the clauses that it derives while loading among the given ones. LRAT wants the
/// given ones first, so every clause is numbered anew.
struct Lrat {
    out: BufWriter<File>,
    /// By the solver's number for a clause: ours.
    numbers: FxHashMap<i64, u64>,
    last_given: u64,
    last_derived: u64,
    /// Whether the empty clause is written. Nothing may follow it.
    is_complete: bool,
    /// The solver's callbacks cannot fail, so the first error waits here.
    failure: Option<io::Error>,
    stop: Stop,
}

impl Lrat {
    fn new(out: File, given_clauses: usize, stop: Stop) -> Lrat {
        Lrat {
            out: BufWriter::new(out),
            numbers: FxHashMap::default(),
            last_given: 0,
            last_derived: given_clauses as u64,
            is_complete: false,
            failure: None,
            stop,
        }
    }

    /// Writes a derived clause with the clauses that imply it, and returns its number.
    fn add(&mut self, clause: &[i32], hints: &[u64]) -> u64 {
        self.last_derived += 1;
        let number = self.last_derived;
        let (lits, hints) = (spaced(clause), spaced(hints));
        self.write(format_args!("{number} {lits}0 {hints}0"));
        self.is_complete |= clause.is_empty();
        number
    }

    fn write(&mut self, line: fmt::Arguments) {
        if self.is_complete || self.failure.is_some() {
            return;
        }
        if let Err(cause) = writeln!(self.out, "{line}") {
            self.fail(cause);
        }
    }

    fn fail(&mut self, cause: io::Error) {
        self.failure.get_or_insert(cause);
        self.stop.request();
    }

    fn finish(&mut self) -> io::Result<()> {
        match self.failure.take() {
            Some(cause) => Err(cause),
            None => self.out.flush(),
        }
    }
}

/// Each number with a space after it.
fn spaced<T: Display>(numbers: &[T]) -> impl Display {
    let numbers = numbers.iter();
    numbers.format_with("", |number, write| write(&format_args!("{number} ")))
}

impl ProofSteps for Rc<RefCell<Lrat>> {
    fn given(&mut self, id: i64) {
        let lrat = &mut *self.borrow_mut();
        lrat.last_given += 1;
        lrat.numbers.insert(id, lrat.last_given);
    }

    fn derived(&mut self, id: i64, clause: &[i32], antecedents: &[i64]) {
        let lrat = &mut *self.borrow_mut();
        let hints = antecedents.iter().map(|id| lrat.numbers.get(id).copied());
        let Some(hints) = hints.collect::<Option<Vec<u64>>>() else {
            let cause = "the solver used a clause that it had not derived";
            lrat.fail(io::Error::other(cause));
            return;
        };
        let number = lrat.add(clause, &hints);
        lrat.numbers.insert(id, number);
    }

    fn deleted(&mut self, id: i64) {
        let lrat = &mut *self.borrow_mut();
        if let Some(number) = lrat.numbers.remove(&id) {
            let last = lrat.last_derived;
            lrat.write(format_args!("{last} d {number} 0"));
        }
    }
}
