//! Looks for arguments on which two constraints differ, and makes them as small as it can.
//!
//! Each random instance has variables for its arguments, so one SAT call tries all their values.

use itertools::Itertools;

use super::generate::Generator;
use super::study::{Draw, Study};
use crate::error::{ErrorKind, Result};
use crate::language::Value;
use crate::limits::Stop;
use crate::model::{Constraint, Model, Number, SetTerm, Solution, Truth, TruthForm, Values};
use crate::{SolveOptions, Status};

pub(crate) struct Comparison {
    pub instances: u64,
    pub difference: Option<Difference>,
}

pub(crate) struct Difference {
    /// They have no variable.
    pub arguments: Vec<Value>,
    /// The other does not.
    pub does_first_hold: bool,
}

/// If time runs out, the result covers the instances done so far.
pub(crate) fn compare(
    study: &Study,
    generator: &mut Generator,
    rounds: u64,
    stop: &Stop,
) -> Result<Comparison> {
    let mut comparison = Comparison {
        instances: 0,
        difference: None,
    };
    while comparison.instances < rounds && comparison.difference.is_none() {
        comparison.difference = match difference_in(study, study.draw(generator)?, stop) {
            Err(error) if error.kind() == ErrorKind::Stopped && comparison.instances > 0 => break,
            outcome => outcome?,
        };
        comparison.instances += 1;
    }
    Ok(comparison)
}

fn difference_in(study: &Study, draw: Draw, stop: &Stop) -> Result<Option<Difference>> {
    let Draw {
        mut model,
        arguments,
        truths,
    } = draw;
    let agree = Truth::of(TruthForm::Iff(truths[0].clone(), truths[1].clone()));
    model.post(Constraint::requiring(!agree))?;
    let options = SolveOptions {
        stop: stop.clone(),
        threads: Some(1),
        ..SolveOptions::default()
    };
    let outcome = crate::solve(&model, &options)?;
    if outcome.status == Status::Unknown {
        stop.check()?;
    }
    Ok(outcome.solution.map(|solution| {
        let found = Difference {
            arguments: arguments.iter().map(|it| ground(it, &solution)).collect(),
            does_first_hold: truths[0].holds(&solution),
        };
        shrunk(study, &model, &solution, found)
    }))
}

fn ground(value: &Value, solution: &Solution) -> Value {
    match value {
        Value::Number(Number::Variable(x), _) => Value::integer(solution.int(*x)),
        Value::Set(SetTerm::Variable(s), _) => Value::values(solution.set(*s).clone(), None),
        Value::List(list) => Value::list(
            list.items.iter().map(|it| ground(it, solution)).collect(),
            None,
        ),
        constant => constant.clone(),
    }
}

/// `solution` has the values of any variables that the definitions name.
fn shrunk(study: &Study, model: &Model, solution: &Solution, mut best: Difference) -> Difference {
    let differing = |arguments: Vec<Value>| {
        let truths = study.truths(model, &arguments).ok()?;
        let does_first_hold = truths[0].holds(solution);
        (does_first_hold != truths[1].holds(solution)).then_some(Difference {
            arguments,
            does_first_hold,
        })
    };
    while let Some(smaller) = smaller_arguments(&best.arguments)
        .into_iter()
        .find_map(differing)
    {
        best = smaller;
    }
    best
}

/// Each is smaller by the number of its items, or else by the size of its integers.
fn smaller_arguments(arguments: &[Value]) -> Vec<Vec<Value>> {
    // Lists may have to keep one length, and counts to fall with it.
    let longest = arguments
        .iter()
        .map(|it| items(it).len())
        .max()
        .unwrap_or(0);
    let shortened = (0..longest).map(|at| arguments.iter().map(|it| without(it, at)).collect_vec());
    let shortened = shortened.chain(with_one_changed(arguments, |list| {
        (0..items(list).len()).map(|at| without(list, at)).collect()
    }));
    let mut smaller = Vec::new();
    for shorter in shortened {
        smaller.extend(
            [shorter.clone()]
                .into_iter()
                .chain(with_one_changed(&shorter, lessened)),
        );
    }
    smaller.extend(with_one_changed(arguments, lessened));
    // Values may be mere labels, which must change everywhere at once.
    let mut present = Vec::new();
    arguments
        .iter()
        .for_each(|it| collect_integers(it, &mut present));
    for old in present.into_iter().filter(|&it| it > 1).sorted().dedup() {
        smaller.push(
            arguments
                .iter()
                .map(|it| replaced(it, old, old - 1))
                .collect(),
        );
    }
    smaller
}

fn with_one_changed(values: &[Value], change: fn(&Value) -> Vec<Value>) -> Vec<Vec<Value>> {
    let mut changed = Vec::new();
    for (at, value) in values.iter().enumerate() {
        for new in change(value) {
            changed.push([&values[..at], &[new], &values[at + 1..]].concat());
        }
    }
    changed
}

/// With one integer nearer to 0, one member fewer, or one item fewer in an inner list.
fn lessened(value: &Value) -> Vec<Value> {
    match value {
        Value::Number(Number::Constant(number), _) if *number != 0 => {
            vec![Value::integer(0), Value::integer(number - number.signum())]
        }
        Value::Set(SetTerm::Constant(members), _) => (members.iter())
            .map(|member| Value::values(members.difference(&Values::single(member)), None))
            .collect(),
        Value::List(list) => {
            let inner = with_one_changed(&list.items, |item| {
                let shorter = (0..items(item).len()).map(|at| without(item, at));
                shorter.chain(lessened(item)).collect()
            });
            inner.into_iter().map(|it| Value::list(it, None)).collect()
        }
        _ => Vec::new(),
    }
}

fn items(value: &Value) -> &[Value] {
    match value {
        Value::List(list) => &list.items,
        _ => &[],
    }
}

fn without(value: &Value, at: usize) -> Value {
    match items(value) {
        all if at < all.len() => Value::list([&all[..at], &all[at + 1..]].concat(), None),
        _ => value.clone(),
    }
}

fn collect_integers(value: &Value, found: &mut Vec<i64>) {
    if let Value::Number(Number::Constant(number), _) = value {
        found.push(*number);
    }
    items(value)
        .iter()
        .for_each(|it| collect_integers(it, found));
}

fn replaced(value: &Value, old: i64, new: i64) -> Value {
    match value {
        Value::Number(Number::Constant(number), _) if *number == old => Value::integer(new),
        Value::List(list) => Value::list(
            list.items.iter().map(|it| replaced(it, old, new)).collect(),
            None,
        ),
        other => other.clone(),
    }
}
