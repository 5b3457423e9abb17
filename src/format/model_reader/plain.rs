//! Typed constraints whose arguments are all plain. Generated models have millions of these, so they
//! go round the language, and a long list of them is read on two threads.

use itertools::Itertools;

use super::File;
use super::arguments::ArgumentReader;
use super::operands::is_plain;
use crate::background;
use crate::error::Result;
use crate::format::advice;
use crate::format::json::{self, Entry, Value as Json, find};
use crate::language::Names;
use crate::model::{Constraint, Key, Type};

/// Fewer are read in a millisecond or two.
const FEWEST_FOR_TWO_THREADS: usize = 2000;
const PIECE: usize = 100;

/// A constraint that was read before its turn.
pub(super) struct Early {
    pub constraint: Constraint,
    /// Of its lists.
    pub entries: u64,
}

/// The type of a constraint with these keys, if it is plain. An unknown key counts as plain, and is
/// refused as such.
pub(super) fn plain_type(file: File, names: Names, keys: &[Entry]) -> Option<Type> {
    let kind = Type::named(find(keys, "type")?.as_string_lit()?.value.trim())?;
    let is_plain_entry = |entry: &Entry| match key_named(kind, entry.key) {
        Some(key) => is_plain(file, names, key.shape(), entry.value),
        None => entry.key != "for",
    };
    keys.iter().all(is_plain_entry).then_some(kind)
}

impl ArgumentReader<'_> {
    pub fn constraint(&mut self, kind: Type, keys: &[Entry], whole: &Json) -> Result<Constraint> {
        let json = self.json;
        let mut constraint = Constraint::with_room(kind, keys.len() - 1);
        constraint.offset = Some(json::offset(whole));
        for entry in keys.iter().filter(|entry| entry.key != "type") {
            let Some(key) = key_named(kind, entry.key) else {
                let known = kind.keys().map(Key::name).chain(["for"]).collect_vec();
                return Err(json.unknown_key(entry, keys, &known));
            };
            let argument = self.read(key, entry.value).map_err(|error| {
                advice::with_key_advice(error, kind, entry).within(format_args!("`{}`", entry.key))
            })?;
            constraint = constraint.with(key, argument);
        }
        (self.doubts).extend(advice::pair_for_gcc_list(json, keys, &constraint));
        Ok(constraint)
    }
}

fn key_named(kind: Type, name: &str) -> Option<Key> {
    kind.keys().find(|key| key.name() == name)
}

/// For each item of a long `list`, its constraint if that is plain and raises no doubt. This is only a
/// shortcut: the others are read in their turn, so the model and every message are the same without it.
pub(super) fn read_early(
    file: File,
    names: Names,
    list: &[Json],
    entries_left: u64,
) -> impl Iterator<Item = Option<Early>> + use<> {
    if list.len() < FEWEST_FOR_TWO_THREADS {
        return Vec::new().into_iter().flatten();
    }
    let pieces = list.chunks(PIECE).collect_vec();
    // The other thread may take as much room. Wording an error is slow, so a thread's first is its last.
    let start = (entries_left / 2, false);
    let read_pieces = background::share(pieces.len(), start, |(entries_left, has_failed), nth| {
        let read = |whole| {
            if *has_failed {
                return None;
            }
            let outcome = read_one(file, names, whole, entries_left);
            *has_failed = outcome.is_err();
            outcome.ok().flatten()
        };
        pieces[nth].iter().map(read).collect_vec()
    });
    read_pieces.into_iter().flatten()
}

fn read_one(
    file: File,
    names: Names,
    whole: &Json,
    entries_left: &mut u64,
) -> Result<Option<Early>> {
    let Json::Object(_) = whole else {
        return Ok(None);
    };
    let keys = file.json.object(whole, "a constraint")?;
    let Some(kind) = plain_type(file, names, &keys) else {
        return Ok(None);
    };
    let (before, mut doubts) = (*entries_left, Vec::new());
    let mut reader = ArgumentReader {
        json: file.json,
        model: names.model,
        entries_left,
        doubts: &mut doubts,
    };
    let constraint = reader.constraint(kind, &keys, whole)?;
    Ok(doubts.is_empty().then(|| Early {
        constraint,
        entries: before - *entries_left,
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Source;
    use crate::format::parse_model;
    use crate::limits::Limits;

    /// Two of the second have more entries than the limit allows.
    const ENTRIES: [&str; 9] = [
        r#"{"type": "all_different", "x": "x[1..3]", "weight": 2}"#,
        r#"{"type": "all_different", "x": ["x", "x", "x"]}"#,
        r#"{"type": "all_different", "x": "x"}"#,
        r#"{"type": "all_different", "x": "x[3..1]"}"#,
        r#"{"type": "all_different", "x": "x[0]"}"#,
        r#"{"type": "all_different", "x": "x[1]", "y": 1}"#,
        r#"{"type": "all_different"}"#,
        r#"{"type": "compare", "left": "x[1] + 1", "right": 2}"#,
        r#""x[1] != x[2]""#,
    ];

    /// The first constraints and the warnings, or the error.
    fn outcome(entries: &[&str], compared: usize) -> String {
        let text = format!(
            r#"{{"ints": {{"x": {{"size": 1000, "domain": "1..3"}}}}, "constraints": [{}]}}"#,
            entries.join(",\n")
        );
        let limits = Limits {
            cells: 4500,
            ..Limits::default()
        };
        match parse_model(Source::new("test.json", text), limits) {
            Ok(model) => {
                let warnings = model.warnings.iter().join("\n");
                format!("{:?} {warnings}", &model.constraints[..compared])
            }
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn reading_early_changes_no_model_and_no_message() {
        let filler = |count| vec![r#""true""#; count];
        // The pair lies across two pieces of the long list, and the short one is read in turn.
        let before = filler(PIECE - 1);
        for (a, b) in itertools::iproduct!(ENTRIES, ENTRIES) {
            let short = [before.clone(), vec![a, b], filler(1)].concat();
            let long = [short.clone(), filler(FEWEST_FOR_TWO_THREADS)].concat();
            let [in_turn, early] = [&short, &long].map(|it| outcome(it, short.len()));
            assert!(in_turn == early, "{a} {b}");
        }
    }
}
