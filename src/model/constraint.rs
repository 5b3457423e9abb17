//! A constraint: a type, and arguments by key.
//!
//! The reader, the writer, the schema and the random generator all work from the keys, so none of
//! them knows any one type.

use std::sync::Arc;

use super::argument::{Argument, Row, Shape};
use super::{
    Call, Count, IntArg, IntVar, Op, SetArg, Solution, Truth, TruthForm, Type, Values, meaning,
};

pub(super) const KEYS_ARE_CHECKED: &str =
    "`Model::post` refuses a constraint that lacks a required key";

/// A constraint, built by setting the keys of the model format.
///
/// [`Model::post`](super::Model::post) checks that the keys suit the type.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Constraint {
    pub(crate) kind: Type,
    pub(crate) args: Arguments,
    /// Where it starts in the model's source.
    pub(crate) offset: Option<usize>,
}

impl Constraint {
    /// A constraint with no key set.
    pub fn new(kind: Type) -> Constraint {
        Constraint {
            kind,
            args: Arguments(Vec::new()),
            offset: None,
        }
    }

    pub(crate) fn requiring(truth: Truth) -> Constraint {
        Constraint::with_room(Type::Require, 1).with(Key::Require, Argument::Truth(truth))
    }

    /// As a typed constraint, if the truth is just a call on variables.
    pub(crate) fn stating(truth: Truth) -> Constraint {
        let typed = truth.as_call().and_then(Call::as_constraint);
        typed.unwrap_or_else(|| Constraint::requiring(truth))
    }

    /// Whether it has no `if`, `iff` or `weight`.
    pub(crate) fn is_unconditional(&self) -> bool {
        let conditions = [Key::If, Key::Iff, Key::Weight];
        conditions.iter().all(|&key| self.args.get(key).is_none())
    }

    /// With room for just this many keys. A flattened model has millions of constraints.
    pub(crate) fn with_room(kind: Type, keys: usize) -> Constraint {
        Constraint {
            args: Arguments(Vec::with_capacity(keys)),
            ..Constraint::new(kind)
        }
    }

    pub(crate) fn holds(&self, solution: &Solution) -> bool {
        meaning::holds(self, solution)
    }

    /// `x op value`, if it says no more than that.
    pub(crate) fn as_test_of_a_value(&self) -> Option<(IntVar, Op, i64)> {
        if !self.is_unconditional() {
            return None;
        }
        let (left, op, right) = match self.kind {
            Type::Compare => (
                self.args.int(Key::Left)?,
                self.args.op(),
                self.args.int(Key::Right)?,
            ),
            Type::Require => comparison_of_arguments(self.args.truth())?,
            _ => return None,
        };
        match (left, right) {
            (IntArg::Variable(x), IntArg::Constant(value)) => Some((x, op, value)),
            _ => None,
        }
    }

    pub(crate) fn with(mut self, key: Key, argument: Argument) -> Constraint {
        let Arguments(entries) = &mut self.args;
        entries.retain(|(other, _)| *other != key);
        entries.push((key, argument));
        self
    }
}

fn without_wildcards(row: Vec<i64>) -> Row {
    row.into_iter().map(Some).collect()
}

