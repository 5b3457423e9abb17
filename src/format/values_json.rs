//! Solutions and domains as JSON, both ways.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serializer as _;
use serde_json::{Map, Serializer, Value as Json, json};

use super::json::{Document, Entry, Value, find, is_number};
use crate::error::{Result, did_you_mean};
use crate::model::{
    Argument, Declaration, Domains, EnumId, Label, Model, Output, SetBounds, Solution, Sort, Values,
};

/// A run of more values than this is written as an interval, as listing it could take for ever.
const LONGEST_LISTED_RUN: u64 = 1 << 20;
const BY_VARIABLE: &str = "an object with a key for each variable";

/// A member of an enum by its name.
pub(super) fn label_json(label: &Label) -> Json {
    match label {
        Label::Number(number) => (*number).into(),
        Label::Name(name) => name.as_ref().into(),
        Label::List(items) => items.iter().map(label_json).collect(),
    }
}

fn listed(model: &Model, values: &Values, names: Option<EnumId>) -> Json {
    let mut list = Vec::new();
    for (low, high) in values.intervals() {
        if high.abs_diff(low) < LONGEST_LISTED_RUN {
            list.extend((low..=high).map(|value| label_json(&model.label(value, names))));
        } else {
            list.push(format!("{low}..{high}").into());
        }
    }
    list.into()
}

/// A number, or the name of a member: of the enum `names`, or of any if that is `None`.
pub(super) fn read_value(
    model: &Model,
    names: Option<EnumId>,
    json: &Document,
    value: &Value,
) -> Result<i64> {
    let Some(text) = value.as_string_lit().filter(|_| !model.enums.is_empty()) else {
        return json.integer(value);
    };
    let own = names.map(|id| model.enum_with(id));
    let number = own.map_or(model.member_named(&text.value), |own| {
        own.number(&text.value)
    });
    match number {
        Some(number) => Ok(number),
        None if is_number(value) => json.integer(value),
        None => {
            let enums = own.map_or(&model.enums[..], std::slice::from_ref);
            let members = enums.iter().flat_map(|it| &it.members);
            let hint = did_you_mean(&text.value, members.map(|member| &**member));
            let whose = own.map_or("an enum".to_owned(), |own| format!("`{}`", own.name));
            Err(json.error(
                value,
                format!("`{}` is no member of {whose}{hint}", text.value),
            ))
        }
    }
}

fn read_set(
    model: &Model,
    names: Option<EnumId>,
    json: &Document,
    value: &Value,
) -> Result<Values> {
    let (Value::Array(members), Some(_)) = (value, names) else {
        return json.values(value);
    };
    let mut intervals = Vec::new();
    for member in &members.elements {
        match read_value(model, names, json, member) {
            Ok(number) => intervals.push((number, number)),
            Err(error) => intervals.push(json.interval(member)?.ok_or(error)?),
        }
    }
    Ok(Values::from_intervals(intervals))
}

/// The object under `values`: every declared variable, then the arrays that FlatZinc prints.
pub(crate) fn write_solution(model: &Model, solution: &Solution) -> String {
    let declared = model.declarations.iter().map(|declaration| {
        let names = declaration.enum_of_values();
        let mut cells = declaration
            .cells
            .clone()
            .map(|cell| match declaration.sort {
                Sort::Int => label_json(&model.label(solution.ints[cell], names)),
                Sort::Set => listed(model, &solution.sets[cell], names),
            });
        (&declaration.name, nested(&declaration.shape, &mut cells))
    });
    let outputs = model.outputs.iter().flatten();
    let printed = outputs
        .filter(|output| model.declaration(&output.name).is_none())
        .unique_by(|output| &output.name)
        .map(|output| (&output.name, output_value(model, output, solution)));
    // There may be millions of names, so they are written as they come, and not gathered in a map.
    let mut text = Vec::new();
    let written = Serializer::new(&mut text).collect_map(declared.chain(printed));
    written.expect("JSON can be written to memory");
    String::from_utf8(text).expect("JSON is UTF-8")
}

fn output_value(model: &Model, output: &Output, solution: &Solution) -> Json {
    // An empty array may have other dimensions that are huge.
    if output.cells.is_empty() {
        return json!([]);
    }
    let mut cells = output.cells.iter().map(|cell| match cell {
        Argument::Int(x) => solution.int_arg(*x).into(),
        Argument::Set(s) => listed(model, solution.set_arg(s), None),
        other => unreachable!("an output holds integers or sets, not {other:?}"),
    });
    let shape = output.sizes().map(|size| size as usize).collect_vec();
    nested(&shape, &mut cells)
}

/// Lists within lists, filled row by row.
fn nested(shape: &[usize], cells: &mut impl Iterator<Item = Json>) -> Json {
    match shape {
        [] => cells.next().expect("there is a cell for each place"),
        [size, inner @ ..] => (0..*size).map(|_| nested(inner, cells)).collect(),
    }
}

