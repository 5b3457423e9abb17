//! The sums of all nodes under one assignment, kept up to date as atoms change.

use super::readers::Readers;
use super::{Network, Rule, distance};

/// The weight that a violation of one typical step starts with, and gains at a time.
const WEIGHT_OF_A_STEP: i64 = 64;
/// The cost may be anywhere within this until it has a target. A distance from there still fits 64 bits.
const NO_TARGET: i64 = i64::MAX / 2;
/// The place in the list of violated nodes of one that is not there.
const NOWHERE: u32 = u32::MAX;
/// What it takes to look up a node's readers, in edge visits.
const WORK_PER_NODE: u64 = 2;

/// All that a move reads of a node, in one place.
#[derive(Clone, Copy)]
pub(super) struct NodeState {
    pub sum: i64,
    /// For a violation: its range, and its weight, which is positive. For other nodes the weight is 0.
    pub low: i64,
    pub high: i64,
    pub weight: i64,
}

impl NodeState {
    #[inline]
    fn distance(&self) -> i64 {
        distance(self.sum, self.low, self.high)
    }
}

pub(super) struct Sums {
    /// By node.
    pub states: Vec<NodeState>,
    /// The nodes whose sum is outside their range, in no order.
    pub violated: Vec<u32>,
    /// Edges visited since this was last set to 0.
    pub work: u64,
    /// By node: its place in `violated`.
    places: Vec<u32>,
    /// By node: the weight that it starts with if it is a violation, and gains at a time.
    gains: Vec<i64>,
}

impl Sums {
    /// `current` has, for each free variable, its atom that is 1.
    pub fn new(network: &Network, current: &[u32]) -> Sums {
        let nodes = network.nodes.len();
        let mut sums = Sums {
            states: Vec::with_capacity(nodes),
            violated: Vec::new(),
            work: 0,
            places: vec![NOWHERE; nodes],
            gains: Vec::with_capacity(nodes),
        };
        for (id, node) in (0..).zip(&network.nodes) {
            let mut sum = match network.atom(id) {
                Some(atom) => i64::from(current[atom.variable as usize] == id),
                None => node.constant,
            };
            let mut all_steps = 0;
            for edge in &node.inputs {
                let input = edge.node as usize;
                sum += edge.weight * network.nodes[input].rule.apply(sums.states[input].sum);
                all_steps += edge.weight.abs();
            }
            // A sum of large coefficients is missed by large distances, so each unit weighs less.
            let typical_step = all_steps / node.inputs.len().max(1) as i64;
            let gain = (WEIGHT_OF_A_STEP / typical_step.max(1)).max(1);

            let state = if let Rule::Distance { low, high } = node.rule {
                NodeState {
                    sum,
                    low,
                    high,
                    weight: gain,
                }
            } else {
                let weight = if id == network.cost { gain } else { 0 };
                NodeState {
                    sum,
                    low: -NO_TARGET,
                    high: NO_TARGET,
                    weight,
                }
            };
            sums.gains.push(gain);
            sums.states.push(state);
            sums.update_violated(id);
        }
        sums
    }

    /// Makes it a violation for the cost, which `node` gives, to be above `target`.
    pub fn set_target(&mut self, node: u32, target: i128) {
        let furthest = i128::from(NO_TARGET / 2);
        self.states[node as usize].high = target.clamp(-furthest, furthest) as i64;
        self.update_violated(node);
    }

    pub fn raise_weight(&mut self, violation: u32) {
        self.states[violation as usize].weight += self.gains[violation as usize];
    }

    /// Takes an eighth off each weight, but leaves it no lower than it started.
    pub fn fade_weights(&mut self) {
        for (state, &gain) in self.states.iter_mut().zip(&self.gains) {
            if state.weight > gain {
                state.weight = (state.weight * 7 / 8).max(gain);
            }
        }
    }

    /// Passes on a change in the output of `node`, and returns the change in weighted violation.
    ///
    /// The sums always change. Without `COMMIT` the list of violated nodes does not, so the caller
    /// must undo the change before it reads that.
    pub fn spread<const COMMIT: bool>(
        &mut self,
        network: &Network,
        readers: &Readers,
        node: u32,
        change: i64,
    ) -> i64 {
        let dependants = readers.of(node);
        self.work += dependants.len() as u64 + WORK_PER_NODE;
        let mut penalty = 0i64;
        for reader in dependants {
            let state = &mut self.states[reader.node as usize];
            let before = *state;
            state.sum += change * i64::from(reader.weight);
            let is_violation = state.weight > 0;
            if is_violation {
                let further = state.distance() - before.distance();
                penalty = penalty.saturating_add(further.saturating_mul(state.weight));
                if COMMIT {
                    self.update_violated(reader.node);
                }
            } else {
                let rule = &network.nodes[reader.node as usize].rule;
                let change = rule.apply(state.sum) - rule.apply(before.sum);
                if change != 0 {
                    let above = self.spread::<COMMIT>(network, readers, reader.node, change);
                    penalty = penalty.saturating_add(above);
                }
            }
        }
        penalty
    }

    /// Puts the node in `violated` or takes it out, as its sum now says.
    fn update_violated(&mut self, node: u32) {
        let place = self.places[node as usize];
        let is_violated = self.states[node as usize].distance() > 0;
        if is_violated && place == NOWHERE {
            self.places[node as usize] = self.violated.len() as u32;
            self.violated.push(node);
        } else if !is_violated && place != NOWHERE {
            self.violated.swap_remove(place as usize);
            if let Some(&moved) = self.violated.get(place as usize) {
                self.places[moved as usize] = place;
            }
            self.places[node as usize] = NOWHERE;
        }
    }
}
