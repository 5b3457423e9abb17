//! Depth-first search on bit sets, which learns nothing.
//!
//! On a small model with no structure, such as the colouring of a random graph, learnt clauses are
//! long and seldom used again. A plain search then needs about as many nodes as clause learning needs
//! conflicts, and a node takes a tenth of the time or less.
//!
//! | Tree | Takes | Branches on |
//! |---|---|---|
//! | [`CoverTree`] | Clauses whose literals all draw on one budget | Which literals to pay for |
//! | [`ValueTree`] | Relations on two integers, and images | The value of an integer |
//!
//! Each leaves out whatever else the model says. So a tree with no leaf refutes the model, but a
//! leaf is only a proposal.

mod cover;
mod values;

pub(crate) use cover::CoverTree;
pub(crate) use values::ValueTree;

use crate::kernel::{Kernel, Test};

/// About a minute.
const STEPS_WITHIN_REACH: f64 = 24e9;
/// Before this many steps, a tree's progress says little.
const STEPS_ON_TRUST: u64 = 20_000_000;

/// Where a search stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reached {
    Leaf,
    End,
    /// It can go on from here.
    Deadline,
}

pub(crate) trait Tree {
    /// Goes on at most until [`Tree::steps`] reaches `deadline`.
    fn advance(&mut self, deadline: u64) -> Reached;

    /// A clock that runs the same on every machine. A step takes a few nanoseconds.
    fn steps(&self) -> u64;

    /// The part of the tree that is refuted, if all branches of a node were equally large.
    fn progress(&self) -> f64;

    /// Whether it looks set to end.
    fn is_within_reach(&self) -> bool {
        self.steps() <= STEPS_ON_TRUST
            || self.steps() as f64 <= self.progress() * STEPS_WITHIN_REACH
    }

    /// After [`Reached::Leaf`]: what it says, in the kernel that the tree was made from.
    fn leaf(&self, k: &mut Kernel) -> Test;
}
