//! JSON with places: every value knows where it stands, so that every error can.

use std::fmt::Display;

use itertools::Itertools;
pub(crate) use jsonc_parser::ast::Value;
use jsonc_parser::common::Ranged;
use jsonc_parser::{CollectOptions, ParseOptions, parse_to_ast};
use rustc_hash::FxHashSet;

use crate::error::{Error, Result, Source, did_you_mean};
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
    entries
        .iter()
        .find(|entry| entry.key == key)
        .map(|entry| entry.value)
}

pub(crate) fn offset(value: &Value) -> usize {
    value.start()
}

impl<'a> Document<'a> {
    pub fn parse(source: &'a Source, limits: Limits) -> Result<Document<'a>> {
        check_size(source, limits)?;
        let parsed =
            parse_to_ast(&source.text, &CollectOptions::default(), &SYNTAX).map_err(|error| {
                let at = error.range().start;
                let hint = match source.text.get(at..).and_then(|rest| rest.chars().next()) {
                    Some('“' | '”' | '„') => {
                        " (this is a curly quote; JSON needs a straight one)"
                    }
                    Some('\u{a0}') => " (this is a no-break space)",
                    Some('#') => " (a comment starts with //)",
                    _ => "",
                };
                Error::input(format!("not valid JSON: {}{hint}", error.kind())).at(source, at)
            })?;
        let root = parsed
            .value
            .ok_or_else(|| Error::input(format!("{} is empty", source.name)).at(source, 0))?;
        Ok(Document { source, root })
    }

    pub fn error(&self, value: &Value, message: impl Into<String>) -> Error {
        Error::input(message).at(self.source, value.start())
    }

    pub fn expected(&self, value: &Value, what: impl Display) -> Error {
        let found = match value {
            Value::Object(_) => "an object".into(),
            Value::Array(_) => "a list".into(),
            _ => self.source.text[value.start()..value.end()]
                .chars()
                .take(40)
                .collect::<String>(),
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
            .map(|p| Entry {
                key: p.name.as_str(),
                offset: p.start(),
                value: &p.value,
            })
            .collect_vec();
        let repeated = if entries.len() < 16 {
            entries
                .iter()
                .enumerate()
                .find(|(at, entry)| find(&entries[..*at], entry.key).is_some())
                .map(|(_, entry)| entry)
        } else {
            let mut seen = FxHashSet::default();
            entries.iter().find(|entry| !seen.insert(entry.key))
        };
        match repeated {
            Some(entry) => Err(Error::input(format!(
                "the key `{}` is repeated: it appears twice",
                entry.key
            ))
            .at(self.source, entry.offset)),
            None => Ok(entries),
        }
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
            Some(entry) => Err(self.unknown_key(entry, known.iter().copied())),
            None => Ok(entries),
        }
    }

    pub fn unknown_key<'k>(
        &self,
        entry: &Entry,
        known: impl Iterator<Item = &'k str> + Clone,
    ) -> Error {
        let (hint, all) = (did_you_mean(entry.key, known.clone()), known.format(", "));
        Error::input(format!(
            "unknown key `{}`{hint} (the keys are {all})",
            entry.key
        ))
        .at(self.source, entry.offset)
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
        if let Value::Array(array) = value {
            Ok(&array.elements)
        } else {
            Err(self.expected(value, what))
        }
    }

    pub fn text<'v>(&self, value: &'v Value<'v>, what: &str) -> Result<&'v str> {
        if let Value::StringLit(text) = value {
            Ok(&text.value)
        } else {
            Err(self.expected(value, what))
        }
    }

    pub fn integer(&self, value: &Value) -> Result<i64> {
        let text = match value {
            Value::NumberLit(number) => number.value,
            Value::StringLit(text) => text.value.trim(),
            _ => "",
        };
        match whole_number(text) {
            Some(number) => number.ok_or_else(|| {
                self.error(
                    value,
                    format!("overflow: {text} is out of range for a 64-bit integer"),
                )
            }),
            None => Err(self.expected(value, "an integer")),
        }
    }

    /// The bounds, if the value is a string such as `"1..4"`.
    pub fn interval(&self, value: &Value) -> Result<Option<(i64, i64)>> {
        let Value::StringLit(text) = value else {
            return Ok(None);
        };
        let ends = text
            .value
            .split_once("..")
            .map(|(low, high)| (whole_number(low.trim()), whole_number(high.trim())));
        match ends {
            Some((Some(Some(low)), Some(Some(high)))) => Ok(Some((low, high))),
            Some((Some(_), Some(_))) => Err(self.error(
                value,
                "overflow: an end of the interval is out of range for a 64-bit integer",
            )),
            _ => Ok(None),
        }
    }

