//! Local search with constraint weighting.
//!
//! Each step takes a violation, tries the moves that would lessen it, and makes the best. Where none
//! helps, that violation weighs more from then on, so the search climbs out of local minima. The
//! cost is one more violation: that of being no better than the best solution known.

use std::cmp::Ordering;
use std::sync::Arc;

use fastrand::Rng;

use super::culprits::{Push, Tracer};
use super::position::{Move, Position};
use super::weights::scales;
use super::{LocalSearch, jumps};
use crate::model::Solution;
use crate::network::{Decision, Network};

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

pub(crate) struct Weighting {
    position: Position,
    /// By atom: the step until which it may not be taken again.
    tabu: Vec<u64>,
    /// By wide integer.
    last_jumps: Vec<LastJump>,
    steps: u64,
    /// For how many steps only the cost has been violated, and no move has helped.
    stuck_steps: u64,
    /// Whether it has reached a solution since its last verdict.
    has_succeeded: bool,
    rng: Rng,
}

#[derive(Clone, Copy, Default)]
struct LastJump {
    was_up: bool,
    /// The step until which the integer may not go the other way.
    tabu: u64,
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

impl LocalSearch for Weighting {
    fn aim_at(&mut self, cost: i128) {
        self.position
            .sums
            .set_target(self.position.network.cost, cost);
    }

    fn start_from(&mut self, values: &Solution) {
        self.position.move_near(values);
    }

    fn run(&mut self, work: &mut u64) -> Option<i128> {
        self.position.sums.work = 0;
        while !self.position.sums.violated.is_empty() && self.position.sums.work < *work {
            self.step();
        }
        // Even a run with nothing to do uses some, so that a loop over runs ends.
        *work = work.saturating_sub(self.position.sums.work.max(1));
        self.has_succeeded |= self.cost().is_some();
        self.cost()
    }

    fn assignment(&self) -> Vec<(Decision, i64)> {
        self.position.assignment()
    }

    fn take_verdict(&mut self) -> Option<bool> {
        Some(std::mem::take(&mut self.has_succeeded))
    }
}

impl Weighting {
    /// Starts from a random assignment.
    pub fn new(network: Arc<Network>, seed: u64) -> Weighting {
        let mut rng = Rng::with_seed(seed);
        Weighting {
            tabu: vec![0; network.atoms.len()],
            last_jumps: vec![LastJump::default(); network.wide.len()],
            steps: 0,
            stuck_steps: 0,
            has_succeeded: false,
            position: Position::random(&network, scales(&network), &mut rng),
            rng,
        }
    }

    /// `None` unless the assignment is a solution that meets the target.
    pub fn cost(&self) -> Option<i128> {
        if !self.position.sums.violated.is_empty() {
            return None;
        }
        Some(self.position.cost().into())
    }

