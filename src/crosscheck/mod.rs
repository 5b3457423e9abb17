//! Holds propagators against the exact answer from SAT.

mod engines;
mod generate;
mod narrow;
mod outside;
mod shrink;

use std::time::{Duration, Instant};

use fastrand::Rng;
use itertools::Itertools;

pub use engines::Engine;
pub(crate) use engines::Settings;
pub(crate) use generate::Generator;
pub(crate) use outside::Outside;

use crate::compile::Stats;
use crate::error::{ErrorKind, Result};
use crate::model::{Domains, Model, SetBounds, Sort, Type};
use crate::presolve::Levers;

/// A dive from the model as given to a full assignment takes about this many instances.
const DIVE: usize = 8;
/// Shrinking waits out every silence, so it is less patient, and does not go on for long.
const SHRINKING_PATIENCE: Duration = Duration::from_secs(1);
const SHRINKING_SILENCES: Duration = Duration::from_secs(4);

/// What is being checked.
pub(crate) enum Subject {
    Engine(Engine),
    Outside(Outside),
}

/// Where the instances come from.
pub(crate) enum Instances {
    /// The model, then random narrowings of its domains.
    Narrowings(Box<Model>),
    Random(Type, Generator),
}

/// The worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FaultKind {
    /// It crashed, was silent, or answered nonsense.
    Broken,
    /// It removed a value that a solution has.
    Unsound,
    /// It accepted a full assignment that is no solution.
    MissedFailure,
    /// It kept a value that no solution has. A fault only if hybrid consistency is expected.
    MissedValue,
}

