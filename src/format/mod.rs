//! Files: models in JSON and FlatZinc, DIMACS, solvers' answers, and reports.

pub(crate) mod advice;
pub(crate) mod answer;
pub(crate) mod conflict;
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
mod selection;
mod spans;
pub(crate) mod values_json;
pub(crate) mod values_text;
mod whole_number;
mod words;

use std::path::Path;
use std::sync::Arc;

pub(crate) use model_writer::{model_json, model_lines};

use self::dimacs::FormulaKind;
use self::input::Input;
use crate::error::{Error, Result, Source};
use crate::limits::Limits;
use crate::model::Model;

impl Model {
    /// Reads a model from JSON or FlatZinc text.
    ///
    /// # Errors
    /// The text is no well-formed model. The error names the line, the column and the cause.
    pub fn parse(text: &str) -> Result<Model> {
        let source = Source::new("<text>", text.trim_start_matches('\u{feff}'));
        parse_model(source, Limits::default())
    }

    /// Reads a model from a file, which may be compressed or in UTF-16. `-` is standard input.
    pub fn read(path: impl AsRef<Path>, limits: Limits) -> Result<Model> {
        let path = path.as_ref();
        if path.extension().is_some_and(|extension| extension == "mzn") {
            let path = path.display();
            return Err(Error::input(format!(
                "{path} is MiniZinc: run `rr2sat minizinc install`, then `minizinc --solver rr2sat {path}`"
            )));
        }
        let mut input = Input::open(path, limits)?;
        let bytes = input.read_all();
        if is_dimacs(&input.name, &bytes) {
            return Err(dimacs_is_no_model(&input.name));
        }
        parse_model(input::decode_text(input.name, bytes?)?, limits)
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

/// A model may be saved under any name, so the name counts only where the content is no model.
fn is_dimacs(name: &str, content: &Result<Vec<u8>>) -> bool {
    let is_named_so = FormulaKind::of_name(name).is_some();
    match content {
        Ok(text) => dimacs::starts_as_dimacs(text) || is_named_so && !dimacs::starts_as_model(text),
        // A formula may well be past the limit on the size of a model.
        Err(_) => is_named_so,
    }
}

fn dimacs_is_no_model(name: &str) -> Error {
    let remedy = if name == Input::STDIN_NAME {
        "pipe it to `solve`".to_owned()
    } else {
        format!("run `solve {name}`")
    };
    Error::input(format!("{name} is DIMACS, not a model: {remedy}"))
}
