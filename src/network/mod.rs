//! The kernel as a network of sums and thresholds: one uniform form for local search to evaluate
//! and for symmetries to be tested on.
//!
//! The inputs are *atoms*, each 1 when a free variable has a certain value. Every other node adds up
//! weighted earlier nodes and applies a [`Rule`]. An assignment is a solution just when every
//! violation node is 0.

mod build;
mod search;
mod signal;
mod statements;
mod symmetry;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use search::LocalSearch;
pub(crate) use symmetry::Symmetries;

use crate::kernel::{Int, Set};

/// What a node makes of its sum.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Rule {
    Atom,
    Sum,
    /// 1 if the sum is in the range, else 0.
    Inside(i64, i64),
    /// How far the sum is from the range: a violation.
    Distance(i64, i64),
    /// The entry that the sum indexes, or the nearest one.
    Lookup(Arc<[i64]>),
}

impl Rule {
    fn apply(&self, sum: i64) -> i64 {
        match *self {
            Rule::Atom | Rule::Sum => sum,
            Rule::Inside(low, high) => i64::from(low <= sum && sum <= high),
            Rule::Distance(low, high) => (low - sum).max(sum - high).max(0),
            Rule::Lookup(ref entries) => entries[sum.clamp(0, entries.len() as i64 - 1) as usize],
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Node {
    rule: Rule,
    constant: i64,
    /// Earlier nodes, rising, each with its weight.
    inputs: Vec<(u32, i64)>,
}

/// What a free variable of the network decides.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Decision {
    Int(Int),
    /// Whether the value is in the set: 0 or 1.
    Member(Set, i64),
}

#[derive(Debug)]
struct Free {
    decision: Decision,
    /// One for each value, rising.
    atoms: Range<u32>,
}

#[derive(Debug, Default)]
pub(crate) struct Network {
    free: Vec<Free>,
    /// By atom: its variable's position in `free`, and its value. Atoms are the first nodes.
    atoms: Vec<(u32, i64)>,
    nodes: Vec<Node>,
    /// The node that gives the cost.
    cost: u32,
}

impl Network {
    /// For each free integer, how strongly it feeds the rest.
    pub fn influences(&self) -> impl Iterator<Item = (Int, u64)> + '_ {
        let mut influence = vec![0u64; self.free.len()];
        for &(input, weight) in self.nodes.iter().flat_map(|node| &node.inputs) {
            if let Some(&(variable, _)) = self.atoms.get(input as usize) {
                influence[variable as usize] =
                    influence[variable as usize].saturating_add(weight.unsigned_abs());
            }
        }
        self.free
            .iter()
            .zip(influence)
            .filter_map(|(free, influence)| match free.decision {
                Decision::Int(x) => Some((x, influence)),
                Decision::Member(..) => None,
            })
    }

    /// By node: the later nodes that read it, each with the weight.
    fn readers(&self) -> Readers {
        let mut starts = vec![0u32; self.nodes.len() + 2];
        self.nodes
            .iter()
            .flat_map(|node| &node.inputs)
            .for_each(|&(input, _)| starts[input as usize + 2] += 1);
        (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        let mut edges = vec![(0, 0); starts[starts.len() - 1] as usize];
        for (reader, node) in self.nodes.iter().enumerate() {
            for &(input, weight) in &node.inputs {
                edges[starts[input as usize + 1] as usize] = (reader as u32, weight as i32);
                starts[input as usize + 1] += 1;
            }
        }
        Readers { starts, edges }
    }
}

struct Readers {
    starts: Vec<u32>,
    edges: Vec<(u32, i32)>,
}

impl Readers {
    fn of(&self, node: u32) -> &[(u32, i32)] {
        &self.edges[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}
