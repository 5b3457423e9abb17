//! The two files that let an outside checker confirm UNSATISFIABLE.

use std::fs::File;
use std::path::Path;

use rr2sat_encodings::Cnf;

use crate::background;
use crate::compile::Formula;
use crate::error::{Error, Result};
use crate::format::dimacs::{self, Dialect};
use crate::format::output::{OutputFile, refuse_same_file};
use crate::limits::Stop;
use crate::solve::{self, Conclusion, Status, Task};

/// Opened before anything else is done, so that a bad path costs no time.
pub(crate) struct ProofFiles {
    proof: OutputFile,
    cnf: Option<OutputFile>,
}

impl ProofFiles {
    /// Neither may overwrite one of the `inputs`, or the other.
    pub fn create(proof: &Path, cnf: Option<&Path>, inputs: &[&Path]) -> Result<ProofFiles> {
        for input in inputs {
            refuse_same_file(proof, input)?;
        }
        if let Some(cnf) = cnf {
            for other in inputs.iter().chain([&proof]) {
                refuse_same_file(cnf, other)?;
            }
        }
        Ok(ProofFiles {
            proof: OutputFile::create(proof)?,
            cnf: cnf.map(OutputFile::create).transpose()?,
        })
    }

    /// Decides the hard clauses, and keeps the files only if they are refuted.
    pub fn attempt(self, task: Task, seed: u64, stop: &Stop) -> Result<Conclusion> {
        let proof_out = self.proof.handle()?;
        let cnf_out = self.cnf.as_ref().map(OutputFile::handle).transpose()?;
        let worker_stop = stop.clone();
        let conclusion = background::run(stop, move || {
            let conclusion = solve::prove(&task, seed, &worker_stop, proof_out)?;
            if let Some(out) = cnf_out
                && conclusion.status == Status::Unsatisfiable
            {
                write_plain(task.formula.cnf, &worker_stop, out)?;
            }
            Ok(conclusion)
        })?;

        if conclusion.status == Status::Unsatisfiable {
            // The proof comes last, so that it never appears without what it refutes.
            if let Some(cnf) = self.cnf {
                cnf.commit()?;
            }
            self.proof.commit()?;
        }
        Ok(conclusion)
    }
}

/// Without comments or soft clauses, as a proof checker wants it.
fn write_plain(cnf: Cnf, stop: &Stop, mut out: File) -> Result<()> {
    let task = Task {
        formula: Formula {
            cnf,
            ..Formula::default()
        },
        meaning: None,
    };
    dimacs::write(
        &task,
        dimacs::Remarks::default(),
        Dialect::Wcnf,
        stop,
        &mut out,
    )
    .map_err(|cause| stop.or(Error::writing("the CNF of the proof", &cause)))
}