/// The builder's method for one key. The first rules pick its parameter by the key's [`Shape`], and
/// the last, marked `@`, writes it.
macro_rules! setter {
    (Int $($rest:tt)*) => { setter!(@ $($rest)*, value: impl Into<IntArg> => Argument::Int(value.into())); };
    (Set $($rest:tt)*) => { setter!(@ $($rest)*, value: impl Into<SetArg> => Argument::Set(value.into())); };
    (Values $($rest:tt)*) => { setter!(@ $($rest)*, value: impl Into<Values> => Argument::Values(Box::new(value.into()))); };
    (Text $($rest:tt)*) => { setter!(@ $($rest)*, text: impl Into<String> => Argument::Text(text.into())); };
    (Integer $($rest:tt)*) => { setter!(@ $($rest)*, value: i64 => Argument::Integer(value)); };
    (Op $($rest:tt)*) => { setter!(@ $($rest)*, op: Op => Argument::Op(op)); };
    (Flag $($rest:tt)*) => { setter!(@ $($rest)*, flag: bool => Argument::Flag(flag)); };
    // Only the reader makes expressions.
    (Truth $($rest:tt)*) => {};
    (List $($rest:tt)*) => {
        setter!(@ $($rest)*, list: impl IntoIterator<Item: Into<IntArg>> => Argument::List(list.into_iter().map(Into::into).collect()));
    };
    (Counts $($rest:tt)*) => {
        setter!(@ $($rest)*, list: impl IntoIterator<Item: Into<Count>> => Argument::Counts(list.into_iter().map(Into::into).collect()));
    };
    (Integers $($rest:tt)*) => {
        setter!(@ $($rest)*, list: impl IntoIterator<Item = i64> => Argument::Integers(list.into_iter().collect()));
    };
    (Rows $($rest:tt)*) => {
        setter!(@ $($rest)*, rows: impl IntoIterator<Item = Vec<i64>> => Argument::Rows(rows.into_iter().map(without_wildcards).collect()));
    };
    (@ $key:ident $method:ident $name:literal, $parameter:ident: $type:ty => $argument:expr) => {
        #[doc = concat!("Sets the key `", $name, "`.")]
        pub fn $method(self, $parameter: $type) -> Constraint {
            self.with(Key::$key, $argument)
        }
    };
}

/// Makes [`Key`] and the builder's methods from rows of `Variant "name in JSON" method: Shape`.
macro_rules! keys {
    ($($key:ident $name:literal $method:ident: $shape:ident,)*) => {
        /// A key of a constraint. Each takes one shape of argument, whatever the type.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Key { $($key),* }

        impl Key {
            pub fn name(self) -> &'static str {
                match self { $(Key::$key => $name),* }
            }

            pub fn shape(self) -> Shape {
                match self { $(Key::$key => Shape::$shape),* }
            }
        }

        impl Constraint { $(setter!($shape $key $method $name);)* }
    };
}

keys! {
    X "x" x: List,
    Y "y" y: List,
    S "s" s: Set,
    T "t" t: Set,
    Result "result" result: Set,
    N "n" n: Int,
    M "m" m: Int,
    Value "value" value: Int,
    Index "index" index: Int,
    Left "left" left: Int,
    Right "right" right: Int,
    Op "op" op: Op,
    First "first" first: Integer,
    YFirst "y_first" y_first: Integer,
    Except "except" except: Values,
    Values "values" values: Integers,
    Counts "counts" counts: Counts,
    Closed "closed" closed: Flag,
    Weights "weights" weights: Integers,
    Coeffs "coeffs" coeffs: Integers,
    Allowed "allowed" allowed: Rows,
    Forbidden "forbidden" forbidden: Rows,
    Transitions "transitions" transitions: Rows,
    Start "start" start: Integer,
    Accepting "accepting" accepting: Values,
    Window "window" window: Integer,
    Between "between" between: Values,
    Durations "durations" durations: List,
    Demands "demands" demands: List,
    Widths "widths" widths: List,
    Heights "heights" heights: List,
    Present "present" present: List,
    Require "require" require: Truth,
    Name "name" name: Text,
    If "if" only_if: Int,
    Iff "iff" iff: Int,
    Weight "weight" weight: Integer,
}

impl Key {
    /// The keys that any constraint may carry.
    pub const COMMON: [Key; 4] = [Key::Name, Key::If, Key::Iff, Key::Weight];
}

/// A constraint's arguments. A key that is absent reads as its default, or as empty.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Arguments(pub Vec<(Key, Argument)>);

/// What is inside the argument of a key, if the key is there and has this shape.
macro_rules! getter {
    ($arguments:expr, $key:expr, $shape:ident) => {
        if let Some(Argument::$shape(value)) = $arguments.get($key) {
            Some(value)
        } else {
            None
        }
    };
}

