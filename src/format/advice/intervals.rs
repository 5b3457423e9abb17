//! Pairs such as `[1, 4]` that were meant as intervals, and intervals that run backwards.

use super::Doubt;
use crate::error::Error;
use crate::format::json::{Document, Entry, Value, find, offset};
use crate::model::{Constraint, Key};

/// A list of values is flattened, so the only reason to nest a pair in it is to mean an interval.
/// An unnested pair is the documented way to write two values.
pub(crate) fn doubt_values(json: &Document, values: &Value, doubts: &mut Vec<Doubt>) {
    doubt_backward_intervals(json, values, doubts);
    for part in parts(values) {
        // Neighbours are the same values either way.
        if let Some((low, high)) = rising_pair(json, part)
            && high.abs_diff(low) > 1
        {
            doubts.push(pair_is_no_interval(part, low, high));
        }
    }
}

/// Here even `[0, 1]` differs from `"0..1"`, which is one count.
pub(crate) fn doubt_counts(json: &Document, counts: &Value, doubts: &mut Vec<Doubt>) {
    doubt_backward_intervals(json, counts, doubts);
    for part in parts(counts) {
        if let Some((low, high)) = rising_pair(json, part) {
            doubts.push(pair_is_no_interval(part, low, high));
        }
    }
}

pub(crate) fn doubt_backward_intervals(json: &Document, value: &Value, doubts: &mut Vec<Doubt>) {
    doubts.extend(backward_interval(json, value));
    for part in parts(value) {
        doubt_backward_intervals(json, part, doubts);
    }
}

/// A pair that is all of `values` or `counts`, where an interval would give the two lists one length.
pub(crate) fn pair_for_gcc_list(
    json: &Document,
    entries: &[Entry],
    constraint: &Constraint,
) -> Option<Doubt> {
    let value_count = constraint.args.integers(Key::Values).len();
    let count_count = constraint.args.counts().len();
    let suspect = match (value_count, count_count) {
        (1, 2) => Key::Counts,
        (2, 3..) => Key::Values,
        _ => return None,
    };
    let pair = find(entries, suspect.name())?;
    let (low, high) = rising_pair(json, pair)?;
    let would_fit = suspect == Key::Counts || high.abs_diff(low) == count_count as u64 - 1;
    would_fit.then(|| pair_is_no_interval(pair, low, high))
}

/// The error for `"1..4"` or `[1, 4]` where a variable or an integer belongs.
pub(crate) fn interval_for_integer(json: &Document, value: &Value) -> Option<Error> {
    let interval = json.interval(value).ok().flatten();
    let (low, high) = interval.or_else(|| rising_pair(json, value))?;
    Some(Error::input(format!(
        r#"an interval cannot stand here, only an integer or a variable; for any value from {low} to {high}, declare a variable with the values "{low}..{high}" and name it here"#
    )))
}

pub(crate) fn backward_slice(json: &Document, slice: &Value) -> Doubt {
    Doubt {
        message: format!(
            "the slice {} runs backwards, so it is empty; write the lower index first, or list the \
             cells to reverse them",
            json.written(slice)
        ),
        offset: offset(slice),
    }
}

fn backward_interval(json: &Document, value: &Value) -> Option<Doubt> {
    let (low, high) = json.interval(value).ok()??;
    (low > high).then(|| Doubt {
        message: format!(
            r#"the interval "{low}..{high}" runs backwards, so it is empty; write "{high}..{low}", or list the integers if they must fall"#
        ),
        offset: offset(value),
    })
}

fn pair_is_no_interval(pair: &Value, low: i64, high: i64) -> Doubt {
    Doubt {
        message: format!(
            r#"[{low}, {high}] is read as two entries; the interval is written "{low}..{high}""#
        ),
        offset: offset(pair),
    }
}

fn rising_pair(json: &Document, value: &Value) -> Option<(i64, i64)> {
    let [low @ Value::NumberLit(_), high @ Value::NumberLit(_)] = parts(value) else {
        return None;
    };
    let (low, high) = (json.integer(low).ok()?, json.integer(high).ok()?);
    (low <= high).then_some((low, high))
}

/// The elements of a list. Anything else has none.
fn parts<'v>(value: &'v Value<'v>) -> &'v [Value<'v>] {
    match value {
        Value::Array(array) => &array.elements,
        _ => &[],
    }
}
