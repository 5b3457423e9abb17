//! More of a model that has been read already: an addition, or assumptions.

use std::path::PathBuf;
use std::sync::Arc;

use super::objective::is_objective;
use super::{File, ModelReader, Surroundings};
use crate::error::{Result, Source};
use crate::format::json::{self, Document};
use crate::format::model_json;
use crate::language::Scope;
use crate::model::{Constraint, Model};

/// What an addition has done besides adding.
pub(crate) struct Extension {
    pub has_objective: bool,
}

/// Adds all that `source` says, or on an error nothing. It includes files from the folder of `path`.
pub(crate) fn extend(
    model: &mut Model,
    scope: &mut Scope,
    source: Source,
    path: PathBuf,
) -> Result<Extension> {
    let source = Arc::new(source);
    let json = Document::parse(&source, model.limits)?;
    let file = File {
        json: &json,
        source: &source,
    };
    let around = Surroundings {
        path: Some(path),
        ..Surroundings::default()
    };
    let mark = model.mark();
    let mut reader = ModelReader::new(file, std::mem::take(model), scope.clone());
    let outcome = reader.read_model(&around);
    *model = reader.model;
    if let Err(error) = outcome {
        model.return_to(mark);
        return Err(error);
    }
    *scope = reader.scope;
    // Offsets are into the model's own source, which these are not in.
    for constraint in &mut model.constraints[mark.constraints..] {
        constraint.offset = None;
    }
    for declaration in &mut model.declarations[mark.declarations..] {
        declaration.offset = None;
    }
    let keys = json.object(&json.root, "a model")?;
    Ok(Extension {
        has_objective: keys.iter().any(|entry| is_objective(entry.key)),
    })
}

/// The constraints of a list, each with the position of its entry there. The model is left as it was.
pub(crate) fn read_assumptions(
    model: &mut Model,
    scope: &mut Scope,
    source: Source,
) -> Result<Vec<(usize, Constraint)>> {
    let source = Arc::new(source);
    let json = Document::parse(&source, model.limits)?;
    let entries = json.list(&json.root, "a list of assumptions")?;
    let file = File {
        json: &json,
        source: &source,
    };
    let mark = model.mark();
    let mut reader = ModelReader::new(file, std::mem::take(model), std::mem::take(scope));
    let mut assumptions = Vec::new();
    let outcome = (entries.iter().enumerate()).try_for_each(|(position, entry)| {
        let outcome = reader.read_entry(position, entry);
        for mut constraint in reader.model.constraints.drain(mark.constraints..) {
            constraint.offset = None;
            assumptions.push((position, constraint));
        }
        let subject = || format!("assumption {position}");
        reader.conclude(outcome, subject, json::offset(entry))
    });
    (*model, *scope) = (reader.model, reader.scope);
    model.return_to(mark);
    outcome.map(|()| assumptions)
}

/// A model keeps its data and definitions only as text, so they are read again.
pub(crate) fn scope_of(model: &Model) -> Result<Scope> {
    let written = &model.written;
    if model.enums.is_empty() && written.data.is_empty() && written.definitions.is_empty() {
        return Ok(Scope::default());
    }
    let mut names = model.restricted_to([]);
    names.written.data = written.data.clone();
    names.written.definitions = written.definitions.clone();
    let source = Arc::new(Source::new("<the model>", model_json(&names)));
    let json = Document::parse(&source, model.limits)?;
    let file = File {
        json: &json,
        source: &source,
    };
    Ok(super::read(file, &Surroundings::default(), model.limits)?.1)
}