    /// Appends the intervals that `3`, `"1..4"` or a list of those stands for, in the order written.
    pub fn intervals(&self, value: &Value, found: &mut Vec<(i64, i64)>) -> Result<()> {
        match (value, self.interval(value)?) {
            (_, Some(interval)) => found.push(interval),
            (Value::Array(array), _) => array
                .elements
                .iter()
                .try_for_each(|part| self.intervals(part, found))?,
            _ if is_number(value) => {
                found.push(self.integer(value).map(|number| (number, number))?)
            }
            _ => {
                return Err(self.expected(
                    value,
                    r#"values: an integer, an interval such as "1..4", or a list of those"#,
                ));
            }
        }
        Ok(())
    }

    pub fn values(&self, value: &Value) -> Result<Values> {
        let mut intervals = Vec::new();
        self.intervals(value, &mut intervals)
            .map(|()| Values::from_intervals(intervals))
    }
}

/// Whether it is a number, or a string that holds just one.
pub(crate) fn is_number(value: &Value) -> bool {
    match value {
        Value::StringLit(text) => {
            !text.value.starts_with(char::is_alphabetic)
                && whole_number(text.value.trim()).is_some()
        }
        _ => matches!(value, Value::NumberLit(_)),
    }
}

/// The integer that `2`, `2.0` or `2e3` is, worked out in decimal so that no digit is lost.
/// `None` if it is no integer, and `Some(None)` if it does not fit.
fn whole_number(text: &str) -> Option<Option<i64>> {
    if let Ok(number) = text.parse() {
        return Some(Some(number));
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (sign, whole) = whole
        .strip_prefix('-')
        .map_or((1, whole), |rest| (-1, rest));
    let digits = format!("{whole}{fraction}");
    if whole.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let significant = digits.trim_end_matches('0');
    let zeros =
        i64::from(exponent.parse::<i32>().ok()?) + whole.len() as i64 - significant.len() as i64;
    if significant.is_empty() {
        return Some(Some(0));
    }
    let scale = 10i128.checked_pow(u32::try_from(zeros).ok()?);
    Some(
        significant
            .parse::<i128>()
            .ok()
            .zip(scale)
            .and_then(|(number, scale)| (sign * number).checked_mul(scale)?.try_into().ok()),
    )
}

/// Counts values and brackets before the parser allocates for them.
fn check_size(source: &Source, limits: Limits) -> Result<()> {
    let (text, mut at, mut depth, mut values) = (source.text.as_bytes(), 0, 0u64, 0);
    let skip_to = |from: usize, end: &str| {
        source
            .text
            .get(from..)
            .and_then(|rest| rest.find(end))
            .map_or(text.len(), |found| from + found + end.len() - 1)
    };
    while let Some(&byte) = text.get(at) {
        match (byte, text.get(at + 1)) {
            (b'"', _) => {
                at += 1;
                while let Some(&byte) = text.get(at).filter(|&&byte| byte != b'"') {
                    at += 1 + usize::from(byte == b'\\');
                }
            }
            (b'/', Some(b'/')) => at = skip_to(at, "\n"),
            (b'/', Some(b'*')) => at = skip_to(at + 2, "*/"),
            (b'[' | b'{', _) => (depth, values) = (depth + 1, values + 1),
            (b']' | b'}', _) => depth = depth.saturating_sub(1),
            (b',', _) => values += 1,
            _ => {}
        }
        if depth > limits.nesting {
            return Err(too_large(
                "the nesting of brackets is too deep",
                limits.nesting,
                "nesting",
            )
            .at(source, at));
        }
        if values > limits.cells {
            return Err(
                too_large("the file has too many values", limits.cells, "cells").at(source, at),
            );
        }
        at += 1;
    }
    Ok(())
}

/// A JSON string in ASCII, which survives any change of encoding and can hold no line end.
pub(crate) fn quoted(text: &str) -> String {
    let mut ascii = String::with_capacity(text.len() + 2);
    ascii.push('"');
    for unit in text.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ (b'"' | b'\\')) => ascii.extend(['\\', byte.into()]),
            Ok(byte @ b' '..=b'~') => ascii.push(byte.into()),
            _ => ascii += &format!("\\u{unit:04x}"),
        }
    }
    ascii + "\""
}

#[cfg(test)]
mod tests {
    use super::whole_number;

    #[test]
    fn whole_numbers_lose_no_digit() {
        let exact = [
            ("2.0", 2),
            ("-1.5e1", -15),
            ("120e-1", 12),
            ("0.0e9", 0),
            ("9007199254740993.0", (1 << 53) + 1),
            ("-9223372036854775808.0", i64::MIN),
        ];
        exact.into_iter().for_each(|(text, number)| {
            assert_eq!(whole_number(text), Some(Some(number)), "{text}")
        });
        ["2.5", "1e-1", "2.0000000000000000001", "x", "", "1..2"]
            .into_iter()
            .for_each(|text| assert_eq!(whole_number(text), None, "{text}"));
        ["9223372036854775808", "1e19", "1e400"]
            .into_iter()
            .for_each(|text| assert_eq!(whole_number(text), Some(None), "{text}"));
    }
}
