//! Local search with constraint weighting.
//!
//! Each step takes a violation, tries the moves that would lessen it, and makes the best. Where none
//! helps, that violation weighs more from then on, so the search climbs out of local minima. The
//! cost is one more violation: that of being no better than the best solution known.

use std::cmp::Ordering;
use std::sync::Arc;

use fastrand::Rng;

use super::readers::Readers;
use super::sums::Sums;
use super::{Decision, Network, Rule};

/// Variables whose moves one step tries.
const CANDIDATES: usize = 4;
/// Trying every value of a variable counts as this many moves to one given value.
const MOVES_PER_VARIABLE: usize = 8;
/// A long sum is read, from a random place, only until this many of its inputs could help.
const ENOUGH_CULPRITS: usize = 128;
/// What it takes to start reading a sum for culprits, in edge visits.
const WORK_PER_SUM: u64 = 8;
/// A value that was just left is not taken again for up to this many steps.
const LONGEST_TABU: u64 = 6;
/// Weights fade this often, so that old trouble spots do not rule the search for ever.
const STEPS_BETWEEN_FADES: u64 = 1000;
/// A fade visits every node, so a large network fades less often: it may cost this many a step.
const FADED_NODES_PER_STEP: u64 = 32;

pub(crate) struct LocalSearch {
    network: Arc<Network>,
    readers: Readers,
    sums: Sums,
    /// By free variable: its atom that is 1.
    current: Vec<u32>,
    /// By atom: the step until which it may not be taken again.
    tabu: Vec<u64>,
    steps: u64,
    rng: Rng,
}

/// A node, and the way that its sum should move.
#[derive(Clone, Copy)]
struct Push {
    node: u32,
    up: bool,
}

/// The best of the moves tried in one step.
struct BestMove {
    /// The change in weighted violation.
    penalty: i64,
    /// The atom to take.
    atom: Option<u32>,
    /// How many moves have had this penalty.
    ties: u32,
}

impl BestMove {
    const NONE: BestMove = BestMove {
        penalty: i64::MAX,
        atom: None,
        ties: 0,
    };

    /// The n-th of equal moves wins with chance 1/n, which leaves all of them equally likely.
    fn consider(&mut self, atom: u32, penalty: i64, rng: &mut Rng) {
        match penalty.cmp(&self.penalty) {
            Ordering::Greater => return,
            Ordering::Equal => self.ties += 1,
            Ordering::Less => self.ties = 1,
        }
        if rng.u32(..self.ties) == 0 {
            self.penalty = penalty;
            self.atom = Some(atom);
        }
    }
}

impl LocalSearch {
    /// Starts from a random assignment.
    pub fn new(network: Arc<Network>, seed: u64) -> LocalSearch {
        let mut rng = Rng::with_seed(seed);
        let current: Vec<u32> = network
            .free
            .iter()
            .map(|free| rng.u32(free.atoms.clone()))
            .collect();
        LocalSearch {
            readers: Readers::new(&network),
            sums: Sums::new(&network, &current),
            current,
            tabu: vec![0; network.atoms.len()],
            steps: 0,
            rng,
            network,
        }
    }

    /// From now on, only a cost of at most this will do.
    pub fn aim_at(&mut self, cost: i128) {
        self.sums.set_target(self.network.cost, cost);
    }

    /// Searches for about `work` edge visits, and takes those made off it. On reaching a solution,
    /// stops there and returns its cost.
    pub fn run(&mut self, work: &mut u64) -> Option<i128> {
        self.sums.work = 0;
        while !self.sums.violated.is_empty() && self.sums.work < *work {
            self.step();
        }
        // Even a run with nothing to do uses some, so that a loop over runs ends.
        *work = work.saturating_sub(self.sums.work.max(1));
        if !self.sums.violated.is_empty() {
            return None;
        }
        Some(self.sums.states[self.network.cost as usize].sum.into())
    }

    /// The value of each free variable.
    pub fn assignment(&self) -> Vec<(Decision, i64)> {
        let Network { free, atoms, .. } = &*self.network;
        free.iter()
            .zip(&self.current)
            .map(|(free, &atom)| (free.decision, atoms[atom as usize].value))
            .collect()
    }

