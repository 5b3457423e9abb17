//! Reads the JSON model format.
//!
//! | File | Reads |
//! |---|---|
//! | `constants` | `enums` and `data`, with those of other files |
//! | `definitions` | `define` and `include` |
//! | `variables`, `constraints`, `objective` | What they are named for |
//! | `arguments`, `selection` | Arguments that are plain: numbers, variables, cells and slices |
//! | `plain` | Constraints that have only those |
//! | `operands` | Any other arguments, as expressions |
//! | `extending` | More of a model that has been read already |

mod arguments;
mod constants;
mod constraints;
mod definitions;
mod extending;
mod objective;
mod operands;
mod plain;
mod selection;
mod variables;

use std::path::PathBuf;
use std::sync::Arc;

use super::advice::Doubt;
use super::json::{self, Document, Value, find};
use crate::error::{Error, Result, Source};
use crate::language::{Budget, Expander, Names, Place, Scope};
use crate::limits::Limits;
use crate::model::{Model, Sort};
use arguments::ArgumentReader;
pub(crate) use extending::{extend, read_assumptions, scope_of};

const TOP_LEVEL: [&str; 14] = [
    "$schema",
    "name",
    "description",
    "enums",
    "data",
    "ints",
    "sets",
    "include",
    "define",
    "constraints",
    "minimize",
    "maximize",
    "hint",
    "part",
];

/// A generated model may repeat one slip thousands of times. Past this many, they are only counted.
const MOST_WARNINGS: usize = 5;

/// The other files that a model may draw on.
#[derive(Default)]
pub(crate) struct Surroundings {
    pub data: Vec<Arc<Source>>,
    /// The model's own path, from which `include` starts. With none, it may include nothing.
    pub path: Option<PathBuf>,
}

/// A JSON file, in a form that an expression can point into later.
#[derive(Clone, Copy)]
pub(super) struct File<'a> {
    pub json: &'a Document<'a>,
    pub source: &'a Arc<Source>,
}

struct ModelReader<'a> {
    file: File<'a>,
    model: Model,
    scope: Scope,
    budget: Budget,
    entries_left: u64,
    /// About the variable, constraint or objective that is being read.
    doubts: Vec<Doubt>,
    unshown_warnings: usize,
}

/// The scope has the model's definitions.
pub(super) fn read(file: File, around: &Surroundings, limits: Limits) -> Result<(Model, Scope)> {
    let mut reader = ModelReader::new(file, Model::with_limits(limits), Scope::default());
    reader.read_model(around)?;
    let top = file.json.object(&file.json.root, "a model")?;
    if let Some(value) = find(&top, "part") {
        let part = super::part::read(&reader.model, file.json, value);
        reader.model.part = Some(part.map_err(|error| error.within("`part`"))?);
    }
    Ok((reader.model, reader.scope))
}

impl File<'_> {
    /// For a string.
    fn place(self, value: &Value) -> Place {
        Place::new(self.source, json::offset(value))
    }
}

impl<'a> ModelReader<'a> {
    fn new(file: File<'a>, model: Model, scope: Scope) -> Self {
        ModelReader {
            file,
            budget: Budget::new(model.limits),
            entries_left: model.limits.cells,
            model,
            scope,
            doubts: Vec::new(),
            unshown_warnings: 0,
        }
    }

    fn read_model(&mut self, around: &Surroundings) -> Result<()> {
        let json = self.file.json;
        let what = "a model: an object with `ints`, `sets` and `constraints`";
        let top = json.record(&json.root, what, &TOP_LEVEL)?;
        // The keys may come in any order, but a name must be known before it is used.
        self.read_constants(&top, &around.data)?;
        let (mut definitions, included) =
            definitions::gather(self.file, &top, around.path.as_deref(), self.model.limits)?;
        self.model.written.included.extend(included);
        self.define_up_to_variables(&mut definitions);
        for entry in &top {
            let text = || json.text(entry.value, "a string");
            match entry.key {
                "name" => self.model.name = Some(text()?.to_owned()),
                "description" => self.model.description = Some(text()?.to_owned()),
                "ints" => self.read_variables(entry.value, Sort::Int)?,
                "sets" => self.read_variables(entry.value, Sort::Set)?,
                _ => {}
            }
        }
        for definition in &definitions {
            self.define(definition)?;
        }
        if let Some(constraints) = find(&top, "constraints") {
            self.read_constraints(constraints)?;
        }
        if let Some(hints) = find(&top, "hint") {
            self.read_hints(hints)?;
        }
        // It comes last, since nothing can take back the change of an objective.
        self.read_objective(&top)?;
        self.finish();
        Ok(())
    }

    fn read_hints(&mut self, section: &Value) -> Result<()> {
        let what = "an object with values for some integers";
        for entry in self.file.json.object(section, what)? {
            let hints = self.arguments().hints(entry.key, entry.value);
            let outcome = hints.map(|hints| self.model.guidance.hints.extend(hints));
            let subject = || format!("hint for `{}`", entry.key);
            self.conclude(outcome, subject, entry.offset)?;
        }
        Ok(())
    }

    /// Ends one variable, constraint or objective. Its doubts become warnings or, if it has failed,
    /// part of the error, which they may well explain.
    fn conclude(
        &mut self,
        outcome: Result<()>,
        subject: impl Fn() -> String,
        offset: usize,
    ) -> Result<()> {
        let source = self.file.source;
        if let Err(mut error) = outcome {
            if let Some(doubt) = self.doubts.first() {
                error = error.advising(&doubt.message);
            }
            return Err(error.within(subject()).at(source, offset));
        }
        for doubt in self.doubts.drain(..) {
            if self.model.warnings.len() < MOST_WARNINGS {
                let warning = Error::input(doubt.message).within(subject());
                self.model.warnings.push(warning.at(source, doubt.offset));
            } else {
                self.unshown_warnings += 1;
            }
        }
        Ok(())
    }

    fn finish(&mut self) {
        if self.unshown_warnings > 0 {
            let message = format!("{} more not shown", self.unshown_warnings);
            self.model.warnings.push(Error::input(message));
        }
        self.model.written.names = self.scope.value_names().map(str::to_owned).collect();
    }

    fn arguments(&mut self) -> ArgumentReader<'_> {
        ArgumentReader {
            json: self.file.json,
            model: &self.model,
            entries_left: &mut self.entries_left,
            doubts: &mut self.doubts,
        }
    }

    fn names(&self) -> Names<'_> {
        Names {
            scope: &self.scope,
            model: &self.model,
        }
    }

    fn expander(&mut self) -> Expander<'_> {
        Expander::new(&self.model, &mut self.budget, &[])
    }
}
