//! Makes nodes from signals, unless their bounds already decide the outcome.

use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::signal::{MOST_EDGES, Signal};
use super::{Atom, Decision, Edge, FreeVariable, Network, Node, Obstacle, Rule};

/// No sum may get near 64 bits, even in the middle of a move.
const LARGEST_SUM: i64 = 1 << 36;
/// Beyond every sum: the end of a range that is open on that side.
pub(super) const ANY: i64 = 1 << 40;
/// A change is passed on by recursion, and may reach a node along many paths.
const MOST_LAYERS: u8 = 12;
/// What a node counts for against [`MOST_EDGES`], as it takes memory too.
const EDGES_PER_NODE: usize = 4;

/// No sum of the network gets as far as [`ANY`], so a bound beyond it may as well be there.
pub(super) fn clamp(bound: impl Into<i128>) -> i64 {
    bound.into().clamp((-ANY).into(), ANY.into()) as i64
}

/// The least and the most that a signal or a node's output can be.
#[derive(Clone, Copy)]
struct Reach {
    least: i64,
    most: i64,
}

impl Reach {
    const TRUTH: Reach = Reach { least: 0, most: 1 };
    const VIOLATION: Reach = Reach {
        least: 0,
        most: ANY,
    };

    fn of(values: impl Iterator<Item = i64>) -> Option<Reach> {
        let (least, most) = values.minmax().into_option()?;
        Some(Reach { least, most })
    }

    fn magnitude(self) -> u64 {
        self.least.unsigned_abs().max(self.most.unsigned_abs())
    }
}

/// A network under construction. Equal nodes are made once.
#[derive(Default)]
pub(super) struct Nodes {
    network: Network,
    /// By node.
    reaches: Vec<Reach>,
    /// By node: the longest path to it from an atom.
    layers: Vec<u8>,
    /// By the hash of a node, which spares a second copy of its inputs.
    known: FxHashMap<u64, u32>,
    edges: usize,
}

impl Nodes {
    /// Makes an atom for each of the rising `values`, and returns the first. No other node may come before.
    pub fn free_variable(
        &mut self,
        decision: Decision,
        values: impl Iterator<Item = i64>,
    ) -> Result<u32, Obstacle> {
        let variable = self.network.free.len() as u32;
        let first = self.network.atoms.len() as u32;
        for value in values {
            self.network.atoms.push(Atom { variable, value });
            let node = Node {
                rule: Rule::Atom,
                constant: 0,
                inputs: Vec::new(),
            };
            self.push(node, Reach::TRUTH, 0)?;
        }
        let atoms = first..self.network.atoms.len() as u32;
        self.network.free.push(FreeVariable { decision, atoms });
        Ok(first)
    }

    /// Counts work or memory against the limit on edges.
    pub fn spend(&mut self, edges: usize) -> Result<(), Obstacle> {
        self.edges += edges;
        if self.edges > MOST_EDGES {
            return Err(Obstacle::TooManyEdges);
        }
        Ok(())
    }

    /// Whether `low ≤ signal ≤ high`.
    pub fn inside(&mut self, mut signal: Signal, low: i64, high: i64) -> Result<Signal, Obstacle> {
        let Reach { least, most } = self.tidy(&mut signal)?;
        if low <= least && most <= high {
            return Ok(Signal::truth(true));
        }
        if most < low || high < least || low > high {
            return Ok(Signal::truth(false));
        }
        if most - least == 1 {
            // Of two values just one is inside, so the signal is the truth value but for a shift.
            signal.constant -= least;
            return Ok(if most <= high {
                signal
            } else {
                signal.negated()
            });
        }
        // A bound that cannot be passed is left open, so that equal statements get equal nodes.
        let rule = Rule::Inside {
            low: if least < low { low } else { -ANY },
            high: if high < most { high } else { ANY },
        };
        self.shared(rule, signal, Reach::TRUTH).map(Signal::node)
    }

    pub fn all(&mut self, truths: &[Signal]) -> Result<Signal, Obstacle> {
        self.inside(Signal::total(truths)?, truths.len() as i64, ANY)
    }

    pub fn any(&mut self, truths: &[Signal]) -> Result<Signal, Obstacle> {
        self.inside(Signal::total(truths)?, 1, ANY)
    }

    /// Makes it a violation for the signal to be outside `low..=high`.
    pub fn require(&mut self, mut signal: Signal, low: i64, high: i64) -> Result<(), Obstacle> {
        let Reach { least, most } = self.tidy(&mut signal)?;
        if low <= least && most <= high {
            return Ok(());
        }
        let rule = Rule::Distance {
            low: if least < low { low } else { -ANY },
            high: if high < most { high } else { ANY },
        };
        self.shared(rule, signal, Reach::VIOLATION)?;
        Ok(())
    }

