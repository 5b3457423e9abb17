//! Local search with constraint weighting.
//!
//! Each step takes a violation, tries the moves that would lessen it, and makes the best. Where none
//! helps, that violation weighs more from then on, so the search climbs out of local minima. The
//! cost is one more violation: that of being no better than the best solution known.

use std::cmp::Ordering;
use std::sync::Arc;

use fastrand::Rng;

use super::culprits::{Push, Tracer};
use super::readers::Readers;
use super::sums::Sums;
use super::{Decision, Network, jumps};

/// A wide integer starts within this of its value nearest to 0.
const STARTING_SLACK: i64 = 8;
/// Weights only trade one violation for another, so they cannot get out of a minimum of the cost
/// itself. After this many steps with nothing else violated, a move is made although it is worse.
const STEPS_BEFORE_KICK: u64 = 500;
/// Among large numbers a violation may be so slight that its weight would take for ever to tell. There,
/// one in this many worse moves is made.
const ODDS_OF_A_WORSE_MOVE: u32 = 5;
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
    /// By wide integer.
    last_jumps: Vec<LastJump>,
    steps: u64,
    /// For how many steps only the cost has been violated, and no move has helped.
    stuck_steps: u64,
    rng: Rng,
}

#[derive(Clone, Copy, Default)]
struct LastJump {
    was_up: bool,
    /// The step until which the integer may not go the other way.
    tabu: u64,
}

#[derive(Clone, Copy)]
enum Move {
    Take {
        atom: u32,
    },
    /// `wide` is a position among the wide integers.
    Jump {
        wide: usize,
        value: i64,
    },
}

/// The best of the moves tried in one step.
struct BestMove {
    /// The change in weighted violation.
    penalty: i64,
    chosen: Option<Move>,
    /// How many moves have had this penalty.
    ties: u32,
}

impl BestMove {
    const NONE: BestMove = BestMove {
        penalty: i64::MAX,
        chosen: None,
        ties: 0,
    };

