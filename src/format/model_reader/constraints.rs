//! The entries of `constraints`: typed objects, expressions, and loops of either.

use std::sync::Arc;

use itertools::Itertools;

use super::operands::{Operand, shaped};
use super::plain::{plain_type, read_early};
use super::{File, ModelReader};
use crate::error::{Error, Result};
use crate::format::advice::{self, Callee};
use crate::format::json::{self, Document, Entry, Value as Json, compact, find};
use crate::language::{CallBuilder, Definition, Expander, Pace, Parser, Template, Value};
use crate::model::{
    self, Argument, Constraint, Key, Label, Loop, Subject, Truth, TruthForm, Type,
    describe_constraint, filled_name,
};

/// A report quotes no more of an expression than this.
const QUOTED_CHARACTERS: usize = 60;

/// An entry, parsed. It gives one constraint for each binding.
struct Pattern {
    body: Body,
    /// `if` or `iff`.
    guard: Option<(Key, Operand)>,
    weight: Option<Operand>,
    name: Option<Template>,
}

enum Body {
    Expression(Operand),
    Typed(Type, Vec<(Key, Operand)>),
    Defined(Arc<Definition>, Vec<Operand>),
}

impl ModelReader<'_> {
    pub(super) fn read_constraints(&mut self, list: &Json) -> Result<()> {
        let entries = self.file.json.list(list, "a list of constraints")?;
        self.model.reserve(0, entries.len());
        let first = self.model.position_of(self.model.constraints.len());
        let mut early = read_early(self.file, self.names(), entries, self.entries_left);
        for (position, entry) in (first..).zip(entries) {
            let early = early.next().flatten();
            let outcome = match early.filter(|it| it.entries <= self.entries_left) {
                Some(early) => {
                    self.entries_left -= early.entries;
                    self.model.post(early.constraint)
                }
                None => self.read_entry(position, entry),
            };
            self.conclude(outcome, || describe(position, entry), json::offset(entry))?;
        }
        Ok(())
    }

    pub(super) fn read_entry(&mut self, position: usize, entry: &Json) -> Result<()> {
        let json = self.file.json;
        if let Json::StringLit(_) = entry {
            return self.read_pattern(position, entry, &[], None);
        }
        let what = "a constraint: an expression, or an object with `type` or `require`";
        let keys = json.object(entry, what)?;
        if let (None, Some(_)) = (find(&keys, "type"), find(&keys, "require")) {
            return self.read_pattern(position, entry, &keys, None);
        }
        if let Some(kind) = plain_type(self.file, self.names(), &keys) {
            let constraint = self.arguments().constraint(kind, &keys, entry)?;
            return self.model.post(constraint);
        }
        let callee = self.callee(&keys, entry)?;
        self.read_pattern(position, entry, &keys, Some(callee))
    }

    fn callee(&self, keys: &[Entry], entry: &Json) -> Result<Callee> {
        let json = self.file.json;
        let Some(value) = find(keys, "type") else {
            return Err(missing_type(json, keys, entry));
        };
        let name = json.text(value, "the name of a constraint type")?;
        advice::callee_named(name, &self.scope)
            .map_err(|error| error.at(json.source, json::offset(value)))
    }

    /// With no `callee` it is an expression.
    fn read_pattern(
        &mut self,
        position: usize,
        entry: &Json,
        keys: &[Entry],
        callee: Option<Callee>,
    ) -> Result<()> {
        let file = self.file;
        check_keys(file.json, keys, callee.as_ref())?;
        let clauses = match find(keys, "for") {
            Some(text) => Some(self.parser(text, &[])?.whole_loop()?),
            None => None,
        };
        let variables = clauses.as_ref().map_or(Vec::new(), |it| it.variables());
        let pattern = self.pattern(entry, keys, callee.as_ref(), &variables)?;
        let mut looped = Loop {
            variables,
            name_parts: (pattern.name.as_ref()).map_or(Vec::new(), |name| name.parts.clone()),
            labels: Vec::new(),
        };

        let start = self.model.constraints.len();
        match &clauses {
            Some(clauses) => {
                let bindings = self.expander().bindings(clauses)?;
                let bindings = bindings.chunks(looped.variables.len());
                let mut pace = Pace::start(&self.budget, bindings.len() as u128)?;
                for binding in bindings {
                    self.post_pattern(&pattern, binding, &mut looped, entry)
                        .and_then(|()| pace.end_round(&mut self.budget))
                        .map_err(|error| {
                            let variables = looped.variables.iter().map(String::as_str);
                            self.expander().in_binding(error, variables, binding)
                        })?;
                }
            }
            None => self.post_pattern(&pattern, &[], &mut looped, entry)?,
        }
        self.model.written.entries.push(model::Entry {
            position,
            constraints: start..self.model.constraints.len(),
            json: Some(compact(entry)),
            subject: subject(find(keys, "require").unwrap_or(entry), callee),
            looped: clauses.map(|_| looped.into()),
        });
        Ok(())
    }

    fn parser<'p>(&'p self, text: &'p Json, locals: &[String]) -> Result<Parser<'p>> {
        let place = self.file.place(text);
        let text = self.file.json.text(text, "a string")?;
        Ok(Parser::new(self.names(), text, place, locals))
    }

    fn pattern(
        &self,
        entry: &Json,
        keys: &[Entry],
        callee: Option<&Callee>,
        locals: &[String],
    ) -> Result<Pattern> {
        let json = self.file.json;
        let operand = |key: &str, value: &Json| {
            Operand::parse(self.file, self.names(), locals, value)
                .map_err(|error| error.within(format_args!("`{key}`")))
        };
        let optional = |key: Key| {
            let parsed = find(keys, key.name()).map(|value| operand(key.name(), value));
            Ok(parsed.transpose()?.map(|operand| (key, operand)))
        };
        let body = match callee {
            None => {
                let text = find(keys, "require").unwrap_or(entry);
                Body::Expression(Operand::parse(self.file, self.names(), locals, text)?)
            }
            Some(Callee::Type(kind)) => {
                let own = kind.keys().filter(|key| !Key::COMMON.contains(key));
                let arguments = own.filter_map(|key| optional(key).transpose());
                Body::Typed(*kind, arguments.collect::<Result<_>>()?)
            }
            Some(Callee::Defined(definition)) => {
                let parameters = definition.parameters.iter();
                let arguments =
                    parameters.map(|key| operand(key, json.required(keys, key, entry)?));
                Body::Defined(definition.clone(), arguments.collect::<Result<_>>()?)
            }
        };
        let guard = match (optional(Key::If)?, optional(Key::Iff)?) {
            (Some(_), Some(_)) => {
                return Err(Error::input("a constraint has `if` or `iff`, not both"));
            }
            (one, other) => one.or(other),
        };
        let name = match find(keys, "name") {
            Some(text) if locals.is_empty() => Some(Template {
                parts: vec![json.text(text, "a string")?.to_owned()],
                gaps: Vec::new(),
            }),
            Some(text) => Some(self.parser(text, locals)?.template()?),
            None => None,
        };
        Ok(Pattern {
            body,
            guard,
            weight: optional(Key::Weight)?.map(|(_, weight)| weight),
            name,
        })
    }

    fn post_pattern(
        &mut self,
        pattern: &Pattern,
        binding: &[Value],
        looped: &mut Loop,
        entry: &Json,
    ) -> Result<()> {
        let mut expander = Expander::new(&self.model, &mut self.budget, binding);
        let mut constraint = pattern.guarded(self.file, &mut expander)?;
        constraint.offset = Some(json::offset(entry));
        if let Some(weight) = &pattern.weight {
            let weight = weight.expand(self.file, &mut expander, Expander::as_constant);
            constraint = constraint.weight(weight.map_err(|error| error.within("`weight`"))?);
        }

        (looped.labels).extend(binding.iter().map(|value| expander.label(value)));
        let first_filling = looped.labels.len();
        for gap in pattern.name.iter().flat_map(|name| &name.gaps) {
            let value = expander.expand(gap)?;
            looped.labels.push(expander.label(&value));
        }
        let fillings = &looped.labels[first_filling..];
        let filling = |gap: usize| match &fillings[gap] {
            Label::Name(name) => name.to_string(),
            other => other.to_string(),
        };
        if let Some(name) = filled_name(looped, filling) {
            self.budget.spend_on_text(&name)?;
            constraint = constraint.name(name);
        }
        if constraint.kind == Type::Require {
            (self.budget).spend_on_walking(constraint.args.truth().facts())?;
        }
        self.model.post(constraint)
    }
}

