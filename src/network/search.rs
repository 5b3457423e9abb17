//! Local search with constraint weighting.
//!
//! Each step takes a violation, tries the moves that would lessen it, and makes the best. Where none
//! helps, that violation weighs more from then on, so the search climbs out of local minima. The
//! cost is one more violation: that of being no better than the best solution known.

use std::sync::Arc;

use fastrand::Rng;

use super::{Decision, Network, Readers, Rule};

/// The weight that a violation of one typical step starts with, and gains at a time.
const UNIT: i64 = 64;
const NOWHERE: u32 = u32::MAX;

/// Variables whose moves one step tries.
const CANDIDATES: usize = 4;
/// A long sum is read, from a random place, only until this many of its inputs could help.
const ENOUGH_CULPRITS: usize = 128;
/// A value that was just left is not taken again for up to this many steps.
const LONGEST_TABU: u64 = 6;
/// Weights fade this often, so that old trouble spots do not rule the search for ever.
const STEPS_BETWEEN_FADES: u64 = 1000;

#[derive(Clone, Copy)]
struct State {
    sum: i64,
    /// For a violation: its range, and its weight, which is positive. For other nodes the weight is 0.
    low: i64,
    high: i64,
    weight: i64,
}

impl State {
    fn distance(&self) -> i64 {
        (self.low - self.sum).max(self.sum - self.high).max(0)
    }
}

pub(crate) struct LocalSearch {
    network: Arc<Network>,
    readers: Readers,
    values: Sums,
    /// By free variable: its atom that is 1.
    current: Vec<u32>,
    /// By atom: the step until which it may not be taken again.
    tabu: Vec<u64>,
    /// By node: what its weight gains at a time.
    gains: Vec<i64>,
    steps: u64,
    rng: Rng,
}

/// The sums of all nodes, kept up to date.
struct Sums {
    states: Vec<State>,
    violated: Vec<u32>,
    /// By node: its place in `violated`.
    places: Vec<u32>,
    work: u64,
}

impl Sums {
    /// Passes on a change in the output of `node`, and returns the change in weighted violation.
    fn spread<const COMMIT: bool>(
        &mut self,
        network: &Network,
        readers: &Readers,
        node: u32,
        change: i64,
    ) -> i64 {
        let edges = readers.of(node);
        self.work += edges.len() as u64 + 2;
        let mut penalty = 0i64;
        for &(reader, weight) in edges {
            let state = &mut self.states[reader as usize];
            let before = *state;
            state.sum += change * i64::from(weight);
            if state.weight > 0 {
                penalty = penalty.saturating_add(
                    (state.distance() - before.distance()).saturating_mul(state.weight),
                );
                if COMMIT {
                    self.note(reader);
                }
            } else {
                let rule = &network.nodes[reader as usize].rule;
                let change = rule.apply(state.sum) - rule.apply(before.sum);
                if change != 0 {
                    penalty = penalty
                        .saturating_add(self.spread::<COMMIT>(network, readers, reader, change));
                }
            }
        }
        penalty
    }

    fn note(&mut self, node: u32) {
        let place = self.places[node as usize];
        match (self.states[node as usize].distance() > 0, place != NOWHERE) {
            (true, false) => {
                self.places[node as usize] = self.violated.len() as u32;
                self.violated.push(node);
            }
            (false, true) => {
                self.violated.swap_remove(place as usize);
                self.violated
                    .get(place as usize)
                    .into_iter()
                    .for_each(|&moved| self.places[moved as usize] = place);
                self.places[node as usize] = NOWHERE;
            }
            _ => {}
        }
    }
}

impl LocalSearch {
    pub fn new(network: Arc<Network>, seed: u64) -> LocalSearch {
        let mut rng = Rng::with_seed(seed);
        let current: Vec<u32> = network
            .free
            .iter()
            .map(|free| rng.u32(free.atoms.clone()))
            .collect();
        let nodes = network.nodes.len();
        let mut values = Sums {
            states: Vec::with_capacity(nodes),
            violated: Vec::new(),
            places: vec![NOWHERE; nodes],
            work: 0,
        };
        let mut gains = Vec::with_capacity(nodes);
        for (id, node) in (0..).zip(&network.nodes) {
            let output = |input: u32| {
                network.nodes[input as usize]
                    .rule
                    .apply(values.states[input as usize].sum)
            };
            let sum = match network.atoms.get(id as usize) {
                Some(&(variable, _)) => i64::from(current[variable as usize] == id),
                None => {
                    node.constant
                        + node
                            .inputs
                            .iter()
                            .map(|&(input, weight)| weight * output(input))
                            .sum::<i64>()
                }
            };
            let typical = node.inputs.iter().map(|input| input.1.abs()).sum::<i64>()
                / node.inputs.len().max(1) as i64;
            let gain = (UNIT / typical.max(1)).max(1);
            let (low, high, weight) = match node.rule {
                Rule::Distance(low, high) => (low, high, gain),
                _ => (
                    i64::MIN / 2,
                    i64::MAX / 2,
                    if id == network.cost { gain } else { 0 },
                ),
            };
            gains.push(gain);
            values.states.push(State {
                sum,
                low,
                high,
                weight,
            });
            values.note(id);
        }
        let (readers, tabu) = (network.readers(), vec![0; network.atoms.len()]);
        LocalSearch {
            network,
            readers,
            values,
            current,
            tabu,
            gains,
            steps: 0,
            rng,
        }
    }

