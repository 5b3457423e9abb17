//! FlatZinc, as text or JSON: a second way to write a [`Model`](crate::model::Model).
//!
//! `text` and `json` know the two syntaxes. Both hand declarations to the `builder`, and
//! constraints to `call`, which looks them up in `predicates`.
//!
//! The `flatzinc-serde` crate is not used because it drops the index sets of `output_array`, which
//! the output needs, and because its errors have no line.

mod annotations;
mod builder;
mod call;
mod expr;
mod heads;
mod introduced;
mod json;
mod lexer;
mod library;
mod output;
mod phrases;
mod pieces;
mod predicates;
mod scout;
mod text;
mod unbounded_sets;

pub(super) use json::{is_json, read_json};
pub(crate) use library::library_files;
pub(super) use output::{read_output, solution, write_output};
pub(crate) use text::is_text;
pub(super) use text::read_text;
