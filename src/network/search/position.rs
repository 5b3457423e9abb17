//! One assignment of the network's free variables, and the moves that change it.

use std::sync::Arc;

use fastrand::Rng;

use super::jumps;
use super::sums::Sums;
use super::weights::Scale;
use crate::model::Solution;
use crate::network::readers::Readers;
use crate::network::{Decision, Network};

/// A wide integer starts within this of its value nearest to 0.
const STARTING_SLACK: i64 = 8;

pub(super) struct Position {
    pub network: Arc<Network>,
    pub readers: Readers,
    pub sums: Sums,
    /// By free variable: its atom that is 1.
    pub current: Vec<u32>,
}

#[derive(Clone, Copy)]
pub(super) enum Move {
    /// The atom's variable takes that value.
    Take { atom: u32 },
    /// `wide` is a position among the wide integers.
    Jump { wide: usize, value: i64 },
}

impl Position {
    pub fn random(network: &Arc<Network>, scales: Vec<Scale>, rng: &mut Rng) -> Position {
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
            inputs.push(jumps::start(&wide.domain, STARTING_SLACK, rng));
        }
        Position {
            network: network.clone(),
            readers: Readers::new(network),
            sums: Sums::new(network, &inputs, scales),
            current,
        }
    }

    /// Whether or not the assignment is a solution.
    pub fn cost(&self) -> i64 {
        self.sums.states[self.network.cost as usize].sum
    }

    pub fn value_of(&self, variable: u32) -> i64 {
        self.network.atoms[self.current[variable as usize] as usize].value
    }

    pub fn value_of_wide(&self, wide: usize) -> i64 {
        self.sums.states[self.network.wide[wide].node as usize].sum
    }

    /// The value of each free variable: first those with atoms, then the wide ones.
    pub fn assignment(&self) -> Vec<(Decision, i64)> {
        let mut assignment = Vec::new();
        for (variable, free) in (0..).zip(&self.network.free) {
            assignment.push((free.decision, self.value_of(variable)));
        }
        for (at, wide) in self.network.wide.iter().enumerate() {
            assignment.push((Decision::Int(wide.x), self.value_of_wide(at)));
        }
        assignment
    }

    /// Takes each value that its variable can have.
    pub fn move_near(&mut self, values: &Solution) {
        let network = self.network.clone();
        for (variable, free) in (0..).zip(&network.free) {
            let value = free.decision.value_in(values);
            if let Some(atom) = value.and_then(|value| network.atom_for(variable, value)) {
                self.make(Move::Take { atom });
            }
        }
        for (wide, integer) in network.wide.iter().enumerate() {
            let value = Decision::Int(integer.x).value_in(values);
            if let Some(value) = value.filter(|&value| integer.domain.contains(value)) {
                self.make(Move::Jump { wide, value });
            }
        }
    }

    /// The values are in the order of [`Position::assignment`].
    pub fn move_to(&mut self, values: &[i64]) {
        let (listed, wide) = values.split_at(self.current.len());
        for (variable, &value) in (0..).zip(listed) {
            let atom = self.network.atom_for(variable, value);
            let atom = atom.expect("the values are within their domains");
            self.make(Move::Take { atom });
        }
        for (wide, &value) in wide.iter().enumerate() {
            self.make(Move::Jump { wide, value });
        }
    }

    /// Returns the move that undoes it, and the change in weighted violation.
    #[inline]
    pub fn make(&mut self, next: Move) -> (Move, i64) {
        let (network, readers) = (&*self.network, &self.readers);
        match next {
            Move::Take { atom } => {
                let variable = network.atoms[atom as usize].variable as usize;
                let left = std::mem::replace(&mut self.current[variable], atom);
                let mut penalty = 0i64;
                for (node, change) in [(left, -1), (atom, 1)] {
                    self.sums.states[node as usize].sum += change;
                    let further = self.sums.spread::<true>(network, readers, node, change);
                    penalty = penalty.saturating_add(further);
                }
                (Move::Take { atom: left }, penalty)
            }
            Move::Jump { wide, value } => {
                let back = Move::Jump {
                    wide,
                    value: self.value_of_wide(wide),
                };
                let node = network.wide[wide].node;
                (back, self.sums.jump::<true>(network, readers, node, value))
            }
        }
    }
}
