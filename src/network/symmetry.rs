//! Finds interchangeable values and variables.
//!
//! Hashing only proposes. A proposal is accepted when renaming the atoms gives back, node for
//! node, the same violations and the same cost.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Decision, Network, Node, Readers};
use crate::kernel::Int;
use crate::limits::Stop;

/// Edges that all the tests of proposals may visit.
const STEPS: usize = 20_000_000;

#[derive(Debug, Default)]
pub(crate) struct Symmetries {
    /// The values may be permuted in any way, on all the variables beside them at once.
    pub values: Vec<(Vec<Int>, Vec<i64>)>,
    /// The variables of each group may be permuted in any way.
    pub variables: Vec<Vec<Int>>,
}

struct Tester<'a> {
    network: &'a Network,
    readers: Readers,
    by_content: FxHashMap<&'a Node, u32>,
    steps: usize,
    stop: &'a Stop,
}

impl Network {
    pub fn symmetries(&self, stop: &Stop) -> Symmetries {
        let (by_variable, by_value) = (
            self.colours(|atom| atom.0.into()),
            self.colours(|atom| atom.1),
        );
        let mut value_classes: BTreeMap<Vec<i64>, Vec<(Int, Vec<u32>)>> = BTreeMap::new();
        let mut variable_classes: BTreeMap<u64, Vec<(Int, Vec<u32>)>> = BTreeMap::new();
        for free in &self.free {
            let Decision::Int(x) = free.decision else {
                continue;
            };
            let atoms = free
                .atoms
                .clone()
                .sorted_by_key(|&atom| by_variable[atom as usize])
                .collect_vec();
            for class in atoms
                .chunk_by(|&a, &b| by_variable[a as usize] == by_variable[b as usize])
                .filter(|class| class.len() > 1)
            {
                let values = class
                    .iter()
                    .map(|&atom| self.atoms[atom as usize].1)
                    .collect();
                value_classes
                    .entry(values)
                    .or_default()
                    .push((x, class.to_vec()));
            }
            let colours = &by_value[free.atoms.start as usize..free.atoms.end as usize];
            variable_classes
                .entry(FxBuildHasher.hash_one(colours))
                .or_default()
                .push((x, free.atoms.clone().collect()));
        }
        variable_classes.retain(|_, group| group.len() > 1);
        let mut found = Symmetries::default();
        if value_classes.is_empty() && variable_classes.is_empty() {
            return found;
        }

        let by_content = self
            .nodes
            .iter()
            .zip(0..)
            .skip(self.atoms.len())
            .filter(|&(_, id)| id != self.cost)
            .collect();
        let mut tester = Tester {
            network: self,
            readers: self.readers(),
            by_content,
            steps: 0,
            stop,
        };
        for (values, group) in value_classes {
            if tester.permute_freely(&group.iter().map(|(_, atoms)| atoms.clone()).collect_vec()) {
                found
                    .values
                    .push((group.into_iter().map(|(x, _)| x).collect(), values));
            }
        }
        for group in variable_classes.into_values() {
            let values = |atoms: &[u32]| {
                atoms
                    .iter()
                    .map(|&atom| self.atoms[atom as usize].1)
                    .collect_vec()
            };
            let rows = || {
                (0..group[0].1.len())
                    .map(|k| group.iter().map(|(_, atoms)| atoms[k]).collect())
                    .collect_vec()
            };
            if group.iter().map(|(_, atoms)| values(atoms)).all_equal()
                && tester.permute_freely(&rows())
            {
                found
                    .variables
                    .push(group.into_iter().map(|(x, _)| x).collect());
            }
        }
        found
    }

    /// A hash for each atom that two atoms share if a symmetry that keeps `label` swaps them.
    fn colours(&self, label: impl Fn(&(u32, i64)) -> i64) -> Vec<u64> {
        // Sums of hashes ignore order. The rotation keeps those sums from cancelling.
        let mix = |a: u64, b: u64| {
            FxBuildHasher
                .hash_one((a, b))
                .rotate_left(29)
                .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let mut upward: Vec<u64> = self
            .atoms
            .iter()
            .map(|atom| mix(1, label(atom) as u64))
            .collect();
        for node in &self.nodes[self.atoms.len()..] {
            let inputs = node.inputs.iter().fold(0u64, |sum, &(input, weight)| {
                sum.wrapping_add(mix(upward[input as usize], weight as u64))
            });
            upward.push(mix(
                FxBuildHasher.hash_one((&node.rule, node.constant)),
                inputs,
            ));
        }
        let mut colours = upward;
        for (id, node) in self.nodes.iter().enumerate().rev() {
            let colour = colours[id];
            for &(input, weight) in &node.inputs {
                colours[input as usize] =
                    colours[input as usize].wrapping_add(mix(colour, weight as u64));
            }
        }
        colours.truncate(self.atoms.len());
        colours
    }
}

impl Tester<'_> {
    /// Whether the columns of a table of atoms may be permuted in any way. Every permutation is made
    /// of two: swapping the first two columns, and rotating all of them.
    fn permute_freely(&mut self, rows: &[Vec<u32>]) -> bool {
        [2, rows[0].len()].into_iter().dedup().all(|moved| {
            self.is_symmetry(
                rows.iter()
                    .flat_map(|row| (0..moved).map(move |k| (row[k], row[(k + 1) % moved])))
                    .collect(),
            )
        })
    }

    /// Follows the renaming up through the nodes that it touches. Each must turn into a node that is there.
    fn is_symmetry(&mut self, mut renamed: FxHashMap<u32, u32>) -> bool {
        let readers = |node: u32| self.readers.of(node).iter().map(|edge| edge.0);
        let mut waiting: std::collections::BTreeSet<u32> =
            renamed.keys().flat_map(|&atom| readers(atom)).collect();
        while let Some(id) = waiting.pop_first() {
            let node = &self.network.nodes[id as usize];
            self.steps += node.inputs.len() + 16;
            let inputs = node
                .inputs
                .iter()
                .map(|&(input, weight)| (renamed.get(&input).copied().unwrap_or(input), weight));
            let image = Node {
                rule: node.rule.clone(),
                constant: node.constant,
                inputs: inputs.sorted_unstable().collect(),
            };
            match self.by_content.get(&image) {
                _ if image == *node => {}
                Some(&other) if id != self.network.cost => {
                    renamed.insert(id, other);
                    waiting.extend(readers(id));
                }
                _ => return false,
            }
            if self.steps > STEPS {
                return false;
            }
        }
        !self.stop.is_due()
    }
}
