//! Full hybrid consistency by incremental SAT: a value stays just if some solution has it.

use itertools::Itertools;
use rr2sat_encodings::Lit;

use crate::error::{Error, Result};
use crate::limits::Stop;
use crate::model::Domains;
use crate::solve::Task;
use crate::solve::sat::{Sat, Verdict, Workload};

/// `None` if there is no solution. Every integer of the task must be direct-encoded.
///
/// Each call asks for any literal that no solution has had yet, and decisions favour them all, so
/// one solution supports many values. The call that fails rules out all the rest at once.
pub(crate) fn supported_domains(task: &Task, stop: &Stop) -> Result<Option<Domains>> {
    let map = &task
        .meaning
        .as_ref()
        .ok_or_else(|| Error::internal("there is no model to propagate"))?
        .map;
    let mut unsupported = map
        .choices()
        .filter(|lit| !lit.is_constant())
        .sorted()
        .dedup()
        .collect_vec();
    let mut sat = Sat::new(&task.formula.cnf, Workload::Incremental, 0, stop);
    let mut has_solution = false;
    loop {
        match sat.solve_with_clause(&[], has_solution.then_some(&unsupported), None) {
            Verdict::Satisfiable => has_solution = true,
            Verdict::Unsatisfiable => break,
            Verdict::Unknown => stop.check()?,
        }
        let found = task.accept(sat.assignment())?;
        for &lit in &unsupported {
            sat.prefer(lit.negated_if(found.assignment.holds(lit)));
        }
        unsupported.retain(|&lit| !found.assignment.holds(lit));
    }
    Ok(has_solution
        .then(|| map.domains(|lit| lit != Lit::FALSE && unsupported.binary_search(&lit).is_err())))
}
