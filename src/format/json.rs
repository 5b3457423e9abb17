//! JSON with places: every value knows where it stands, so that every error can.

use std::fmt::Display;

use itertools::Itertools;
pub(crate) use jsonc_parser::ast::Value;
use jsonc_parser::common::Ranged;
use jsonc_parser::errors::ParseError;
use jsonc_parser::{CollectOptions, ParseOptions, parse_to_ast};
use rustc_hash::FxHashSet;

use super::spans::{SpanKind, spans};
use super::whole_number::{WholeNumber, whole_number};
use super::{advice, plain_json};
use crate::error::{Error, Result, Source};
use crate::limits::{Limits, too_large};
use crate::model::Values;

/// JSON, with comments and trailing commas.
const SYNTAX: ParseOptions = ParseOptions {
    allow_comments: true,
    allow_trailing_commas: true,
    allow_loose_object_property_names: false,
    allow_missing_commas: false,
    allow_single_quoted_strings: false,
    allow_hexadecimal_numbers: false,
    allow_unary_plus_numbers: false,
    allow_bare_decimal_point_numbers: false,
    allow_non_finite_numbers: false,
    allow_extended_string_escapes: false,
};

/// How much of a wrong value an error quotes.
const QUOTED_CHARACTERS: usize = 40;
/// Any constraint has fewer keys than this, and is checked for repeats without allocating a table.
const FEW_KEYS: usize = 16;

pub(crate) struct Document<'a> {
    pub source: &'a Source,
    pub root: Value<'a>,
}

/// One key of an object.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    pub key: &'a str,
    pub offset: usize,
    pub value: &'a Value<'a>,
}

pub(crate) fn find<'a>(entries: &[Entry<'a>], key: &str) -> Option<&'a Value<'a>> {
    let entry = entries.iter().find(|entry| entry.key == key)?;
    Some(entry.value)
}

pub(crate) fn offset(value: &Value) -> usize {
    value.start()
}

impl<'a> Document<'a> {
    pub fn parse(source: &'a Source, limits: Limits) -> Result<Document<'a>> {
        if let Some(root) = plain_json::parse(&source.text, limits) {
            return Ok(Document { source, root });
        }
        check_size(source, limits)?;
        let root = parse_in_full(&source.text)
            .map_err(|error| syntax_error(source, error.range().start, error.kind()))?;
        match root {
            Some(root) => Ok(Document { source, root }),
            None => Err(Error::input(format!("{} is empty", source.name)).at(source, 0)),
        }
    }

    /// The value as the file has it.
    pub fn written(&self, value: &Value) -> &'a str {
        &self.source.text[value.start()..value.end()]
    }

    pub fn error(&self, value: &Value, message: impl Into<String>) -> Error {
        Error::input(message).at(self.source, value.start())
    }

    pub fn expected(&self, value: &Value, what: impl Display) -> Error {
        let found: String = match value {
            Value::Object(_) => "an object".into(),
            Value::Array(_) => "a list".into(),
            _ => self
                .written(value)
                .chars()
                .take(QUOTED_CHARACTERS)
                .collect(),
        };
        self.error(value, format!("expected {what}, found {found}"))
    }

    /// An object's entries. No key may repeat.
    pub fn object<'v>(&self, value: &'v Value<'v>, what: &str) -> Result<Vec<Entry<'v>>> {
        let Value::Object(object) = value else {
            return Err(self.expected(value, what));
        };
        let entries = object
            .properties
            .iter()
            .map(|property| Entry {
                key: property.name.as_str(),
                offset: property.start(),
                value: &property.value,
            })
            .collect_vec();
        if let Some(entry) = first_repeat(&entries) {
            let message = format!("the key `{}` is repeated: it appears twice", entry.key);
            return Err(Error::input(message).at(self.source, entry.offset));
        }
        Ok(entries)
    }

