//! FlatZinc JSON, as MiniZinc 2.8 and later write it.

use super::builder::{Builder, Expr, VarType, no_floats};
use super::predicates;
use crate::error::Result;
use crate::format::json::{Document, Entry, Value, find, offset};
use crate::limits::Limits;
use crate::model::{IntArg, Model, SetArg, Values};

pub(crate) fn is_json(json: &Document) -> bool {
    json.root.as_object().is_some_and(|top| {
        top.get("solve").is_some() && top.get("ints").is_none() && top.get("sets").is_none()
    })
}

pub(crate) fn read_json(json: &Document, limits: Limits) -> Result<Model> {
    let top = json.record(
        &json.root,
        "FlatZinc",
        &[
            "variables",
            "arrays",
            "constraints",
            "output",
            "solve",
            "version",
        ],
    )?;
    let mut reader = Reader {
        json,
        builder: Builder::new(limits),
    };
    let named = |key| {
        find(&top, key).map_or(Ok(Vec::new()), |section| {
            json.object(section, "an object with a key for each name")
        })
    };
    let listed = |key| find(&top, key).map_or(Ok(&[][..]), |section| json.list(section, "a list"));

    // A variable may be given the value of one that is written after it.
    let (aliases, plain): (Vec<Entry>, Vec<Entry>) =
        named("variables")?.into_iter().partition(|entry| {
            entry
                .value
                .as_object()
                .is_some_and(|keys| keys.get("rhs").is_some())
        });
    plain
        .iter()
        .chain(&aliases)
        .try_for_each(|entry| reader.item(entry.value, |reader| reader.variable(entry)))?;
    let arrays = named("arrays")?;
    for entry in &arrays {
        reader.item(entry.value, |reader| {
            let items = reader.expression(json.required(
                &json.object(entry.value, "an array")?,
                "a",
                entry.value,
            )?)?;
            reader.builder.bind(entry.key, items)
        })?;
    }
    listed("constraints")?
        .iter()
        .try_for_each(|value| reader.item(value, |reader| reader.constraint(value)))?;
    for value in listed("output")? {
        reader.item(value, |reader| {
            let name = json.text(value, "a name")?;
            let index_sets = find(&arrays, name)
                .map(|array| reader.index_sets(array))
                .transpose()?
                .flatten();
            reader
                .builder
                .output(name, &reader.builder.look_up(name)?, index_sets)
        })?;
    }
    let solve = json.required(&top, "solve", &json.root)?;
    let keys = json.object(solve, "an object with a `method`")?;
    let objective = find(&keys, "objective")
        .map(|value| reader.expression(value))
        .transpose()?;
    let method = json.text(json.required(&keys, "method", solve)?, "a method")?;
    reader
        .builder
        .finish(method, objective)
        .map_err(|error| error.at(json.source, offset(solve)))
}

struct Reader<'a> {
    json: &'a Document<'a>,
    builder: Builder,
}

impl Reader<'_> {
    fn item(&mut self, value: &Value, read: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.builder.offset = offset(value);
        read(self).map_err(|error| error.at(self.json.source, offset(value)))
    }

    fn variable(&mut self, entry: &Entry) -> Result<()> {
        let json = self.json;
        let keys = json.object(entry.value, "a variable")?;
        let domain = || {
            find(&keys, "domain")
                .map(|ranges| self.ranges(ranges))
                .transpose()
        };
        let type_value = json.required(&keys, "type", entry.value)?;
        let kind = match json.text(type_value, "a type")? {
            "bool" => VarType::Bool,
            "int" => VarType::Int(domain()?),
            "set of int" => VarType::Set(domain()?),
            "float" => return Err(no_floats()),
            _ => return Err(json.expected(type_value, r#""bool", "int" or "set of int""#)),
        };
        let given = find(&keys, "rhs")
            .map(|value| self.expression(value))
            .transpose()?;
        let variable = self.builder.variable(entry.key, &kind, given)?;
        self.builder.bind(entry.key, variable)
    }

    fn constraint(&mut self, value: &Value) -> Result<()> {
        let json = self.json;
        let keys = json.object(value, "a constraint")?;
        let name = json.text(
            json.required(&keys, "id", value)?,
            "the name of a predicate",
        )?;
        let arguments = json.list(json.required(&keys, "args", value)?, "a list of arguments")?;
        let arguments = arguments
            .iter()
            .map(|argument| self.expression(argument))
            .collect::<Result<Vec<_>>>()?;
        predicates::post(&mut self.builder, name, &arguments)
    }

    /// Those that an `output_array` annotation gives, if there is one.
    fn index_sets(&self, array: &Value) -> Result<Option<Vec<(i64, i64)>>> {
        let annotations = array
            .as_object()
            .and_then(|keys| keys.get_array("ann"))
            .into_iter()
            .flat_map(|list| &list.elements);
        let mut calls = annotations.filter_map(Value::as_object).filter(|call| {
            call.get_string("id")
                .is_some_and(|id| id.value == "output_array")
        });
        let Some(sets) = calls
            .next()
            .and_then(|call| call.get_array("args")?.elements.first())
        else {
            return Ok(None);
        };
        self.expression(sets)?
            .items()?
            .iter()
            .map(|set| Ok(set.values()?.bounds().unwrap_or((1, 0))))
            .collect::<Result<_>>()
            .map(Some)
    }

    fn ranges(&self, value: &Value) -> Result<Values> {
        let what = "a range: a list of its two ends";
        let range = |range| match self.json.list(range, what)? {
            [low, high] => Ok((self.json.integer(low)?, self.json.integer(high)?)),
            _ => Err(self.json.expected(range, what)),
        };
        Ok(Values::from_intervals(
            self.json
                .list(value, "a list of ranges")?
                .iter()
                .map(range)
                .collect::<Result<Vec<_>>>()?,
        ))
    }

    fn expression(&self, value: &Value) -> Result<Expr> {
        match value {
            Value::NumberLit(number) if number.value.contains(['.', 'e', 'E']) => Ok(self
                .json
                .integer(value)
                .map_or(Expr::Float, |whole| Expr::Int(whole.into()))),
            Value::NumberLit(_) => Ok(Expr::Int(self.json.integer(value)?.into())),
            Value::BooleanLit(flag) => Ok(Expr::Bool(IntArg::Constant(flag.value.into()))),
            Value::StringLit(name) => self
                .builder
                .look_up(&name.value)
                .map_err(|error| error.at(self.json.source, offset(value))),
            Value::Array(items) => Ok(Expr::Array(
                items
                    .elements
                    .iter()
                    .map(|item| self.expression(item))
                    .collect::<Result<_>>()?,
            )),
            _ => {
                let ranges = value
                    .as_object()
                    .and_then(|keys| keys.get("set"))
                    .ok_or_else(|| self.json.expected(value, "a value or a name"))?;
                Ok(Expr::Set(SetArg::Constant(self.ranges(&ranges.value)?)))
            }
        }
    }
}
