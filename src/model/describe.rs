//! How errors and reports name a constraint, and find its place in the model's source.

use super::{Model, Type};
use crate::error::Error;

impl Model {
    /// A constraint's position, name and type.
    pub(crate) fn describe(&self, index: usize) -> String {
        let constraint = &self.constraints[index];
        describe_constraint(index, Some(constraint.kind), constraint.args.name())
    }

    pub(crate) fn describe_with_line(&self, index: usize) -> String {
        let description = self.describe(index);
        match self.line_of(index) {
            Some(line) => format!("{description}, line {line}"),
            None => description,
        }
    }

    /// Equal for constraints of one type whose names differ only in their numbers.
    pub(crate) fn likeness(&self, index: usize) -> (Type, String) {
        let constraint = &self.constraints[index];
        let name = constraint.args.name().unwrap_or_default();
        (
            constraint.kind,
            name.replace(|c: char| c.is_ascii_digit(), ""),
        )
    }

    /// The source line on which a constraint starts.
    pub(crate) fn line_of(&self, index: usize) -> Option<usize> {
        let offset = self.constraints[index].offset?;
        Some(self.source.as_ref()?.line(offset))
    }

    /// Points the error at a byte of the source, if the model was read from one.
    pub(crate) fn locate(&self, error: Error, offset: Option<usize>) -> Error {
        match (&self.source, offset) {
            (Some(source), Some(offset)) => error.at(source, offset),
            _ => error,
        }
    }
}

/// Such as `constraint 1 "two machines" (card)`.
pub(crate) fn describe_constraint(index: usize, kind: Option<Type>, name: Option<&str>) -> String {
    let mut text = format!("constraint {index}");
    if let Some(name) = name {
        // Quoted as JSON, so that a line end in it cannot break up a report.
        text += &format!(" {}", serde_json::Value::from(name));
    }
    if let Some(kind) = kind {
        text += &format!(" ({})", kind.name());
    }
    text
}
