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

fn key_schema(key: Key) -> Json {
    match key.shape() {
        _ if key == Key::Weight => json!({"type": "integer", "minimum": 1}),
        Shape::Int => reference("int"),
        Shape::List => reference("list"),
        Shape::Set => json!({"anyOf": [reference("name"), reference("values")]}),
        Shape::Values | Shape::Integers => reference("values"),
        Shape::Integer => json!({"type": "integer"}),
        Shape::Counts => reference("counts"),
        Shape::Rows => list_of(list_of(json!({"type": "integer"}))),
        Shape::Op => json!({"enum": Op::SYMBOLS.map(|op| op.0)}),
        Shape::Flag => json!({"type": "boolean"}),
        Shape::Text => json!({"type": "string"}),
    }
}

fn record(required: &[&str], properties: Json) -> Json {
    json!({"type": "object", "required": required, "properties": properties, "additionalProperties": false})
}

fn constraint(kind: Type) -> Json {
    let signature = kind.signature();
    let mut properties =
        Map::from_iter([("type".into(), json!({"description": signature.meaning}))]);
    properties.extend(kind.keys().map(|key| (key.name().into(), key_schema(key))));
    let mut keys = record(
        &signature
            .required
            .iter()
            .map(|key| key.name())
            .collect_vec(),
        properties.into(),
    );
    if kind == Type::Table {
        keys["oneOf"] = json!([{"required": ["allowed"]}, {"required": ["forbidden"]}]);
    }
    json!({"if": {"properties": {"type": {"const": signature.name}}}, "then": keys})
}

pub(crate) fn schema() -> Json {
    let size = json!({"type": "integer", "minimum": 0});
    let sizes = json!({"anyOf": [size, {"type": "array", "items": size, "minItems": 1}]});
    let int_array = record(
        &["domain"],
        json!({"size": sizes, "domain": reference("values")}),
    );
    let set = record(
        &["ub"],
        json!({"size": sizes, "lb": reference("values"), "ub": reference("values")}),
    );
    let objective = json!({"anyOf": [reference("int"), record(&["x"], json!({"x": reference("list"), "coeffs": reference("values")}))]});
    let mut schema = record(
        &[],
        json!({
            "$schema": {"type": "string"},
            "name": {"type": "string"},
            "description": {"type": "string"},
            "ints": {"type": "object", "propertyNames": reference("name"), "additionalProperties": {"anyOf": [reference("values"), int_array]}},
            "sets": {"type": "object", "propertyNames": reference("name"), "additionalProperties": set},
            "constraints": list_of(reference("constraint")),
            "minimize": objective,
            "maximize": objective,
        }),
    );
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "rr2sat model".into();
    schema["not"] = json!({"required": ["minimize", "maximize"]});
    schema["definitions"] = json!({
        "name": {"type": "string", "pattern": "^[^0-9 .+-]", "description": "A variable, a cell such as m[2,3], or a slice such as m[2,*]"},
        "interval": {"type": "string", "pattern": "^ *-?[0-9]+ *\\.\\. *-?[0-9]+ *$"},
        "values": {"anyOf": [{"type": "integer"}, reference("interval"), list_of(reference("values"))]},
        "int": {"anyOf": [{"type": "integer"}, reference("name")]},
        "list": {"anyOf": [reference("int"), list_of(reference("list"))]},
        "counts": {"anyOf": [reference("int"), reference("interval"), list_of(reference("counts"))]},
        "constraint": {
            "type": "object",
            "required": ["type"],
            "properties": {"type": {"enum": Type::ALL.iter().map(|kind| kind.name()).collect_vec()}},
            "not": {"required": ["if", "iff"]},
            "allOf": Type::ALL.iter().copied().map(constraint).collect_vec(),
        },
    });
    schema
}