    /// An object that has none but the `known` keys.
    pub fn record<'v>(
        &self,
        value: &'v Value<'v>,
        what: &str,
        known: &[&str],
    ) -> Result<Vec<Entry<'v>>> {
        let entries = self.object(value, what)?;
        match entries.iter().find(|entry| !known.contains(&entry.key)) {
            Some(entry) => Err(self.unknown_key(entry, &entries, known)),
            None => Ok(entries),
        }
    }

    /// `entry` is one of an object's `entries`.
    pub fn unknown_key(&self, entry: &Entry, entries: &[Entry], known: &[&str]) -> Error {
        let message = format!(
            "unknown key `{}`{} (the keys are {})",
            entry.key,
            advice::key_hint(entry, entries, known),
            known.join(", ")
        );
        Error::input(message).at(self.source, entry.offset)
    }

    pub fn required<'v>(
        &self,
        entries: &[Entry<'v>],
        key: &str,
        object: &Value,
    ) -> Result<&'v Value<'v>> {
        find(entries, key).ok_or_else(|| self.error(object, format!("the key `{key}` is missing")))
    }

    pub fn list<'v>(&self, value: &'v Value<'v>, what: &str) -> Result<&'v [Value<'v>]> {
        match value {
            Value::Array(array) => Ok(&array.elements),
            _ => Err(self.expected(value, what)),
        }
    }

    pub fn text<'v>(&self, value: &'v Value<'v>, what: &str) -> Result<&'v str> {
        match value {
            Value::StringLit(text) => Ok(&text.value),
            _ => Err(self.expected(value, what)),
        }
    }

    pub fn flag(&self, value: &Value) -> Result<bool> {
        let flag = value.as_boolean_lit().map(|flag| flag.value);
        flag.ok_or_else(|| self.expected(value, "`true` or `false`"))
    }

    pub fn integer(&self, value: &Value) -> Result<i64> {
        let text = match value {
            Value::NumberLit(number) => number.value,
            Value::StringLit(text) => text.value.trim(),
            _ => return Err(self.expected(value, "an integer")),
        };
        match whole_number(text) {
            Some(WholeNumber::Fits(number)) => Ok(number),
            Some(WholeNumber::TooLarge) => {
                let message = format!("overflow: {text} is out of range for a 64-bit integer");
                Err(self.error(value, message))
            }
            None => Err(self.expected(value, "an integer")),
        }
    }

    /// The bounds, if the value is a string such as `"1..4"`.
    pub fn interval(&self, value: &Value) -> Result<Option<(i64, i64)>> {
        let Value::StringLit(text) = value else {
            return Ok(None);
        };
        let Some((low, high)) = text.value.split_once("..") else {
            return Ok(None);
        };
        match (whole_number(low.trim()), whole_number(high.trim())) {
            (None, _) | (_, None) => Ok(None),
            (Some(WholeNumber::Fits(low)), Some(WholeNumber::Fits(high))) => Ok(Some((low, high))),
            _ => Err(self.error(
                value,
                "overflow: an end of the interval is out of range for a 64-bit integer",
            )),
        }
    }

    /// Appends the intervals that `3`, `"1..4"` or a list of those stands for, in the order written.
    pub fn intervals(&self, value: &Value, found: &mut Vec<(i64, i64)>) -> Result<()> {
        if let Value::Array(array) = value {
            for part in &array.elements {
                self.intervals(part, found)?;
            }
        } else if let Some(interval) = self.interval(value)? {
            found.push(interval);
        } else if is_number(value) {
            let number = self.integer(value)?;
            found.push((number, number));
        } else {
            let what = r#"values: an integer, an interval such as "1..4", or a list of those"#;
            return Err(self.expected(value, what));
        }
        Ok(())
    }

    pub fn values(&self, value: &Value) -> Result<Values> {
        let mut intervals = Vec::new();
        self.intervals(value, &mut intervals)?;
        Ok(Values::from_intervals(intervals))
    }
}

