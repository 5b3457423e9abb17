//! An expression as it was written, with each name resolved.

use std::sync::Arc;

use super::Value;
use super::functions::Function;
use crate::error::{Error, Source};
use crate::model::{Key, Op, Type};

/// A parsed text.
#[derive(Debug)]
pub(crate) struct Expression {
    pub(super) syntax: Syntax,
    pub(super) place: Place,
    /// Its operands, with those of the definitions that it calls, and each loop taken once.
    pub(super) size: u64,
}

#[derive(Debug)]
pub(super) struct Syntax {
    /// Where it starts in the text.
    pub at: usize,
    pub form: Form,
}

#[derive(Debug)]
pub(super) enum Form {
    /// A literal, data, an enum or a variable.
    Known(Value),
    /// A parameter or the variable of a loop, by the order in which they were bound.
    Local(usize),
    Not(Box<Syntax>),
    Negative(Box<Syntax>),
    /// Operands with operators of one precedence between them. A long sum is thus not a deep tree.
    Chain(Box<Syntax>, Vec<Link>),
    Index(Box<Syntax>, Vec<Syntax>),
    List(Items),
    Set(Items),
    Function(Function, Vec<Syntax>),
    Constraint(Type, Vec<(Key, Syntax)>),
    Defined(Arc<Definition>, Vec<Syntax>),
}

#[derive(Debug)]
pub(super) struct Link {
    pub operator: Operator,
    /// Where the operator stands.
    pub at: usize,
    pub operand: Syntax,
}

#[derive(Debug)]
pub(super) enum Items {
    Listed(Vec<Syntax>),
    Looped(Box<Syntax>, Vec<Clause>),
}

#[derive(Debug)]
pub(super) enum Clause {
    /// `name in source`.
    Binding(String, Arc<Syntax>),
    /// `if condition`.
    Filter(Syntax),
}

/// The text of a `for`.
#[derive(Debug)]
pub(crate) struct Clauses {
    pub(super) clauses: Vec<Clause>,
    pub(super) place: Place,
}

/// A name with `{…}` in it.
pub(crate) struct Template {
    /// Before, between and after the gaps.
    pub parts: Vec<String>,
    pub gaps: Vec<Expression>,
}

#[derive(Debug)]
pub(crate) struct Definition {
    pub name: String,
    pub parameters: Vec<String>,
    pub body: Expression,
    /// The body as written.
    pub text: String,
    pub meaning: Option<String>,
    /// A call of it, on the variables that all examples use.
    pub example: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Iff,
    Implies,
    Or,
    And,
    Compare(Op),
    In,
    NotIn,
    Subset,
    Union,
    Diff,
    Intersect,
    Range,
    Plus,
    Minus,
    Times,
    Div,
    Mod,
}

/// From the loosest binding to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Loosest,
    Iff,
    Implies,
    Or,
    And,
    Comparison,
    Union,
    Intersect,
    Range,
    Sum,
    Product,
}

/// The JSON string in which a text stands. Built-in definitions have none, so an error in one
/// points at its call.
#[derive(Clone, Debug, Default)]
pub(crate) struct Place(Option<(Arc<Source>, usize)>);

impl Operator {
    pub fn precedence(self) -> Precedence {
        match self {
            Operator::Iff => Precedence::Iff,
            Operator::Implies => Precedence::Implies,
            Operator::Or => Precedence::Or,
            Operator::And => Precedence::And,
            Operator::Compare(_) | Operator::In | Operator::NotIn | Operator::Subset => {
                Precedence::Comparison
            }
            Operator::Union | Operator::Diff => Precedence::Union,
            Operator::Intersect => Precedence::Intersect,
            Operator::Range => Precedence::Range,
            Operator::Plus | Operator::Minus => Precedence::Sum,
            Operator::Times | Operator::Div | Operator::Mod => Precedence::Product,
        }
    }
}

impl Clause {
    pub fn variable(&self) -> Option<&str> {
        match self {
            Clause::Binding(name, _) => Some(name),
            Clause::Filter(_) => None,
        }
    }
}

impl Clauses {
    pub fn variables(&self) -> Vec<String> {
        let variables = self.clauses.iter().filter_map(Clause::variable);
        variables.map(str::to_owned).collect()
    }
}

impl Definition {
    /// Such as `same(x, y)`.
    pub fn head(&self) -> String {
        format!("{}({})", self.name, self.parameters.join(", "))
    }
}

impl Place {
    /// `quote` is where the string's opening quote stands.
    pub fn new(source: &Arc<Source>, quote: usize) -> Place {
        Place(Some((source.clone(), quote + 1)))
    }

    /// Points the error at a byte of the text, unless it has a place already.
    pub fn locate(&self, error: Error, at: usize) -> Error {
        match &self.0 {
            Some((source, start)) if !error.has_place() => {
                let written = source.text.as_bytes().get(*start..).unwrap_or_default();
                error.at(source, start + written_length(written, at))
            }
            _ => error,
        }
    }
}

/// How many bytes of a JSON string spell the first `length` bytes of its text.
fn written_length(written: &[u8], length: usize) -> usize {
    let (mut read, mut spelled) = (0, 0);
    while spelled < length && read < written.len() {
        let (taken, given) = match written[read..] {
            [b'\\', b'u', a, b, c, d, ..] => {
                let digits = [a, b, c, d];
                let unit = u32::from_str_radix(&String::from_utf8_lossy(&digits), 16);
                // Each half of a surrogate pair stands for two of its four bytes.
                (
                    6,
                    unit.ok().and_then(char::from_u32).map_or(2, char::len_utf8),
                )
            }
            [b'\\', ..] => (2, 1),
            _ => (1, 1),
        };
        read += taken;
        spelled += given;
    }
    read
}
