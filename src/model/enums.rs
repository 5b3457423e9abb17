//! Enums: names for the numbers from 1, by which results are printed.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Declaration, Model, Sort, Values};

#[derive(Clone, Debug)]
pub(crate) struct Enum {
    pub name: String,
    pub members: Vec<Arc<str>>,
    numbers: FxHashMap<Arc<str>, i64>,
}

/// The position of an enum among the model's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct EnumId(pub u32);

/// The enums of a declaration.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Naming {
    /// For its values, or its members.
    pub values: Option<EnumId>,
    /// For the indices of each dimension.
    pub dimensions: Vec<Option<EnumId>>,
}

/// A constant as a report shows it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Label {
    Number(i64),
    Name(Arc<str>),
    List(Arc<[Label]>),
}

impl Enum {
    /// The members differ.
    pub fn new(name: &str, members: Vec<Arc<str>>) -> Enum {
        Enum {
            name: name.to_owned(),
            numbers: members.iter().cloned().zip(1..).collect(),
            members,
        }
    }

    pub fn values(&self) -> Values {
        (1..=self.members.len() as i64).into()
    }

    pub fn member(&self, number: i64) -> Option<&Arc<str>> {
        self.members
            .get(usize::try_from(number).ok()?.checked_sub(1)?)
    }

    pub fn number(&self, member: &str) -> Option<i64> {
        self.numbers.get(member).copied()
    }
}

impl Declaration {
    pub fn enum_of_values(&self) -> Option<EnumId> {
        self.naming.as_ref()?.values
    }

    pub fn enum_of_dimension(&self, dimension: usize) -> Option<EnumId> {
        *self.naming.as_ref()?.dimensions.get(dimension)?
    }
}

impl Model {
    pub(crate) fn enum_with(&self, id: EnumId) -> &Enum {
        &self.enums[id.0 as usize]
    }

    /// The number of a member of any enum.
    pub(crate) fn member_named(&self, name: &str) -> Option<i64> {
        self.enums.iter().find_map(|it| it.number(name))
    }

    /// A number that is no member stays a number.
    pub(crate) fn label(&self, number: i64, names: Option<EnumId>) -> Label {
        match names.and_then(|id| self.enum_with(id).member(number)) {
            Some(member) => Label::Name(member.clone()),
            None => Label::Number(number),
        }
    }

    /// Such as `{Day, Night}`, or `{1..9}` without an enum.
    pub(crate) fn set_text(&self, values: &Values, names: Option<EnumId>) -> String {
        let Some(id) = names else {
            return values.to_string();
        };
        let members = self.enum_with(id).values();
        let named = values.intersection(&members);
        let mut parts = (named.iter().map(|it| self.label(it, names).to_string())).collect_vec();
        let others = values.difference(&members);
        if !others.is_empty() {
            parts.push(others.to_string().trim_matches(['{', '}']).to_owned());
        }
        format!("{{{}}}", parts.join(", "))
    }

    /// Such as `shift[Ana,3]`.
    pub(crate) fn cell_text(&self, sort: Sort, cell: usize) -> String {
        self.text_of_cell(self.declaration_of(sort, cell), cell)
    }

    pub(crate) fn text_of_cell(&self, declaration: &Declaration, cell: usize) -> String {
        if declaration.shape.is_empty() {
            return declaration.name.clone();
        }
        let labels = self.subscript_labels(declaration, cell);
        format!("{}[{}]", declaration.name, labels.iter().format(","))
    }

    pub(crate) fn subscript_labels(&self, declaration: &Declaration, cell: usize) -> Vec<Label> {
        let subscripts = declaration.subscripts(cell).into_iter().enumerate();
        let label =
            |(dimension, index)| self.label(index as i64, declaration.enum_of_dimension(dimension));
        subscripts.map(label).collect()
    }
}

/// Control characters are escaped, so that a name cannot break up a report.
impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Label::Number(number) => write!(f, "{number}"),
            Label::Name(name) if name.contains(char::is_control) => {
                write!(f, "{}", name.escape_debug())
            }
            Label::Name(name) => f.write_str(name),
            Label::List(items) => write!(f, "[{}]", items.iter().format(", ")),
        }
    }
}
