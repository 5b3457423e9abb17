//! The sums of all nodes under one assignment, kept up to date as its inputs change.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::weights::Scale;
use crate::network::readers::Readers;
use crate::network::rule::distance;
use crate::network::{Network, Rule};

/// The cost may be anywhere within this until it has a target. A distance from there still fits 64 bits.
const NO_TARGET: i64 = i64::MAX / 2;
/// A weight that is scaled again and again stops here.
const HEAVIEST: i64 = 1 << 50;
/// The place in the list of violated nodes of one that is not there.
const NOWHERE: u32 = u32::MAX;
/// What it takes to look up a node's readers, in edge visits.
const WORK_PER_NODE: u64 = 2;
/// Likewise, to put a node among those that wait, and take it out.
const WORK_PER_WAIT: u64 = 6;

/// What a node that is no violation does when its sum changes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reaction {
    /// It says whether the sum is in its state's range. Most nodes do, and this spares a look at their rule.
    Threshold,
    PassOn,
    ApplyRule,
    /// It waits until all its inputs have changed.
    Wait,
}

/// All that a move reads of a node, in one place.
#[derive(Clone, Copy)]
pub(super) struct NodeState {
    pub sum: i64,
    /// The range of a violation or a threshold.
    pub low: i64,
    pub high: i64,
    /// Positive for a violation, and else 0.
    pub weight: i64,
}

impl NodeState {
    #[inline]
    pub fn is_violation(&self) -> bool {
        self.weight > 0
    }

    #[inline]
    fn is_inside(&self) -> bool {
        self.low <= self.sum && self.sum <= self.high
    }

    #[inline]
    fn distance(&self) -> i64 {
        distance(self.sum, self.low, self.high)
    }
}

pub(super) struct Sums {
    /// By node.
    pub states: Vec<NodeState>,
    /// By node.
    pub responses: Vec<Reaction>,
    /// The nodes whose sum is outside their range, in no order.
    pub violated: Vec<u32>,
    /// Edges visited since this was last set to 0.
    pub work: u64,
    /// By node: its place in `violated`.
    places: Vec<u32>,
    /// By node.
    scales: Vec<Scale>,
    /// The violations whose weights [`Sums::scale_violated`] has raised.
    scaled: Vec<u32>,
    /// The nodes that have yet to pass on a change, lowest first. Empty between moves.
    waiting: BinaryHeap<Reverse<u32>>,
    /// By node: if it is waiting, the output that its readers last heard of.
    stale_outputs: Vec<Option<i64>>,
}

impl Sums {
    /// `inputs` has the output of each atom, and then of each wide integer.
    pub fn new(network: &Network, inputs: &[i64], scales: Vec<Scale>) -> Sums {
        let nodes = network.nodes.len();
        let mut sums = Sums {
            states: Vec::with_capacity(nodes),
            responses: Vec::with_capacity(nodes),
            violated: Vec::new(),
            work: 0,
            places: vec![NOWHERE; nodes],
            scales,
            scaled: Vec::new(),
            waiting: BinaryHeap::new(),
            stale_outputs: vec![None; nodes],
        };
        for (id, node) in (0..).zip(&network.nodes) {
            let sum = match inputs.get(id as usize) {
                Some(&input) => input,
                None => sums.afresh(network, id),
            };
            let gain = sums.scales[id as usize].gain;
            let (low, high, weight) = match node.rule {
                Rule::Distance { low, high } => (low, high, gain),
                Rule::Inside { low, high } => (low, high, 0),
                _ if id == network.cost => (-NO_TARGET, NO_TARGET, gain),
                _ => (-NO_TARGET, NO_TARGET, 0),
            };
            sums.states.push(NodeState {
                sum,
                low,
                high,
                weight,
            });
            sums.responses.push(match node.rule {
                _ if network.waits[id as usize] => Reaction::Wait,
                Rule::Inside { .. } => Reaction::Threshold,
                Rule::Sum => Reaction::PassOn,
                _ => Reaction::ApplyRule,
            });
            if weight > 0 {
                sums.update_violated(id);
            }
        }
        sums
    }

    pub fn output(&self, network: &Network, node: u32) -> i64 {
        let sum = self.states[node as usize].sum;
        network.nodes[node as usize].rule.apply(sum)
    }

    /// A node's sum, from all its inputs.
    fn afresh(&self, network: &Network, node: u32) -> i64 {
        let node = &network.nodes[node as usize];
        let output_of = |input| self.output(network, input);
        if let Rule::Calculate(calculation) = node.rule {
            return calculation.result(&node.inputs, output_of);
        }
        let terms = node
            .inputs
            .iter()
            .map(|edge| edge.weight * output_of(edge.node));
        node.constant + terms.sum::<i64>()
    }

    /// Makes it a violation for the cost, which `node` gives, to be above `target`.
    pub fn set_target(&mut self, node: u32, target: i128) {
        let furthest = i128::from(NO_TARGET / 2);
        self.states[node as usize].high = target.clamp(-furthest, furthest) as i64;
        self.update_violated(node);
    }

