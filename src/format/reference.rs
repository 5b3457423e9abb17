//! The reference of constraint types, for the terminal and as the page in docs/.

use itertools::Itertools;

use super::values_text::table;
use crate::model::{EXAMPLE_VARIABLES, Type};

const PAGE_INTRODUCTION: &str = "\
# Constraints

This page is the output of `rr2sat constraints --markdown`. [The format](format.md) says how arguments are written.

Keys in brackets are optional. I is the index set of `x`, which starts at `first` (default 1), and {x} is the set of
values that `x` takes. image(x, S) is {x_i : i ∈ S}, and preimage(x, T) is {i : x_i ∈ T}.

A *decomposition* says how a constraint is rewritten before it becomes clauses; you need not read it to write a model.
It is written in the *kernel*, the small language inside rr2sat to which every type is reduced. A kernel *definition*
names a set or an integer, such as an image or a size, and always holds. A kernel *function* is a definition by
arithmetic, and a kernel *test* is a condition that may be true or false. The decompositions are those of
`--encoding paper`; [Encodings](encodings.md) has what `tuned` changes.

The examples use these variables:
";

/// One line for each type.
pub(crate) fn overview() -> String {
    let rows = Type::ALL
        .iter()
        .map(|kind| [kind.name(), kind.signature().meaning].map(String::from))
        .collect_vec();
    table(&rows, 2)
        + "\nI is the index set of x, and {x} the set of its values. \
           `rr2sat constraints TYPE` says when to use a type, with an example.\n"
}

/// All about one type, with a whole model around its example.
pub(crate) fn entry(kind: Type) -> String {
    let signature = kind.signature();
    let rows = [
        ["keys", &keys(kind)],
        ["meaning", signature.meaning],
        ["decomposition", signature.decomposition],
    ];
    let facts = table(&rows.map(|row| row.map(String::from)), 2);
    let model = format!(
        "{{{EXAMPLE_VARIABLES},\n \"constraints\": [{}]}}",
        example(kind)
    );
    let (name, purpose) = (signature.name, signature.purpose);
    format!("{name}\n\n{purpose}\n\n{facts}\nexample:\n{model}\n")
}

/// docs/constraints.md.
pub(crate) fn page() -> String {
    let sections = Type::ALL.iter().map(|&kind| section(kind)).join("\n");
    format!("{PAGE_INTRODUCTION}\n```json\n{{{EXAMPLE_VARIABLES}}}\n```\n\n{sections}")
}

fn section(kind: Type) -> String {
    let signature = kind.signature();
    format!(
        "## {}\n\n{}\n\n- Keys: `{}`\n- Holds when: {}\n- Decomposition: {}\n- Example: `{}`\n",
        signature.name,
        signature.purpose,
        keys(kind),
        signature.meaning,
        signature.decomposition,
        example(kind)
    )
}

fn keys(kind: Type) -> String {
    let signature = kind.signature();
    let required = signature.required.iter().map(|key| key.name().to_owned());
    let optional = signature.optional.iter();
    let bracketed = optional.map(|key| format!("[{}]", key.name()));
    required.chain(bracketed).join(", ")
}

fn example(kind: Type) -> String {
    let signature = kind.signature();
    format!(r#"{{"type": "{}", {}}}"#, signature.name, signature.example)
}