/// `None` if the text is empty.
pub(super) fn parse_in_full(text: &str) -> std::result::Result<Option<Value<'_>>, ParseError> {
    Ok(parse_to_ast(text, &CollectOptions::default(), &SYNTAX)?.value)
}

/// Whether it is a number, or a string that holds just one.
pub(crate) fn is_number(value: &Value) -> bool {
    match value {
        Value::NumberLit(_) => true,
        // Most strings are names, which their first letter tells without any parsing.
        Value::StringLit(text) if text.value.starts_with(char::is_alphabetic) => false,
        Value::StringLit(text) => whole_number(text.value.trim()).is_some(),
        _ => false,
    }
}

fn first_repeat<'e, 'v>(entries: &'e [Entry<'v>]) -> Option<&'e Entry<'v>> {
    if entries.len() < FEW_KEYS {
        let repeats = |&at: &usize| find(&entries[..at], entries[at].key).is_some();
        return (0..entries.len()).find(repeats).map(|at| &entries[at]);
    }
    let mut seen = FxHashSet::with_capacity_and_hasher(entries.len(), Default::default());
    entries.iter().find(|entry| !seen.insert(entry.key))
}

fn syntax_error(source: &Source, at: usize, cause: impl Display) -> Error {
    let culprit = source.text.get(at..).and_then(|rest| rest.chars().next());
    let hint = match culprit {
        Some('“' | '”' | '„') => " (this is a curly quote; JSON needs a straight one)",
        Some('\u{a0}') => " (this is a no-break space)",
        Some('#') => " (a comment starts with //)",
        _ => "",
    };
    Error::input(format!("not valid JSON: {cause}{hint}")).at(source, at)
}

/// Counts values and brackets before the parser allocates for them.
fn check_size(source: &Source, limits: Limits) -> Result<()> {
    let text = source.text.as_bytes();
    let code = spans(text, b"//").filter(|(kind, _)| *kind == SpanKind::Code);
    let mut depth = 0u64;
    let mut values = 0;
    for at in code.flat_map(|(_, range)| range) {
        match text[at] {
            b'[' | b'{' => {
                depth += 1;
                values += 1;
            }
            b']' | b'}' => depth = depth.saturating_sub(1),
            b',' => values += 1,
            _ => continue,
        }
        if depth > limits.nesting {
            let what = "the nesting of brackets is too deep";
            return Err(too_large(what, limits.nesting, "nesting").at(source, at));
        }
        if values > limits.cells {
            let what = "the file has too many values";
            return Err(too_large(what, limits.cells, "cells").at(source, at));
        }
    }
    Ok(())
}

/// On one line and in ASCII, with no comment.
pub(crate) fn compact(value: &Value) -> String {
    match value {
        Value::StringLit(text) => quoted(&text.value),
        Value::NumberLit(number) => number.value.to_owned(),
        Value::BooleanLit(flag) => flag.value.to_string(),
        Value::NullKeyword(_) => "null".to_owned(),
        Value::Array(array) => format!("[{}]", array.elements.iter().map(compact).format(",")),
        Value::Object(object) => {
            let members = (object.properties.iter())
                .map(|it| format!("{}:{}", quoted(it.name.as_str()), compact(&it.value)));
            format!("{{{}}}", members.format(","))
        }
    }
}

/// A JSON string in ASCII, which survives any change of encoding and can hold no line end.
pub(crate) fn quoted(text: &str) -> String {
    let mut ascii = String::with_capacity(text.len() + 2);
    ascii.push('"');
    let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) && byte != b'"' && byte != b'\\';
    if text.bytes().all(is_plain) {
        return ascii + text + "\"";
    }
    for unit in text.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ (b'"' | b'\\')) => ascii.extend(['\\', byte.into()]),
            Ok(byte @ b' '..=b'~') => ascii.push(byte.into()),
            _ => ascii += &format!("\\u{unit:04x}"),
        }
    }
    ascii + "\""
}
