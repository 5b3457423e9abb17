//! Arguments that several calls take. Python has checked their ranges.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use rr2sat::bindings::{self, encoding_named};
use rr2sat::{SolveOptions, Stop};

use crate::errors::raised;

/// A name and a text, or a path.
#[derive(FromPyObject)]
pub enum Origin {
    Text(String, String),
    Path(PathBuf),
}

impl From<Origin> for bindings::Origin {
    fn from(origin: Origin) -> bindings::Origin {
        match origin {
            Origin::Text(name, text) => bindings::Origin::Text(name, text),
            Origin::Path(path) => bindings::Origin::Path(path),
        }
    }
}

/// The attributes of `rr2sat.Limits`. `None` is the default.
#[derive(FromPyObject)]
pub struct Limits {
    bytes: Option<u64>,
    nesting: Option<u64>,
    cells: Option<u64>,
    universe: Option<u64>,
    clauses: Option<u64>,
    memory: Option<u64>,
}

impl From<Limits> for rr2sat::Limits {
    fn from(given: Limits) -> rr2sat::Limits {
        let mut limits = rr2sat::Limits::default();
        limits.bytes = given.bytes.unwrap_or(limits.bytes);
        limits.nesting = given.nesting.unwrap_or(limits.nesting);
        limits.cells = given.cells.unwrap_or(limits.cells);
        limits.universe = given.universe.unwrap_or(limits.universe);
        limits.clauses = given.clauses.unwrap_or(limits.clauses);
        limits.memory = given.memory;
        limits
    }
}

/// For one call. Its clock starts when it is made.
#[pyclass(frozen)]
pub struct Options(pub SolveOptions);

#[pymethods]
impl Options {
    #[new]
    fn new(
        time_limit: Option<f64>,
        threads: Option<usize>,
        seed: u64,
        encoding: &str,
        bound: Option<i64>,
        break_symmetry: bool,
    ) -> PyResult<Options> {
        let mut options = SolveOptions::default();
        // A limit too long to count is none.
        let limit = time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        options.stop = limit.map_or_else(Stop::on_request, Stop::after);
        options.threads = threads;
        options.seed = seed;
        options.compile.encoding = encoding_named(encoding).map_err(raised)?;
        options.compile.bound = bound;
        options.compile.break_symmetry = break_symmetry;
        Ok(Options(options))
    }

    fn stop(&self) {
        self.0.stop.request();
    }
}
