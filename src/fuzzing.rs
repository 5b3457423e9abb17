//! The bodies of the targets in .fuzz/. They are here because the readers are not public.

use std::io::Cursor;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use crate::crosscheck::{Engine, Generator, Settings};
use crate::error::{ErrorKind, Result, Source};
use crate::format::input::Input;
use crate::format::{answer, dimacs, model_json, parse_model};
use crate::model::{Argument, IntArg, SetArg};
use crate::solve::Problem;
use crate::{Encoding, IntVar, Limits, Model, SolveOptions, Status, Stop, Type, Values};

const LIMITS: Limits = Limits {
    bytes: 1 << 16,
    nesting: 16,
    cells: 400,
    universe: 200,
    clauses: 40_000,
    memory: None,
};

/// Bad input and running out of time are fine. Anything else is a finding.
fn allowed<T>(result: Result<T>) -> Option<T> {
    result
        .inspect_err(|error| {
            assert!(
                matches!(error.kind(), ErrorKind::Input | ErrorKind::Stopped),
                "{error}"
            )
        })
        .ok()
}

fn options() -> SolveOptions {
    SolveOptions {
        stop: Stop::after(Duration::from_millis(100)),
        threads: Some(1),
        ..SolveOptions::default()
    }
}

fn input(bytes: &[u8]) -> Option<Input> {
    allowed(Input::new("fuzz", Cursor::new(bytes.to_vec()), LIMITS))
}

/// Every solution is checked by the solver itself. The two encodings must also agree, and so must `cp`.
fn solve_both_ways(model: &Model) {
    let verdict = |encoding| {
        let mut options = options();
        options.compile.encoding = encoding;
        let outcome = allowed(crate::solve(model, &options))?;
        (outcome.status == Status::Optimal
            || outcome.objective.is_none() && outcome.status != Status::Unknown)
            .then_some((outcome.status, outcome.objective))
    };
    let Some(tuned) = verdict(Encoding::Tuned) else {
        return;
    };
    assert!(
        verdict(Encoding::Paper).is_none_or(|paper| paper == tuned),
        "{}",
        model_json(model)
    );
    let left = allowed(Engine::Cp.run(
        model,
        &Settings {
            stop: options().stop,
            ..Settings::default()
        },
        &mut Default::default(),
    ));
    assert!(
        left != Some(None) || tuned.0 == Status::Unsatisfiable,
        "{}",
        model_json(model)
    );
}

/// The JSON and FlatZinc readers, and then the whole loop.
pub fn model(bytes: &[u8]) {
    if let Some(model) = allowed(parse_model(
        Source::new("fuzz", String::from_utf8_lossy(bytes)),
        LIMITS,
    )) {
        solve_both_ways(&model);
    }
}

/// The DIMACS reader, and the reader of answers on whatever follows a `$`.
pub fn dimacs(bytes: &[u8]) {
    let mut parts = bytes.splitn(2, |&byte| byte == b'$');
    let Some(formula) = parts
        .next()
        .and_then(input)
        .and_then(|input| allowed(dimacs::read(input, LIMITS)))
    else {
        return;
    };
    let claim = parts
        .next()
        .and_then(input)
        .and_then(|input| allowed(answer::read(input, &formula, LIMITS, false)));
    // Changed clauses need not fit their model, so only without one is an internal error a finding.
    let is_plain = formula.task.meaning.is_none();
    let verified = claim.map_or(Ok(()), |claim| claim.verify(&formula.task).map(drop));
    let solved = crate::solve::run(
        &Arc::new(Problem::Clauses(formula.task.into())),
        &options(),
        Some(2),
        &mut |_| Ok(()),
    );
    if is_plain {
        allowed(verified.and(solved));
    }
}

/// Well-formed models whose numbers are moved to the ends of the integers, where text mutation seldom gets.
pub fn extremes(bytes: &[u8]) {
    let seed = bytes
        .iter()
        .fold(0u64, |seed, &byte| seed.rotate_left(8) ^ u64::from(byte));
    let (mut generator, mut rng) = (
        Generator {
            rng: Rng::with_seed(seed),
            size: 3,
            corners: true,
        },
        Rng::with_seed(!seed),
    );
    let mut model = Model::with_limits(LIMITS);
    for _ in 0..rng.usize(1..=2) {
        let kind = Type::ALL[rng.usize(..Type::ALL.len())];
        let Ok(mut constraint) = generator.constraint(&mut model, kind) else {
            return;
        };
        for domain in model
            .domains
            .ints
            .iter_mut()
            .filter(|domain| model.constraints.is_empty() && domain.magnitude() > 1)
        {
            *domain = far_values(&mut rng).unwrap_or(domain.clone());
        }
        for (_, argument) in &mut constraint.args.0 {
            match argument {
                Argument::Int(IntArg::Constant(number)) | Argument::Integer(number)
                    if rng.bool() =>
                {
                    *number = far(&mut rng)
                }
                Argument::Integers(numbers) if rng.bool() => numbers
                    .iter_mut()
                    .take(2)
                    .for_each(|number| *number = far(&mut rng)),
                Argument::Set(SetArg::Constant(values)) | Argument::Values(values) => {
                    *values = far_values(&mut rng).unwrap_or(values.clone())
                }
                _ => {}
            }
        }
        allowed(model.post(if rng.u8(..4) == 0 {
            constraint.weight(far(&mut rng))
        } else {
            constraint
        }));
    }
    if rng.u8(..3) == 0 && !model.domains.ints.is_empty() {
        allowed(model.minimize([(
            rng.choice([1, -1, far(&mut rng.clone())]).unwrap_or(1),
            IntVar(0),
        )]));
    }
    solve_both_ways(&model);
}

fn far(rng: &mut Rng) -> i64 {
    rng.choice([
        i64::MIN,
        -(1 << 61),
        -5000,
        0,
        100,
        1 << 31,
        1 << 60,
        i64::MAX,
    ])
    .unwrap_or(0)
    .saturating_add(rng.i64(-2..=2))
}

fn far_values(rng: &mut Rng) -> Option<Values> {
    let (a, b) = (far(rng), far(rng));
    [Values::from([a, b, 1]), (a.min(b)..=a.max(b)).into()]
        .into_iter()
        .nth(rng.usize(..4))
}
