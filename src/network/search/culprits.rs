//! Follows a violation down through the network to the variables that could lessen it.

use std::cmp::Ordering;

use fastrand::Rng;

use super::sums::{NodeState, Reaction, Sums};
use crate::kernel::Function;
use crate::network::rule::distance;
use crate::network::{Edge, Network, Node, Rule};

/// Variables whose moves one step tries.
const CANDIDATES: usize = 4;
/// Trying every value of a variable counts as this many moves to one given value.
const MOVES_PER_VARIABLE: usize = 8;
/// A long sum is read, from a random place, only until this many of its inputs could help.
const ENOUGH_CULPRITS: usize = 128;
/// The search for a single culprit gives up after this many, which also bounds its depth.
const EDGES_FOR_ONE_CULPRIT: u64 = 512;
/// What it takes to start reading a sum for culprits, in edge visits.
const WORK_PER_SUM: u64 = 8;

/// A node, and how its sum should move.
#[derive(Clone, Copy)]
pub(super) struct Push {
    pub node: u32,
    pub up: bool,
    /// How far would mend the violation, if nothing else moved. It is only a guess behind a function.
    pub amount: u64,
}

/// An input that could help, and the way for its own sum.
#[derive(Clone, Copy)]
struct Lead {
    edge: Edge,
    up: bool,
}

pub(super) struct Tracer<'a> {
    pub network: &'a Network,
    pub sums: &'a mut Sums,
    pub rng: &'a mut Rng,
}

