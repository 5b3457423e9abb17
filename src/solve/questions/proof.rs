//! LRAT refutations.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::limits::Stop;
use crate::solve::sat::{ProofSteps, Sat, Verdict};
use crate::solve::{Conclusion, Status, Task};

/// Decides the task's hard clauses. If there is no solution, `out` has their refutation.
pub(crate) fn prove(task: &Task, seed: u64, stop: &Stop, out: File) -> Result<Conclusion> {
    let stop = stop.child();
    let clauses = task.formula.cnf.len() as u64;
    let writer = Lrat {
        out: BufWriter::new(out),
        numbers: FxHashMap::default(),
        given: 0,
        last: clauses,
        is_complete: false,
        failure: None,
        stop: stop.clone(),
    };
    let writer = Rc::new(RefCell::new(writer));
    let mut sat = Sat::traced(&task.formula.cnf, seed, &stop, writer.clone());
    let verdict = sat.solve(&[], None);

    let mut writer = writer.borrow_mut();
    writer
        .failure
        .take()
        .map_or_else(|| writer.out.flush(), Err)
        .map_err(|cause| Error::writing("the proof", &cause))?;
    match verdict {
        Verdict::Satisfiable => Ok(Conclusion::new(
            Status::Satisfiable,
            Some(task.accept(sat.assignment())?),
        )),
        Verdict::Unsatisfiable if writer.is_complete => {
            Ok(Conclusion::new(Status::Unsatisfiable, None))
        }
        // An empty clause among those given is its own refutation.
        Verdict::Unsatisfiable => {
            let at = task
                .formula
                .cnf
                .iter()
                .position(<[_]>::is_empty)
                .ok_or_else(|| Error::internal("the proof lacks the empty clause"))?;
            let number = writer.last + 1;
            writeln!(writer.out, "{number} 0 {} 0", at + 1)
                .and_then(|()| writer.out.flush())
                .map_err(|cause| Error::writing("the proof", &cause))?;
            Ok(Conclusion::new(Status::Unsatisfiable, None))
        }
        Verdict::Unknown => Ok(Conclusion::new(Status::Unknown, None)),
    }
}

/// CaDiCaL numbers the clauses that it derives while loading among the given ones. LRAT wants the
/// given ones first, so every clause is numbered anew.
struct Lrat {
    out: BufWriter<File>,
    numbers: FxHashMap<i64, u64>,
    given: u64,
    last: u64,
    is_complete: bool,
    failure: Option<io::Error>,
    stop: Stop,
}

impl Lrat {
    fn write(&mut self, line: std::fmt::Arguments) {
        if !self.is_complete && self.failure.is_none() {
            self.failure = writeln!(self.out, "{line}")
                .err()
                .inspect(|_| self.stop.request());
        }
    }
}

impl ProofSteps for Rc<RefCell<Lrat>> {
    fn given(&mut self, id: i64) {
        let lrat = &mut *self.borrow_mut();
        lrat.given += 1;
        lrat.numbers.insert(id, lrat.given);
    }

    fn derived(&mut self, id: i64, clause: &[i32], antecedents: &[i64]) {
        let lrat = &mut *self.borrow_mut();
        lrat.last += 1;
        let hints = antecedents
            .iter()
            .map(|id| lrat.numbers.get(id).map(|&number| number as i64))
            .collect::<Option<Vec<i64>>>();
        let Some(hints) = hints else {
            lrat.failure.get_or_insert(io::Error::other(
                "the solver used a clause that it had not derived",
            ));
            return lrat.stop.request();
        };
        let numbers = clause
            .iter()
            .map(|&lit| i64::from(lit))
            .chain([0])
            .chain(hints);
        let number = lrat.last;
        lrat.write(format_args!(
            "{number} {} 0",
            itertools::Itertools::format(numbers, " ")
        ));
        lrat.numbers.insert(id, number);
        lrat.is_complete |= clause.is_empty();
    }

    fn deleted(&mut self, id: i64) {
        let lrat = &mut *self.borrow_mut();
        if let Some(number) = lrat.numbers.remove(&id) {
            let last = lrat.last;
            lrat.write(format_args!("{last} d {number} 0"));
        }
    }
}
