//! Solutions and domains as JSON, both ways.

use itertools::Itertools;
use serde_json::{Map, Value as Json, json};

use super::json::{Document, Value, find};
use crate::error::{Result, did_you_mean};
use crate::model::{Argument, Declaration, Domains, Model, SetBounds, Solution, Sort, Values};

/// A run of more values than this is written as an interval, as listing it could take for ever.
const LONGEST_LISTED_RUN: u64 = 1 << 20;

fn listed(values: &Values) -> Json {
    let run = |(low, high): (i64, i64)| match high.abs_diff(low) {
        0..LONGEST_LISTED_RUN => (low..=high).map(Json::from).collect(),
        _ => vec![format!("{low}..{high}").into()],
    };
    values.intervals().flat_map(run).collect()
}

/// The object under `values`: every declared variable, then the arrays that FlatZinc prints.
pub(crate) fn write_solution(model: &Model, solution: &Solution) -> Json {
    fn nested(shape: &[usize], cells: &mut impl Iterator<Item = Json>) -> Json {
        match shape {
            [] => cells.next().unwrap_or_default(),
            [size, inner @ ..] => (0..*size).map(|_| nested(inner, cells)).collect(),
        }
    }
    let mut values = Map::new();
    for declaration in &model.declarations {
        let cell = |cell: usize| {
            if declaration.sort == Sort::Int {
                solution.ints[cell].into()
            } else {
                listed(&solution.sets[cell])
            }
        };
        values.insert(
            declaration.name.clone(),
            nested(&declaration.shape, &mut declaration.cells.clone().map(cell)),
        );
    }
    for output in model.outputs.iter().flatten() {
        let mut cells = output.cells.iter().map(|cell| match cell {
            Argument::Set(s) => listed(solution.set_arg(s)),
            Argument::Int(x) => solution.int_arg(*x).into(),
            _ => Json::Null,
        });
        let shape = output
            .index_sets
            .iter()
            .map(|&(low, high)| Values::from(low..=high).len() as usize)
            .collect_vec();
        values.entry(&output.name).or_insert_with(|| {
            if output.cells.is_empty() {
                json!([])
            } else {
                nested(&shape, &mut cells)
            }
        });
    }
    values.into()
}

pub(crate) fn read_solution(model: &Model, json: &Document, values: &Value) -> Result<Solution> {
    let entries = json.object(values, "an object with a key for each variable")?;
    let mut solution = Solution {
        ints: vec![0; model.domains.ints.len()],
        sets: vec![Values::default(); model.domains.sets.len()],
    };
    let mut given = rustc_hash::FxHashSet::default();
    for entry in &entries {
        match model.declaration(entry.key) {
            Some(declaration) => {
                let mut cells = declaration.cells.clone();
                read_cells(
                    json,
                    declaration,
                    &declaration.shape,
                    entry.value,
                    &mut cells,
                    &mut solution,
                )
                .map_err(|error| error.within(format_args!("`{}`", entry.key)))?;
                given.insert(entry.key);
            }
            None if model
                .outputs
                .iter()
                .flatten()
                .any(|output| output.name == entry.key) => {}
            None => {
                let hint = did_you_mean(
                    entry.key,
                    model
                        .declarations
                        .iter()
                        .map(|declaration| &*declaration.name),
                );
                return Err(json.error(
                    entry.value,
                    format!("the model has no variable `{}`{hint}", entry.key),
                ));
            }
        }
    }
    match model
        .declarations
        .iter()
        .find(|declaration| !given.contains(&*declaration.name))
    {
        Some(missing) => Err(json.error(
            values,
            format!("the value of `{}` is missing", missing.name),
        )),
        None => Ok(solution),
    }
}

fn read_cells(
    json: &Document,
    declaration: &Declaration,
    shape: &[usize],
    value: &Value,
    cells: &mut std::ops::Range<usize>,
    solution: &mut Solution,
) -> Result<()> {
    let Some((&size, inner)) = shape.split_first() else {
        match (declaration.sort, cells.next()) {
            (Sort::Int, Some(x)) => solution.ints[x] = json.integer(value)?,
            (Sort::Set, Some(s)) => solution.sets[s] = json.values(value)?,
            (_, None) => {}
        }
        return Ok(());
    };
    match json.list(value, &format!("a list of {size}"))? {
        parts if parts.len() == size => parts
            .iter()
            .try_for_each(|part| read_cells(json, declaration, inner, part, cells, solution)),
        parts => Err(json.error(
            value,
            format!("expected a list of {size}, found one of {}", parts.len()),
        )),
    }
}

/// What `propagate --json` prints. `None` is failure.
pub(crate) fn write_domains(model: &Model, domains: Option<&Domains>) -> Json {
    let Some(domains) = domains else {
        return json!({"status": "FAILED"});
    };
    let ints: Map<_, _> = model
        .cell_names(Sort::Int)
        .into_iter()
        .zip(domains.ints.iter().map(listed))
        .collect();
    let sets = domains
        .sets
        .iter()
        .map(|set| json!({"lb": listed(&set.lb), "ub": listed(&set.ub)}));
    json!({"status": "CONSISTENT", "ints": ints, "sets": model.cell_names(Sort::Set).into_iter().zip(sets).collect::<Map<_, _>>()})
}

pub(crate) fn read_domains(model: &Model, json: &Document) -> Result<Option<Domains>> {
    let top = json.object(&json.root, "an object with a `status`")?;
    let status = json.required(&top, "status", &json.root)?;
    match json.text(status, "a status")? {
        "FAILED" => return Ok(None),
        "CONSISTENT" => {}
        _ => return Err(json.expected(status, r#""CONSISTENT" or "FAILED""#)),
    }
    let section = |key: &str, sort| -> Result<Vec<&Value>> {
        let entries = find(&top, key).map_or(Ok(Vec::new()), |object| {
            json.object(object, "an object with a key for each variable")
        })?;
        let by_name: rustc_hash::FxHashMap<_, _> = entries
            .iter()
            .map(|entry| (entry.key, entry.value))
            .collect();
        let value = |name: &String| {
            by_name
                .get(&**name)
                .copied()
                .ok_or_else(|| json.error(&json.root, format!("`{name}` is missing from `{key}`")))
        };
        model.cell_names(sort).iter().map(value).collect()
    };
    let set = |value| {
        let bounds = json.object(value, "an object with `lb` and `ub`")?;
        Ok(SetBounds {
            lb: json.values(json.required(&bounds, "lb", value)?)?,
            ub: json.values(json.required(&bounds, "ub", value)?)?,
        })
    };
    let ints = section("ints", Sort::Int)?
        .into_iter()
        .map(|value| json.values(value))
        .collect::<Result<_>>()?;
    let domains = Domains {
        ints,
        sets: section("sets", Sort::Set)?
            .into_iter()
            .map(set)
            .collect::<Result<_>>()?,
    };
    Ok((!domains.is_failed()).then_some(domains))
}
