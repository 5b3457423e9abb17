//! Files: models in JSON and FlatZinc, DIMACS, solvers' answers, and reports.

pub(crate) mod answer;
pub(crate) mod dimacs;
pub(crate) mod flatzinc;
pub(crate) mod input;
pub(crate) mod json;
mod model_arguments;
mod model_reader;
mod model_writer;
pub(crate) mod output;
pub(crate) mod reference;
pub(crate) mod results;
pub(crate) mod schema;
pub(crate) mod values_json;
pub(crate) mod values_text;

use std::path::Path;
use std::sync::Arc;

pub(crate) use model_writer::{model_json, model_lines};

use crate::error::{Error, Result, Source};
use crate::limits::Limits;
use crate::model::Model;

impl Model {
    /// Reads a model from JSON or FlatZinc text.
    ///
    /// # Errors
    /// The text is no well-formed model. The error names the line, the column and the cause.
    pub fn parse(text: &str) -> Result<Model> {
        parse_model(
            Source::new("<text>", text.trim_start_matches('\u{feff}')),
            Limits::default(),
        )
    }

    /// Reads a model from a file, which may be compressed or in UTF-16. `-` is standard input.
    pub fn read(path: impl AsRef<Path>, limits: Limits) -> Result<Model> {
        if path
            .as_ref()
            .extension()
            .is_some_and(|extension| extension == "mzn")
        {
            let path = path.as_ref().display();
            return Err(Error::input(format!(
                "{path} is MiniZinc: run `rr2sat minizinc install`, then `minizinc --solver rr2sat {path}`"
            )));
        }
        parse_model(input::read_text(path.as_ref(), limits)?, limits)
    }
}

pub(crate) fn parse_model(source: Source, limits: Limits) -> Result<Model> {
    let source = Arc::new(source);
    let mut model = if flatzinc::is_text(&source.text) {
        flatzinc::read_text(&source, limits)?
    } else {
        let document = json::Document::parse(&source, limits)?;
        if flatzinc::is_json(&document) {
            flatzinc::read_json(&document, limits)?
        } else {
            model_reader::read(&document, limits)?
        }
    };
    model.source = Some(source);
    Ok(model)
}
