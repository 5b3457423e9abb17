//! The JSON Schema of the model format, made from the table of types.

use itertools::Itertools;
use serde_json::{Map, Value as Json, json};

use crate::language::{Definition, built_ins};
use crate::model::{Key, Op, Shape, Type};

fn reference(name: &str) -> Json {
    json!({"$ref": format!("#/definitions/{name}")})
}

fn list_of(items: Json) -> Json {
    json!({"type": "array", "items": items})
}

fn any_of<const N: usize>(choices: [Json; N]) -> Json {
    json!({"anyOf": choices.as_slice()})
}

/// Any string may be an expression, so only the reader can tell whether it fits.
fn key_schema(key: Key) -> Json {
    if matches!(key, Key::Weight | Key::Window) {
        return or_expression(json!({"type": "integer", "minimum": 1}));
    }
    match key.shape() {
        Shape::Int | Shape::Integer => reference("number"),
        Shape::List | Shape::Set | Shape::Values | Shape::Integers | Shape::Counts => {
            reference("numbers")
        }
        Shape::Rows => or_expression(list_of(or_expression(list_of(reference("number"))))),
        Shape::Op => json!({"enum": Op::SYMBOLS.map(|(symbol, _)| symbol)}),
        Shape::Flag => json!({"type": "boolean"}),
        Shape::Text => text(),
        Shape::Truth => any_of([reference("expression"), json!({"type": "boolean"})]),
    }
}

fn text() -> Json {
    json!({"type": "string"})
}

fn or_expression(literal: Json) -> Json {
    any_of([literal, reference("expression")])
}

/// An object with none but these properties.
fn record(required: &[&str], properties: Json) -> Json {
    json!({
        "type": "object",
        "required": required,
        "properties": properties,
        "additionalProperties": false,
    })
}

/// An object with a key for each name.
fn by_name(value: Json) -> Json {
    json!({"type": "object", "propertyNames": reference("name"), "additionalProperties": value})
}

/// The keys of a constraint: its own, and those that all have.
fn constraint_keys<'a>(required: &[&str], own: impl Iterator<Item = (&'a str, Json)>) -> Json {
    let common = Key::COMMON.map(|key| (key.name(), key_schema(key)));
    let looped =
        json!({"type": "string", "description": "Such as `d in 1..days, n in Nurse if d > 1`"});
    let all = own.chain(common).chain([("for", looped)]);
    let properties: Map<_, _> = all.map(|(key, schema)| (key.to_owned(), schema)).collect();
    record(required, properties.into())
}

/// A condition on `type`, rather than one choice among many, so that editors report the right keys.
fn with_type(name: &str, keys: Json) -> Json {
    json!({"if": {"required": ["type"], "properties": {"type": {"const": name}}}, "then": keys})
}

fn typed(kind: Type) -> Json {
    let signature = kind.signature();
    let own = kind.keys().map(|key| (key.name(), key_schema(key)));
    let described = [("type", json!({"description": signature.meaning}))];
    let required = signature.required.iter().map(|key| key.name());
    let mut keys = constraint_keys(&required.collect_vec(), own.chain(described));
    if kind == Type::Table {
        keys["oneOf"] = json!([{"required": ["allowed"]}, {"required": ["forbidden"]}]);
    }
    with_type(signature.name, keys)
}

fn defined(definition: &Definition) -> Json {
    let parameters = definition.parameters.iter().map(String::as_str);
    let own = parameters.clone().map(|key| (key, reference("numbers")));
    let described = [("type", json!({"description": definition.meaning}))];
    with_type(
        &definition.name,
        constraint_keys(&parameters.collect_vec(), own.chain(described)),
    )
}

fn constraint() -> Json {
    let names = Type::ALL.iter().map(|kind| kind.name());
    let names = names.chain(built_ins().iter().map(|it| it.name.as_str()));
    let required = [(Key::Require.name(), key_schema(Key::Require))].into_iter();
    let untyped = json!({"if": {"not": {"required": ["type"]}}, "then": constraint_keys(&["require"], required)});
    let by_type = Type::ALL.iter().copied().map(typed);
    let by_type = by_type.chain(built_ins().iter().map(|it| defined(it)));
    json!({
        "type": "object",
        // A model's own definition may be a type too.
        "properties": {"type": any_of([json!({"enum": names.collect_vec()}), text()])},
        "not": {"required": ["if", "iff"]},
        "allOf": by_type.chain([untyped]).collect_vec(),
    })
}

fn top_level() -> Json {
    let size = or_expression(json!({"type": "integer", "minimum": 0}));
    let size_list = json!({"type": "array", "items": size, "minItems": 1});
    let sizes = any_of([size, size_list]);
    let values = reference("numbers");
    let int_array = record(&["domain"], json!({"size": sizes, "domain": values}));
    let set = record(&["ub"], json!({"size": sizes, "lb": values, "ub": values}));
    let sum = record(&["x"], json!({"x": values, "coeffs": values}));
    let ranks = json!({"type": "array", "items": reference("number"), "minItems": 1});
    let objective = any_of([
        reference("number"),
        sum,
        record(&["ranked"], json!({"ranked": ranks})),
    ]);
    let members =
        json!({"type": "array", "items": {"type": "string", "minLength": 1}, "uniqueItems": true});
    let body = any_of([reference("number"), json!({"type": "boolean"})]);
    let score = any_of([
        json!({"type": "integer"}),
        list_of(json!({"type": "integer"})),
    ]);
    let noted = record(
        &["expression"],
        json!({"expression": body, "meaning": text(), "example": text()}),
    );
    json!({
        "$schema": text(),
        "name": text(),
        "description": text(),
        "enums": by_name(members),
        "data": by_name(reference("data")),
        "ints": by_name(any_of([values, int_array])),
        "sets": by_name(set),
        "include": any_of([text(), list_of(text())]),
        "define": {"type": "object", "additionalProperties": any_of([body, noted])},
        "constraints": list_of(or_expression(reference("constraint"))),
        "minimize": objective,
        "maximize": objective,
        "hint": by_name(reference("hints")),
        "part": record(&[], json!({"all": {"type": "boolean"}, "best_known": score})),
    })
}

fn definitions() -> Json {
    json!({
        "name": {"type": "string", "pattern": "^[^0-9 .+-]"},
        "expression": {
            "type": "string",
            "description": "A name, a cell such as m[2,3], a slice such as m[2,*], an interval such as 1..4, or any other expression",
        },
        "number": or_expression(json!({"type": "integer"})),
        "numbers": any_of([reference("number"), list_of(reference("numbers"))]),
        "data": any_of([reference("number"), json!({"type": "boolean"}), list_of(reference("data"))]),
        "hints": any_of([reference("number"), json!({"type": "null"}), list_of(reference("hints"))]),
        "constraint": constraint(),
    })
}

pub(crate) fn schema() -> Json {
    let mut schema = record(&[], top_level());
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "rr2sat model".into();
    schema["not"] = json!({"required": ["minimize", "maximize"]});
    schema["definitions"] = definitions();
    schema
}