pub(crate) fn read_solution(model: &Model, json: &Document, values: &Value) -> Result<Solution> {
    let mut solution = Solution {
        ints: vec![0; model.domains.ints.len()],
        sets: vec![Values::default(); model.domains.sets.len()],
    };
    let mut given = FxHashSet::default();
    for entry in json.object(values, BY_VARIABLE)? {
        let name = entry.key;
        if let Some(declaration) = model.declaration(name) {
            read_variable(model, json, declaration, entry.value, &mut solution)
                .map_err(|error| error.within(format_args!("`{name}`")))?;
            given.insert(name);
        } else if !is_output(model, name) {
            let hint = did_you_mean(name, model.names());
            let message = format!("the model has no variable `{name}`{hint}");
            return Err(json.error(entry.value, message));
        }
    }
    if let Some(missing) = model.names().find(|name| !given.contains(name)) {
        return Err(json.error(values, format!("the value of `{missing}` is missing")));
    }
    Ok(solution)
}

/// FlatZinc's arrays only repeat variables, so they are written but not read.
fn is_output(model: &Model, name: &str) -> bool {
    let mut outputs = model.outputs.iter().flatten();
    outputs.any(|output| output.name == name)
}

fn read_variable(
    model: &Model,
    json: &Document,
    declaration: &Declaration,
    value: &Value,
    solution: &mut Solution,
) -> Result<()> {
    let mut leaves = Vec::new();
    flatten(json, &declaration.shape, value, &mut leaves)?;
    let names = declaration.enum_of_values();
    for (cell, leaf) in declaration.cells.clone().zip(leaves) {
        match declaration.sort {
            Sort::Int => solution.ints[cell] = read_value(model, names, json, leaf)?,
            Sort::Set => solution.sets[cell] = read_set(model, names, json, leaf)?,
        }
    }
    Ok(())
}

/// The opposite of [`nested`].
fn flatten<'v>(
    json: &Document,
    shape: &[usize],
    value: &'v Value<'v>,
    leaves: &mut Vec<&'v Value<'v>>,
) -> Result<()> {
    let Some((&size, inner)) = shape.split_first() else {
        leaves.push(value);
        return Ok(());
    };
    let parts = json.list(value, &format!("a list of {size}"))?;
    if parts.len() != size {
        let message = format!("expected a list of {size}, found one of {}", parts.len());
        return Err(json.error(value, message));
    }
    for part in parts {
        flatten(json, inner, part, leaves)?;
    }
    Ok(())
}

/// What `propagate --json` prints. `None` is failure.
pub(crate) fn write_domains(model: &Model, domains: Option<&Domains>) -> Json {
    let Some(domains) = domains else {
        return json!({"status": "FAILED"});
    };
    let (mut ints, mut sets) = (Map::new(), Map::new());
    for declaration in &model.declarations {
        let listed = |values| listed(model, values, declaration.enum_of_values());
        for cell in declaration.cells.clone() {
            let name = declaration.cell_name(cell);
            match declaration.sort {
                Sort::Int => ints.insert(name, listed(&domains.ints[cell])),
                Sort::Set => {
                    let SetBounds { lb, ub } = &domains.sets[cell];
                    sets.insert(name, json!({"lb": listed(lb), "ub": listed(ub)}))
                }
            };
        }
    }
    json!({"status": "CONSISTENT", "ints": ints, "sets": sets})
}

/// The opposite of [`write_domains`]. An empty domain is failure too.
pub(crate) fn read_domains(model: &Model, json: &Document) -> Result<Option<Domains>> {
    let top = json.object(&json.root, "an object with a `status`")?;
    let status = json.required(&top, "status", &json.root)?;
    match json.text(status, "a status")? {
        "FAILED" => return Ok(None),
        "CONSISTENT" => {}
        _ => return Err(json.expected(status, r#""CONSISTENT" or "FAILED""#)),
    }
    let mut domains = Domains::default();
    for value in section(json, &top, "ints", &model.cell_names(Sort::Int))? {
        domains.ints.push(json.values(value)?);
    }
    for value in section(json, &top, "sets", &model.cell_names(Sort::Set))? {
        let bounds = json.object(value, "an object with `lb` and `ub`")?;
        domains.sets.push(SetBounds {
            lb: json.values(json.required(&bounds, "lb", value)?)?,
            ub: json.values(json.required(&bounds, "ub", value)?)?,
        });
    }
    Ok((!domains.is_failed()).then_some(domains))
}

/// What the object under `key` has for each of `names`.
fn section<'v>(
    json: &Document,
    top: &[Entry<'v>],
    key: &str,
    names: &[String],
) -> Result<Vec<&'v Value<'v>>> {
    let mut by_name = FxHashMap::default();
    if let Some(object) = find(top, key) {
        for entry in json.object(object, BY_VARIABLE)? {
            by_name.insert(entry.key, entry.value);
        }
    }
    let value = |name: &String| match by_name.get(name.as_str()) {
        Some(&value) => Ok(value),
        None => Err(json.error(&json.root, format!("`{name}` is missing from `{key}`"))),
    };
    names.iter().map(value).collect()
}
