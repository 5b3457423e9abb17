//! The files of our MiniZinc solver library, made from `library.mzn`.

use std::collections::BTreeMap;

use itertools::Itertools;

const LIBRARY: &str = include_str!("library.mzn");

/// The standard file of this name decomposes these built-ins, so ours must replace it and declare them all.
const REDEFINITIONS_2_0: &str = "\
predicate bool_clause_reif(array[int] of var bool: positive, array[int] of var bool: negative, var bool: holds);
predicate array_int_maximum(var int: m, array[int] of var int: x);
predicate array_int_minimum(var int: m, array[int] of var int: x);
predicate array_float_maximum(var float: m, array[int] of var float: x);
predicate array_float_minimum(var float: m, array[int] of var float: x);
";

/// Each file's name and text.
pub(crate) fn library_files() -> BTreeMap<String, String> {
    let mut files = BTreeMap::from([(
        "redefinitions-2.0.mzn".to_owned(),
        REDEFINITIONS_2_0.to_owned(),
    )]);
    let code = LIBRARY
        .lines()
        .filter(|line| !line.starts_with('%'))
        .join("\n");
    for item in code
        .split_inclusive(';')
        .map(str::trim)
        .filter(|item| !item.is_empty())
    {
        let mut add = |name: &str, text: &str| {
            let file = if name.starts_with("fzn_") {
                name
            } else {
                "redefinitions"
            };
            *files.entry(format!("{file}.mzn")).or_default() += &format!("{text}\n");
        };
        let Some((name, rest)) = item
            .strip_prefix("predicate ")
            .and_then(|rest| rest.split_once('('))
        else {
            add("", item);
            continue;
        };
        let (parameters, body) = rest
            .trim_end_matches(';')
            .split_once(')')
            .unwrap_or_default();
        let body = body
            .trim_start()
            .strip_prefix('=')
            .map(|body| format!(" = holds <-> ({})", body.trim()))
            .unwrap_or_default();
        add(name, item);
        // A body with variables of its own cannot be negated, so the standard reified form stays.
        if body.contains("rr2sat_automaton") || name == "rr2sat_automaton" {
            continue;
        }
        add(
            &format!("{name}_reif"),
            &format!("predicate {name}_reif({parameters}, var bool: holds){body};"),
        );
    }
    files
}