impl Pattern {
    fn guarded(&self, file: File, expander: &mut Expander) -> Result<Constraint> {
        let Some((key, guard)) = &self.guard else {
            return self.body.constraint(file, expander);
        };
        let (plain, condition) = guard
            .expand(file, expander, |expander, value| {
                let plain = expander.as_number(value.clone())?.as_argument();
                Ok((plain, expander.as_truth(value)?))
            })
            .map_err(|error| error.within(format_args!("`{}`", key.name())))?;
        // As after `->`, what is switched off for good is not expanded.
        if (*key, &condition) == (Key::If, &Truth::Constant(false)) {
            return Ok(Constraint::requiring(Truth::Constant(true)));
        }
        if let Some(flag) = plain {
            let constraint = self.body.constraint(file, expander)?;
            return Ok(constraint.with(*key, Argument::Int(flag)));
        }
        let body = self.body.truth(file, expander)?;
        Ok(Constraint::requiring(match key {
            Key::If => !expander.all([condition, !body])?,
            _ => Truth::of(TruthForm::Iff(condition, body)),
        }))
    }
}

impl Body {
    fn constraint(&self, file: File, expander: &mut Expander) -> Result<Constraint> {
        Ok(Constraint::stating(self.truth(file, expander)?))
    }

    fn truth(&self, file: File, expander: &mut Expander) -> Result<Truth> {
        match self {
            Body::Expression(operand) => operand.expand(file, expander, Expander::as_truth),
            Body::Typed(kind, arguments) => {
                let mut builder = CallBuilder::new(*kind, arguments.len());
                for (key, operand) in arguments {
                    let outcome = operand.expand(file, expander, |expander, value| {
                        let value = shaped(expander, key.shape(), value)?;
                        builder.add(expander, *key, value)
                    });
                    outcome.map_err(|error| error.within(format_args!("`{}`", key.name())))?;
                }
                builder.finish(expander)
            }
            Body::Defined(definition, arguments) => {
                let values = arguments
                    .iter()
                    .map(|it| it.expand(file, expander, |_, value| Ok(value)));
                let values = values.collect::<Result<_>>()?;
                let value = expander.apply(definition, values)?;
                expander.as_truth(value)
            }
        }
    }
}

