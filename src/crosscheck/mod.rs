//! Holds propagators against the exact answer from SAT.

mod engines;
mod generate;
mod judge;
mod narrow;
mod outside;
mod report;
mod same_as;
mod shrink;
mod study;

use std::time::{Duration, Instant};

use fastrand::Rng;
use itertools::Itertools;

pub use engines::Engine;
pub(crate) use engines::Settings;
#[cfg(test)]
pub(crate) use engines::loaded_lazy_solver;
pub(crate) use generate::Generator;
use judge::Response;
pub(crate) use judge::{Fault, FaultKind};
use narrow::Depth;
pub(crate) use outside::Outside;
pub(crate) use report::Scores;
pub(crate) use same_as::compare;
pub(crate) use study::Study;

use crate::compile::Stats;
use crate::error::{ErrorKind, Result};
use crate::format::advice::{Callee, callee_named};
use crate::format::model_json;
use crate::language::Scope;
use crate::model::{Domains, Model, Type};
use crate::names::Named;
use crate::presolve::Levers;

/// A dive from the model as given to a full assignment takes about this many instances.
const DIVE: usize = 8;
/// One random instance in this many is followed by a full assignment to it, which checks that the
/// subject fails when it must.
const INSTANCES_PER_ASSIGNMENT: u64 = 3;
/// Shrinking waits out every silence, so it is less patient, and does not go on for long.
const SHRINKING_PATIENCE: Duration = Duration::from_secs(1);
const SHRINKING_SILENCES: Duration = Duration::from_secs(4);

/// What is being checked.
pub(crate) enum Subject {
    Engine(Engine),
    Outside(Outside),
    /// It speaks as an outside program does, or says how it failed.
    Function(Box<dyn FnMut(String) -> Result<String, String>>),
}

impl Subject {
    /// With nothing else to check, it is the paper's propagators and unit propagation.
    pub fn all(mut engines: Vec<Engine>, propagator: Option<Subject>) -> Vec<Subject> {
        if engines.is_empty() && propagator.is_none() {
            engines = vec![Engine::Cp, Engine::Cnf];
        }
        let engines = engines.into_iter().map(Subject::Engine);
        engines.chain(propagator).collect()
    }

    fn name(&self) -> &'static str {
        match self {
            Subject::Engine(engine) => engine.name(),
            Subject::Outside(_) | Subject::Function(_) => "propagator",
        }
    }
}

/// Here the file's own definition hides a type, as it does in an expression.
pub(crate) fn callee(name: &str, scope: &Scope) -> Result<Callee> {
    match scope.definition(name) {
        Some(own) => Ok(Callee::Defined(own.clone())),
        None => callee_named(name, scope),
    }
}

/// Where the instances come from.
pub(crate) enum Instances {
    /// The model, then random narrowings of its domains.
    Narrowings(Box<Model>),
    Random(Type, Generator),
    /// Random calls of a definition.
    Calls(Box<Study>, Generator),
}

impl Instances {
    /// Random ones of `constraint`, which `file` may define, or else narrowings of `file`.
    pub fn of(
        file: &Model,
        scope: &Scope,
        constraint: Option<&str>,
        generator: Generator,
    ) -> Result<Instances> {
        Ok(
            match constraint.map(|name| callee(name, scope)).transpose()? {
                None => Instances::Narrowings(file.hard_part().into()),
                Some(Callee::Type(kind)) => Instances::Random(kind, generator),
                Some(defined) => {
                    Instances::Calls(Study::new(file, vec![defined])?.into(), generator)
                }
            },
        )
    }

    /// An instance that owes nothing to the last one.
    fn fresh(&mut self, round: u64, rng: &mut Rng) -> Result<Model> {
        match self {
            Instances::Random(kind, generator) => generator.instance(*kind),
            Instances::Calls(study, generator) => study.instance(generator),
            Instances::Narrowings(model) => {
                let mut instance =
                    narrow::flattened(model, &model.domains, &model.constraints, |_, _| true)?;
                // Only the first dive starts from the model as given.
                let decisions = if round == 0 { 0 } else { 1 };
                narrow::decide(
                    &mut instance.domains,
                    None,
                    Depth::Decisions(decisions),
                    rng,
                );
                Ok(instance)
            }
        }
    }

    /// A narrowing of `last` to check next, or `None` to start afresh. `exact` is what `last` comes to.
    fn narrowed(
        &self,
        mut last: Model,
        exact: Option<&Domains>,
        round: u64,
        rng: &mut Rng,
    ) -> Option<Model> {
        let domains = &mut last.domains;
        if domains.is_ground() || domains.is_failed() {
            return None;
        }
        let depth = match self {
            Instances::Narrowings(_) if exact.is_some() => {
                Depth::Decisions(1 + (domains.ints.len() + domains.sets.len()) / DIVE)
            }
            Instances::Narrowings(_) => Depth::FullAssignment,
            Instances::Random(..) | Instances::Calls(..)
                if round.is_multiple_of(INSTANCES_PER_ASSIGNMENT) =>
            {
                Depth::FullAssignment
            }
            Instances::Random(..) | Instances::Calls(..) => return None,
        };
        narrow::decide(domains, exact, depth, rng);
        Some(last)
    }
}

