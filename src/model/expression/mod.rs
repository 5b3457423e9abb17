//! Expressions as a model holds them: typed, with every loop, name and definition expanded.
//!
//! A number or a set may be undefined, as after a division by zero. Whatever is computed from it is
//! undefined too, up to the nearest truth, which is then false.

mod arithmetic;
mod evaluate;
mod rename;
mod variables;

use std::ops::Deref;
use std::sync::Arc;

pub(crate) use arithmetic::{Arithmetic, Bounds};
pub(crate) use rename::Renaming;
pub(crate) use variables::Variable;

use super::{Constraint, Domains, IntArg, IntVar, Op, SetArg, SetVar, Values};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Number {
    Constant(i64),
    Variable(IntVar),
    Compound(Arc<Node<NumberForm, Bounds>>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum NumberForm {
    /// `Σ coefficient · number + constant`. A coefficient of 0 only passes on being undefined.
    Sum(Vec<(i64, Number)>, i64),
    /// 1 if the truth holds, and else 0.
    Indicator(Truth),
    Apply(Arithmetic, Numbers),
    /// The item at an index, counted from 1.
    Element(Numbers, Number),
    Size(SetTerm),
    Least(SetTerm),
    Greatest(SetTerm),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SetTerm {
    Constant(Values),
    Variable(SetVar),
    Compound(Arc<Node<SetForm, Values>>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SetForm {
    /// The values that the items take.
    Taken(Numbers),
    /// Those of the items at some indices. Members that are no index are passed over.
    Image(Numbers, SetTerm),
    /// The indices of the items that take one of some values.
    Preimage(Numbers, SetTerm),
    Union(SetTerm, SetTerm),
    Intersection(SetTerm, SetTerm),
    Difference(SetTerm, SetTerm),
    Interval(Number, Number),
    /// The set at an index, counted from 1.
    Element(Vec<SetTerm>, Number),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Truth {
    Constant(bool),
    Compound(Arc<Node<TruthForm, ()>>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum TruthForm {
    Compare(Number, Op, Number),
    Member(Number, SetTerm),
    Subset(SetTerm, SetTerm),
    Equal(SetTerm, SetTerm),
    Not(Truth),
    All(Vec<Truth>),
    Iff(Truth, Truth),
    Call(Box<Call>),
}

/// A constraint of some type on expressions.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Call {
    /// Its variables are not the model's, but positions in the two lists.
    pub constraint: Constraint,
    pub numbers: Vec<Number>,
    pub sets: Vec<SetTerm>,
}

/// A list of numbers. Clones share it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Numbers(Arc<Node<Vec<Number>, ()>>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node<Form, Range> {
    pub form: Form,
    /// By the declared domains, its values or its members are within this.
    pub range: Range,
    pub facts: Facts,
}

/// What is known of an expression without walking it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Facts {
    /// Its parts, a shared one as often as it is used. This is the work of one walk.
    pub size: u64,
    pub depth: u32,
    /// Whether it is sure to be defined.
    pub is_total: bool,
    pub has_variables: bool,
    /// Whether it has no call and computes no set, so that its lowering lists no domain.
    pub is_arithmetic: bool,
}

impl Facts {
    pub const CONSTANT: Facts = Facts {
        size: 1,
        depth: 0,
        is_total: true,
        has_variables: false,
        is_arithmetic: true,
    };
    const VARIABLE: Facts = Facts {
        has_variables: true,
        ..Facts::CONSTANT
    };

    /// Of a total function of these parts.
    pub fn above(parts: impl IntoIterator<Item = Facts>) -> Facts {
        parts
            .into_iter()
            .fold(Facts::CONSTANT, |whole, part| Facts {
                size: whole.size.saturating_add(part.size),
                depth: whole.depth.max(part.depth + 1),
                is_total: whole.is_total && part.is_total,
                has_variables: whole.has_variables || part.has_variables,
                is_arithmetic: whole.is_arithmetic && part.is_arithmetic,
            })
    }
}

impl Number {
    pub fn facts(&self) -> Facts {
        match self {
            Number::Constant(_) => Facts::CONSTANT,
            Number::Variable(_) => Facts::VARIABLE,
            Number::Compound(node) => node.facts,
        }
    }

    /// With an empty domain there is no solution, and any bounds are true of them all.
    pub fn bounds(&self, domains: &Domains) -> Bounds {
        let (low, high) = match self {
            Number::Constant(value) => (*value, *value),
            Number::Variable(x) => domains.ints[x.0].bounds().unwrap_or((0, 0)),
            Number::Compound(node) => return node.range,
        };
        (low.into(), high.into())
    }

    pub fn as_argument(&self) -> Option<IntArg> {
        match *self {
            Number::Constant(value) => Some(value.into()),
            Number::Variable(x) => Some(x.into()),
            Number::Compound(_) => None,
        }
    }

    pub fn form(&self) -> Option<&NumberForm> {
        match self {
            Number::Compound(node) => Some(&node.form),
            Number::Constant(_) | Number::Variable(_) => None,
        }
    }
}

impl From<IntArg> for Number {
    fn from(argument: IntArg) -> Number {
        match argument {
            IntArg::Constant(value) => Number::Constant(value),
            IntArg::Variable(x) => Number::Variable(x),
        }
    }
}

impl SetTerm {
    pub fn facts(&self) -> Facts {
        match self {
            SetTerm::Constant(_) => Facts::CONSTANT,
            SetTerm::Variable(_) => Facts::VARIABLE,
            SetTerm::Compound(node) => node.facts,
        }
    }

    /// The members that it may have.
    pub fn possible<'a>(&'a self, domains: &'a Domains) -> &'a Values {
        match self {
            SetTerm::Constant(values) => values,
            SetTerm::Variable(s) => &domains.sets[s.0].ub,
            SetTerm::Compound(node) => &node.range,
        }
    }

    pub fn as_argument(&self) -> Option<SetArg> {
        match self {
            SetTerm::Constant(values) => Some(values.clone().into()),
            SetTerm::Variable(s) => Some((*s).into()),
            SetTerm::Compound(_) => None,
        }
    }

    pub fn form(&self) -> Option<&SetForm> {
        match self {
            SetTerm::Compound(node) => Some(&node.form),
            SetTerm::Constant(_) | SetTerm::Variable(_) => None,
        }
    }
}

impl From<SetArg> for SetTerm {
    fn from(argument: SetArg) -> SetTerm {
        match argument {
            SetArg::Constant(values) => SetTerm::Constant(values),
            SetArg::Variable(s) => SetTerm::Variable(s),
        }
    }
}

impl Truth {
    pub fn facts(&self) -> Facts {
        match self {
            Truth::Constant(_) => Facts::CONSTANT,
            Truth::Compound(node) => node.facts,
        }
    }

    pub fn form(&self) -> Option<&TruthForm> {
        match self {
            Truth::Compound(node) => Some(&node.form),
            Truth::Constant(_) => None,
        }
    }

    /// The truths that must all hold for it to, none of which is a conjunction.
    pub fn conjuncts(&self) -> &[Truth] {
        match self.form() {
            Some(TruthForm::All(parts)) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn as_call(&self) -> Option<&Call> {
        match self.form()? {
            TruthForm::Call(call) => Some(call),
            _ => None,
        }
    }
}

impl Call {
    /// The constraint with `ints` and `sets` in the places of its numbers and sets.
    pub fn on(&self, ints: &[IntArg], sets: &[SetArg]) -> Constraint {
        let mut constraint = self.constraint.clone();
        constraint.rename(&Renaming {
            int: &|x| ints[x.0],
            set: &|s| sets[s.0].clone(),
        });
        constraint
    }

    /// The same constraint on the model's variables, if no argument is more than a variable.
    pub fn as_constraint(&self) -> Option<Constraint> {
        let ints: Option<Vec<_>> = self.numbers.iter().map(Number::as_argument).collect();
        let sets: Option<Vec<_>> = self.sets.iter().map(SetTerm::as_argument).collect();
        Some(self.on(&ints?, &sets?))
    }
}

impl Numbers {
    pub fn new(items: Vec<Number>) -> Numbers {
        Numbers(Arc::new(Node {
            facts: Facts::above(items.iter().map(Number::facts)),
            form: items,
            range: (),
        }))
    }

    pub fn facts(&self) -> Facts {
        self.0.facts
    }
}

impl Deref for Numbers {
    type Target = [Number];

    fn deref(&self) -> &[Number] {
        &self.0.form
    }
}