    /// A value for each free variable. Those of wide integers are of any order of magnitude.
    #[cfg(test)]
    pub fn random_values(&self, rng: &mut Rng) -> Vec<i64> {
        let mut values = Vec::new();
        for free in &self.position.network.free {
            values.push(
                self.position.network.atoms
                    [rng.usize(free.atoms.start as usize..free.atoms.end as usize)]
                .value,
            );
        }
        for wide in &self.position.network.wide {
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

    /// Moves to these values, which are in the order of [`Weighting::assignment`].
    #[cfg(test)]
    pub fn move_to(&mut self, values: &[i64]) {
        self.position.move_to(values);
    }

    fn step(&mut self) {
        self.steps += 1;
        let violation =
            self.position.sums.violated[self.rng.usize(..self.position.sums.violated.len())];
        let mut tracer = Tracer {
            network: &self.position.network,
            sums: &mut self.position.sums,
            rng: &mut self.rng,
        };
        let mut best = BestMove::NONE;
        for culprit in tracer.culprits(violation) {
            match (culprit.node as usize).checked_sub(self.position.network.atoms.len()) {
                Some(wide) => self.try_jumps(wide, culprit, &mut best),
                None => self.try_moves(culprit.node, &mut best),
            }
        }
        if best.penalty >= 0 {
            self.position.sums.raise_weight(violation);
        }
        let must_kick = self.is_kick_due(best.penalty);
        // A move that changes nothing is made too, to cross plateaus.
        if let Some(chosen) = best.chosen
            && (best.penalty <= 0 || must_kick || self.risks(chosen, violation))
        {
            self.make(chosen);
        }

        let nodes = self.position.network.nodes.len() as u64;
        let period = STEPS_BETWEEN_FADES.max(nodes / FADED_NODES_PER_STEP);
        if self.steps.is_multiple_of(period) {
            self.position.sums.fade_weights();
        }
    }

    /// Counts a step whose best move has this penalty.
    fn is_kick_due(&mut self, penalty: i64) -> bool {
        let is_stuck = penalty >= 0 && self.position.sums.violated == [self.position.network.cost];
        self.stuck_steps = if is_stuck { self.stuck_steps + 1 } else { 0 };
        is_stuck && self.stuck_steps.is_multiple_of(STEPS_BEFORE_KICK)
    }

    /// Whether to make a move that is worse, by chance.
    fn risks(&mut self, worse: Move, violation: u32) -> bool {
        let has_large_numbers =
            matches!(worse, Move::Jump { .. }) || self.position.sums.has_large_steps(violation);
        has_large_numbers && self.rng.u32(..ODDS_OF_A_WORSE_MOVE) == 0
    }

    /// Tries taking the atom or, if it is taken, every other value of its variable.
    fn try_moves(&mut self, culprit: u32, best: &mut BestMove) {
        let (network, readers) = (&*self.position.network, &self.position.readers);
        let variable = network.atoms[culprit as usize].variable as usize;
        let taken = self.position.current[variable];
        let options = if culprit == taken {
            network.free[variable].atoms.clone()
        } else {
            culprit..culprit + 1
        };
        // Every move leaves the same value, so that half is made once.
        let leaving = self
            .position
            .sums
            .spread::<false>(network, readers, taken, -1);
        for atom in options {
            if atom == taken || self.tabu[atom as usize] >= self.steps {
                continue;
            }
            let entering = self
                .position
                .sums
                .spread::<false>(network, readers, atom, 1);
            self.position
                .sums
                .spread::<false>(network, readers, atom, -1);
            let penalty = leaving.saturating_add(entering);
            best.consider(Move::Take { atom }, penalty, &mut self.rng);
        }
        self.position
            .sums
            .spread::<false>(network, readers, taken, 1);
    }

    fn try_jumps(&mut self, wide: usize, push: Push, best: &mut BestMove) {
        let last = self.last_jumps[wide];
        if last.was_up != push.up && last.tabu >= self.steps {
            return;
        }
        let (network, readers) = (&*self.position.network, &self.position.readers);
        let variable = &network.wide[wide];
        let from = self.position.sums.states[push.node as usize].sum;
        // Each jump goes on from the last, so the penalties add up.
        let mut penalty = 0i64;
        for value in jumps::targets(
            network,
            readers,
            &self.position.sums,
            variable,
            push,
            &mut self.rng,
        ) {
            let further = self
                .position
                .sums
                .jump::<false>(network, readers, push.node, value);
            penalty = penalty.saturating_add(further);
            best.consider(Move::Jump { wide, value }, penalty, &mut self.rng);
        }
        self.position
            .sums
            .jump::<false>(network, readers, push.node, from);
    }

    /// Makes the move, and forbids its undoing for a few steps.
    fn make(&mut self, chosen: Move) {
        let (back, _) = self.position.make(chosen);
        let tabu = self.steps + self.rng.u64(0..=LONGEST_TABU);
        match back {
            Move::Take { atom } => self.tabu[atom as usize] = tabu,
            Move::Jump { wide, value } => {
                let was_up = self.position.value_of_wide(wide) > value;
                self.last_jumps[wide] = LastJump { was_up, tabu };
            }
        }
    }
}
