//! Makes nodes from signals, unless their bounds already decide the outcome.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::reach::{ANY, Reach, check_magnitude};
use super::rule::Calculation;
use super::signal::{MOST_EDGES, Signal};
use super::{Atom, Decision, Edge, FreeVariable, Network, Node, Obstacle, Rule, WideVariable};
use crate::kernel::{Function, Int};
use crate::model::Values;

/// Up to this layer a change is passed on by recursion, which may reach a node along many paths.
const RECURSIVE_LAYERS: u8 = 12;
/// What a node counts for against [`MOST_EDGES`], as it takes memory too.
const EDGES_PER_NODE: usize = 4;
/// A value that can be larger than this is held near its domain. Bounds multiply along a chain of
/// definitions, and would soon pass 64 bits although no solution does.
const LARGEST_UNCHECKED: u64 = 1 << 36;

/// What is known of the output of a node, or of a signal.
#[derive(Clone, Copy)]
struct Extent {
    reach: Reach,
    /// The most that its magnitude can be part of the way through a move.
    in_passing: u64,
}

impl From<Reach> for Extent {
    fn from(reach: Reach) -> Extent {
        Extent {
            reach,
            in_passing: reach.magnitude(),
        }
    }
}

/// How far the network had got.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    nodes: usize,
    edges: usize,
}

