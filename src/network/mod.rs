//! The kernel as a network of sums and thresholds: one uniform form for local search to evaluate
//! and for symmetries to be tested on.
//!
//! The inputs are *atoms*, each 1 when a free variable has a certain value. Every other node adds up
//! weighted earlier nodes and applies a [`Rule`]. An assignment is a solution just when every
//! violation node is 0. Symmetry breaking relies on that, so what cannot be said exactly is an
//! [`Obstacle`] and never an approximation.

mod build;
mod definitions;
mod nodes;
mod readers;
mod search;
mod signal;
mod statements;
mod sums;
mod symmetry;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use search::LocalSearch;
pub(crate) use symmetry::Symmetries;

use crate::kernel::{Int, Set};

/// Why a kernel has no network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Obstacle {
    /// The kernel is known to have no solution, so there is nothing to search for.
    NoSolution,
    TooManyEdges,
    TooManyLayers,
    /// A weight or a sum could overflow during a move.
    LargeNumber,
    /// An integer with too many values would have to be listed.
    WideInteger,
    /// A function, or another form that sums and thresholds do not say.
    Unsupported,
    /// A variable that is not fixed was read before anything gave it a value.
    Undefined,
}

/// What a node makes of its sum.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Rule {
    Atom,
    Sum,
    /// 1 if the sum is in the range, else 0.
    Inside {
        low: i64,
        high: i64,
    },
    /// How far the sum is from the range: a violation.
    Distance {
        low: i64,
        high: i64,
    },
    /// The entry that the sum indexes, or the nearest one.
    Lookup(Arc<[i64]>),
}

impl Rule {
    #[inline]
    fn apply(&self, sum: i64) -> i64 {
        match *self {
            Rule::Atom | Rule::Sum => sum,
            Rule::Inside { low, high } => i64::from(low <= sum && sum <= high),
            Rule::Distance { low, high } => distance(sum, low, high),
            Rule::Lookup(ref entries) => entries[sum.clamp(0, entries.len() as i64 - 1) as usize],
        }
    }
}

/// How far `sum` is outside `low..=high`.
#[inline]
fn distance(sum: i64, low: i64, high: i64) -> i64 {
    (low - sum).max(sum - high).max(0)
}

/// `weight` times the output of `node`, as a term of a sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Edge {
    node: u32,
    weight: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Node {
    rule: Rule,
    constant: i64,
    /// From earlier nodes, rising.
    inputs: Vec<Edge>,
}

/// What a free variable of the network decides.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Decision {
    Int(Int),
    /// Whether the value is in the set: 0 or 1.
    Member(Set, i64),
}

#[derive(Debug)]
struct FreeVariable {
    decision: Decision,
    /// One for each value, rising.
    atoms: Range<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Atom {
    /// A position in [`Network::free`].
    variable: u32,
    value: i64,
}

#[derive(Debug, Default)]
pub(crate) struct Network {
    free: Vec<FreeVariable>,
    /// Atoms are the first nodes, so they have the same positions here as there.
    atoms: Vec<Atom>,
    nodes: Vec<Node>,
    /// The node that gives the cost.
    cost: u32,
}

impl Network {
    /// For each free integer, how strongly it feeds the rest.
    pub fn influences(&self) -> impl Iterator<Item = (Int, u64)> + '_ {
        let mut influences = vec![0u64; self.free.len()];
        for edge in self.nodes.iter().flat_map(|node| &node.inputs) {
            if let Some(atom) = self.atom(edge.node) {
                let influence = &mut influences[atom.variable as usize];
                *influence = influence.saturating_add(edge.weight.unsigned_abs());
            }
        }
        self.free
            .iter()
            .zip(influences)
            .filter_map(|(free, influence)| match free.decision {
                Decision::Int(x) => Some((x, influence)),
                Decision::Member(..) => None,
            })
    }

    /// `None` for a node that is no atom.
    #[inline]
    fn atom(&self, node: u32) -> Option<Atom> {
        self.atoms.get(node as usize).copied()
    }
}
