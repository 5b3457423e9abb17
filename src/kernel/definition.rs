//! The forms that a definition can take. Each is a total function of older variables.

use std::sync::Arc;

use super::{Int, List, Set, Test, Variable};
use crate::model::SetBounds;

#[derive(Clone, Debug)]
pub(crate) enum Definition {
    Int(Int, IntDefinition),
    Set(Set, SetDefinition),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum IntDefinition {
    Size(Set),
    /// The sum of the weights beside the set's members. They are sorted by member, and none is 0.
    Weight(Set, Arc<[(i64, i64)]>),
    /// The least of the members and the given value.
    Least(Set, i64),
    /// The greatest of the members and the given value.
    Greatest(Set, i64),
    /// The sum of two counts.
    Plus(Int, Int),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SetDefinition {
    /// `{x_i : i ∈ S}`, passing over members of S that are no index. This is Range.
    Image(List, Set),
    /// `{i : x_i ∈ T}`. This is Roots.
    Preimage(List, Set),
    /// `{i : test_i}`, by rising i. This is Roots with any test in place of `x_i ∈ T`.
    Where(Arc<[(i64, Test)]>),
    Combine(SetOperation, Set, Set),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SetOperation {
    Union,
    Intersection,
    Difference,
}

impl Definition {
    pub fn output(&self) -> Variable {
        match *self {
            Definition::Int(x, _) => Variable::Int(x),
            Definition::Set(s, _) => Variable::Set(s),
        }
    }

    /// A list's items come first, in order.
    pub fn inputs(&self) -> Vec<Variable> {
        match self {
            Definition::Int(_, definition) => definition.inputs(),
            Definition::Set(_, definition) => definition.inputs(),
        }
    }
}

impl IntDefinition {
    fn inputs(&self) -> Vec<Variable> {
        match *self {
            IntDefinition::Size(s)
            | IntDefinition::Weight(s, _)
            | IntDefinition::Least(s, _)
            | IntDefinition::Greatest(s, _) => vec![Variable::Set(s)],
            IntDefinition::Plus(a, b) => vec![Variable::Int(a), Variable::Int(b)],
        }
    }
}

impl SetDefinition {
    fn inputs(&self) -> Vec<Variable> {
        match self {
            SetDefinition::Image(x, s) | SetDefinition::Preimage(x, s) => {
                let items = x.iter().copied().map(Variable::Int);
                items.chain([Variable::Set(*s)]).collect()
            }
            SetDefinition::Where(tests) => tests
                .iter()
                .flat_map(|(_, test)| test.variables())
                .collect(),
            SetDefinition::Combine(_, s, t) => vec![Variable::Set(*s), Variable::Set(*t)],
        }
    }
}

impl SetOperation {
    /// Whether a value is in the result.
    pub fn apply(self, in_left: bool, in_right: bool) -> bool {
        match self {
            SetOperation::Union => in_left || in_right,
            SetOperation::Intersection => in_left && in_right,
            SetOperation::Difference => in_left && !in_right,
        }
    }

    /// The bounds of the result.
    pub fn bounds(self, s: &SetBounds, t: &SetBounds) -> SetBounds {
        let (lb, ub) = match self {
            SetOperation::Union => (s.lb.union(&t.lb), s.ub.union(&t.ub)),
            SetOperation::Intersection => (s.lb.intersection(&t.lb), s.ub.intersection(&t.ub)),
            SetOperation::Difference => (s.lb.difference(&t.ub), s.ub.difference(&t.lb)),
        };
        SetBounds { lb, ub }
    }
}
