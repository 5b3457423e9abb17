//! The bodies of the targets in .fuzz/. They are here because the readers are not public.

use std::io::Cursor;
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use crate::compile::Stats;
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
    if let Err(error) = &result {
        assert!(
            matches!(error.kind(), ErrorKind::Input | ErrorKind::Stopped),
            "{error}"
        );
    }
    result.ok()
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

/// The status and the objective, if the search settles the model.
fn settled(model: &Model, encoding: Encoding) -> Option<(Status, Option<i64>)> {
    let mut options = options();
    options.compile.encoding = encoding;
    let outcome = allowed(crate::solve(model, &options))?;
    let is_settled = match outcome.status {
        Status::Optimal | Status::Unsatisfiable => true,
        Status::Satisfiable => !model.optimises(),
        Status::Unknown => false,
    };
    is_settled.then_some((outcome.status, outcome.objective))
}

/// Every solution is checked by the solver itself. The two encodings must also agree, and so must `cp`.
fn solve_both_ways(model: &Model) {
    let Some(tuned @ (status, _)) = settled(model, Encoding::Tuned) else {
        return;
    };
    if let Some(paper) = settled(model, Encoding::Paper) {
        assert_eq!(paper, tuned, "{}", model_json(model));
    }
    let settings = Settings {
        stop: options().stop,
        ..Settings::default()
    };
    if let Some(None) = allowed(Engine::Cp.run(model, &settings, &mut Stats::default())) {
        assert_eq!(status, Status::Unsatisfiable, "{}", model_json(model));
    }
}

/// The JSON and FlatZinc readers, and then the whole loop.
pub fn model(bytes: &[u8]) {
    let source = Source::new("fuzz", String::from_utf8_lossy(bytes));
    if let Some(model) = allowed(parse_model(source, LIMITS)) {
        solve_both_ways(&model);
    }
}

/// The bytes as an expression, in each place where one can stand.
pub fn expression(bytes: &[u8]) {
    const NAMES: &str = r#""enums": {"Colour": ["Red", "Green", "Blue"]},
        "data": {"costs": [4, -1, 0, 7], "grid": [[1, 2], [0, -3]], "groups": ["1..2", "{}"]},
        "ints": {"a": "-2..2", "b": [0, 1, 3], "p": "0..1", "x": {"size": 3, "domain": "Colour"}},
        "sets": {"S": {"ub": "1..3"}},
        "define": {"first(u, v)": "u", "is_small(u)": "u < 2 or p", "twice(u)": "u + u"}"#;
    let text = serde_json::Value::from(String::from_utf8_lossy(bytes));
    for rest in [
        format!(r#""constraints": [{text}]"#),
        format!(r#""constraints": [{{"for": "i in 1..2", "require": "p", "name": {text}}}]"#),
        format!(r#""constraints": [{{"for": {text}, "require": "p"}}]"#),
        format!(r#""minimize": {text}"#),
    ] {
        model(format!("{{{NAMES}, {rest}}}").as_bytes());
    }
}

/// The DIMACS reader, and the reader of answers on whatever follows a `$`.
pub fn dimacs(bytes: &[u8]) {
    let mut parts = bytes.splitn(2, |&byte| byte == b'$');
    let Some(file) = parts.next().and_then(input) else {
        return;
    };
    let Some(formula) = allowed(dimacs::read(file, LIMITS)) else {
        return;
    };
    // Changed clauses need not fit their model, so only without one is an internal error a finding.
    let is_plain = formula.task.meaning.is_none();

    if let Some(answer) = parts.next().and_then(input)
        && let Some(claim) = allowed(answer::read(answer, &formula, LIMITS, false))
    {
        let verified = claim.verify(&formula.task);
        if is_plain {
            allowed(verified);
        }
    }
    let problem = Arc::new(Problem::Clauses(formula.task.into()));
    let solved = crate::solve::run(&problem, &options(), Some(2), &mut |_| Ok(()));
    if is_plain {
        allowed(solved);
    }
}

/// Well-formed models whose numbers are moved to the ends of the integers, where text mutation seldom gets.
pub fn extremes(bytes: &[u8]) {
    let seed = bytes
        .iter()
        .fold(0u64, |seed, &byte| seed.rotate_left(8) ^ u64::from(byte));
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        size: 3,
        corners: true,
    };
    let mut rng = Rng::with_seed(!seed);
    let mut model = Model::with_limits(LIMITS);
    for _ in 0..rng.usize(1..=2) {
        let kind = Type::ALL[rng.usize(..Type::ALL.len())];
        let Ok(mut constraint) = generator.constraint(&mut model, kind) else {
            return;
        };
        // A posted constraint was checked against the domains as they were.
        if model.constraints.is_empty() {
            move_domains_far(&mut model, &mut rng);
        }
        for (_, argument) in &mut constraint.args.0 {
            move_argument_far(argument, &mut rng);
        }
        if rng.u8(..4) == 0 {
            constraint = constraint.weight(far(&mut rng));
        }
        allowed(model.post(constraint));
    }
    if rng.u8(..3) == 0 && !model.domains.ints.is_empty() {
        let coefficients = [1, -1, far(&mut rng)];
        allowed(model.minimize([(coefficients[rng.usize(..3)], IntVar(0))]));
    }
    solve_both_ways(&model);
}

/// Flags stay, as they may be guards.
fn move_domains_far(model: &mut Model, rng: &mut Rng) {
    for domain in &mut model.domains.ints {
        if domain.magnitude() > 1 {
            move_values_far(domain, rng);
        }
    }
}

fn move_argument_far(argument: &mut Argument, rng: &mut Rng) {
    match argument {
        Argument::Int(IntArg::Constant(number)) | Argument::Integer(number) if rng.bool() => {
            *number = far(rng)
        }
        Argument::Integers(numbers) if rng.bool() => {
            for number in numbers.iter_mut().take(2) {
                *number = far(rng);
            }
        }
        Argument::Set(SetArg::Constant(values)) => move_values_far(values, rng),
        Argument::Values(values) => move_values_far(values, rng),
        _ => {}
    }
}

/// To a few far values, or a vast interval. Half the time they stay.
fn move_values_far(values: &mut Values, rng: &mut Rng) {
    let (a, b) = (far(rng), far(rng));
    match rng.u8(..4) {
        0 => *values = Values::from([a, b, 1]),
        1 => *values = (a.min(b)..=a.max(b)).into(),
        _ => {}
    }
}

fn far(rng: &mut Rng) -> i64 {
    const LANDMARKS: [i64; 8] = [
        i64::MIN,
        -(1 << 61),
        -5000,
        0,
        100,
        1 << 31,
        1 << 60,
        i64::MAX,
    ];
    LANDMARKS[rng.usize(..LANDMARKS.len())].saturating_add(rng.i64(-2..=2))
}
