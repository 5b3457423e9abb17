//! The network's edges turned round, for following a change upwards.

use super::Network;

/// A node that has another among its inputs.
#[derive(Clone, Copy, Default)]
pub(super) struct Dependant {
    pub node: u32,
    /// Nearly every weight fits 32 bits, which halves the table that each move reads.
    short_weight: i32,
}

/// In place of a weight that does not fit. No edge has a weight of 0.
const TOO_LONG: i32 = 0;

impl Dependant {
    /// The weight with which it reads `input`.
    #[inline]
    pub fn weight(self, network: &Network, input: u32) -> i64 {
        if self.short_weight == TOO_LONG {
            return self.long_weight(network, input);
        }
        self.short_weight.into()
    }

    #[cold]
    fn long_weight(self, network: &Network, input: u32) -> i64 {
        let inputs = &network.nodes[self.node as usize].inputs;
        inputs[inputs.partition_point(|edge| edge.node < input)].weight
    }
}

/// By node: the later nodes that read it, rising.
pub(super) struct Readers {
    /// Where each node's part of `dependants` starts, and last where they all end.
    starts: Vec<u32>,
    dependants: Vec<Dependant>,
}

impl Readers {
    /// Sorts the edges by the node that they come from, by counting.
    pub fn new(network: &Network) -> Readers {
        let mut counts = vec![0u32; network.nodes.len()];
        for edge in network.nodes.iter().flat_map(|node| &node.inputs) {
            counts[edge.node as usize] += 1;
        }
        let mut starts = vec![0];
        let mut total = 0;
        for count in counts {
            total += count;
            starts.push(total);
        }

        let mut dependants = vec![Dependant::default(); total as usize];
        let mut next_free = starts.clone();
        for (reader, node) in (0..).zip(&network.nodes) {
            for edge in &node.inputs {
                let slot = &mut next_free[edge.node as usize];
                dependants[*slot as usize] = Dependant {
                    node: reader,
                    short_weight: edge.weight.try_into().unwrap_or(TOO_LONG),
                };
                *slot += 1;
            }
        }
        Readers { starts, dependants }
    }

    #[inline]
    pub fn of(&self, node: u32) -> &[Dependant] {
        let start = self.starts[node as usize] as usize;
        let end = self.starts[node as usize + 1] as usize;
        &self.dependants[start..end]
    }
}
