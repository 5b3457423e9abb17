//! The modeller's advice on how to search. It never changes which assignments are solutions.

use super::{IntVar, SetVar};

#[derive(Clone, Debug, Default)]
pub(crate) struct Guidance {
    /// In the order that they are taken.
    pub stages: Vec<Stage>,
    /// Values to try first.
    pub hints: Vec<(IntVar, i64)>,
}

/// Some variables, and how to branch on them.
#[derive(Clone, Debug)]
pub(crate) struct Stage {
    pub variables: Branched,
    pub pick: Pick,
    pub split: Split,
}

#[derive(Clone, Debug)]
pub(crate) enum Branched {
    Ints(Vec<IntVar>),
    Sets(Vec<SetVar>),
}

/// Which open variable comes next. Ties go to the earlier.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pick {
    First,
    FewestValues,
    MostValues,
    SmallestValue,
    LargestValue,
}

/// Which part of its domain is tried first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Split {
    Least,
    Greatest,
    Median,
    Random,
    LowerHalf,
    UpperHalf,
    AllButLeast,
    AllButGreatest,
}
