//! How errors and reports name constraints, and find their places in the model's source.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Label, Loop, Model, Subject, Type, Values};
use crate::error::Error;

/// A list of more names than this is cut short, so that it fits a line.
const MOST_NAMED: usize = 8;

/// Equal for the constraints that a report may sum up as one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Likeness {
    /// They come from the loop at this position.
    Looped(usize),
    /// They have one type, and names that differ only in their numbers.
    Named(Type, String),
}

/// Constraints of one loop, whose bindings are all the combinations of some values.
struct Block {
    /// By variable of the loop.
    values: Vec<Vec<Label>>,
    constraints: Vec<usize>,
}

impl Model {
    /// A constraint's position, name, type and binding.
    pub(crate) fn describe(&self, index: usize) -> String {
        self.describe_block(&[index])
    }

    pub(crate) fn describe_with_line(&self, index: usize) -> String {
        self.with_line(self.describe(index), index)
    }

    pub(crate) fn with_line(&self, description: String, index: usize) -> String {
        match self.line_of(index) {
            Some(line) => format!("{description}, line {line}"),
            None => description,
        }
    }

    /// Splits constraints, rising, into those that one phrase describes, such as `Night 1..30 is covered`.
    pub(crate) fn blocks(&self, constraints: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut blocks = Vec::new();
        for (_, of_entry) in &constraints.into_iter().chunk_by(|&at| self.position_of(at)) {
            let singles = of_entry.map(|at| Block {
                values: self.binding_of(at).map_or(Vec::new(), |(_, binding, _)| {
                    binding.iter().map(|label| vec![label.clone()]).collect()
                }),
                constraints: vec![at],
            });
            blocks.extend(merged(singles.collect()).map(|block| block.constraints));
        }
        blocks
    }

    /// For one of [`Model::blocks`].
    pub(crate) fn describe_block(&self, block: &[usize]) -> String {
        let first = block[0];
        let bindings = block.iter().filter_map(|&at| self.binding_of(at));
        let Some((looped, ..)) = self.binding_of(first) else {
            return self.describe_named(first, self.constraints[first].args.name());
        };
        let name = filled_name(looped, |gap| {
            summary(bindings.clone().map(|(_, _, fillings)| &fillings[gap]))
        });
        let variables = looped.variables.iter().enumerate().map(|(at, variable)| {
            let values = summary(bindings.clone().map(|(_, binding, _)| &binding[at]));
            format!("{variable} = {values}")
        });
        let description = self.describe_named(first, name.as_deref());
        format!("{description} for {}", variables.format("; "))
    }

    fn describe_named(&self, index: usize, name: Option<&str>) -> String {
        let kind = match self.entry_of(index).map(|entry| &entry.subject) {
            Some(Subject::Expression(_)) if name.is_some() => None,
            Some(Subject::Expression(text) | Subject::Type(text)) => Some(text.as_str()),
            None => Some(self.constraints[index].kind.name()),
        };
        describe_constraint(self.position_of(index), kind, name)
    }

    /// The type as it was written, which may be the name of a definition.
    pub(crate) fn type_name(&self, index: usize) -> &str {
        match self.entry_of(index).map(|entry| &entry.subject) {
            Some(Subject::Type(name)) => name,
            Some(Subject::Expression(_)) => Type::Require.name(),
            None => self.constraints[index].kind.name(),
        }
    }

    pub(crate) fn likeness(&self, index: usize) -> Likeness {
        if self.binding_of(index).is_some() {
            return Likeness::Looped(self.position_of(index));
        }
        let constraint = &self.constraints[index];
        let name = constraint.args.name().unwrap_or_default();
        Likeness::Named(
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

/// Joins blocks that differ in one variable, for each variable in turn. Numbers go first, as their
/// runs are the shortest to write.
fn merged(mut blocks: Vec<Block>) -> impl Iterator<Item = Block> {
    let first = &blocks[0].values;
    let is_named = |&variable: &usize| !matches!(first[variable][0], Label::Number(_));
    for variable in (0..first.len()).rev().sorted_by_key(is_named) {
        let mut joined: Vec<Block> = Vec::new();
        let mut by_others: FxHashMap<Vec<Vec<Label>>, usize> = FxHashMap::default();
        for mut block in blocks {
            let mut others = block.values.clone();
            others.remove(variable);
            match by_others.get(&others) {
                Some(&at) => {
                    joined[at].values[variable].append(&mut block.values[variable]);
                    joined[at].constraints.append(&mut block.constraints);
                }
                None => {
                    by_others.insert(others, joined.len());
                    joined.push(block);
                }
            }
        }
        blocks = joined;
    }
    blocks.into_iter()
}

/// `None` if the loop has no name.
pub(crate) fn filled_name(looped: &Loop, filling: impl Fn(usize) -> String) -> Option<String> {
    let (first, rest) = looped.name_parts.split_first()?;
    let mut name = first.clone();
    for (gap, part) in rest.iter().enumerate() {
        name.extend([&filling(gap), part.as_str()]);
    }
    Some(name)
}

/// Such as `1..30`, `2, 5` or `Ana, Bo`.
fn summary<'a>(labels: impl Iterator<Item = &'a Label> + Clone) -> String {
    let numbers = labels.clone().map(|label| match label {
        Label::Number(number) => Some(*number),
        Label::Name(_) | Label::List(_) => None,
    });
    let mut parts = match numbers.collect::<Option<Values>>() {
        Some(numbers) => numbers.intervals().map(Values::run_text).collect_vec(),
        None => labels.unique().map(Label::to_string).collect_vec(),
    };
    if parts.len() > MOST_NAMED {
        parts.splice(MOST_NAMED - 1..parts.len() - 1, ["…".to_owned()]);
    }
    parts.join(", ")
}

/// Such as `constraint 1 "two machines" (card)`.
pub(crate) fn describe_constraint(index: usize, kind: Option<&str>, name: Option<&str>) -> String {
    let mut text = format!("constraint {index}");
    if let Some(name) = name {
        // Quoted as JSON, so that a line end in it cannot break up a report.
        text += &format!(" {}", serde_json::Value::from(name));
    }
    if let Some(kind) = kind {
        text += &format!(" ({kind})");
    }
    text
}
