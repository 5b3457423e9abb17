//! The calls on parts and their folders that `rr2sat.cluster` makes.

use std::path::PathBuf;

use pyo3::prelude::*;
use rr2sat::bindings;

use crate::arguments::{Limits, Options, Origin};
use crate::job::{self, Caller, Job};
use crate::session::Listing;

#[pyfunction]
pub fn solve_part(
    py: Python<'_>,
    part: Origin,
    best_known: Option<Vec<i64>>,
    limits: Limits,
    options: &Options,
) -> PyResult<String> {
    let options = options.0.clone();
    job::run(py, options.stop.clone(), move || {
        bindings::solve_part(part.into(), best_known, limits.into(), &options)
    })
}

#[pyfunction]
pub fn survey(
    py: Python<'_>,
    folder: PathBuf,
    limits: Limits,
    options: &Options,
) -> PyResult<String> {
    let options = options.0.clone();
    job::run(py, options.stop.clone(), move || {
        bindings::survey(&folder, limits.into(), &options)
    })
}

#[pyfunction]
pub fn list_merged(folder: PathBuf, limits: Limits, options: &Options) -> PyResult<Listing> {
    let options = options.0.clone();
    let stop = options.stop.clone();
    let work = move |caller: Caller<String>| {
        bindings::list_merged(&folder, limits.into(), &options, |line| caller.tell(line))
    };
    Ok(Listing(Job::start(stop, work)?))
}