    fn step(&mut self) {
        self.steps += 1;
        let violation = self.sums.violated[self.rng.usize(..self.sums.violated.len())];
        let state = self.sums.states[violation as usize];
        let mend = Push {
            node: violation,
            up: state.sum < state.low,
        };
        let mut culprits = Vec::new();
        self.sample_culprits(mend, CANDIDATES, &mut culprits);

        let mut best = BestMove::NONE;
        for atom in culprits {
            self.try_moves(atom, &mut best);
        }
        if best.penalty >= 0 {
            self.sums.raise_weight(violation);
        }
        // A move that changes nothing is made too, to cross plateaus.
        if best.penalty <= 0
            && let Some(atom) = best.atom
        {
            self.take(atom);
        }

        let nodes = self.network.nodes.len() as u64;
        let period = STEPS_BETWEEN_FADES.max(nodes / FADED_NODES_PER_STEP);
        if self.steps.is_multiple_of(period) {
            self.sums.fade_weights();
        }
    }

    /// Adds to `found` random atoms whose change would move a sum as `goal` says, about as many as
    /// make the moves of this many `variables`.
    fn sample_culprits(&mut self, goal: Push, variables: usize, found: &mut Vec<u32>) {
        let mut useful = self.useful_inputs(goal);
        let mut moves_left = variables * MOVES_PER_VARIABLE;
        while moves_left > 0 && !useful.is_empty() {
            let input = useful.swap_remove(self.rng.usize(..useful.len()));
            let is_atom = self.network.atom(input.node).is_some();
            if is_atom {
                found.push(input.node);
            } else {
                self.sample_culprits(input, 1, found);
            }
            // To raise an atom is one move. To lower it, any other value of its variable will do.
            let moves = if is_atom && input.up {
                1
            } else {
                MOVES_PER_VARIABLE
            };
            moves_left = moves_left.saturating_sub(moves);
        }
    }

    /// The inputs of a node that could move its sum as `goal` says, each with the way for its own sum.
    fn useful_inputs(&mut self, goal: Push) -> Vec<Push> {
        let nodes = &self.network.nodes;
        let inputs = &nodes[goal.node as usize].inputs;
        let (before, after) = inputs.split_at(self.rng.usize(..=inputs.len()));
        let mut useful = Vec::new();
        let mut read = 0;
        for edge in after.iter().chain(before) {
            if useful.len() == ENOUGH_CULPRITS {
                break;
            }
            read += 1;
            let node = edge.node;
            let raise_output = goal.up == (edge.weight > 0);
            let sum = self.sums.states[node as usize].sum;
            if let Some(up) =
                way_to_move(&nodes[node as usize].rule, sum, raise_output, &mut self.rng)
            {
                useful.push(Push { node, up });
            }
        }
        // Reading an edge counts half as much as passing a change along it.
        self.sums.work += WORK_PER_SUM + read / 2;
        useful
    }

    /// Tries taking the atom or, if it is taken, every other value of its variable.
    fn try_moves(&mut self, culprit: u32, best: &mut BestMove) {
        let (network, readers) = (&*self.network, &self.readers);
        let variable = network.atoms[culprit as usize].variable as usize;
        let taken = self.current[variable];
        let options = if culprit == taken {
            network.free[variable].atoms.clone()
        } else {
            culprit..culprit + 1
        };
        // Every move leaves the same value, so that half is made once.
        let leaving = self.sums.spread::<false>(network, readers, taken, -1);
        for atom in options {
            if atom == taken || self.tabu[atom as usize] >= self.steps {
                continue;
            }
            let entering = self.sums.spread::<false>(network, readers, atom, 1);
            self.sums.spread::<false>(network, readers, atom, -1);
            best.consider(atom, leaving.saturating_add(entering), &mut self.rng);
        }
        self.sums.spread::<false>(network, readers, taken, 1);
    }

    /// Gives the atom's variable that value.
    fn take(&mut self, atom: u32) {
        let variable = self.network.atoms[atom as usize].variable as usize;
        let left = self.current[variable];
        self.current[variable] = atom;
        for (node, change) in [(left, -1), (atom, 1)] {
            self.sums.states[node as usize].sum += change;
            self.sums
                .spread::<true>(&self.network, &self.readers, node, change);
        }
        self.tabu[left as usize] = self.steps + self.rng.u64(0..=LONGEST_TABU);
    }
}

/// Whether a node's sum should go up, for its output to rise if `raise_output` and else to fall.
/// `None` if the output can go no further that way.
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
        Rule::Sum | Rule::Distance { .. } => Some(raise_output),
    }
}
