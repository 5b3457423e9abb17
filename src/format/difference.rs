//! The result of comparing two constraints: as text, as JSON, and as a model.

use itertools::Itertools;
use serde_json::{Map, Value as Json, json};

use super::advice::Callee;
use super::json::quoted;
use super::model_lines;
use crate::language::{Value, quoted_name};
use crate::model::{Entry, Model, Number, SetTerm, Subject};

/// Two constraints, of which just one holds on these constant arguments.
pub(crate) struct Disagreement<'a> {
    pub holding: &'a Callee,
    pub failing: &'a Callee,
    pub parameters: Vec<&'a str>,
    pub arguments: &'a [Value],
}

impl Disagreement<'_> {
    pub fn text(&self) -> String {
        let named = self.parameters.iter().zip(self.arguments);
        let named = named.map(|(name, value)| format!("{name} = {}", literal(value)));
        format!(
            "They differ for {}:\n  {} holds\n  {} does not\n",
            named.format(", "),
            self.call(self.holding),
            self.call(self.failing)
        )
    }

    pub fn json(&self) -> Json {
        let named = self.parameters.iter().zip(self.arguments);
        let arguments: Map<_, _> = named
            .map(|(name, it)| (name.to_string(), as_json(it)))
            .collect();
        json!({"arguments": arguments, "holds": self.holding.name(), "fails": self.failing.name()})
    }

    /// The two calls, with the definitions of `file`.
    pub fn model(&self, file: &Model) -> String {
        let mut model = file.restricted_to([]);
        model.written.data = file.written.data.clone();
        model.written.definitions = file.written.definitions.clone();
        // The writer repeats an entry's text, whatever it expands to.
        for (position, callee) in [self.holding, self.failing].into_iter().enumerate() {
            model.written.entries.push(Entry {
                position,
                constraints: 0..0,
                json: Some(quoted(&self.call(callee))),
                subject: Subject::Type(callee.name().to_owned()),
                looped: None,
            });
        }
        model_lines(&model)
    }

    fn call(&self, callee: &Callee) -> String {
        let arguments = self.arguments.iter().map(literal).format(", ");
        format!("{}({arguments})", quoted_name(callee.name()))
    }
}

fn literal(value: &Value) -> String {
    match value {
        Value::Set(SetTerm::Constant(members), _) => members.to_string(),
        Value::List(list) => format!("[{}]", list.items.iter().map(literal).format(", ")),
        Value::Op(op) => op.symbol().to_owned(),
        other => as_json(other).to_string(),
    }
}

fn as_json(value: &Value) -> Json {
    match value {
        Value::Number(Number::Constant(number), _) => (*number).into(),
        Value::Set(SetTerm::Constant(members), _) => members.iter().collect(),
        Value::List(list) => list.items.iter().map(as_json).collect(),
        Value::Op(op) => op.symbol().into(),
        _ => Json::Null,
    }
}
