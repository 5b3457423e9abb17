//! FlatZinc JSON, as MiniZinc 2.8 and later write it.

use rustc_hash::FxHashMap;

use super::annotations::Annotation;
use super::builder::{EMPTY_INDEX_SET, IndexSet, ModelBuilder, VarType};
use super::call;
use super::expr::Expr;
use crate::error::Result;
use crate::format::json::{Document, Entry, Value, find, offset};
use crate::limits::Limits;
use crate::model::{Constraint, Model, Type, Values};

const SECTIONS: [&str; 6] = [
    "variables",
    "arrays",
    "constraints",
    "output",
    "solve",
    "version",
];

/// Whether the document is FlatZinc, and not a model in our own format.
pub(crate) fn is_json(json: &Document) -> bool {
    let has = |key| field(&json.root, key).is_some();
    has("solve") && !has("ints") && !has("sets")
}

pub(crate) fn read_json(json: &Document, limits: Limits) -> Result<Model> {
    let sections = json.record(&json.root, "FlatZinc", &SECTIONS)?;
    let entries_of = |key| match find(&sections, key) {
        Some(section) => json.object(section, "an object with a key for each name"),
        None => Ok(Vec::new()),
    };
    let items_of = |key| match find(&sections, key) {
        Some(section) => json.list(section, "a list"),
        None => Ok(&[][..]),
    };
    let mut reader = FlatZincJsonReader {
        json,
        builder: ModelBuilder::new(limits),
        index_sets: FxHashMap::default(),
    };
    for entry in in_order_of_need(entries_of("variables")?) {
        reader.item(entry.value, |reader| reader.variable(&entry))?;
    }
    for entry in entries_of("arrays")? {
        reader.item(entry.value, |reader| reader.array(&entry))?;
    }
    for value in items_of("constraints")? {
        reader.item(value, |reader| reader.constraint(value))?;
    }
    for value in items_of("output")? {
        reader.item(value, |reader| reader.output(value))?;
    }
    reader.solve(json.required(&sections, "solve", &json.root)?)
}

/// The keys of an object have no order, so a variable's `rhs` may name one that is written after
/// it. This puts each variable after the one that it names.
fn in_order_of_need(variables: Vec<Entry>) -> Vec<Entry> {
    let (aliases, mut ordered): (Vec<Entry>, Vec<Entry>) = variables
        .into_iter()
        .partition(|entry| field(entry.value, "rhs").is_some());
    let mut unplaced: FxHashMap<&str, Entry> =
        aliases.iter().map(|&alias| (alias.key, alias)).collect();
    for alias in &aliases {
        let mut chain = Vec::new();
        let mut name = alias.key;
        while let Some(link) = unplaced.remove(name) {
            chain.push(link);
            match field(link.value, "rhs") {
                Some(Value::StringLit(next)) => name = &next.value,
                _ => break,
            }
        }
        ordered.extend(chain.into_iter().rev());
    }
    ordered
}

/// `None` too if the value is no object.
fn field<'v>(value: &'v Value<'v>, key: &str) -> Option<&'v Value<'v>> {
    Some(&value.as_object()?.get(key)?.value)
}

struct FlatZincJsonReader<'a> {
    json: &'a Document<'a>,
    builder: ModelBuilder,
    /// For each array that has an `output_array` annotation.
    index_sets: FxHashMap<String, Vec<IndexSet>>,
}

