//! The kernel as a network of sums and thresholds: one uniform form for local search to evaluate
//! and for symmetries to be tested on.
//!
//! The inputs are *atoms*, each 1 when a free variable has a certain value, and *wide* integers, which
//! have too many values for that. Every other node applies a [`Rule`] to earlier nodes, mostly to
//! their weighted sum. An assignment is a solution just when every violation node is 0. Symmetry
//! breaking relies on that, so a part that cannot be said exactly is never approximated. It is left
//! out, and no symmetry may move its variables.
//!
//! | Job | Files |
//! |---|---|
//! | Reading the kernel | `parts`, `free`, `build`, `definitions`, `statements`, `functions` |
//! | Making nodes | `nodes`, `signal`, `reach` |
//! | Local search | `search/` |
//! | Symmetries | `symmetry` |

mod build;
mod definitions;
mod free;
mod functions;
mod nodes;
mod obstacle;
mod parts;
mod reach;
mod readers;
mod rule;
mod search;
mod signal;
mod statements;
mod symmetry;
#[cfg(test)]
mod tests;

use std::ops::Range;

use rustc_hash::FxHashSet;

pub(crate) use obstacle::{Idleness, Obstacle, Omissions};
use rule::Rule;
pub(crate) use search::{Annealing, LocalSearch, Weighting};
pub(crate) use symmetry::Symmetries;

use crate::kernel::{Int, Set};
use crate::model::{Solution, Values};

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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Decision {
    Int(Int),
    /// Whether the value is in the set: 0 or 1.
    Member(Set, i64),
}

impl Decision {
    /// `None` for a helper, which no solution has.
    pub fn value_in(self, solution: &Solution) -> Option<i64> {
        match self {
            Decision::Int(x) => solution.ints.get(x.0).copied(),
            Decision::Member(s, member) => Some(solution.sets[s.0].contains(member).into()),
        }
    }
}

#[derive(Debug)]
struct FreeVariable {
    decision: Decision,
    /// One for each value, rising.
    atoms: Range<u32>,
}

/// A free integer that is one node, and moves by jumps.
#[derive(Debug)]
struct WideVariable {
    x: Int,
    node: u32,
    domain: Values,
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
    /// Their nodes come next.
    wide: Vec<WideVariable>,
    nodes: Vec<Node>,
    /// By node: whether it waits for all its inputs to change before it passes a change on.
    waits: Vec<bool>,
    /// The node that gives the cost.
    cost: u32,
    /// The nodes that every symmetry must leave as they are.
    pinned: FxHashSet<u32>,
    /// If there are any, a solution of the network need not be one of the model.
    pub omissions: Option<Omissions>,
    /// Whether no term of the cost is among the omissions.
    pub has_whole_cost: bool,
}

impl Network {
    /// For each free integer, how strongly it feeds the rest.
    pub fn influences(&self) -> impl Iterator<Item = (Int, u64)> + '_ {
        let mut of_inputs = vec![0u64; self.atoms.len() + self.wide.len()];
        for edge in self.nodes.iter().flat_map(|node| &node.inputs) {
            if let Some(influence) = of_inputs.get_mut(edge.node as usize) {
                *influence = influence.saturating_add(edge.weight.unsigned_abs());
            }
        }
        let wide = self
            .wide
            .iter()
            .map(|wide| (wide.x, wide.node..wide.node + 1));
        self.listed_ints().chain(wide).map(move |(x, nodes)| {
            let influences = nodes.map(|node| of_inputs[node as usize]);
            (x, influences.fold(0, u64::saturating_add))
        })
    }

    pub fn has_free_variables(&self) -> bool {
        !self.free.is_empty() || !self.wide.is_empty()
    }

    /// Each free integer that has atoms, with them.
    fn listed_ints(&self) -> impl Iterator<Item = (Int, Range<u32>)> {
        self.free.iter().filter_map(|free| match free.decision {
            Decision::Int(x) => Some((x, free.atoms.clone())),
            Decision::Member(..) => None,
        })
    }

    /// Whether the node is an atom or a wide integer.
    fn is_input(&self, node: u32) -> bool {
        (node as usize) < self.atoms.len() + self.wide.len()
    }

    /// The atom that gives a free variable this value, if its domain has that.
    #[inline]
    fn atom_for(&self, variable: u32, value: i64) -> Option<u32> {
        let Range { start, end } = self.free[variable as usize].atoms;
        let atoms = &self.atoms[start as usize..end as usize];
        let rank = atoms.binary_search_by_key(&value, |atom| atom.value).ok()?;
        Some(start + rank as u32)
    }

    /// `None` for a node that is no atom.
    #[inline]
    fn atom(&self, node: u32) -> Option<Atom> {
        self.atoms.get(node as usize).copied()
    }
}
