//! Reads the JSON model format: declarations, constraints and the objective.

use itertools::Itertools;

use super::advice::{self, Doubt};
use super::json::{self, Document, Entry, Value, find};
use super::model_arguments::ArgumentReader;
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::model::{
    Constraint, Goal, MOST_DIMENSIONS, Model, Sort, Type, Values, describe_constraint,
};

const TOP_LEVEL: [&str; 9] = [
    "$schema",
    "name",
    "description",
    "ints",
    "sets",
    "constraints",
    "minimize",
    "maximize",
    "hint",
];

/// A generated model may repeat one slip thousands of times. Past this many, they are only counted.
const MOST_WARNINGS: usize = 5;

struct ModelReader<'a> {
    json: &'a Document<'a>,
    model: Model,
    entries_left: u64,
    /// About the variable, constraint or objective that is being read.
    doubts: Vec<Doubt>,
    unshown_warnings: usize,
}

pub(super) fn read(json: &Document, limits: Limits) -> Result<Model> {
    let what = "a model: an object with `ints`, `sets` and `constraints`";
    let top = json.record(&json.root, what, &TOP_LEVEL)?;
    let mut reader = ModelReader {
        json,
        model: Model::with_limits(limits),
        entries_left: limits.cells,
        doubts: Vec::new(),
        unshown_warnings: 0,
    };
    // The keys may come in any order, but the variables must be known before they are used.
    for entry in &top {
        let text = || json.text(entry.value, "a string");
        match entry.key {
            "name" => reader.model.name = Some(text()?.to_owned()),
            "description" => reader.model.description = Some(text()?.to_owned()),
            "ints" => reader.read_variables(entry.value, Sort::Int)?,
            "sets" => reader.read_variables(entry.value, Sort::Set)?,
            _ => {}
        }
    }
    if let Some(constraints) = find(&top, "constraints") {
        reader.read_constraints(constraints)?;
    }
    for entry in &top {
        if matches!(entry.key, "minimize" | "maximize") {
            reader.read_objective(entry)?;
        }
    }
    if let Some(hints) = find(&top, "hint") {
        reader.read_hints(hints)?;
    }
    Ok(reader.finish())
}