impl Tracer<'_> {
    /// Random atoms and wide integers whose change would lessen the violation.
    pub fn culprits(&mut self, violation: u32) -> Vec<Push> {
        let mend = self.mending(violation);
        let mut found = Vec::new();
        let mut leads = self.leads(mend);
        let mut moves_left = CANDIDATES * MOVES_PER_VARIABLE;
        while let Some(push) = self.draw(mend, &mut leads, &mut moves_left) {
            self.descend(push, &mut found);
        }
        found
    }

    /// One random atom or wide integer that could move a sum as `goal` says, and that `accepts`.
    pub fn culprit(&mut self, goal: Push, accepts: &impl Fn(Push) -> bool) -> Option<Push> {
        let mut edges_left = EDGES_FOR_ONE_CULPRIT;
        let found = self.first_culprit(goal, accepts, &mut edges_left);
        self.sums.work += EDGES_FOR_ONE_CULPRIT - edges_left;
        found
    }

    /// How the sum of a violation must move.
    pub fn mending(&self, violation: u32) -> Push {
        let state = self.sums.states[violation as usize];
        Push {
            node: violation,
            up: state.sum < state.low,
            amount: distance(state.sum, state.low, state.high).unsigned_abs(),
        }
    }

    /// Depth first, reading each sum from a random place.
    fn first_culprit(
        &mut self,
        goal: Push,
        accepts: &impl Fn(Push) -> bool,
        edges_left: &mut u64,
    ) -> Option<Push> {
        let network = self.network;
        let inputs = &network.nodes[goal.node as usize].inputs;
        let (before, after) = inputs.split_at(self.rng.usize(..inputs.len().max(1)));
        *edges_left = edges_left.saturating_sub(WORK_PER_SUM);
        for &edge in after.iter().chain(before) {
            *edges_left = edges_left.checked_sub(1)?;
            let Some(lead) = self.lead(goal, edge) else {
                continue;
            };
            let push = self.push(goal, lead);
            let found = if network.is_input(push.node) {
                accepts(push).then_some(push)
            } else {
                self.first_culprit(push, accepts, edges_left)
            };
            if found.is_some() {
                return found;
            }
        }
        None
    }

    /// Adds about as many culprits as make the moves of one variable.
    fn descend(&mut self, mut goal: Push, found: &mut Vec<Push>) {
        while !self.network.is_input(goal.node) {
            let mut leads = self.leads(goal);
            let mut moves_left = MOVES_PER_VARIABLE;
            goal = loop {
                match self.draw(goal, &mut leads, &mut moves_left) {
                    Some(push) if self.network.is_input(push.node) => found.push(push),
                    Some(push) => break push,
                    None => return,
                }
            };
        }
        found.push(goal);
    }

    /// Takes out one of the leads for `goal`, unless they or the moves are used up.
    fn draw(&mut self, goal: Push, leads: &mut Vec<Lead>, moves_left: &mut usize) -> Option<Push> {
        if *moves_left == 0 || leads.is_empty() {
            return None;
        }
        let lead = leads.swap_remove(self.rng.usize(..leads.len()));
        // To raise an atom is one move. To lower it, any other value of its variable will do.
        let is_one_move = lead.up && self.network.atom(lead.edge.node).is_some();
        let moves = if is_one_move { 1 } else { MOVES_PER_VARIABLE };
        *moves_left = moves_left.saturating_sub(moves);
        Some(self.push(goal, lead))
    }

    fn push(&self, goal: Push, Lead { edge, up }: Lead) -> Push {
        Push {
            node: edge.node,
            up,
            amount: self.amount(goal, edge, up),
        }
    }

    /// The inputs of a node that could move its sum as `goal` says.
    fn leads(&mut self, goal: Push) -> Vec<Lead> {
        let node = &self.network.nodes[goal.node as usize];
        let (before, after) = node.inputs.split_at(self.rng.usize(..=node.inputs.len()));
        let mut leads = Vec::new();
        let mut read = 0;
        for &edge in after.iter().chain(before) {
            if leads.len() == ENOUGH_CULPRITS {
                break;
            }
            read += 1;
            leads.extend(self.lead(goal, edge));
        }
        // Reading an edge counts half as much as passing a change along it.
        self.sums.work += WORK_PER_SUM + read / 2;
        leads
    }

    /// `None` if this input of the node of `goal` cannot help.
    #[inline(always)]
    fn lead(&mut self, goal: Push, edge: Edge) -> Option<Lead> {
        let nodes = &self.network.nodes;
        let raise_output = if let Rule::Calculate(calculation) = nodes[goal.node as usize].rule {
            self.way_for_argument(calculation.function, goal, edge)?
        } else {
            goal.up == (edge.weight > 0)
        };
        let NodeState { sum, low, high, .. } = self.sums.states[edge.node as usize];
        // The two common rules are known without the node, which is seldom in the cache.
        let up = if self.network.atom(edge.node).is_some() {
            way_to_move(&Rule::Atom, sum, raise_output, self.rng)
        } else if self.sums.responses[edge.node as usize] == Reaction::Threshold {
            way_to_move(&Rule::Inside { low, high }, sum, raise_output, self.rng)
        } else {
            way_to_move(&nodes[edge.node as usize].rule, sum, raise_output, self.rng)
        }?;
        Some(Lead { edge, up })
    }

    /// Whether an argument should rise, for the result to move as `goal` says. `None` if it has no say.
    fn way_for_argument(&mut self, function: Function, goal: Push, edge: Edge) -> Option<bool> {
        let result = self.output(goal.node);
        let argument = self.output(edge.node);
        match function {
            Function::Maximum => (goal.up || argument == result).then_some(goal.up),
            Function::Minimum => (!goal.up || argument == result).then_some(goal.up),
            Function::Abs if argument == 0 => goal.up.then(|| self.rng.bool()),
            Function::Abs => Some(goal.up == (argument > 0)),
            Function::Product => match self.other_factor(goal.node, edge) {
                0 => (argument == 0).then(|| self.rng.bool()),
                factor => Some(goal.up == (factor > 0)),
            },
            Function::Quotient | Function::Remainder | Function::Power => Some(self.rng.bool()),
        }
    }

    /// How far the sum of an input must move, the way that `up` says, for `goal` to be met.
    fn amount(&self, goal: Push, edge: Edge, up: bool) -> u64 {
        let sum = self.sums.states[edge.node as usize].sum;
        match self.network.nodes[edge.node as usize].rule {
            Rule::Atom | Rule::Lookup(_) => 1,
            Rule::Inside { low, high } => match distance(sum, low, high) {
                0 if up => high.abs_diff(sum) + 1,
                0 => sum.abs_diff(low) + 1,
                outside => outside.unsigned_abs(),
            },
            Rule::Wide
            | Rule::Sum
            | Rule::Distance { .. }
            | Rule::Nearest { .. }
            | Rule::Calculate(_) => {
                let slope = self.slope(goal.node, edge);
                goal.amount.div_ceil(slope.unsigned_abs().max(1))
            }
        }
    }

    /// How fast a node's sum moves with the output of an input, or 1 if that is not steady.
    fn slope(&self, node: u32, edge: Edge) -> i64 {
        let Rule::Calculate(calculation) = self.network.nodes[node as usize].rule else {
            return edge.weight;
        };
        if calculation.function == Function::Product {
            self.other_factor(node, edge)
        } else {
            1
        }
    }

    fn other_factor(&self, product: u32, factor: Edge) -> i64 {
        let Node { inputs, .. } = &self.network.nodes[product as usize];
        let other = if inputs[0] == factor { 1 } else { 0 };
        self.output(inputs[other].node)
    }

    fn output(&self, node: u32) -> i64 {
        self.sums.output(self.network, node)
    }
}

/// Whether a node's sum should go up, for its output to rise if `raise_output` and else to fall.
/// `None` if the output can go no further that way.
#[inline(always)]
fn way_to_move(rule: &Rule, sum: i64, raise_output: bool, rng: &mut Rng) -> Option<bool> {
    match *rule {
        Rule::Atom => {
            let is_taken = sum != 0;
            (raise_output != is_taken).then_some(raise_output)
        }
        Rule::Inside { low, high } => {
            let is_inside = low <= sum && sum <= high;
            if raise_output == is_inside {
                return None;
            }
            if raise_output {
                return Some(sum < low);
            }
            // Out of the range by its nearer end.
            Some(match (high - sum).cmp(&(sum - low)) {
                Ordering::Less => true,
                Ordering::Equal => rng.bool(),
                Ordering::Greater => false,
            })
        }
        // The entries are in no order.
        Rule::Lookup(_) => Some(rng.bool()),
        Rule::Wide
        | Rule::Sum
        | Rule::Distance { .. }
        | Rule::Nearest { .. }
        | Rule::Calculate(_) => Some(raise_output),
    }
}