    /// The n-th of equal moves wins with chance 1/n, which leaves all of them equally likely.
    fn consider(&mut self, tried: Move, penalty: i64, rng: &mut Rng) {
        match penalty.cmp(&self.penalty) {
            Ordering::Greater => return,
            Ordering::Equal => self.ties += 1,
            Ordering::Less => self.ties = 1,
        }
        if rng.u32(..self.ties) == 0 {
            self.penalty = penalty;
            self.chosen = Some(tried);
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
        let mut inputs = vec![0; network.atoms.len()];
        for &atom in &current {
            inputs[atom as usize] = 1;
        }
        for wide in &network.wide {
            inputs.push(jumps::start(&wide.domain, STARTING_SLACK, &mut rng));
        }
        LocalSearch {
            readers: Readers::new(&network),
            sums: Sums::new(&network, &inputs),
            current,
            tabu: vec![0; network.atoms.len()],
            last_jumps: vec![LastJump::default(); network.wide.len()],
            steps: 0,
            stuck_steps: 0,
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
        self.cost()
    }

    /// `None` unless the assignment is a solution that meets the target.
    pub fn cost(&self) -> Option<i128> {
        if !self.sums.violated.is_empty() {
            return None;
        }
        Some(self.sums.states[self.network.cost as usize].sum.into())
    }

    /// The value of each free variable.
    pub fn assignment(&self) -> Vec<(Decision, i64)> {
        let mut assignment = Vec::new();
        for (free, &atom) in self.network.free.iter().zip(&self.current) {
            assignment.push((free.decision, self.network.atoms[atom as usize].value));
        }
        for wide in &self.network.wide {
            let value = self.sums.states[wide.node as usize].sum;
            assignment.push((Decision::Int(wide.x), value));
        }
        assignment
    }

    /// A value for each free variable. Those of wide integers are of any order of magnitude.
    #[cfg(test)]
    pub fn random_values(&self, rng: &mut Rng) -> Vec<i64> {
        let mut values = Vec::new();
        for free in &self.network.free {
            values.push(
                self.network.atoms[rng.usize(free.atoms.start as usize..free.atoms.end as usize)]
                    .value,
            );
        }
        for wide in &self.network.wide {
            let bits = rng.choice([2, 2, 20, 50]).unwrap();
            let near = rng.i64(-(1 << bits)..=1 << bits);
            let value = wide
                .domain
                .next_from(near)
                .or(wide.domain.previous_from(near));
            values.push(value.unwrap());
        }
        values
    }

    /// Moves to these values, which are in the order of [`LocalSearch::assignment`].
    #[cfg(test)]
    pub fn move_to(&mut self, values: &[i64]) {
        let network = self.network.clone();
        let (listed, wide) = values.split_at(network.free.len());
        for (free, &value) in network.free.iter().zip(listed) {
            let mut atoms = free.atoms.clone();
            let atom = atoms.find(|&atom| network.atoms[atom as usize].value == value);
            self.take(atom.unwrap());
        }
        for (wide, &value) in wide.iter().enumerate() {
            self.jump(wide, value);
        }
    }

    fn step(&mut self) {
        self.steps += 1;
        let violation = self.sums.violated[self.rng.usize(..self.sums.violated.len())];
        let mut tracer = Tracer {
            network: &self.network,
            sums: &mut self.sums,
            rng: &mut self.rng,
        };
        let mut best = BestMove::NONE;
        for culprit in tracer.culprits(violation) {
            match (culprit.node as usize).checked_sub(self.network.atoms.len()) {
                Some(wide) => self.try_jumps(wide, culprit, &mut best),
                None => self.try_moves(culprit.node, &mut best),
            }
        }
        if best.penalty >= 0 {
            self.sums.raise_weight(violation);
        }
        let must_kick = self.is_kick_due(best.penalty);
        // A move that changes nothing is made too, to cross plateaus.
        if let Some(chosen) = best.chosen
            && (best.penalty <= 0 || must_kick || self.risks(chosen, violation))
        {
            match chosen {
                Move::Take { atom } => self.take(atom),
                Move::Jump { wide, value } => self.jump(wide, value),
            }
        }

        let nodes = self.network.nodes.len() as u64;
        let period = STEPS_BETWEEN_FADES.max(nodes / FADED_NODES_PER_STEP);
        if self.steps.is_multiple_of(period) {
            self.sums.fade_weights();
        }
    }

    /// Counts a step whose best move has this penalty.
    fn is_kick_due(&mut self, penalty: i64) -> bool {
        let is_stuck = penalty >= 0 && self.sums.violated == [self.network.cost];
        self.stuck_steps = if is_stuck { self.stuck_steps + 1 } else { 0 };
        is_stuck && self.stuck_steps.is_multiple_of(STEPS_BEFORE_KICK)
    }

    /// Whether to make a move that is worse, by chance.
    fn risks(&mut self, worse: Move, violation: u32) -> bool {
        let has_large_numbers =
            matches!(worse, Move::Jump { .. }) || self.sums.has_large_steps(violation);
        has_large_numbers && self.rng.u32(..ODDS_OF_A_WORSE_MOVE) == 0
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
            let penalty = leaving.saturating_add(entering);
            best.consider(Move::Take { atom }, penalty, &mut self.rng);
        }
        self.sums.spread::<false>(network, readers, taken, 1);
    }

    fn try_jumps(&mut self, wide: usize, push: Push, best: &mut BestMove) {
        let last = self.last_jumps[wide];
        if last.was_up != push.up && last.tabu >= self.steps {
            return;
        }
        let (network, readers) = (&*self.network, &self.readers);
        let variable = &network.wide[wide];
        let from = self.sums.states[push.node as usize].sum;
        // Each jump goes on from the last, so the penalties add up.
        let mut penalty = 0i64;
        for value in jumps::targets(network, readers, &self.sums, variable, push, &mut self.rng) {
            let further = self.sums.jump::<false>(network, readers, push.node, value);
            penalty = penalty.saturating_add(further);
            best.consider(Move::Jump { wide, value }, penalty, &mut self.rng);
        }
        self.sums.jump::<false>(network, readers, push.node, from);
    }

    fn jump(&mut self, wide: usize, value: i64) {
        let node = self.network.wide[wide].node;
        self.last_jumps[wide] = LastJump {
            was_up: value > self.sums.states[node as usize].sum,
            tabu: self.steps + self.rng.u64(0..=LONGEST_TABU),
        };
        self.sums
            .jump::<true>(&self.network, &self.readers, node, value);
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
