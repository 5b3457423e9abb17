//! `rr2sat._native`: text in, JSON out. The package's Python gives it the shape that users see, and
//! `_native.pyi` lists its calls.

mod arguments;
mod errors;
mod formula;
mod job;
mod parts;
mod session;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use rr2sat::bindings::{self, Answerer, CrossCheckRequest};

use arguments::{Options, Origin};
use job::Job;

/// Reading and presolve make many small allocations. CaDiCaL and Python keep the system's allocator.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The dict that `rr2sat.crosscheck` makes of its arguments.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Request {
    model: Origin,
    data: Vec<Origin>,
    constraint: Option<String>,
    engines: Vec<String>,
    expects_hybrid_consistency: bool,
    instances: u64,
    size: u8,
    corners: bool,
}

/// `propagator` takes a model's text. It returns whether it has an answer, and that or else its failure.
#[pyfunction]
fn crosscheck(
    py: Python<'_>,
    request: Request,
    propagator: Option<Bound<'_, PyAny>>,
    options: &Options,
) -> PyResult<String> {
    let request = CrossCheckRequest {
        model: request.model.into(),
        data: request.data.into_iter().map(Into::into).collect(),
        constraint: request.constraint,
        engines: request.engines,
        expects_hybrid_consistency: request.expects_hybrid_consistency,
        instances: request.instances,
        size: request.size,
        corners: request.corners,
    };
    let (options, has_propagator) = (options.0.clone(), propagator.is_some());
    let job = Job::start(options.stop.clone(), move |caller| {
        let answerer: Answerer = Box::new(move |model| caller.ask(model));
        bindings::crosscheck(request, has_propagator.then_some(answerer), &options)
    })?;
    job.finish(py, |model| {
        let Some(propagator) = &propagator else {
            return Ok(None);
        };
        let (has_answer, text): (bool, String) = propagator.call1((model,))?.extract()?;
        Ok(Some(if has_answer { Ok(text) } else { Err(text) }))
    })
}

/// The first argument is the script that Python is running.
#[pyfunction]
fn run_rr2sat(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let script = arguments.first().map(PathBuf::from);
    py.detach(|| rr2sat::cli::run_rr2sat(arguments, script.as_deref()))
}

#[pyfunction]
fn run_solve(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| rr2sat::cli::run_solve(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Options>()?;
    module.add_class::<session::Session>()?;
    module.add_class::<session::Listing>()?;
    module.add_class::<formula::Formula>()?;
    module.add_function(wrap_pyfunction!(crosscheck, module)?)?;
    module.add_function(wrap_pyfunction!(parts::solve_part, module)?)?;
    module.add_function(wrap_pyfunction!(parts::survey, module)?)?;
    module.add_function(wrap_pyfunction!(parts::list_merged, module)?)?;
    module.add_function(wrap_pyfunction!(run_rr2sat, module)?)?;
    module.add_function(wrap_pyfunction!(run_solve, module)?)
}