    /// The signal as one node, for a sum that many will read.
    pub fn gathered(&mut self, mut signal: Signal) -> Result<Signal, Obstacle> {
        let reach = self.tidy(&mut signal)?;
        self.shared(Rule::Sum, signal, reach).map(Signal::node)
    }

    /// The entry at `index`, counted from 0.
    pub fn lookup(&mut self, mut index: Signal, entries: Vec<i64>) -> Result<Signal, Obstacle> {
        let reach = Reach::of(entries.iter().copied()).ok_or(Obstacle::Unsupported)?;
        if reach.magnitude() >= LARGEST_SUM as u64 {
            return Err(Obstacle::LargeNumber);
        }
        self.tidy(&mut index)?;
        self.shared(Rule::Lookup(entries.into()), index, reach)
            .map(Signal::node)
    }

    /// The network with this cost.
    pub fn finish(mut self, mut cost: Signal) -> Result<Network, Obstacle> {
        let reach = self.tidy(&mut cost)?;
        // Local search treats the cost as a violation, which no node may read. So it is never shared.
        self.known.clear();
        self.network.cost = self.shared(Rule::Sum, cost, reach)?;
        Ok(self.network)
    }

    /// Leaves the signal one term a node, and checks that its numbers are safe to search with.
    fn tidy(&mut self, signal: &mut Signal) -> Result<Reach, Obstacle> {
        self.spend(signal.terms.len())?;
        signal.merge_terms();
        if signal
            .terms
            .iter()
            .any(|term| i32::try_from(term.weight).is_err())
        {
            return Err(Obstacle::LargeNumber);
        }

        let mut reach = Reach {
            least: signal.constant,
            most: signal.constant,
        };
        // The most that the sum can be part of the way through a move.
        let mut magnitude = check_sum(reach.magnitude())?;
        let groups = signal
            .terms
            .chunk_by(|a, b| self.are_atoms_of_one_variable(a.node, b.node));
        for group in groups {
            let part = self.reach_of_group(group).ok_or(Obstacle::LargeNumber)?;
            magnitude = check_sum(magnitude + part.magnitude())?;
            reach.least += part.least;
            reach.most += part.most;
        }
        Ok(reach)
    }

    fn are_atoms_of_one_variable(&self, a: u32, b: u32) -> bool {
        match (self.network.atom(a), self.network.atom(b)) {
            (Some(a), Some(b)) => a.variable == b.variable,
            _ => false,
        }
    }

    /// For some atoms of one variable, or for one other node. `None` on overflow.
    fn reach_of_group(&self, group: &[Edge]) -> Option<Reach> {
        let Edge { node, weight } = group[0];
        let Some(atom) = self.network.atom(node) else {
            let Reach { least, most } = self.reaches[node as usize];
            return Reach::of([weight.checked_mul(least)?, weight.checked_mul(most)?].into_iter());
        };
        // Exactly one of a variable's atoms is 1, though it may be one that the group lacks.
        let weights = group.iter().map(|term| term.weight);
        if group.len() < self.network.free[atom.variable as usize].atoms.len() {
            Reach::of(weights.chain([0]))
        } else {
            Reach::of(weights)
        }
    }

    /// The node that applies `rule` to a tidy signal: an equal one that is there, or else a new one.
    fn shared(&mut self, rule: Rule, signal: Signal, reach: Reach) -> Result<u32, Obstacle> {
        let node = Node {
            rule,
            constant: signal.constant,
            inputs: signal.terms,
        };
        let hash = FxBuildHasher.hash_one(&node);
        if let Some(&known) = self.known.get(&hash)
            && self.network.nodes[known as usize] == node
        {
            return Ok(known);
        }
        let layers_below = node
            .inputs
            .iter()
            .map(|edge| self.layers[edge.node as usize]);
        let layer = layers_below.fold(0, u8::max) + 1;
        if layer > MOST_LAYERS {
            return Err(Obstacle::TooManyLayers);
        }
        let id = self.push(node, reach, layer)?;
        self.known.insert(hash, id);
        Ok(id)
    }

    fn push(&mut self, node: Node, reach: Reach, layer: u8) -> Result<u32, Obstacle> {
        self.spend(EDGES_PER_NODE)?;
        let id = self.network.nodes.len() as u32;
        self.network.nodes.push(node);
        self.reaches.push(reach);
        self.layers.push(layer);
        Ok(id)
    }
}

fn check_sum(magnitude: u64) -> Result<u64, Obstacle> {
    if magnitude >= LARGEST_SUM as u64 {
        return Err(Obstacle::LargeNumber);
    }
    Ok(magnitude)
}
