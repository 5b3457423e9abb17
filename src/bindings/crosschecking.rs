//! `crosscheck` of a propagator that is a function.

use fastrand::Rng;

use super::{Origin, choice, read};
use crate::crosscheck::{CrossCheck, Generator, Instances, Scores, Settings, Subject};
use crate::error::Result;
use crate::{Limits, SolveOptions};

/// From a JSON model to the JSON of its domains, or to how the function failed.
pub type Answerer = Box<dyn FnMut(String) -> Result<String, String>>;

/// The arguments of `rr2sat crosscheck`.
#[allow(missing_docs)]
pub struct CrossCheckRequest {
    pub model: Origin,
    pub data: Vec<Origin>,
    pub constraint: Option<String>,
    pub engines: Vec<String>,
    pub expects_hybrid_consistency: bool,
    pub instances: u64,
    pub size: u8,
    pub corners: bool,
}

/// What `crosscheck --json` prints, with what `crosscheck` prints as `text`. No file is written.
pub fn crosscheck(
    request: CrossCheckRequest,
    propagator: Option<Answerer>,
    options: &SolveOptions,
) -> Result<String> {
    let (file, scope) = read(request.model, request.data, Limits::default())?;
    let generator = Generator {
        rng: Rng::with_seed(options.seed),
        size: request.size.into(),
        corners: request.corners,
    };
    let instances = Instances::of(&file, &scope, request.constraint.as_deref(), generator)?;
    let engines = request.engines.iter().map(|name| choice("engine", name));
    let engines = engines.collect::<Result<_>>()?;
    let mut subjects = Subject::all(engines, propagator.map(Subject::Function));
    let check = CrossCheck {
        settings: Settings {
            compile: options.compile,
            stop: options.stop.clone(),
            ..Settings::default()
        },
        expect_hybrid_consistency: request.expects_hybrid_consistency,
        rounds: request.instances,
        seed: options.seed,
    };
    let scores = check.run(instances, &mut subjects)?;
    let scores = Scores::new(&subjects, scores);
    let mut report = scores.json(None);
    report["text"] = scores.text(None).into();
    Ok(report.to_string())
}