    pub fn raise_weight(&mut self, violation: u32) {
        self.states[violation as usize].weight += self.scales[violation as usize].gain;
    }

    /// Makes each violation that is there now heavier by this factor.
    pub fn scale_violated(&mut self, factor: f64) {
        for &violation in &self.violated {
            let weight = &mut self.states[violation as usize].weight;
            if *weight == self.scales[violation as usize].gain {
                self.scaled.push(violation);
            }
            *weight = ((*weight as f64 * factor) as i64).min(HEAVIEST) + 1;
        }
    }

    /// Takes each scaled weight this part of the way back to what it started as, on a logarithmic scale.
    pub fn relax_weights(&mut self, part: f64) {
        self.scaled.retain(|&node| {
            let gain = self.scales[node as usize].gain;
            let weight = &mut self.states[node as usize].weight;
            let growth = *weight as f64 / gain as f64;
            *weight = ((gain as f64 * growth.powf(1.0 - part)) as i64).max(gain);
            *weight > gain
        });
    }

    pub fn has_large_steps(&self, violation: u32) -> bool {
        self.scales[violation as usize].has_large_steps
    }

    /// Takes an eighth off each weight, but leaves it no lower than it started.
    pub fn fade_weights(&mut self) {
        for (state, &Scale { gain, .. }) in self.states.iter_mut().zip(&self.scales) {
            if state.weight > gain {
                state.weight = (state.weight * 7 / 8).max(gain);
            }
        }
    }

    /// Passes on a change in the output of `node`, and returns the change in weighted violation.
    ///
    /// The sums always change. Without `COMMIT` the list of violated nodes does not, so the caller
    /// must undo the change before it reads that.
    #[inline]
    pub fn spread<const COMMIT: bool>(
        &mut self,
        network: &Network,
        readers: &Readers,
        node: u32,
        change: i64,
    ) -> i64 {
        let penalty = self.tell_readers::<COMMIT>(network, readers, node, change);
        if self.waiting.is_empty() {
            return penalty;
        }
        penalty.saturating_add(self.settle_waiting::<COMMIT>(network, readers))
    }

    /// Gives a wide integer a value, as [`Sums::spread`] does.
    pub fn jump<const COMMIT: bool>(
        &mut self,
        network: &Network,
        readers: &Readers,
        node: u32,
        value: i64,
    ) -> i64 {
        let before = std::mem::replace(&mut self.states[node as usize].sum, value);
        self.spread::<COMMIT>(network, readers, node, value - before)
    }

    /// Inputs come before their readers, so in rising order each node is settled once.
    fn settle_waiting<const COMMIT: bool>(&mut self, network: &Network, readers: &Readers) -> i64 {
        let mut penalty = 0i64;
        while let Some(Reverse(id)) = self.waiting.pop() {
            let node = &network.nodes[id as usize];
            self.work += WORK_PER_WAIT;
            if let Rule::Calculate(_) = node.rule {
                self.work += node.inputs.len() as u64;
                self.states[id as usize].sum = self.afresh(network, id);
            }
            let stale = self.stale_outputs[id as usize].take();
            let change = self.output(network, id) - stale.expect("a waiting node has one");
            if change != 0 {
                let above = self.tell_readers::<COMMIT>(network, readers, id, change);
                penalty = penalty.saturating_add(above);
            }
        }
        penalty
    }

    /// For a node whose sum has just moved on from `sum_before`.
    #[inline(never)]
    fn make_wait(&mut self, rule: &Rule, node: u32, sum_before: i64) {
        if let Rule::Calculate(_) = rule {
            // Its inputs do not add up, and their changes could overflow if they did.
            self.states[node as usize].sum = sum_before;
        }
        let stale = &mut self.stale_outputs[node as usize];
        if stale.is_none() {
            *stale = Some(rule.apply(sum_before));
            self.waiting.push(Reverse(node));
        }
    }

    /// Goes up by recursion, as far as the nodes that wait.
    fn tell_readers<const COMMIT: bool>(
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
            state.sum += change * reader.weight(network, node);
            if state.is_violation() {
                let (was, is) = (before.distance(), state.distance());
                penalty = penalty.saturating_add((is - was).saturating_mul(state.weight));
                if COMMIT && (was == 0) != (is == 0) {
                    self.update_violated(reader.node);
                }
            } else {
                let rule = || &network.nodes[reader.node as usize].rule;
                let change = match self.responses[reader.node as usize] {
                    Reaction::Threshold => {
                        i64::from(state.is_inside()) - i64::from(before.is_inside())
                    }
                    Reaction::PassOn => state.sum - before.sum,
                    Reaction::ApplyRule => rule().apply(state.sum) - rule().apply(before.sum),
                    Reaction::Wait => {
                        self.make_wait(rule(), reader.node, before.sum);
                        continue;
                    }
                };
                if change != 0 {
                    let above = self.tell_readers::<COMMIT>(network, readers, reader.node, change);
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
