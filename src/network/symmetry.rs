//! Finds interchangeable values and variables.
//!
//! Hashing only proposes. A proposal is accepted when renaming the atoms gives back, node for
//! node, the same violations and the same cost, and moves nothing that is pinned.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::BuildHasher;
use std::ops::Range;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::readers::Readers;
use super::{Atom, Edge, Network, Node, WideVariable};
use crate::kernel::Int;
use crate::limits::Stop;

/// Edges that all the tests of proposals may visit.
const MOST_STEPS: usize = 20_000_000;
/// What it takes to copy a node and look it up, beside its edges.
const STEPS_PER_NODE: usize = 16;

#[derive(Debug, Default)]
pub(crate) struct Symmetries {
    /// The values may be permuted in any way, on all the variables beside them at once.
    pub values: Vec<(Vec<Int>, Vec<i64>)>,
    /// The variables of each group may be permuted in any way.
    pub variables: Vec<Vec<Int>>,
}

/// Some integers, and a table of their atoms whose columns may be interchangeable.
#[derive(Default)]
struct Proposal {
    variables: Vec<Int>,
    rows: Vec<Vec<u32>>,
}

impl Network {
    pub fn symmetries(&self, stop: &Stop) -> Symmetries {
        let of_values = self.propose_values();
        let of_variables = self.propose_variables();
        let mut found = Symmetries::default();
        if of_values.is_empty() && of_variables.is_empty() {
            return found;
        }
        let mut tester = Tester::new(self, stop);
        for (values, proposal) in of_values {
            if tester.columns_permute_freely(&proposal.rows) {
                found.values.push((proposal.variables, values));
            }
        }
        for proposal in of_variables {
            if tester.columns_permute_freely(&proposal.rows) {
                found.variables.push(proposal.variables);
            }
        }
        found
    }

    /// For each list of values that look alike to some integers: a row for each of those integers,
    /// and a column for each value.
    fn propose_values(&self) -> BTreeMap<Vec<i64>, Proposal> {
        let colours = self.colours(|atom| atom.variable.into());
        let colour = |&atom: &u32| colours[atom as usize];
        let mut proposals: BTreeMap<Vec<i64>, Proposal> = BTreeMap::new();
        for (x, atoms) in self.listed_ints() {
            // The sort is stable, so the values of each class still rise.
            let atoms = atoms.sorted_by_key(colour).collect_vec();
            for class in atoms.chunk_by(|a, b| colour(a) == colour(b)) {
                if class.len() > 1 {
                    let proposal = proposals
                        .entry(self.values(class.iter().copied()))
                        .or_default();
                    proposal.variables.push(x);
                    proposal.rows.push(class.to_vec());
                }
            }
        }
        proposals
    }

    /// For each group of integers that look alike: a row for each value, and a column for each integer.
    fn propose_variables(&self) -> Vec<Proposal> {
        let colours = self.colours(|atom| atom.value);
        let mut groups: BTreeMap<u64, Vec<(Int, Range<u32>)>> = BTreeMap::new();
        for (x, atoms) in self.listed_ints() {
            let hash = FxBuildHasher.hash_one(&colours[atoms.start as usize..atoms.end as usize]);
            groups.entry(hash).or_default().push((x, atoms));
        }

        let mut proposals = Vec::new();
        for group in groups.into_values() {
            let (variables, columns): (Vec<Int>, Vec<Range<u32>>) = group.into_iter().unzip();
            // Equal hashes do not prove the domains equal, and the test of a proposal does not look at them.
            let mut domains = columns.iter().map(|atoms| self.values(atoms.clone()));
            if variables.len() < 2 || !domains.all_equal() {
                continue;
            }
            let row = |nth: u32| columns.iter().map(|atoms| atoms.start + nth).collect();
            let rows = (0..columns[0].len() as u32).map(row).collect();
            proposals.push(Proposal { variables, rows });
        }
        proposals.extend(self.propose_wide_variables(&colours));
        proposals
    }

    /// For each group of wide integers that look alike: one row.
    fn propose_wide_variables(&self, colours: &[u64]) -> Vec<Proposal> {
        let mut groups: BTreeMap<_, Proposal> = BTreeMap::new();
        for WideVariable { x, node, domain } in &self.wide {
            let look = (colours[*node as usize], domain.intervals().collect_vec());
            let proposal = groups.entry(look).or_insert_with(|| Proposal {
                variables: Vec::new(),
                rows: vec![Vec::new()],
            });
            proposal.variables.push(*x);
            proposal.rows[0].push(*node);
        }
        let proposals = groups.into_values();
        proposals
            .filter(|proposal| proposal.variables.len() > 1)
            .collect()
    }

