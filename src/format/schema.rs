//! The JSON Schema of the model format, made from the table of types.

use itertools::Itertools;
use serde_json::{Map, Value as Json, json};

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

fn key_schema(key: Key) -> Json {
    if matches!(key, Key::Weight | Key::Window) {
        return json!({"type": "integer", "minimum": 1});
    }
    match key.shape() {
        Shape::Int => reference("int"),
        Shape::List => reference("list"),
        Shape::Set => any_of([reference("name"), reference("values")]),
        Shape::Values | Shape::Integers => reference("values"),
        Shape::Integer => json!({"type": "integer"}),
        Shape::Counts => reference("counts"),
        Shape::Rows => list_of(list_of(any_of([
            json!({"type": "integer"}),
            json!({"const": "*"}),
        ]))),
        Shape::Op => json!({"enum": Op::SYMBOLS.map(|(symbol, _)| symbol)}),
        Shape::Flag => json!({"type": "boolean"}),
        Shape::Text => json!({"type": "string"}),
    }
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

/// An object with a key for each variable.
fn variables(declaration: Json) -> Json {
    json!({
        "type": "object",
        "propertyNames": reference("name"),
        "additionalProperties": declaration,
    })
}

/// A condition on `type`, rather than one choice among many, so that editors report the right keys.
fn constraint(kind: Type) -> Json {
    let signature = kind.signature();
    let mut properties = Map::new();
    properties.insert("type".into(), json!({"description": signature.meaning}));
    for key in kind.keys() {
        properties.insert(key.name().into(), key_schema(key));
    }
    let required = signature.required.iter().map(|key| key.name());
    let mut keys = record(&required.collect_vec(), properties.into());
    if kind == Type::Table {
        keys["oneOf"] = json!([{"required": ["allowed"]}, {"required": ["forbidden"]}]);
    }
    json!({"if": {"properties": {"type": {"const": signature.name}}}, "then": keys})
}

fn top_level() -> Json {
    let size = json!({"type": "integer", "minimum": 0});
    let size_list = json!({"type": "array", "items": size, "minItems": 1});
    let sizes = any_of([size, size_list]);
    let values = reference("values");
    let int_array = record(&["domain"], json!({"size": sizes, "domain": values}));
    let set = record(&["ub"], json!({"size": sizes, "lb": values, "ub": values}));
    let sum = record(&["x"], json!({"x": reference("list"), "coeffs": values}));
    let objective = any_of([reference("int"), sum]);
    json!({
        "$schema": {"type": "string"},
        "name": {"type": "string"},
        "description": {"type": "string"},
        "ints": variables(any_of([values, int_array])),
        "sets": variables(set),
        "constraints": list_of(reference("constraint")),
        "minimize": objective,
        "maximize": objective,
        "hint": variables(reference("hints")),
    })
}

fn definitions() -> Json {
    let integer = || json!({"type": "integer"});
    let type_names = Type::ALL.iter().map(|kind| kind.name()).collect_vec();
    json!({
        "name": {
            "type": "string",
            "pattern": "^[^0-9 .+-]",
            "description": "A variable, a cell such as m[2,3], or a slice such as m[2,*]",
        },
        "interval": {"type": "string", "pattern": "^ *-?[0-9]+ *\\.\\. *-?[0-9]+ *$"},
        "values": any_of([integer(), reference("interval"), list_of(reference("values"))]),
        "int": any_of([integer(), reference("name")]),
        "list": any_of([reference("int"), list_of(reference("list"))]),
        "hints": any_of([integer(), json!({"type": "null"}), list_of(reference("hints"))]),
        "counts": any_of([reference("int"), reference("interval"), list_of(reference("counts"))]),
        "constraint": {
            "type": "object",
            "required": ["type"],
            "properties": {"type": {"enum": type_names}},
            "not": {"required": ["if", "iff"]},
            "allOf": Type::ALL.iter().copied().map(constraint).collect_vec(),
        },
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
