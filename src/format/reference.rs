//! The reference of constraint types, for the terminal and as the page in docs/.

use itertools::Itertools;

use super::advice::Callee;
use super::json::quoted;
use super::values_text::table;
use crate::language::{Definition, built_ins};
use crate::model::{EXAMPLE_VARIABLES, Type};

const PAGE_INTRODUCTION: &str = "\
# Constraints

This page is the output of `rr2sat constraints --markdown`. [The format](format.md) says how arguments are written,
and [the language](language.md) how a type is called in an expression. The [built-in definitions](#built-in-definitions)
follow the types.

Keys in brackets are optional. I is the index set of `x`, which starts at `first` (default 1), and {x} is the set of
values that `x` takes. image(x, S) is {x_i : i ∈ S}, and preimage(x, T) is {i : x_i ∈ T}.

A *decomposition* says how a constraint is rewritten before it becomes clauses; you need not read it to write a model.
It is written in the *kernel*, the small language inside rr2sat to which every type is reduced. A kernel *definition*
names a set or an integer, such as an image or a size, and always holds. A kernel *function* is a definition by
arithmetic, and a kernel *test* is a condition that may be true or false. The decompositions are those of
`--encoding paper`; [Encodings](encodings.md) has what `tuned` changes.

The examples use these variables:
";

const DEFINITIONS_INTRODUCTION: &str = "\
# Built-in definitions

These are written in [the language](language.md), in `src/language/catalogue.json`, where the definitions that they
share are too. Call one in an expression, or give its name as `type` and its parameters as keys. Their names and the
order of their arguments are those of the Global Constraint Catalogue by Beldiceanu, Carlsson and Rampon.

The *intervals* of size s are s·k..s·k+s−1, for each integer k. The *residue* modulo m is from 0 to m−1, also for a
negative number. Both sizes must be positive. A *partition* is a constant list of lists or sets that share no value.
";

/// One line for each type and built-in definition.
pub(crate) fn overview() -> String {
    let types = Type::ALL
        .iter()
        .map(|&kind| [Callee::Type(kind).head(), kind.signature().meaning.into()]);
    let defined = built_ins().iter().map(|it| [it.head(), meaning(it).into()]);
    table(&types.collect_vec(), 2)
        + "\n"
        + &table(&defined.collect_vec(), 2)
        + "\nI is the index set of x, and {x} the set of its values. \
           `rr2sat constraints TYPE` has the optional keys, and an example.\n"
}

/// All about one of them, with a whole model around its example.
pub(crate) fn entry(callee: &Callee) -> String {
    let (purpose, rows, example) = match callee {
        Callee::Type(kind) => {
            let signature = kind.signature();
            let rows = vec![
                ["keys".into(), keys(*kind)],
                ["meaning", signature.meaning].map(String::from),
                ["decomposition", signature.decomposition].map(String::from),
            ];
            (signature.purpose, rows, example(*kind))
        }
        Callee::Defined(definition) => {
            let rows = vec![
                ["keys".into(), definition.parameters.join(", ")],
                ["definition".into(), definition.text.clone()],
            ];
            (meaning(definition), rows, quoted(call(definition)))
        }
    };
    let (name, facts) = (callee.name(), table(&rows, 2));
    let model = format!("{{{EXAMPLE_VARIABLES},\n \"constraints\": [{example}]}}");
    format!("{name}\n\n{purpose}\n\n{facts}\nexample:\n{model}\n")
}

/// docs/constraints.md.
pub(crate) fn page() -> String {
    let types = Type::ALL.iter().map(|&kind| section(kind)).join("\n");
    let defined = built_ins().iter().map(|it| defined_section(it)).join("\n");
    format!(
        "{PAGE_INTRODUCTION}\n```json\n{{{EXAMPLE_VARIABLES}}}\n```\n\n{types}\n{DEFINITIONS_INTRODUCTION}\n{defined}"
    )
}

fn meaning(definition: &Definition) -> &str {
    definition.meaning.as_deref().unwrap_or_default()
}

fn call(definition: &Definition) -> &str {
    definition.example.as_deref().unwrap_or_default()
}

fn defined_section(definition: &Definition) -> String {
    format!(
        "## {}\n\n{}\n\n- Call: `{}`\n- Definition: `{}`\n- Example: `{}`\n",
        definition.name,
        meaning(definition),
        definition.head(),
        definition.text,
        call(definition)
    )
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