    fn values(&self, atoms: impl Iterator<Item = u32>) -> Vec<i64> {
        atoms.map(|atom| self.atoms[atom as usize].value).collect()
    }

    /// A hash for each input that two share if a symmetry that keeps `label` swaps them.
    fn colours(&self, label: impl Fn(&Atom) -> i64) -> Vec<u64> {
        // Upwards, each node is coloured by what it reads. Sums of hashes ignore the order.
        let mut colours: Vec<u64> = self
            .atoms
            .iter()
            .map(|atom| mix(1, label(atom) as u64))
            .collect();
        for node in &self.nodes[self.atoms.len()..] {
            let mut inputs = 0u64;
            for edge in &node.inputs {
                inputs = inputs.wrapping_add(mix(colours[edge.node as usize], edge.weight as u64));
            }
            colours.push(mix(
                FxBuildHasher.hash_one((&node.rule, node.constant)),
                inputs,
            ));
        }
        for &node in &self.pinned {
            colours[node as usize] = mix(colours[node as usize], node.into());
        }
        // Downwards, each also takes on the colours of its readers.
        for (id, node) in self.nodes.iter().enumerate().rev() {
            let of_reader = colours[id];
            for edge in &node.inputs {
                let colour = &mut colours[edge.node as usize];
                *colour = colour.wrapping_add(mix(of_reader, edge.weight as u64));
            }
        }
        colours.truncate(self.atoms.len() + self.wide.len());
        colours
    }
}

/// A hash of two numbers. The rotation and the odd factor keep sums of such hashes from cancelling.
fn mix(a: u64, b: u64) -> u64 {
    FxBuildHasher
        .hash_one((a, b))
        .rotate_left(29)
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// Proves or refutes proposals. Out of steps or time, it refutes them all.
struct Tester<'a> {
    network: &'a Network,
    readers: Readers,
    /// The nodes that another may turn into: all but the atoms and the cost.
    by_content: FxHashMap<&'a Node, u32>,
    steps: usize,
    stop: &'a Stop,
}

impl<'a> Tester<'a> {
    fn new(network: &'a Network, stop: &'a Stop) -> Self {
        let inner_nodes = network.nodes.iter().zip(0..).skip(network.atoms.len());
        Tester {
            network,
            readers: Readers::new(network),
            by_content: inner_nodes.filter(|&(_, id)| id != network.cost).collect(),
            steps: 0,
            stop,
        }
    }

    /// Every permutation of the columns is made of two: swapping the first two, and rotating them all.
    fn columns_permute_freely(&mut self, rows: &[Vec<u32>]) -> bool {
        let columns = rows[0].len();
        self.is_symmetry(rotation(rows, 2))
            && (columns == 2 || self.is_symmetry(rotation(rows, columns)))
    }

    /// Follows a renaming of inputs up through the nodes that it touches. Each must turn into a node
    /// that is there, and the cost and each pinned node into itself.
    fn is_symmetry(&mut self, mut renamed: FxHashMap<u32, u32>) -> bool {
        let readers = |node: u32| self.readers.of(node).iter().map(|reader| reader.node);
        // Lowest first, so that a node's inputs have their new names before it does.
        let mut waiting: BTreeSet<u32> = renamed.keys().flat_map(|&atom| readers(atom)).collect();
        while let Some(id) = waiting.pop_first() {
            let node = &self.network.nodes[id as usize];
            self.steps += node.inputs.len() + STEPS_PER_NODE;
            if self.steps > MOST_STEPS {
                return false;
            }
            let image = with_renamed_inputs(node, &renamed);
            if image == *node {
                continue;
            }
            if id == self.network.cost {
                return false;
            }
            let Some(&other) = self.by_content.get(&image) else {
                return false;
            };
            renamed.insert(id, other);
            waiting.extend(readers(id));
        }
        let moves_a_pin = renamed
            .keys()
            .any(|node| self.network.pinned.contains(node));
        !moves_a_pin && !self.stop.is_due()
    }
}

/// The renaming that moves each of the first `columns` columns to the next, and the last to the first.
fn rotation(rows: &[Vec<u32>], columns: usize) -> FxHashMap<u32, u32> {
    let mut renamed = FxHashMap::default();
    for row in rows {
        for column in 0..columns {
            renamed.insert(row[column], row[(column + 1) % columns]);
        }
    }
    renamed
}

fn with_renamed_inputs(node: &Node, renamed: &FxHashMap<u32, u32>) -> Node {
    let inputs = node
        .inputs
        .iter()
        .map(|&edge| match renamed.get(&edge.node) {
            Some(&node) => Edge { node, ..edge },
            None => edge,
        });
    Node {
        rule: node.rule.clone(),
        constant: node.constant,
        inputs: inputs.sorted_unstable().collect(),
    }
}