/// How one subject did.
#[derive(Default)]
pub(crate) struct Score {
    pub instances: u64,
    /// Values, and ins and outs of set members, that belong to no solution; and those of them that it kept.
    pub inconsistent: u128,
    pub missed: u128,
    /// The first fault. The subject is not asked again after it.
    pub fault: Option<Fault>,
}

impl Score {
    fn count(&mut self, instance: &Model, exact: Option<&Domains>, response: &Response) {
        self.instances += 1;
        let Response::Domains(left) = response else {
            return;
        };
        // Failed domains leave no choice.
        let choices = |domains: Option<&Domains>| {
            domains.map_or(0, |domains| domains.choices_within(&instance.domains))
        };
        self.inconsistent += choices(Some(&instance.domains)) - choices(exact);
        self.missed += choices(left.as_ref()).saturating_sub(choices(exact));
    }
}

pub(crate) struct CrossCheck {
    pub settings: Settings,
    pub expect_hybrid_consistency: bool,
    pub rounds: u64,
    pub seed: u64,
}

impl CrossCheck {
    /// A score for each subject. If time runs out, they cover the instances done so far.
    pub fn run(&self, instances: Instances, subjects: &mut [Subject]) -> Result<Vec<Score>> {
        let mut scores = subjects.iter().map(|_| Score::default()).collect_vec();
        if let Err(error) = self.run_rounds(instances, subjects, &mut scores) {
            let has_results = scores.iter().any(|score| score.instances > 0);
            if error.kind() != ErrorKind::Stopped || !has_results {
                return Err(error);
            }
        }
        Ok(scores)
    }

    fn run_rounds(
        &self,
        mut instances: Instances,
        subjects: &mut [Subject],
        scores: &mut [Score],
    ) -> Result<()> {
        let mut rng = Rng::with_seed(self.seed);
        let mut next = None;
        for round in 0..self.rounds {
            let instance = match next {
                Some(narrowed) => narrowed,
                None => instances.fresh(round, &mut rng)?,
            };
            let exact = self.exact(&instance)?;
            for (subject, score) in subjects.iter_mut().zip(&mut *scores) {
                if score.fault.is_none() {
                    self.check(subject, &instance, exact.as_ref(), score)?;
                }
            }
            if scores.iter().all(|score| score.fault.is_some()) {
                break;
            }
            next = instances.narrowed(instance, exact.as_ref(), round, &mut rng);
        }
        Ok(())
    }

    /// Without presolve, so that the judge shares no propagator with those it judges.
    fn exact(&self, instance: &Model) -> Result<Option<Domains>> {
        let mut settings = self.settings.clone();
        settings.compile.levers = Levers::NONE;
        Engine::Exact.run(instance, &settings, &mut Stats::default())
    }

    fn ask(&self, subject: &mut Subject, instance: &Model) -> Result<Response> {
        match subject {
            Subject::Engine(engine) => {
                if *engine == Engine::Search
                    && let Some(fault) = engines::fault_in_reasons(instance, &self.settings)?
                {
                    return Ok(Response::WrongReason(fault));
                }
                let left = engine.run(instance, &self.settings, &mut Stats::default())?;
                Ok(Response::Domains(left))
            }
            Subject::Outside(outside) => outside.ask(instance, &self.settings.stop),
            Subject::Function(function) => {
                let answer = function(model_json(instance));
                self.settings.stop.check()?;
                Ok(answer.map_or_else(Response::Broken, |line| {
                    outside::read_response(instance, line.as_bytes())
                }))
            }
        }
    }

    fn check(
        &self,
        subject: &mut Subject,
        instance: &Model,
        exact: Option<&Domains>,
        score: &mut Score,
    ) -> Result<()> {
        let response = self.ask(subject, instance)?;
        score.count(instance, exact, &response);
        let Some(fault) = judge::fault(instance, exact, &response) else {
            return Ok(());
        };
        if fault.kind == FaultKind::MissedValue && !self.expect_hybrid_consistency {
            return Ok(());
        }
        // The fault is in the score from here on, so it is kept if time runs out while it shrinks.
        self.shrink(subject, score.fault.insert(fault))
    }

    /// Replaces the fault by ones of the same kind on ever smaller instances.
    fn shrink(&self, subject: &mut Subject, fault: &mut Fault) -> Result<()> {
        if let Subject::Outside(outside) = subject {
            outside.patience = outside.patience.min(SHRINKING_PATIENCE);
        }
        let start = Instant::now();
        shrink::shrink(fault.instance.clone(), &mut |smaller| {
            if fault.kind == FaultKind::Broken && start.elapsed() > SHRINKING_SILENCES {
                return Ok(false);
            }
            let exact = self.exact(smaller)?;
            let response = self.ask(subject, smaller)?;
            match judge::fault(smaller, exact.as_ref(), &response) {
                Some(found) if found.kind == fault.kind => {
                    *fault = found;
                    Ok(true)
                }
                Some(_) | None => Ok(false),
            }
        })
    }
}
