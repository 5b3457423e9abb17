//! How a model with loops and expressions was written. Reports speak in its terms, and the comments
//! of a formula repeat it, as it is far shorter than its expansion.

use std::ops::Range;
use std::path::PathBuf;

use rustc_hash::FxHashSet;

use super::{Label, Model};

/// Each text is JSON on one line, in ASCII.
#[derive(Clone, Debug, Default)]
pub(crate) struct Written {
    /// The members of `data` and of `define`, such as `"days":7`, with those of other files.
    pub data: Vec<String>,
    pub definitions: Vec<String>,
    /// Rising. An entry that is a plain typed constraint is not among them.
    pub entries: Vec<Entry>,
    pub objective: Option<String>,
    /// The index of the constraint that says so, if the objective may have none.
    pub objective_has_value: Option<usize>,
    /// Of enums, members, data and definitions with no parameters. No variable may take one.
    pub names: FxHashSet<String>,
    pub included: Vec<PathBuf>,
}

/// How much of each list there was at some time.
#[derive(Clone, Copy, Debug)]
pub(super) struct WrittenMark {
    data: usize,
    definitions: usize,
    entries: usize,
    included: usize,
}

/// An entry of `constraints`.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub position: usize,
    /// Those of the model that it expands to.
    pub constraints: Range<usize>,
    /// `None` for the constraint that the objective has a value, which nobody wrote.
    pub json: Option<String>,
    pub subject: Subject,
    pub looped: Option<Box<Loop>>,
}

/// What an entry states.
#[derive(Clone, Debug)]
pub(crate) enum Subject {
    Type(String),
    /// Its start, if it is long.
    Expression(String),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Loop {
    pub variables: Vec<String>,
    /// The parts of `name` around its `{…}`. There are none if it has no name.
    pub name_parts: Vec<String>,
    /// For each constraint in turn: its binding, and then what fills each `{…}`.
    pub labels: Vec<Label>,
}

impl Loop {
    /// The binding and the fillings of its nth constraint.
    pub fn labels_of(&self, nth: usize) -> (&[Label], &[Label]) {
        let width = self.variables.len() + self.name_parts.len().saturating_sub(1);
        self.labels[nth * width..][..width].split_at(self.variables.len())
    }
}

impl Written {
    pub fn is_empty(&self) -> bool {
        self.data.is_empty()
            && self.definitions.is_empty()
            && self.entries.is_empty()
            && self.objective.is_none()
    }

    pub(super) fn mark(&self) -> WrittenMark {
        WrittenMark {
            data: self.data.len(),
            definitions: self.definitions.len(),
            entries: self.entries.len(),
            included: self.included.len(),
        }
    }

    pub(super) fn return_to(&mut self, mark: WrittenMark) {
        self.data.truncate(mark.data);
        self.definitions.truncate(mark.definitions);
        self.entries.truncate(mark.entries);
        self.included.truncate(mark.included);
    }

    fn last_entry_up_to(&self, constraint: usize) -> Option<&Entry> {
        let started = (self.entries).partition_point(|it| it.constraints.start <= constraint);
        self.entries[..started].last()
    }
}

impl Model {
    /// `None` for a plain typed constraint.
    pub(crate) fn entry_of(&self, constraint: usize) -> Option<&Entry> {
        let entry = self.written.last_entry_up_to(constraint)?;
        entry.constraints.contains(&constraint).then_some(entry)
    }

    /// The position in `constraints` of the entry that a constraint came from.
    pub(crate) fn position_of(&self, constraint: usize) -> usize {
        match self.written.last_entry_up_to(constraint) {
            Some(entry) if entry.constraints.contains(&constraint) => entry.position,
            Some(entry) => {
                // An entry that nobody wrote takes up no position.
                let next = entry.position + usize::from(entry.json.is_some());
                next + (constraint - entry.constraints.end)
            }
            None => constraint,
        }
    }

    /// The loop that made a constraint, with its binding and the fillings of its name.
    pub(crate) fn binding_of(&self, constraint: usize) -> Option<(&Loop, &[Label], &[Label])> {
        let entry = self.entry_of(constraint)?;
        let looped = entry.looped.as_deref()?;
        let (binding, fillings) = looped.labels_of(constraint - entry.constraints.start);
        Some((looped, binding, fillings))
    }
}
