//! The reference of constraint types, for the terminal and as the page in docs/.

use itertools::Itertools;

use super::values_text::table;
use crate::model::{EXAMPLE_VARIABLES, Type};

fn keys(kind: Type) -> String {
    let signature = kind.signature();
    let optional = signature
        .optional
        .iter()
        .map(|key| format!("[{}]", key.name()));
    signature
        .required
        .iter()
        .map(|key| key.name().to_owned())
        .chain(optional)
        .join(", ")
}

fn example(kind: Type) -> String {
    format!(
        r#"{{"type": "{}", {}}}"#,
        kind.name(),
        kind.signature().example
    )
}

/// A whole model around the type's example.
pub(crate) fn example_model(kind: Type) -> String {
    format!(
        "{{{EXAMPLE_VARIABLES},\n \"constraints\": [{}]}}",
        example(kind)
    )
}

pub(crate) fn overview() -> String {
    let rows = Type::ALL
        .iter()
        .map(|kind| [kind.name(), kind.signature().meaning].map(String::from))
        .collect_vec();
    table(&rows, 2)
        + "\nI is the index set of x, and {x} the set of its values. `rr2sat constraints TYPE` tells more.\n"
}

pub(crate) fn entry(kind: Type) -> String {
    let signature = kind.signature();
    let rows = [
        ["keys", &keys(kind)],
        ["meaning", signature.meaning],
        ["decomposition", signature.decomposition],
    ];
    format!(
        "{}\n\n{}\nexample:\n{}\n",
        signature.name,
        table(&rows.map(|row| row.map(String::from)), 2),
        example_model(kind)
    )
}

pub(crate) fn page() -> String {
    let section = |&kind: &Type| {
        let signature = kind.signature();
        let (meaning, decomposition) = (signature.meaning, signature.decomposition);
        format!(
            "## {}\n\n- Keys: `{}`\n- Holds when: {meaning}\n- Decomposition: {decomposition}\n- Example: `{}`\n",
            signature.name,
            keys(kind),
            example(kind)
        )
    };
    format!(
        "# Constraints\n\n\
         This page is the output of `rr2sat constraints --markdown`. [The format](format.md) says how arguments are written.\n\n\
         Keys in brackets are optional. I is the index set of `x`, which starts at `first` (default 1), and {{x}} is the set of\n\
         values that `x` takes. image(x, S) is {{x_i : i ∈ S}}, and preimage(x, T) is {{i : x_i ∈ T}}. The decompositions are those\n\
         of `--encoding paper`; [Encodings](encodings.md) has what `tuned` changes. The examples use these variables:\n\n\
         ```json\n{{{EXAMPLE_VARIABLES}}}\n```\n\n{}",
        Type::ALL.iter().map(section).join("\n")
    )
}
