//! What a constraint's keys can hold.

use std::cmp::Ordering;
use std::ops::RangeInclusive;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{Truth, Values};

/// An integer variable of one [`Model`](super::Model).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntVar(pub(crate) usize);

/// A set variable of one [`Model`](super::Model).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SetVar(pub(crate) usize);

/// An integer or an integer variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IntArg {
    /// An integer.
    Constant(i64),
    /// A variable.
    Variable(IntVar),
}

/// A set or a set variable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SetArg {
    /// A set.
    Constant(Values),
    /// A variable.
    Variable(SetVar),
}

/// How often a value of a `gcc` is taken.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Count {
    /// Just this often.
    Exactly(IntArg),
    /// Any number of times in the range.
    Between(RangeInclusive<i64>),
}

/// Implements `From` for each `source => target: conversion;`.
macro_rules! conversions {
    ($($from:ty => $to:ty: $make:expr;)*) => {$(
        impl From<$from> for $to {
            fn from(value: $from) -> $to {
                $make(value)
            }
        }
    )*};
}

conversions! {
    i64 => IntArg: IntArg::Constant;
    IntVar => IntArg: IntArg::Variable;
    &IntVar => IntArg: |x: &IntVar| IntArg::Variable(*x);
    Values => SetArg: SetArg::Constant;
    RangeInclusive<i64> => SetArg: |range: RangeInclusive<i64>| SetArg::Constant(range.into());
    SetVar => SetArg: SetArg::Variable;
    i64 => Count: |n: i64| Count::Exactly(n.into());
    IntVar => Count: |n: IntVar| Count::Exactly(n.into());
    IntArg => Count: Count::Exactly;
    RangeInclusive<i64> => Count: Count::Between;
}

/// A comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Op {
    /// `=`
    Eq,
    /// `!=`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}

impl Op {
    /// Every way to write one.
    pub(crate) const SYMBOLS: [(&str, Op); 7] = [
        ("=", Op::Eq),
        ("!=", Op::Ne),
        ("<", Op::Lt),
        ("<=", Op::Le),
        (">", Op::Gt),
        (">=", Op::Ge),
        ("==", Op::Eq),
    ];

    pub(crate) fn with_symbol(symbol: &str) -> Option<Op> {
        let &(_, op) = Op::SYMBOLS.iter().find(|&&(known, _)| known == symbol)?;
        Some(op)
    }

    /// The comparison that holds with its two sides swapped.
    pub(crate) fn mirrored(self) -> Op {
        match self {
            Op::Eq | Op::Ne => self,
            Op::Lt => Op::Gt,
            Op::Le => Op::Ge,
            Op::Gt => Op::Lt,
            Op::Ge => Op::Le,
        }
    }

    /// The comparison that holds just where this one fails.
    pub(crate) fn opposite(self) -> Op {
        match self {
            Op::Eq => Op::Ne,
            Op::Ne => Op::Eq,
            Op::Lt => Op::Ge,
            Op::Le => Op::Gt,
            Op::Gt => Op::Le,
            Op::Ge => Op::Lt,
        }
    }

    /// Whether it holds of sides that are in this order.
    pub(crate) fn accepts(self, order: Ordering) -> bool {
        match self {
            Op::Eq => order.is_eq(),
            Op::Ne => order.is_ne(),
            Op::Lt => order.is_lt(),
            Op::Le => order.is_le(),
            Op::Gt => order.is_gt(),
            Op::Ge => order.is_ge(),
        }
    }

    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Op::Eq => "=",
            Op::Ne => "!=",
            Op::Lt => "<",
            Op::Le => "<=",
            Op::Gt => ">",
            Op::Ge => ">=",
        }
    }
}

/// A row of a table, in which `None` stands for any value.
/// Pairs are the commonest, and take no allocation.
pub(crate) type Row = SmallVec<[Option<i64>; 2]>;

/// The value of one key.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Argument {
    Int(IntArg),
    List(Vec<IntArg>),
    Set(SetArg),
    /// Boxed, or it would make every argument a quarter larger.
    Values(Box<Values>),
    Integer(i64),
    Integers(Vec<i64>),
    Counts(Vec<Count>),
    Rows(Arc<[Row]>),
    Op(Op),
    Flag(bool),
    Text(String),
    Truth(Truth),
}

/// Which kind of [`Argument`] a key takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Int,
    List,
    Set,
    Values,
    Integer,
    Integers,
    Counts,
    Rows,
    Op,
    Flag,
    Text,
    Truth,
}

impl Argument {
    /// Every int argument in it. Those of an expression are no arguments.
    pub fn ints(&self) -> impl Iterator<Item = IntArg> {
        let (plain, counts): (&[IntArg], &[Count]) = match self {
            Argument::Int(x) => (std::slice::from_ref(x), &[]),
            Argument::List(list) => (list, &[]),
            Argument::Counts(counts) => (&[], counts),
            Argument::Set(_)
            | Argument::Values(_)
            | Argument::Integer(_)
            | Argument::Integers(_)
            | Argument::Rows(_)
            | Argument::Op(_)
            | Argument::Flag(_)
            | Argument::Text(_)
            | Argument::Truth(_) => (&[], &[]),
        };
        let counted = counts.iter().filter_map(|count| match count {
            Count::Exactly(n) => Some(n),
            Count::Between(_) => None,
        });
        plain.iter().chain(counted).copied()
    }

    /// The same, to be changed.
    pub fn ints_mut(&mut self) -> impl Iterator<Item = &mut IntArg> {
        let (plain, counts): (&mut [IntArg], &mut [Count]) = match self {
            Argument::Int(x) => (std::slice::from_mut(x), &mut []),
            Argument::List(list) => (list, &mut []),
            Argument::Counts(counts) => (&mut [], counts),
            Argument::Set(_)
            | Argument::Values(_)
            | Argument::Integer(_)
            | Argument::Integers(_)
            | Argument::Rows(_)
            | Argument::Op(_)
            | Argument::Flag(_)
            | Argument::Text(_)
            | Argument::Truth(_) => (&mut [], &mut []),
        };
        let counted = counts.iter_mut().filter_map(|count| match count {
            Count::Exactly(n) => Some(n),
            Count::Between(_) => None,
        });
        plain.iter_mut().chain(counted)
    }

    /// The number of entries, if it is a list of some kind.
    pub fn len(&self) -> Option<usize> {
        match self {
            Argument::List(list) => Some(list.len()),
            Argument::Integers(list) => Some(list.len()),
            Argument::Counts(list) => Some(list.len()),
            Argument::Rows(list) => Some(list.len()),
            Argument::Int(_)
            | Argument::Set(_)
            | Argument::Values(_)
            | Argument::Integer(_)
            | Argument::Op(_)
            | Argument::Flag(_)
            | Argument::Text(_)
            | Argument::Truth(_) => None,
        }
    }
}