    /// From now on, only a cost of at most this will do.
    pub fn aim_at(&mut self, cost: i128) {
        self.values.states[self.network.cost as usize].high =
            cost.clamp((i64::MIN / 4).into(), (i64::MAX / 4).into()) as i64;
        self.values.note(self.network.cost);
    }

    /// Searches for about `work` edge visits. On reaching a solution, stops there and returns its cost.
    pub fn run(&mut self, work: &mut u64) -> Option<i128> {
        self.values.work = 0;
        while !self.values.violated.is_empty() && self.values.work < *work {
            self.step();
        }
        *work = work.saturating_sub(self.values.work.max(1));
        self.values
            .violated
            .is_empty()
            .then(|| self.values.states[self.network.cost as usize].sum.into())
    }

    pub fn assignment(&self) -> Vec<(Decision, i64)> {
        self.network
            .free
            .iter()
            .zip(&self.current)
            .map(|(free, &atom)| (free.decision, self.network.atoms[atom as usize].1))
            .collect()
    }

    fn step(&mut self) {
        self.steps += 1;
        let violation = self.values.violated[self.rng.usize(..self.values.violated.len())];
        let state = self.values.states[violation as usize];
        let mut best = Best {
            penalty: i64::MAX,
            atom: None,
            ties: 0,
        };
        let mut culprits = Vec::new();
        self.culprits(violation, state.sum < state.low, CANDIDATES, &mut culprits);
        for atom in culprits {
            self.try_moves(atom, &mut best);
        }
        if best.penalty >= 0 {
            self.values.states[violation as usize].weight += self.gains[violation as usize];
        }
        if let Some(atom) = best.atom.filter(|_| best.penalty <= 0) {
            self.take(atom);
        }
        if self
            .steps
            .is_multiple_of(STEPS_BETWEEN_FADES.max(self.gains.len() as u64 / 32))
        {
            for (state, gain) in self.values.states.iter_mut().zip(&self.gains) {
                if state.weight > *gain {
                    state.weight = (state.weight * 7 / 8).max(*gain);
                }
            }
        }
    }

    /// Samples up to `count` atoms whose change would move the sum of `node` up if `raise`, else down.
    fn culprits(&mut self, node: u32, raise: bool, count: usize, found: &mut Vec<u32>) {
        let network = self.network.clone();
        let inputs = &network.nodes[node as usize].inputs;
        let (before, after) = inputs.split_at(self.rng.usize(..=inputs.len()));
        self.values.work += 8;
        let mut useful: Vec<(u32, bool)> = Vec::new();
        for (nth, &(input, weight)) in after.iter().chain(before).enumerate() {
            if useful.len() == ENOUGH_CULPRITS {
                break;
            }
            self.values.work += nth as u64 % 2;
            let (sum, more) = (
                self.values.states[input as usize].sum,
                raise == (weight > 0),
            );
            let direction = match network.nodes[input as usize].rule {
                Rule::Atom => (more == (sum == 0)).then_some(more),
                Rule::Inside(low, high) if more => (sum < low || sum > high).then_some(sum < low),
                Rule::Inside(low, high) => (low <= sum && sum <= high)
                    .then(|| high - sum < sum - low || high - sum == sum - low && self.rng.bool()),
                Rule::Lookup(_) => Some(self.rng.bool()),
                Rule::Sum | Rule::Distance(..) => Some(more),
            };
            useful.extend(direction.map(|direction| (input, direction)));
        }
        // Moves to one given value are cheap to try, so more of them are.
        let mut budget = count * 8;
        while budget > 0 && !useful.is_empty() {
            let (input, raise) = useful.swap_remove(self.rng.usize(..useful.len()));
            if (input as usize) < network.atoms.len() {
                found.push(input);
                budget = budget.saturating_sub(if raise { 1 } else { 8 });
            } else {
                self.culprits(input, raise, 1, found);
                budget = budget.saturating_sub(8);
            }
        }
    }

    /// Tries taking the atom or, if it is taken, every other value of its variable.
    fn try_moves(&mut self, culprit: u32, best: &mut Best) {
        let (network, readers, values) = (&*self.network, &self.readers, &mut self.values);
        let variable = network.atoms[culprit as usize].0 as usize;
        let taken = self.current[variable];
        let options = if culprit == taken {
            network.free[variable].atoms.clone()
        } else {
            culprit..culprit + 1
        };
        let leaving = values.spread::<false>(network, readers, taken, -1);
        for atom in options.filter(|&atom| atom != taken && self.tabu[atom as usize] < self.steps) {
            let penalty = leaving.saturating_add(values.spread::<false>(network, readers, atom, 1));
            values.spread::<false>(network, readers, atom, -1);
            if penalty <= best.penalty {
                best.ties = if penalty < best.penalty {
                    1
                } else {
                    best.ties + 1
                };
                if self.rng.u32(..best.ties) == 0 {
                    (best.penalty, best.atom) = (penalty, Some(atom));
                }
            }
        }
        values.spread::<false>(network, readers, taken, 1);
    }

    fn take(&mut self, atom: u32) {
        let left = std::mem::replace(
            &mut self.current[self.network.atoms[atom as usize].0 as usize],
            atom,
        );
        for (node, change) in [(left, -1), (atom, 1)] {
            self.values.states[node as usize].sum += change;
            self.values
                .spread::<true>(&self.network, &self.readers, node, change);
        }
        self.tabu[left as usize] = self.steps + self.rng.u64(0..=LONGEST_TABU);
    }
}

struct Best {
    penalty: i64,
    atom: Option<u32>,
    ties: u32,
}
