//! Files: models in JSON and FlatZinc, DIMACS, solvers' answers, and reports.

pub(crate) mod advice;
pub(crate) mod answer;
pub(crate) mod checked;
mod conflict;
pub(crate) mod difference;
pub(crate) mod dimacs;
pub(crate) mod explanation;
mod expression_writer;
pub(crate) mod flatzinc;
mod grid;
pub(crate) mod input;
pub(crate) mod json;
mod large_file;
mod model_reader;
mod model_writer;
pub(crate) mod output;
pub(crate) mod part;
mod plain_json;
pub(crate) mod reference;
pub(crate) mod results;
pub(crate) mod schema;
mod spans;
mod values_csv;
pub(crate) mod values_json;
pub(crate) mod values_text;
mod whole_number;
mod words;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use model_reader::{extend, read_assumptions, scope_of};
pub(crate) use model_writer::{PartWriter, model_json, model_lines};

use self::dimacs::FormulaKind;
use self::input::Input;
use self::model_reader::{File, Surroundings};
use crate::error::{Error, Result, Source};
use crate::language::Scope;
use crate::limits::Limits;
use crate::model::Model;

impl Model {
    /// Reads a model from JSON or FlatZinc text. It includes files from the working directory.
    ///
    /// # Errors
    /// The text is no well-formed model. The error names the line, the column and the cause.
    pub fn parse(text: &str) -> Result<Model> {
        let source = Source::new("<text>", text.trim_start_matches('\u{feff}'));
        Ok(parse_at(source, PathBuf::new(), Vec::new(), Limits::default())?.0)
    }

    /// Reads a model from a file, which may be compressed or in UTF-16. `-` is standard input.
    pub fn read(path: impl AsRef<Path>, limits: Limits) -> Result<Model> {
        Model::read_with_data(path, &[] as &[&Path], limits)
    }

    /// The same, with files whose `data` and `enums` add to the model's or replace them.
    pub fn read_with_data(
        path: impl AsRef<Path>,
        data: &[impl AsRef<Path>],
        limits: Limits,
    ) -> Result<Model> {
        Ok(read_with_scope(path.as_ref(), data, limits)?.0)
    }
}

/// The scope has the model's definitions.
pub(crate) fn read_with_scope(
    path: &Path,
    data: &[impl AsRef<Path>],
    limits: Limits,
) -> Result<(Model, Scope)> {
    let source = read_source(path, limits)?;
    let data = data
        .iter()
        .map(|path| input::read_text(path.as_ref(), limits).map(Arc::new));
    parse_at(
        source,
        path.to_owned(),
        data.collect::<Result<_>>()?,
        limits,
    )
}

/// The text of a file that should hold a model.
pub(crate) fn read_source(path: &Path, limits: Limits) -> Result<Source> {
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
    input::decode_text(input.name, bytes?)
}

/// The model includes files from the folder of `path`.
pub(crate) fn parse_at(
    source: Source,
    path: PathBuf,
    data: Vec<Arc<Source>>,
    limits: Limits,
) -> Result<(Model, Scope)> {
    let around = Surroundings {
        data,
        path: Some(path),
    };
    parse_among(source, &around, limits)
}

/// For a model that stands alone, and may open no file.
pub(crate) fn parse_model(source: Source, limits: Limits) -> Result<Model> {
    Ok(parse_among(source, &Surroundings::default(), limits)?.0)
}

fn parse_among(source: Source, around: &Surroundings, limits: Limits) -> Result<(Model, Scope)> {
    let source = Arc::new(source);
    let (mut model, scope) = if flatzinc::is_text(&source.text) {
        (flatzinc::read_text(&source, limits)?, Scope::default())
    } else {
        let json = json::Document::parse(&source, limits)?;
        let file = File {
            json: &json,
            source: &source,
        };
        if flatzinc::is_json(&json) {
            (flatzinc::read_json(&json, limits)?, Scope::default())
        } else {
            model_reader::read(file, around, limits)?
        }
    };
    if model.outputs.is_some() && !around.data.is_empty() {
        let name = &source.name;
        return Err(Error::input(format!(
            "{name} is FlatZinc, which takes no data file"
        )));
    }
    if model.part.is_some() && !around.data.is_empty() {
        let name = &source.name;
        return Err(Error::input(format!(
            "{name} is a part of a split, which has its data already"
        )));
    }
    model.source = Some(source);
    Ok((model, scope))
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