impl FlatZincJsonReader<'_> {
    /// Runs `read`, and places at `value` whatever it adds to the model, or its error.
    fn item(&mut self, value: &Value, read: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.builder.offset = offset(value);
        read(self).map_err(|error| error.at(self.json.source, offset(value)))
    }

    fn variable(&mut self, entry: &Entry) -> Result<()> {
        let json = self.json;
        let keys = json.object(entry.value, "a variable")?;
        let domain = match find(&keys, "domain") {
            Some(ranges) => Some(self.ranges(ranges)?),
            None => None,
        };
        let kind = self.var_type(json.required(&keys, "type", entry.value)?, domain.as_ref())?;
        let variable = match find(&keys, "rhs") {
            Some(given) => {
                let value = self.builder.hold_to_type(&self.expression(given)?, &kind)?;
                self.builder.bind(entry.key, value)?
            }
            None => self.builder.new_variable(entry.key, &kind)?,
        };
        // Unlike the text, JSON can give a Boolean a domain.
        if let Expr::Bool(flag) = variable
            && let Some(domain) = domain
        {
            let in_domain = Constraint::new(Type::Member).value(flag).s(domain.set()?);
            self.builder.post(in_domain)?;
        }
        Ok(())
    }

    fn var_type(&self, name: &Value, domain: Option<&Expr>) -> Result<VarType> {
        Ok(match (self.json.text(name, "a type")?, domain) {
            ("bool", _) => VarType::Bool,
            ("int", Some(domain)) => VarType::Int(domain.values()?),
            ("int", None) => VarType::UnboundedInt(None),
            ("set of int", Some(ub)) => VarType::Set(Some(ub.values()?)),
            ("set of int", None) => VarType::Set(None),
            // An empty domain makes the model unsatisfiable, whatever its type.
            ("float", Some(set @ Expr::Set(_))) if set.values()?.is_empty() => {
                VarType::Int(Values::default())
            }
            ("float", _) => VarType::Float {
                has_domain: domain.is_some(),
            },
            _ => return Err(self.json.expected(name, r#""bool", "int" or "set of int""#)),
        })
    }

    fn array(&mut self, entry: &Entry) -> Result<()> {
        let keys = self.json.object(entry.value, "an array")?;
        let items = self.expression(self.json.required(&keys, "a", entry.value)?)?;
        if let Some(sets) = output_array_argument(entry.value) {
            let mut index_sets = Vec::new();
            for set in self.expression(sets)?.items()? {
                index_sets.push(set.values()?.bounds().unwrap_or(EMPTY_INDEX_SET));
            }
            self.index_sets.insert(entry.key.into(), index_sets);
        }
        self.builder.bind(entry.key, items)?;
        Ok(())
    }

    fn constraint(&mut self, value: &Value) -> Result<()> {
        let json = self.json;
        let keys = json.object(value, "a constraint")?;
        let id = json.required(&keys, "id", value)?;
        let name = json.text(id, "the name of a predicate")?;
        let arguments = json.list(json.required(&keys, "args", value)?, "a list of arguments")?;
        let arguments = self.expressions(arguments)?;
        call::post(&mut self.builder, name, &arguments)
    }

    fn output(&mut self, name: &Value) -> Result<()> {
        let name = self.json.text(name, "a name")?;
        let value = self.builder.look_up(name)?;
        let index_sets = self.index_sets.get(name).cloned();
        self.builder.output(name, &value, index_sets)
    }

    fn solve(mut self, solve: &Value) -> Result<Model> {
        let json = self.json;
        let keys = json.object(solve, "an object with a `method`")?;
        let objective = match find(&keys, "objective") {
            Some(objective) => Some(self.expression(objective)?),
            None => None,
        };
        if let Some(annotations) = find(&keys, "ann") {
            let annotations = self.annotation(annotations);
            self.builder.heed(&annotations);
        }
        let method = json.text(json.required(&keys, "method", solve)?, "a method")?;
        self.builder
            .finish(method, objective)
            .map_err(|error| error.at(json.source, offset(solve)))
    }

    fn annotation(&self, value: &Value) -> Annotation {
        let each = |items: &[Value]| items.iter().map(|item| self.annotation(item)).collect();
        match (value, field(value, "id"), field(value, "args")) {
            (Value::Array(items), ..) => Annotation::List(each(&items.elements)),
            (Value::StringLit(name), ..) if !self.builder.knows(&name.value) => {
                Annotation::Call(name.value.to_string(), Vec::new())
            }
            (_, Some(Value::StringLit(name)), Some(Value::Array(arguments))) => {
                Annotation::Call(name.value.to_string(), each(&arguments.elements))
            }
            _ => self
                .expression(value)
                .map_or(Annotation::Other, Annotation::Value),
        }
    }

    fn expressions(&self, values: &[Value]) -> Result<Vec<Expr>> {
        values.iter().map(|value| self.expression(value)).collect()
    }

    fn expression(&self, value: &Value) -> Result<Expr> {
        match value {
            Value::NumberLit(_) | Value::BooleanLit(_) => self.scalar(value),
            Value::StringLit(name) => self
                .builder
                .look_up(&name.value)
                .map_err(|error| error.at(self.json.source, offset(value))),
            Value::Array(items) => Ok(Expr::Array(self.expressions(&items.elements)?.into())),
            _ => match field(value, "set") {
                Some(ranges) => self.ranges(ranges),
                None => Err(self.json.expected(value, "a value or a name")),
            },
        }
    }

    /// A number or a Boolean. JSON does not tell `2.0` from `2`, so both are integers.
    fn scalar(&self, value: &Value) -> Result<Expr> {
        match (value, self.json.integer(value)) {
            (Value::BooleanLit(flag), _) => Ok(Expr::constant_bool(flag.value)),
            (_, Ok(whole)) => Ok(Expr::Int(whole.into())),
            (Value::NumberLit(number), _) if number.value.contains(['.', 'e', 'E']) => {
                Ok(Expr::Float)
            }
            (_, Err(error)) => Err(error),
        }
    }

    /// A set, written as a list of ranges.
    fn ranges(&self, value: &Value) -> Result<Expr> {
        const RANGE: &str = "a range: a list of its two ends";
        let mut intervals = Vec::new();
        for range in self.json.list(value, "a list of ranges")? {
            let [low, high] = self.json.list(range, RANGE)? else {
                return Err(self.json.expected(range, RANGE));
            };
            match (self.scalar(low)?, self.scalar(high)?) {
                (Expr::Float, _) | (_, Expr::Float) => {
                    if self.float(low)? <= self.float(high)? {
                        return Ok(Expr::Float);
                    }
                }
                (low, high) => intervals.push((low.constant()?, high.constant()?)),
            }
        }
        Ok(Expr::constant_set(Values::from_intervals(intervals)))
    }

    fn float(&self, value: &Value) -> Result<f64> {
        if let Value::NumberLit(number) = value
            && let Ok(float) = number.value.parse()
        {
            return Ok(float);
        }
        Err(self.json.expected(value, "a number"))
    }
}

/// The list of index sets, if the array has an `output_array` annotation.
fn output_array_argument<'v>(array: &'v Value<'v>) -> Option<&'v Value<'v>> {
    for annotation in &field(array, "ann")?.as_array()?.elements {
        if let Some(Value::StringLit(id)) = field(annotation, "id")
            && id.value == "output_array"
        {
            return field(annotation, "args")?.as_array()?.elements.first();
        }
    }
    None
}
