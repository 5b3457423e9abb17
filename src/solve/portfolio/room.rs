//! Whether there is memory for one more solver.

use std::sync::{Mutex, PoisonError};

use rr2sat_encodings::Cnf;

use crate::memory;

/// What a solver takes once it has run for a while, measured on formulas of millions of clauses.
const BYTES_PER_CLAUSE: u64 = 140;
const BYTES_PER_VARIABLE: u64 = 100;
/// A thread's stack, and what it needs beside any solver.
const BYTES_PER_THREAD: u64 = 128 << 20;

#[derive(Default)]
pub(crate) struct Room {
    /// `None` if it is unknown.
    limit: Option<u64>,
    /// What was in use before the first solver, and what the solvers are expected to take.
    promised: Mutex<Option<u64>>,
}

impl Room {
    pub fn new(limit: Option<u64>) -> Room {
        Room {
            limit,
            promised: Mutex::default(),
        }
    }

    /// At least one.
    pub fn most_threads(&self) -> usize {
        match self.limit {
            Some(limit) => usize::try_from(limit / BYTES_PER_THREAD)
                .unwrap_or(usize::MAX)
                .max(1),
            None => usize::MAX,
        }
    }

    /// Sets memory aside for a solver of these clauses, if there is enough. The first solver is
    /// always let in, as nothing could be settled without one.
    pub fn admit(&self, cnf: &Cnf) -> bool {
        let Some(limit) = self.limit else { return true };
        let needed =
            BYTES_PER_CLAUSE * cnf.len() as u64 + BYTES_PER_VARIABLE * cnf.variables() as u64;
        let mut promised = self.promised.lock().unwrap_or_else(PoisonError::into_inner);
        match *promised {
            None => *promised = Some(memory::resident().unwrap_or(0) + needed),
            Some(before) if before + needed <= limit => *promised = Some(before + needed),
            Some(_) => return false,
        }
        true
    }
}
