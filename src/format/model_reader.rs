//! Reads the JSON model format: declarations, constraints and the objective.

use itertools::Itertools;

use super::json::{self, Document, Entry, Value, find};
use super::model_arguments::ArgumentReader;
use crate::error::{Error, Result, did_you_mean};
use crate::limits::Limits;
use crate::model::{Constraint, Goal, Model, Type, Values, describe_constraint};

pub(super) const TOP_LEVEL: [&str; 8] = [
    "$schema",
    "name",
    "description",
    "ints",
    "sets",
    "constraints",
    "minimize",
    "maximize",
];

pub(super) fn read(json: &Document, limits: Limits) -> Result<Model> {
    let top = json.record(
        &json.root,
        "a model: an object with `ints`, `sets` and `constraints`",
        &TOP_LEVEL,
    )?;
    let mut model = Model::with_limits(limits);
    let carried = |key| {
        find(&top, key)
            .map(|value| json.text(value, "a string").map(str::to_owned))
            .transpose()
    };
    (model.name, model.description) = (carried("name")?, carried("description")?);

    for section in top
        .iter()
        .filter(|entry| matches!(entry.key, "ints" | "sets"))
    {
        for entry in json.object(section.value, "an object with a key for each variable")? {
            let declare = if section.key == "ints" {
                declare_int
            } else {
                declare_set
            };
            declare(json, &mut model, &entry).map_err(|error| {
                error
                    .within(format_args!("variable `{}`", entry.key))
                    .at(json.source, entry.offset)
            })?;
            model
                .declarations
                .last_mut()
                .into_iter()
                .for_each(|declaration| declaration.offset = Some(entry.offset));
        }
    }

    let mut entries_left = limits.cells;
    let constraints = find(&top, "constraints")
        .map_or(Ok(&[][..]), |list| json.list(list, "a list of constraints"))?;
    for (index, value) in constraints.iter().enumerate() {
        let constraint = constraint(
            json,
            ArgumentReader {
                json,
                model: &model,
                entries_left: &mut entries_left,
            },
            value,
        );
        constraint
            .and_then(|constraint| model.post(constraint))
            .map_err(|error| {
                error
                    .within(describe(index, value))
                    .at(json.source, json::offset(value))
            })?;
    }

    for (nth, entry) in top
        .iter()
        .filter(|entry| matches!(entry.key, "minimize" | "maximize"))
        .enumerate()
    {
        if nth > 0 {
            return Err(
                Error::input("a model has `minimize` or `maximize`, not both")
                    .at(json.source, entry.offset),
            );
        }
        let goal = goal(
            json,
            ArgumentReader {
                json,
                model: &model,
                entries_left: &mut entries_left,
            },
            entry,
        );
        goal.and_then(|goal| model.set_goal(goal))
            .map_err(|error| error.within(entry.key).at(json.source, entry.offset))?;
    }
    Ok(model)
}

fn declare_int(json: &Document, model: &mut Model, entry: &Entry) -> Result<()> {
    if !matches!(entry.value, Value::Object(_)) {
        return model.int(entry.key, json.values(entry.value)?).map(drop);
    }
    let keys = json.record(entry.value, "an array", &["size", "domain"])?;
    model
        .int_array(
            entry.key,
            &shape(json, &keys)?,
            json.values(json.required(&keys, "domain", entry.value)?)?,
        )
        .map(drop)
}

fn declare_set(json: &Document, model: &mut Model, entry: &Entry) -> Result<()> {
    let keys = json.record(
        entry.value,
        r#"bounds such as {"lb": [1], "ub": "1..4"}"#,
        &["size", "lb", "ub"],
    )?;
    let lb = find(&keys, "lb").map_or(Ok(Values::default()), |lb| json.values(lb))?;
    model
        .set_array(
            entry.key,
            &shape(json, &keys)?,
            lb,
            json.values(json.required(&keys, "ub", entry.value)?)?,
        )
        .map(drop)
}

fn shape(json: &Document, keys: &[Entry]) -> Result<Vec<usize>> {
    let size = |value: &Value| {
        json.integer(value)?
            .try_into()
            .map_err(|_| json.expected(value, "a `size` that is not negative"))
    };
    match find(keys, "size") {
        None => Ok(Vec::new()),
        Some(value @ Value::Array(sizes)) if !(1..=32).contains(&sizes.elements.len()) => {
            Err(json.error(value, "`size` lists from 1 to 32 sizes"))
        }
        Some(Value::Array(sizes)) => sizes.elements.iter().map(size).collect(),
        Some(value) => Ok(vec![size(value)?]),
    }
}

fn constraint(json: &Document, mut arguments: ArgumentReader, value: &Value) -> Result<Constraint> {
    let entries = json.object(value, "a constraint: an object with a `type`")?;
    if let Some(misspelt) = entries.iter().find(|entry| {
        find(&entries, "type").is_none()
            && strsim::osa_distance(&entry.key.to_lowercase(), "type") <= 1
    }) {
        return Err(json.unknown_key(misspelt, ["type"].into_iter()));
    }
    let type_value = json.required(&entries, "type", value)?;
    let name = json.text(type_value, "the name of a constraint type")?;
    let kind = Type::named(name.trim()).ok_or_else(|| {
        let hint = did_you_mean(name, Type::ALL.iter().map(|kind| kind.name()));
        json.error(
            type_value,
            format!("unknown type `{name}`{hint} (`rr2sat constraints` lists the types)"),
        )
    })?;
    let mut constraint = Constraint {
        offset: Some(json::offset(value)),
        ..Constraint::new(kind)
    };
    for entry in entries.iter().filter(|entry| entry.key != "type") {
        let key = kind
            .keys()
            .find(|key| key.name() == entry.key)
            .ok_or_else(|| json.unknown_key(entry, kind.keys().map(|key| key.name())))?;
        let argument = arguments
            .read(key.shape(), entry.value)
            .map_err(|error| error.within(format_args!("`{}`", entry.key)))?;
        constraint = constraint.with(key, argument);
    }
    Ok(constraint)
}

/// As much as can be told of a constraint that may be malformed.
fn describe(index: usize, value: &Value) -> String {
    let text = |key| value.as_object()?.get_string(key).map(|text| &*text.value);
    describe_constraint(index, text("type").and_then(Type::named), text("name"))
}

fn goal(json: &Document, mut arguments: ArgumentReader, entry: &Entry) -> Result<Goal> {
    let maximize = entry.key == "maximize";
    if !matches!(entry.value, Value::Object(_)) {
        return Ok(Goal {
            maximize,
            terms: vec![(1, arguments.int(entry.value)?)],
        });
    }
    let keys = json.record(entry.value, "an objective", &["x", "coeffs"])?;
    let x = arguments.list(json.required(&keys, "x", entry.value)?)?;
    let coefficients =
        find(&keys, "coeffs").map_or(Ok(vec![1; x.len()]), |coeffs| arguments.integers(coeffs))?;
    if coefficients.len() != x.len() {
        return Err(Error::input(format!(
            "`x` and `coeffs` must have one length, but have {} and {} entries",
            x.len(),
            coefficients.len()
        )));
    }
    Ok(Goal {
        maximize,
        terms: coefficients.into_iter().zip(x).collect_vec(),
    })
}