impl Arguments {
    /// In the order written.
    pub fn iter(&self) -> impl Iterator<Item = (Key, &Argument)> {
        let Arguments(entries) = self;
        entries.iter().map(|(key, argument)| (*key, argument))
    }

    pub fn get(&self, key: Key) -> Option<&Argument> {
        let (_, argument) = self.iter().find(|&(other, _)| other == key)?;
        Some(argument)
    }

    pub fn int(&self, key: Key) -> Option<IntArg> {
        getter!(self, key, Int).copied()
    }

    pub fn required_int(&self, key: Key) -> IntArg {
        self.int(key).expect(KEYS_ARE_CHECKED)
    }

    pub fn list(&self, key: Key) -> &[IntArg] {
        getter!(self, key, List).map_or(&[], |list| list)
    }

    pub fn set(&self, key: Key) -> Option<&SetArg> {
        getter!(self, key, Set)
    }

    pub fn integers(&self, key: Key) -> &[i64] {
        getter!(self, key, Integers).map_or(&[], |list| list)
    }

    pub fn rows(&self, key: Key) -> Option<&Arc<[Row]>> {
        getter!(self, key, Rows)
    }

    /// Each a state, a value and the next state.
    pub fn transitions(&self) -> impl Iterator<Item = [i64; 3]> + '_ {
        let rows = self.rows(Key::Transitions).expect(KEYS_ARE_CHECKED);
        rows.iter().map(|row| match row[..] {
            [Some(from), Some(value), Some(to)] => [from, value, to],
            _ => unreachable!("a posted transition is three integers"),
        })
    }

    /// For a key that the type requires.
    pub fn integer(&self, key: Key) -> i64 {
        *getter!(self, key, Integer).expect(KEYS_ARE_CHECKED)
    }

    pub fn values(&self, key: Key) -> Values {
        getter!(self, key, Values).map_or_else(Values::default, |values| (**values).clone())
    }

    /// `first` or `y_first`.
    pub fn first(&self, key: Key) -> i64 {
        getter!(self, key, Integer).map_or(1, |&first| first)
    }

    pub fn op(&self) -> Op {
        getter!(self, Key::Op, Op).map_or(Op::Eq, |&op| op)
    }

    pub fn except(&self) -> Values {
        self.values(Key::Except)
    }

    pub fn counts(&self) -> &[Count] {
        getter!(self, Key::Counts, Counts).map_or(&[], |list| list)
    }

    pub fn closed(&self) -> bool {
        getter!(self, Key::Closed, Flag) == Some(&true)
    }

    /// The terms of `x` with their coefficients, which are all 1 if `coeffs` is absent.
    pub fn terms(&self) -> impl Iterator<Item = (i64, IntArg)> + '_ {
        let given = self.integers(Key::Coeffs).iter().copied();
        let coefficients = given.chain(std::iter::repeat(1));
        coefficients.zip(self.list(Key::X).iter().copied())
    }

    /// For an expression.
    pub fn truth(&self) -> &Truth {
        getter!(self, Key::Require, Truth).expect(KEYS_ARE_CHECKED)
    }

    pub fn name(&self) -> Option<&str> {
        getter!(self, Key::Name, Text).map(String::as_str)
    }

    pub fn weight(&self) -> Option<i64> {
        getter!(self, Key::Weight, Integer).copied()
    }
}

/// Its sides are variables or constants, which always have a value. So `not` only turns it round.
fn comparison_of_arguments(truth: &Truth) -> Option<(IntArg, Op, IntArg)> {
    match truth.form()? {
        TruthForm::Compare(left, op, right) => {
            Some((left.as_argument()?, *op, right.as_argument()?))
        }
        TruthForm::Not(negated) => {
            let (left, op, right) = comparison_of_arguments(negated)?;
            Some((left, op.opposite(), right))
        }
        _ => None,
    }
}