pub(crate) struct Fault {
    pub kind: FaultKind,
    pub detail: String,
    pub instance: Model,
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
        match self.score(instances, subjects, &mut scores) {
            Err(error)
                if error.kind() != ErrorKind::Stopped
                    || scores.iter().all(|score| score.instances == 0) =>
            {
                Err(error)
            }
            _ => Ok(scores),
        }
    }

    fn score(
        &self,
        mut instances: Instances,
        subjects: &mut [Subject],
        scores: &mut [Score],
    ) -> Result<()> {
        let mut rng = Rng::with_seed(self.seed);
        let mut next: Option<Model> = None;
        for round in 0..self.rounds {
            let instance = match (next.take(), &mut instances) {
                (Some(instance), _) => instance,
                (None, Instances::Random(kind, generator)) => generator.instance(*kind)?,
                (None, Instances::Narrowings(model)) => {
                    let mut instance =
                        narrow::flattened(model, &model.domains, &model.constraints, |_, _| true)?;
                    narrow::decide(
                        &mut instance.domains,
                        None,
                        usize::from(round > 0),
                        &mut rng,
                    );
                    instance
                }
            };
            let exact = self.exact(&instance)?;
            for (subject, score) in subjects
                .iter_mut()
                .zip(&mut *scores)
                .filter(|(_, score)| score.fault.is_none())
            {
                self.check(subject, &instance, exact.as_ref(), score)?;
            }
            if scores.iter().all(|score| score.fault.is_some()) {
                break;
            }
            let decisions = match &instances {
                Instances::Narrowings(_) if exact.is_some() => {
                    1 + (instance.domains.ints.len() + instance.domains.sets.len()) / DIVE
                }
                Instances::Random(..) if round % 3 > 0 => continue,
                _ => usize::MAX,
            };
            next = Some(instance)
                .filter(|instance| !instance.domains.is_ground() && !instance.domains.is_failed());
            next.iter_mut().for_each(|instance| {
                narrow::decide(&mut instance.domains, exact.as_ref(), decisions, &mut rng)
            });
        }
        Ok(())
    }

    /// Without presolve, so that the judge shares no propagator with those it judges.
    fn exact(&self, instance: &Model) -> Result<Option<Domains>> {
        let mut settings = self.settings.clone();
        settings.compile.levers = Levers::NONE;
        Engine::Exact.run(instance, &settings, &mut Stats::default())
    }

    fn ask(
        &self,
        subject: &mut Subject,
        instance: &Model,
    ) -> Result<Result<Option<Domains>, String>> {
        match subject {
            Subject::Engine(engine) => engine
                .run(instance, &self.settings, &mut Stats::default())
                .map(Ok),
            Subject::Outside(outside) => outside.ask(instance, &self.settings.stop),
        }
    }

    fn check(
        &self,
        subject: &mut Subject,
        instance: &Model,
        exact: Option<&Domains>,
        score: &mut Score,
    ) -> Result<()> {
        let answer = self.ask(subject, instance)?;
        let choices = |domains: Option<&Domains>| {
            domains.map_or(0, |domains| domains.choices_within(&instance.domains))
        };
        score.instances += 1;
        if let Ok(answer) = &answer {
            score.inconsistent += choices(Some(&instance.domains)) - choices(exact);
            score.missed += choices(answer.as_ref()).saturating_sub(choices(exact));
        }
        let Some((kind, detail)) = self.judge(instance, exact, answer) else {
            return Ok(());
        };
        let fault = score.fault.insert(Fault {
            kind,
            detail,
            instance: instance.clone(),
        });

        if let Subject::Outside(outside) = subject {
            outside.patience = outside.patience.min(SHRINKING_PATIENCE);
        }
        let start = Instant::now();
        let mut still_fails = |smaller: &Model| {
            if kind == FaultKind::Broken && start.elapsed() > SHRINKING_SILENCES {
                return Ok(false);
            }
            let found = self
                .judge(
                    smaller,
                    self.exact(smaller)?.as_ref(),
                    self.ask(subject, smaller)?,
                )
                .filter(|found| found.0 == kind);
            Ok(found
                .map(|(_, detail)| {
                    *fault = Fault {
                        kind,
                        detail,
                        instance: smaller.clone(),
                    }
                })
                .is_some())
        };
        shrink::shrink(instance.clone(), &mut still_fails)
    }

    fn judge(
        &self,
        instance: &Model,
        exact: Option<&Domains>,
        answer: Result<Option<Domains>, String>,
    ) -> Option<(FaultKind, String)> {
        let answer = match answer {
            Ok(answer) => answer,
            Err(misbehaviour) => return Some((FaultKind::Broken, misbehaviour)),
        };
        if let Some(choice) = answer
            .as_ref()
            .and_then(|answer| extra_choice(instance, answer, &instance.domains))
        {
            return Some((
                FaultKind::Broken,
                format!("it allows {choice}, which the instance does not"),
            ));
        }
        let fault = match (exact, &answer) {
            (None, None) => return None,
            (Some(_), None) => (
                FaultKind::Unsound,
                "it fails, but there is a solution".into(),
            ),
            (None, Some(answer)) if answer.is_ground() => (
                FaultKind::MissedFailure,
                "it accepts a full assignment that is no solution".into(),
            ),
            (None, Some(_)) => (
                FaultKind::MissedValue,
                "it does not fail, but there is no solution".into(),
            ),
            (Some(exact), Some(answer)) => match extra_choice(instance, exact, answer) {
                Some(choice) => (
                    FaultKind::Unsound,
                    format!("it rules out {choice}, which a solution has"),
                ),
                None => (
                    FaultKind::MissedValue,
                    format!(
                        "it keeps {}, which no solution has",
                        extra_choice(instance, answer, exact)?
                    ),
                ),
            },
        };
        (fault.0 != FaultKind::MissedValue || self.expect_hybrid_consistency).then_some(fault)
    }
}

/// A choice that `wide` allows and `narrow` does not, in words.
fn extra_choice(model: &Model, wide: &Domains, narrow: &Domains) -> Option<String> {
    let name = |sort, cell| model.declaration_of(sort, cell).cell_name(cell);
    let int = wide
        .ints
        .iter()
        .zip(&narrow.ints)
        .enumerate()
        .find_map(|(x, (wide, narrow))| {
            wide.difference(narrow)
                .bounds()
                .map(|(value, _)| format!("{} = {value}", name(Sort::Int, x)))
        });
    let member = |(s, (wide, narrow)): (usize, (&SetBounds, &SetBounds))| {
        let [inside, outside] = [
            ("∈", wide.ub.difference(&narrow.ub)),
            ("∉", narrow.lb.difference(&wide.lb)),
        ]
        .map(|(relation, values)| {
            values
                .bounds()
                .map(|(value, _)| format!("{value} {relation} {}", name(Sort::Set, s)))
        });
        inside.or(outside)
    };
    int.or_else(|| {
        wide.sets
            .iter()
            .zip(&narrow.sets)
            .enumerate()
            .find_map(member)
    })
}