fn check_keys(json: &Document, keys: &[Entry], callee: Option<&Callee>) -> Result<()> {
    let own = match callee {
        None => vec!["require"],
        Some(Callee::Type(kind)) => kind.keys().map(Key::name).collect(),
        Some(Callee::Defined(definition)) => {
            definition.parameters.iter().map(String::as_str).collect()
        }
    };
    let common = Key::COMMON.map(Key::name).into_iter().chain(["for"]);
    let known = own.into_iter().chain(common).unique().collect_vec();
    let is_unknown = |entry: &&Entry| entry.key != "type" && !known.contains(&entry.key);
    match keys.iter().find(is_unknown) {
        Some(entry) => Err(json.unknown_key(entry, keys, &known)),
        None => Ok(()),
    }
}

fn missing_type(json: &Document, keys: &[Entry], entry: &Json) -> Error {
    let meant = |entry: &Entry| {
        Some((
            entry.key.to_owned(),
            entry.offset,
            advice::type_or_require(entry.key)?,
        ))
    };
    match keys.iter().find_map(meant) {
        Some((written, offset, key)) => {
            let message = format!("unknown key `{written}`; did you mean `{key}`?");
            Error::input(message).at(json.source, offset)
        }
        None => json.error(
            entry,
            "the key `type` is missing, or else `require` with an expression",
        ),
    }
}

fn subject(expression: &Json, callee: Option<Callee>) -> Subject {
    if let Some(callee) = callee {
        return Subject::Type(callee.name().to_owned());
    }
    let text = expression.as_string_lit().map_or("", |text| &text.value);
    let words = text.split(|c: char| c.is_whitespace() || c.is_control());
    let mut text = words.filter(|word| !word.is_empty()).join(" ");
    if let Some((end, _)) = text.char_indices().nth(QUOTED_CHARACTERS) {
        text.replace_range(end.., "…");
    }
    Subject::Expression(text)
}

/// As much as can be told of a constraint that may be malformed.
fn describe(position: usize, entry: &Json) -> String {
    let text = |key| Some(&*entry.as_object()?.get_string(key)?.value);
    let kind = text("type").and_then(Type::named);
    describe_constraint(position, kind.map(Type::name), text("name"))
}
