//! Bounds on size and time, so that no input can exhaust the machine or hang.

use std::fmt::{self, Display};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::error::{Error, ErrorKind, Result};
use crate::memory;

/// Compiling formulas of millions of clauses was measured at 53 to 72 bytes each. So this refuses
/// beforehand only what cannot fit.
const BYTES_TO_COMPILE_A_CLAUSE: u64 = 48;

/// The largest input accepted. Past a limit, the error names what is to blame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes in a model or an answer, after decompression. DIMACS, which is streamed, may have 16 times this.
    pub bytes: u64,
    /// Levels of brackets in JSON.
    pub nesting: u64,
    /// Variables, array cells included; also values in a JSON file, and entries in all lists.
    pub cells: u64,
    /// Values in the `ub` of a set variable.
    pub universe: u64,
    /// Clauses, predicted or written.
    pub clauses: u64,
    /// Bytes of memory for the whole process. By default, what the system has available for it.
    pub memory: Option<u64>,
}

impl Limits {
    pub(crate) const DEFAULT: Limits = Limits {
        bytes: 256 << 20,
        nesting: 64,
        cells: 10_000_000,
        universe: 1_000_000,
        clauses: 30_000_000,
        memory: None,
    };

    /// `None` if it is neither given nor known.
    pub(crate) fn memory_bytes(&self) -> Option<u64> {
        self.memory.or_else(memory::available)
    }

    /// The limit on clauses, or as many as memory holds if that is fewer.
    pub(crate) fn most_clauses(&self) -> u64 {
        match self.memory_bytes() {
            Some(bytes) => self.clauses.min(bytes / BYTES_TO_COMPILE_A_CLAUSE),
            None => self.clauses,
        }
    }

    /// The error for passing [`Limits::most_clauses`], which names the limit that was passed.
    pub(crate) fn too_many_clauses(&self, what: impl Display) -> Error {
        match self.memory_bytes() {
            Some(bytes) if self.most_clauses() < self.clauses => Error::input(format!(
                "{what}: at most {} fit in the {} MiB of memory available, which --max-memory overrides",
                self.most_clauses(),
                bytes >> 20
            )),
            _ => too_large(what, self.clauses, "clauses"),
        }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Limits::DEFAULT
    }
}

/// The error for passing the limit that `--max-FLAG` sets.
pub(crate) fn too_large(what: impl Display, limit: u64, flag: &str) -> Error {
    Error::input(format!(
        "{what}: the limit is {limit}, and --max-{flag} raises it"
    ))
}

/// Ends work early, at a deadline or on request. Clones share the request.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    deadline: Option<Instant>,
    /// Its own flag last, after those of the stops that it was made from.
    flags: Vec<Arc<AtomicBool>>,
}

/// Why work ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StopCause {
    TimeLimit,
    /// A signal such as Ctrl-C, or [`Stop::request`].
    Interrupt,
    Memory,
}

impl Display for StopCause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            StopCause::TimeLimit => "the time ran out",
            StopCause::Interrupt => "the run was interrupted",
            StopCause::Memory => "the memory ran out",
        })
    }
}

impl Stop {
    /// Stops only on request.
    pub fn on_request() -> Stop {
        Stop::default().child()
    }

    /// Stops after `limit` from now, or on request.
    pub fn after(limit: Duration) -> Stop {
        Stop {
            deadline: Instant::now().checked_add(limit),
            ..Stop::on_request()
        }
    }

    /// Asks the work to end. The default `Stop`, which never stops, ignores this.
    pub fn request(&self) {
        if let Some(flag) = self.flags.last() {
            flag.store(true, Ordering::Relaxed);
        }
    }

    /// Stops when this does, and can be requested without stopping this.
    pub(crate) fn child(&self) -> Stop {
        self.with_flag(Arc::default())
    }

    /// As [`Stop::child`], and after `limit` from now at the latest.
    pub(crate) fn child_within(&self, limit: Duration) -> Stop {
        let deadlines = self
            .deadline
            .into_iter()
            .chain(Instant::now().checked_add(limit));
        Stop {
            deadline: deadlines.min(),
            ..self.child()
        }
    }

    /// Stops when this does, or when `flag` is set.
    pub(crate) fn with_flag(&self, flag: Arc<AtomicBool>) -> Stop {
        let mut stop = self.clone();
        stop.flags.push(flag);
        stop
    }

    /// Why it is due, if it is. A request comes last, because work that passes its deadline goes
    /// on to stop its own workers by request.
    pub(crate) fn cause(&self) -> Option<StopCause> {
        if memory::has_run_out() {
            Some(StopCause::Memory)
        } else if self.deadline.is_some_and(|at| Instant::now() >= at) {
            Some(StopCause::TimeLimit)
        } else if self.flags.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            Some(StopCause::Interrupt)
        } else {
            None
        }
    }

    pub(crate) fn is_due(&self) -> bool {
        self.cause().is_some()
    }

    pub(crate) fn check(&self) -> Result<()> {
        match self.cause() {
            Some(cause) => Err(Error::new(ErrorKind::Stopped, cause.to_string())),
            None => Ok(()),
        }
    }

    /// The error of being stopped if this is due, and else `error`: for a failure that a stop may have caused.
    pub(crate) fn or(&self, error: Error) -> Error {
        self.check().err().unwrap_or(error)
    }
}
