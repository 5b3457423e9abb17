//! Full hybrid consistency by incremental SAT: a value stays just if some solution has it.

use itertools::Itertools;
use rr2sat_encodings::Lit;

use crate::error::{Error, Result};
use crate::limits::Stop;
use crate::model::Domains;
use crate::solve::sat::{Sat, Verdict, Workload};
use crate::solve::{Meaning, Task};

/// `None` if there is no solution. Every integer of the task must be direct-encoded.
///
/// Each call asks for any literal that no solution has had yet, and decisions favour them all, so
/// one solution supports many values. The call that fails rules out all the rest at once.
pub(crate) fn supported_domains(task: &Task, stop: &Stop) -> Result<Option<Domains>> {
    let Some(Meaning { map, .. }) = &task.meaning else {
        return Err(Error::internal("there is no model to propagate"));
    };
    let open = map.choices().filter(|lit| !lit.is_constant());
    let mut unsupported = open.sorted().dedup().collect_vec();
    let mut sat = Sat::new(&task.formula.cnf, Workload::Incremental, 0, stop);
    let mut has_solution = false;
    loop {
        // The first call asks for any solution, as there may be no literal to ask for.
        let something_new = has_solution.then_some(&unsupported[..]);
        match sat.solve_with_clause(&[], something_new, None) {
            Verdict::Satisfiable => has_solution = true,
            Verdict::Unsatisfiable => break,
            Verdict::Unknown => return Err(stop.or(Error::internal("the solver gave up"))),
        }
        let found = task.accept(sat.assignment())?;
        for &lit in &unsupported {
            sat.prefer(lit.negated_if(found.assignment.holds(lit)));
        }
        unsupported.retain(|&lit| !found.assignment.holds(lit));
    }
    if !has_solution {
        return Ok(None);
    }
    let is_supported = |lit| lit != Lit::FALSE && unsupported.binary_search(&lit).is_err();
    Ok(Some(map.domains(is_supported)))
}
