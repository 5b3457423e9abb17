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

use crate::error::Result;
use crate::kernel::Kernel;
use crate::limits::Stop;
use crate::model::Model;
use crate::presolve;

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
    let (kernel, idle_symmetry) = stats.timed("presolve", || {
        let (passes, ceiling) = (options.passes(), options.ceiling(model));
        presolve::prepare(model, passes, ceiling, options.break_symmetry, stop)
    })?;
    stats.idle_symmetry = idle_symmetry;
    let mut encoded = encode(model, &kernel, options, options.form_policy(), stop)?;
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
