//! A model, and all that can be done with it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use rr2sat::bindings::{self, Snapshot, Split};
use rr2sat::{SolveOptions, Stop};

use crate::arguments::{Limits, Options, Origin};
use crate::formula::Formula;
use crate::job::{self, Caller, Event, Job};

/// Only jobs take the lock. One that was interrupted may hold it for a moment longer.
#[pyclass(frozen)]
pub struct Session(Arc<Mutex<bindings::Session>>);

/// Solutions, as they are found.
#[pyclass(frozen)]
pub struct Listing(pub Job<String>);

#[pymethods]
impl Session {
    #[new]
    fn new(py: Python<'_>, model: Origin, data: Vec<Origin>, limits: Limits) -> PyResult<Session> {
        let data = data.into_iter().map(Into::into).collect();
        let open = || bindings::Session::open(model.into(), data, limits.into());
        let session = job::run(py, Stop::default(), open)?;
        Ok(Session(Arc::new(Mutex::new(session))))
    }

    fn extend(&self, py: Python<'_>, addition: Origin) -> PyResult<()> {
        self.with(py, |session| session.extend(addition.into()))
    }

    fn clear_objective(&self, py: Python<'_>) -> PyResult<()> {
        self.with(py, |session| {
            session.clear_objective();
            Ok(())
        })
    }

    /// The warnings since the last call, and the dimensions of the arrays.
    fn take_news(&self, py: Python<'_>) -> PyResult<(Vec<String>, String)> {
        self.with(py, |session| {
            Ok((session.take_warnings(), session.snapshot().dimensions()))
        })
    }

    fn solve(
        &self,
        py: Python<'_>,
        assumptions: Option<String>,
        options: &Options,
        improved: Option<Bound<'_, PyAny>>,
    ) -> PyResult<(String, Vec<usize>)> {
        let (session, options) = (self.0.clone(), options.0.clone());
        let is_watched = improved.is_some();
        let job = Job::start(options.stop.clone(), move |caller| {
            let mut session = session.lock().unwrap_or_else(PoisonError::into_inner);
            let mut tell = |line| caller.tell(line);
            session.solve(assumptions, &options, is_watched.then_some(&mut tell))
        })?;
        job.finish(py, |line| {
            if let Some(improved) = &improved {
                improved.call1((line,))?;
            }
            Ok(None)
        })
    }

    fn solutions(&self, py: Python<'_>, options: &Options, most: u64) -> PyResult<Listing> {
        let (model, options) = (self.snapshot(py)?, options.0.clone());
        let stop = options.stop.clone();
        let work = move |caller: Caller<String>| model.list(&options, most, |it| caller.tell(it));
        Ok(Listing(Job::start(stop, work)?))
    }

    fn explain(&self, py: Python<'_>, options: &Options) -> PyResult<String> {
        self.ask(py, options, Snapshot::explain)
    }

    fn least_to_drop(
        &self,
        py: Python<'_>,
        options: &Options,
    ) -> PyResult<(String, Option<String>)> {
        self.ask(py, options, Snapshot::least_to_drop)
    }

    fn check(&self, py: Python<'_>, values: String) -> PyResult<String> {
        self.with(py, |session| session.snapshot().check(values))
    }

    fn propagate(&self, py: Python<'_>, engine: String, options: &Options) -> PyResult<String> {
        self.ask(py, options, move |model, options| {
            model.propagate(&engine, options)
        })
    }

    fn split(
        &self,
        py: Python<'_>,
        folder: PathBuf,
        parts: u64,
        wants_all: bool,
        search: f64,
        options: &Options,
    ) -> PyResult<()> {
        let split = Split {
            folder,
            parts,
            wants_all,
            search: Duration::try_from_secs_f64(search).unwrap_or(Duration::MAX),
        };
        self.ask(py, options, move |model, options| {
            model.split(&split, options)
        })
    }

    fn compile(&self, py: Python<'_>, options: &Options) -> PyResult<Formula> {
        self.ask(py, options, |model, options| {
            Ok(Formula::new(model.compile(options)?, model.clone()))
        })
    }
}

impl Session {
    fn with<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut bindings::Session) -> rr2sat::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let session = self.0.clone();
        job::run(py, Stop::default(), move || {
            work(&mut session.lock().unwrap_or_else(PoisonError::into_inner))
        })
    }

    fn snapshot(&self, py: Python<'_>) -> PyResult<Snapshot> {
        self.with(py, |session| Ok(session.snapshot()))
    }

    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        options: &Options,
        question: impl FnOnce(&Snapshot, &SolveOptions) -> rr2sat::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (model, options) = (self.snapshot(py)?, options.0.clone());
        job::run(py, options.stop.clone(), move || question(&model, &options))
    }
}

#[pymethods]
impl Listing {
    /// The next line, and whether it is the last, which has no solution.
    fn next(&self, py: Python<'_>) -> PyResult<(String, bool)> {
        Ok(match self.0.next(py)? {
            Event::Message(line) => (line, false),
            Event::Done(line) => (line, true),
        })
    }
}