/// A network under construction. Equal nodes are made once.
#[derive(Default)]
pub(super) struct Nodes {
    network: Network,
    /// By node.
    extents: Vec<Extent>,
    /// By node: the longest path to it from an input, as far as a byte counts.
    layers: Vec<u8>,
    /// By the hash of a node, which spares a second copy of its inputs.
    known: FxHashMap<u64, u32>,
    edges: usize,
    has_refunded: bool,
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
            self.push_input(Rule::Atom, Reach::TRUTH)?;
        }
        let atoms = first..self.network.atoms.len() as u32;
        self.network.free.push(FreeVariable { decision, atoms });
        Ok(first)
    }

    /// Makes the one node of `x`. Only atoms and other such nodes may come before.
    pub fn wide_variable(&mut self, x: Int, domain: &Values) -> Result<Signal, Obstacle> {
        let (least, most) = domain.bounds().ok_or(Obstacle::NoSolution)?;
        let reach = Reach { least, most };
        check_magnitude(reach.magnitude())?;
        let node = self.push_input(Rule::Wide, reach)?;
        let domain = domain.clone();
        self.network.wide.push(WideVariable { x, node, domain });
        Ok(Signal::node(node))
    }

    pub fn mark(&self) -> Mark {
        Mark {
            nodes: self.network.nodes.len(),
            edges: self.edges,
        }
    }

    pub fn remove_since(&mut self, mark: Mark) {
        self.network.nodes.truncate(mark.nodes);
        self.network.waits.truncate(mark.nodes);
        self.extents.truncate(mark.nodes);
        self.layers.truncate(mark.nodes);
    }

    /// Gives back what a part has spent, if it is that part that is too large and not the whole.
    /// It does so only once, so that the work stays bounded.
    pub fn refund_since(&mut self, mark: Mark) -> Result<(), Obstacle> {
        if self.has_refunded || mark.edges > MOST_EDGES / 2 {
            return Err(Obstacle::TooManyEdges);
        }
        self.has_refunded = true;
        self.edges = mark.edges;
        Ok(())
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
        let Reach { least, most } = self.tidy(&mut signal)?.reach;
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
        self.shared(rule, signal, Reach::TRUTH.into())
            .map(Signal::node)
    }

    pub fn all(&mut self, truths: &[Signal]) -> Result<Signal, Obstacle> {
        self.inside(Signal::total(truths)?, truths.len() as i64, ANY)
    }

    pub fn any(&mut self, truths: &[Signal]) -> Result<Signal, Obstacle> {
        self.inside(Signal::total(truths)?, 1, ANY)
    }

    /// Makes it a violation for the signal to be outside `low..=high`.
    pub fn require(&mut self, mut signal: Signal, low: i64, high: i64) -> Result<(), Obstacle> {
        let Reach { least, most } = self.tidy(&mut signal)?.reach;
        if low <= least && most <= high {
            return Ok(());
        }
        let rule = Rule::Distance {
            low: if least < low { low } else { -ANY },
            high: if high < most { high } else { ANY },
        };
        self.shared(rule, signal, Reach::VIOLATION.into())?;
        Ok(())
    }

    /// The signal as one node, for a sum that many will read.
    pub fn gathered(&mut self, mut signal: Signal) -> Result<Signal, Obstacle> {
        let extent = self.tidy(&mut signal)?;
        self.shared(Rule::Sum, signal, extent).map(Signal::node)
    }

    /// A signal that equals this one wherever that is within `domain`, and is never much larger.
    pub fn held_near(&mut self, signal: Signal, domain: Reach) -> Result<Signal, Obstacle> {
        let mut tidied = signal.clone();
        let in_passing = self.check(&mut tidied)?;
        if in_passing <= LARGEST_UNCHECKED.max(domain.magnitude()) {
            return Ok(signal);
        }
        let rule = Rule::Nearest {
            low: domain.least,
            high: domain.most,
        };
        self.shared(rule, tidied, domain.into()).map(Signal::node)
    }

    /// The entry at `index`, counted from 0. There is at least one.
    pub fn lookup(&mut self, mut index: Signal, entries: Vec<i64>) -> Result<Signal, Obstacle> {
        let reach = Reach::of(entries.iter().copied());
        check_magnitude(reach.magnitude())?;
        self.tidy(&mut index)?;
        self.shared(Rule::Lookup(entries.into()), index, reach.into())
            .map(Signal::node)
    }

    /// The function's result where it has one. If only results within `wanted` matter, any other may
    /// be replaced by one just outside.
    pub fn calculate(
        &mut self,
        function: Function,
        arguments: Vec<Signal>,
        wanted: Option<Reach>,
    ) -> Result<Signal, Obstacle> {
        let mut inputs = Signal::default();
        let mut reaches = Vec::new();
        for (position, argument) in arguments.into_iter().enumerate() {
            let node = self.argument(argument)?;
            let weight = Calculation::weight_of_argument(function, position);
            inputs.terms.push(Edge { node, weight });
            reaches.push(self.extents[node as usize].reach);
        }
        inputs.terms.sort_unstable();

        let mut reach = Reach::of_function(function, &reaches);
        if let Some(wanted) = wanted
            && reach.magnitude() > LARGEST_UNCHECKED.max(wanted.magnitude())
        {
            reach = Reach::of([
                wanted.least.saturating_sub(1),
                wanted.most.saturating_add(1),
            ]);
        }
        check_magnitude(reach.magnitude())?;
        let rule = Rule::Calculate(Calculation {
            function,
            low: reach.least,
            high: reach.most,
        });
        self.shared(rule, inputs, reach.into()).map(Signal::node)
    }

    /// The signal as a node that is no atom: a move that is only tried does not record which atoms are 1.
    fn argument(&mut self, mut signal: Signal) -> Result<u32, Obstacle> {
        let extent = self.tidy(&mut signal)?;
        if let [Edge { node, weight: 1 }] = signal.terms[..]
            && signal.constant == 0
            && self.network.atom(node).is_none()
        {
            return Ok(node);
        }
        self.shared(Rule::Sum, signal, extent)
    }

    /// The network with this cost.
    pub fn finish(mut self, mut cost: Signal) -> Result<Network, Obstacle> {
        let extent = self.tidy(&mut cost)?;
        // Local search treats the cost as a violation, which no node may read. So it is never shared.
        self.known.clear();
        self.network.cost = self.shared(Rule::Sum, cost, extent)?;
        Ok(self.network)
    }

    /// Leaves the signal one term a node, and gives the greatest magnitude that it can pass through.
    pub fn check(&self, signal: &mut Signal) -> Result<u64, Obstacle> {
        signal.merge_terms()?;
        Ok(self.extent(signal)?.in_passing)
    }

    /// Leaves the signal one term a node, and checks that its numbers are safe to search with.
    fn tidy(&mut self, signal: &mut Signal) -> Result<Extent, Obstacle> {
        self.spend(signal.terms.len())?;
        signal.merge_terms()?;
        self.extent(signal)
    }

    fn extent(&self, signal: &Signal) -> Result<Extent, Obstacle> {
        let mut reach = Reach::of([signal.constant]);
        let mut in_passing = check_magnitude(reach.magnitude())?;
        let groups = signal
            .terms
            .chunk_by(|a, b| self.are_atoms_of_one_variable(a.node, b.node));
        for group in groups {
            let part = self.extent_of_group(group);
            in_passing = check_magnitude(in_passing.saturating_add(part.in_passing))?;
            reach.least += part.reach.least;
            reach.most += part.reach.most;
        }
        Ok(Extent { reach, in_passing })
    }

    fn are_atoms_of_one_variable(&self, a: u32, b: u32) -> bool {
        match (self.network.atom(a), self.network.atom(b)) {
            (Some(a), Some(b)) => a.variable == b.variable,
            _ => false,
        }
    }

    /// For some atoms of one variable, or for one other node. It stops at the ends of 64 bits.
    fn extent_of_group(&self, group: &[Edge]) -> Extent {
        let Edge { node, weight } = group[0];
        let Some(atom) = self.network.atom(node) else {
            let Extent { reach, in_passing } = self.extents[node as usize];
            return Extent {
                reach: Reach::of(reach.ends().map(|end| end.saturating_mul(weight))),
                in_passing: in_passing.saturating_mul(weight.unsigned_abs()),
            };
        };
        // Exactly one of a variable's atoms is 1, though it may be one that the group lacks.
        let weights = group.iter().map(|term| term.weight);
        if group.len() < self.network.free[atom.variable as usize].atoms.len() {
            Reach::of(weights.chain([0])).into()
        } else {
            Reach::of(weights).into()
        }
    }

    /// The node that applies `rule` to a tidy signal: an equal one that is there, or else a new one.
    fn shared(&mut self, rule: Rule, signal: Signal, extent: Extent) -> Result<u32, Obstacle> {
        let node = Node {
            rule,
            constant: signal.constant,
            inputs: signal.terms,
        };
        let hash = FxBuildHasher.hash_one(&node);
        if let Some(&known) = self.known.get(&hash)
            && self.network.nodes.get(known as usize) == Some(&node)
        {
            return Ok(known);
        }
        let layers_below = node
            .inputs
            .iter()
            .map(|edge| self.layers[edge.node as usize]);
        let layer = layers_below.fold(0, u8::max).saturating_add(1);
        let id = self.push(node, extent, layer)?;
        self.known.insert(hash, id);
        Ok(id)
    }

    fn push_input(&mut self, rule: Rule, reach: Reach) -> Result<u32, Obstacle> {
        let node = Node {
            rule,
            constant: 0,
            inputs: Vec::new(),
        };
        self.push(node, reach.into(), 0)
    }

    fn push(&mut self, node: Node, extent: Extent, layer: u8) -> Result<u32, Obstacle> {
        self.spend(EDGES_PER_NODE)?;
        let id = self.network.nodes.len() as u32;
        let waits = layer > RECURSIVE_LAYERS || matches!(node.rule, Rule::Calculate(_));
        self.network.waits.push(waits);
        self.network.nodes.push(node);
        self.extents.push(extent);
        self.layers.push(layer);
        Ok(id)
    }
}