impl ModelReader<'_> {
    fn read_variables(&mut self, section: &Value, sort: Sort) -> Result<()> {
        let what = "an object with a key for each variable";
        for entry in self.json.object(section, what)? {
            let outcome = match sort {
                Sort::Int => self.declare_int(&entry),
                Sort::Set => self.declare_set(&entry),
            };
            let subject = || format!("variable `{}`", entry.key);
            self.conclude(outcome, subject, entry.offset)?;
            if let Some(declaration) = self.model.declarations.last_mut() {
                declaration.offset = Some(entry.offset);
            }
        }
        Ok(())
    }

    fn read_constraints(&mut self, list: &Value) -> Result<()> {
        let constraints = self.json.list(list, "a list of constraints")?;
        for (index, value) in constraints.iter().enumerate() {
            let outcome = self.post_constraint(value);
            self.conclude(outcome, || describe(index, value), json::offset(value))?;
        }
        Ok(())
    }

    fn read_objective(&mut self, entry: &Entry) -> Result<()> {
        if self.model.goal.is_some() {
            let error = Error::input("a model has `minimize` or `maximize`, not both");
            return Err(error.at(self.json.source, entry.offset));
        }
        let outcome = self.goal(entry).and_then(|goal| self.model.set_goal(goal));
        self.conclude(outcome, || entry.key.to_owned(), entry.offset)
    }

    fn read_hints(&mut self, section: &Value) -> Result<()> {
        for entry in self
            .json
            .object(section, "an object with values for some integers")?
        {
            let hints = self.arguments().hints(entry.key, entry.value);
            let outcome = hints.map(|hints| self.model.guidance.hints.extend(hints));
            self.conclude(
                outcome,
                || format!("hint for `{}`", entry.key),
                entry.offset,
            )?;
        }
        Ok(())
    }

    /// Ends one variable, constraint or objective. Its doubts become warnings or, if it has failed,
    /// part of the error, which they may well explain.
    fn conclude(
        &mut self,
        outcome: Result<()>,
        subject: impl Fn() -> String,
        offset: usize,
    ) -> Result<()> {
        let source = self.json.source;
        if let Err(mut error) = outcome {
            if let Some(doubt) = self.doubts.first() {
                error = error.advising(&doubt.message);
            }
            return Err(error.within(subject()).at(source, offset));
        }
        for doubt in self.doubts.drain(..) {
            if self.model.warnings.len() < MOST_WARNINGS {
                let warning = Error::input(doubt.message).within(subject());
                self.model.warnings.push(warning.at(source, doubt.offset));
            } else {
                self.unshown_warnings += 1;
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Model {
        if self.unshown_warnings > 0 {
            let message = format!("{} more not shown", self.unshown_warnings);
            self.model.warnings.push(Error::input(message));
        }
        self.model
    }

    fn declare_int(&mut self, entry: &Entry) -> Result<()> {
        let json = self.json;
        let (shape, domain) = if let Value::Object(_) = entry.value {
            let keys = json.record(entry.value, "an array", &["size", "domain"])?;
            let domain = json.required(&keys, "domain", entry.value)?;
            (shape(json, &keys)?, domain)
        } else {
            (Vec::new(), entry.value)
        };
        let domain = self.arguments().values(domain)?;
        self.model.int_array(entry.key, &shape, domain)?;
        Ok(())
    }

    fn declare_set(&mut self, entry: &Entry) -> Result<()> {
        let json = self.json;
        let what = r#"bounds such as {"lb": [1], "ub": "1..4"}"#;
        let keys = json.record(entry.value, what, &["size", "lb", "ub"])?;
        let lb = match find(&keys, "lb") {
            Some(lb) => self.arguments().values(lb)?,
            None => Values::default(),
        };
        let ub = json.required(&keys, "ub", entry.value)?;
        let ub = self.arguments().values(ub)?;
        let shape = shape(json, &keys)?;
        self.model.set_array(entry.key, &shape, lb, ub)?;
        Ok(())
    }

    fn post_constraint(&mut self, value: &Value) -> Result<()> {
        let json = self.json;
        let entries = json.object(value, "a constraint: an object with a `type`")?;
        let kind = constraint_type(json, &entries, value)?;
        let mut constraint = Constraint::with_room(kind, entries.len() - 1);
        constraint.offset = Some(json::offset(value));
        for entry in entries.iter().filter(|entry| entry.key != "type") {
            let Some(key) = kind.keys().find(|key| key.name() == entry.key) else {
                let known = kind.keys().map(|key| key.name()).collect_vec();
                return Err(json.unknown_key(entry, &entries, &known));
            };
            let argument = self.arguments().read(key, entry.value).map_err(|error| {
                advice::with_key_advice(error, kind, entry).within(format_args!("`{}`", entry.key))
            })?;
            constraint = constraint.with(key, argument);
        }
        let doubt = advice::pair_for_gcc_list(json, &entries, &constraint);
        self.doubts.extend(doubt);
        self.model.post(constraint)
    }

    fn goal(&mut self, entry: &Entry) -> Result<Goal> {
        let json = self.json;
        let maximize = entry.key == "maximize";
        if !matches!(entry.value, Value::Object(_)) {
            let x = self
                .arguments()
                .int(entry.value)
                .map_err(|error| advice::objective(json, &self.model, entry).unwrap_or(error))?;
            let terms = vec![(1, x)];
            return Ok(Goal { maximize, terms });
        }
        let keys = json.record(entry.value, "an objective", &["x", "coeffs"])?;
        let x = json.required(&keys, "x", entry.value)?;
        let x = self.arguments().list(x)?;
        let coefficients = match find(&keys, "coeffs") {
            Some(coeffs) => self.arguments().factors(coeffs)?,
            None => vec![1; x.len()],
        };
        if coefficients.len() != x.len() {
            return Err(Error::input(format!(
                "`x` and `coeffs` must have one length, but have {} and {} entries",
                x.len(),
                coefficients.len()
            )));
        }
        let terms = coefficients.into_iter().zip(x).collect();
        Ok(Goal { maximize, terms })
    }

    fn arguments(&mut self) -> ArgumentReader<'_> {
        ArgumentReader {
            json: self.json,
            model: &self.model,
            entries_left: &mut self.entries_left,
            doubts: &mut self.doubts,
        }
    }
}

/// Empty for a single variable.
fn shape(json: &Document, keys: &[Entry]) -> Result<Vec<usize>> {
    let size = |value: &Value| {
        usize::try_from(json.integer(value)?)
            .map_err(|_| json.expected(value, "a `size` that is not negative"))
    };
    let Some(value) = find(keys, "size") else {
        return Ok(Vec::new());
    };
    let Value::Array(sizes) = value else {
        return Ok(vec![size(value)?]);
    };
    if !(1..=MOST_DIMENSIONS).contains(&sizes.elements.len()) {
        let message = format!("`size` lists from 1 to {MOST_DIMENSIONS} sizes");
        return Err(json.error(value, message));
    }
    sizes.elements.iter().map(size).collect()
}

fn constraint_type(json: &Document, entries: &[Entry], constraint: &Value) -> Result<Type> {
    if find(entries, "type").is_none()
        && let Some(entry) = entries.iter().find(|entry| advice::means_type(entry.key))
    {
        let message = format!("unknown key `{}`; did you mean `type`?", entry.key);
        return Err(Error::input(message).at(json.source, entry.offset));
    }
    let value = json.required(entries, "type", constraint)?;
    let name = json.text(value, "the name of a constraint type")?;
    advice::type_named(name).map_err(|error| error.at(json.source, json::offset(value)))
}

/// As much as can be told of a constraint that may be malformed.
fn describe(index: usize, value: &Value) -> String {
    let text = |key| Some(&*value.as_object()?.get_string(key)?.value);
    describe_constraint(index, text("type").and_then(Type::named), text("name"))
}
