//! From the kernel to clauses, with the map that reads a solution back.
//!
//! [`plan`] chooses a form for each integer, and [`prediction`] refuses what must then be too large.
//! [`compiler`] then drives the rest, each of which adds
//! to one [`Circuit`](rr2sat_encodings::Circuit):
//!
//! | Part of the kernel | File |
//! |---|---|
//! | Integers | `integers`, `counts` and `groups` |
//! | Sets | `sets` |
//! | Tests | `statements` and `functions` |
//! | The objective | `objective` |
//! | The model's variables, to be read back | `readings` |

mod compiler;
mod counts;
mod formula;
mod functions;
mod groups;
mod integers;
mod map;
mod objective;
mod options;
mod plan;
mod prediction;
mod readings;
mod sets;
mod statements;
mod stats;

use std::time::Instant;

use rr2sat_encodings::Lit;

use compiler::Compiler;
pub(crate) use formula::Formula;
pub(crate) use map::{Assignment, IntReading, Map, SetReading};
pub use options::CompileOptions;
pub(crate) use options::FormPolicy;
pub(crate) use stats::Stats;

use crate::background;
use crate::error::Result;
use crate::kernel::Kernel;
use crate::limits::Stop;
use crate::model::Model;
use crate::network::Idleness;
use crate::presolve::{self, Lever};

/// With more, holding the rows and the clauses at once would add hundreds of megabytes.
const MOST_VALUES_BESIDE_ROWS: u128 = 500_000;

/// A model as clauses.
#[derive(Clone, Debug)]
pub(crate) struct Encoded {
    pub formula: Formula,
    pub map: Map,
    /// For each soft test of the kernel, a literal that implies it.
    pub soft_tests: Vec<Lit>,
    pub stats: Stats,
}

/// All the way from a model to clauses.
pub(crate) fn compile(model: &Model, options: &CompileOptions, stop: &Stop) -> Result<Encoded> {
    options.check(model)?;
    let mut stats = Stats::default();
    let (kernel, network) = stats.timed("presolve", || {
        presolve::prepare(model, options.passes(), options.break_symmetry, stop)
    })?;
    let to_clauses = |kernel: &Kernel, stop: &Stop| -> Result<Encoded> {
        let reduced = network.as_ref().map(|network| {
            let network = network.as_ref().map_err(|&it| Idleness::NoNetwork(it))?;
            presolve::break_symmetries(kernel, network, stop).ok_or(Idleness::NoneFound)
        });
        let kernel = reduced.iter().flatten().next().unwrap_or(kernel);
        let mut encoded = encode(model, kernel, options, options.form_policy(), stop)?;
        encoded.stats.idle_symmetry = reduced.and_then(Result::err);
        Ok(encoded)
    };
    let add_up =
        || presolve::with_rows_added_up(&kernel, options.passes(), options.ceiling(model), stop);
    let mut encoded = if !options.passes().has(Lever::Relaxation) {
        to_clauses(&kernel, stop)?
    } else if kernel.narrow_values() > MOST_VALUES_BESIDE_ROWS {
        to_clauses(
            stats.timed("rows", add_up).as_ref().unwrap_or(&kernel),
            stop,
        )?
    } else {
        // The rows seldom change the kernel, so it is encoded meanwhile in the hope that they do not.
        let hope = stop.child();
        let end_hope = || add_up().inspect(|_| hope.request());
        match background::join(end_hope, || to_clauses(&kernel, &hope)) {
            (None, encoded) => encoded?,
            (Some(changed), outdated) => {
                drop(outdated);
                to_clauses(&changed, stop)?
            }
        }
    };
    stats.append(&mut encoded.stats);
    Ok(Encoded { stats, ..encoded })
}

/// From a kernel of the model to clauses.
pub(crate) fn encode(
    model: &Model,
    kernel: &Kernel,
    options: &CompileOptions,
    form_policy: FormPolicy,
    stop: &Stop,
) -> Result<Encoded> {
    let start = Instant::now();
    let mut encoded = Compiler::new(model, kernel, options, form_policy, stop).run()?;
    encoded.stats.phases.push(("encode", start.elapsed()));
    Ok(encoded)
}
