//! The language of expressions: from text to the typed expressions of a [`Model`](crate::Model).
//!
//! | Step | Files | Gives |
//! |---|---|---|
//! | Parse | `lexer`, `parser`, with the names in a `scope` | `syntax`, in which every name is resolved |
//! | Expand | `expand`, `loops`, `indexing`, `functions`, `calls` | A `value`, for one binding of the loops |
//! | Type and fold | `coerce`, `build` | Numbers, sets and truths, with constants worked out |
//!
//! A text is parsed once and expanded for each binding, within a `budget`. The built-in definitions
//! are in `catalogue.json`.

mod budget;
mod build;
mod calls;
mod catalogue;
mod coerce;
mod expand;
mod functions;
mod indexing;
mod lexer;
mod loops;
mod parser;
mod scope;
mod syntax;
mod value;

pub(crate) use budget::{Budget, Pace};
pub(crate) use calls::CallBuilder;
pub(crate) use catalogue::{built_in, built_ins};
pub(crate) use expand::Expander;
pub(crate) use lexer::quoted_name;
pub(crate) use parser::Parser;
pub(crate) use scope::{Names, Scope};
pub(crate) use syntax::{Clauses, Definition, Expression, Place, Template};
pub(crate) use value::Value;
