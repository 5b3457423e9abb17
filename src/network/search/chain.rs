//! A compound move: some first changes, and then repairs of whatever they violate.

use fastrand::Rng;

use super::culprits::{Push, Tracer};
use super::jumps;
use super::mirror::Mirror;
use super::position::{Move, Position};
use crate::network::Network;

/// The changes since the position was last accepted. No variable changes twice.
pub(super) struct Chain {
    /// The moves that undo it, in the order of making.
    way_back: Vec<Move>,
    /// By variable, the wide ones last: whether it has changed.
    is_changed: Vec<bool>,
    /// The change in weighted violation.
    pub penalty: i64,
    /// How many violations there were at its start. Those that it causes are listed after them.
    old_violations: usize,
}

impl Chain {
    pub fn new(network: &Network) -> Chain {
        Chain {
            way_back: Vec::new(),
            is_changed: vec![false; network.free.len() + network.wide.len()],
            penalty: 0,
            old_violations: 0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.way_back.is_empty()
    }

    /// Keeps the changes so far, and starts again from them.
    pub fn restart(&mut self, position: &Position) {
        for back in self.way_back.drain(..) {
            self.is_changed[variable_of_move(&position.network, back)] = false;
        }
        self.penalty = 0;
        self.old_violations = position.sums.violated.len();
    }

    pub fn undo(&self, position: &mut Position) {
        for &back in self.way_back.iter().rev() {
            position.make(back);
        }
    }

    /// How many more violations there are than at its start.
    pub fn extra_violations(&self, position: &Position) -> usize {
        (position.sums.violated.len()).saturating_sub(self.old_violations)
    }

    pub fn make(&mut self, position: &mut Position, next: Move) {
        let (back, penalty) = position.make(next);
        self.is_changed[variable_of_move(&position.network, back)] = true;
        self.way_back.push(back);
        self.penalty = self.penalty.saturating_add(penalty);
    }

    /// Applies the mirror to a variable, if that is still possible.
    pub fn reflect(&mut self, position: &mut Position, mirror: Mirror, variable: u32) {
        if !self.is_changed[variable as usize]
            && let Some((atom, partners)) =
                mirror.reflect(&position.network, &position.current, variable)
        {
            self.make(position, Move::Take { atom });
            if let Some(atom) = partners {
                self.make(position, Move::Take { atom });
            }
        }
    }

    /// Lessens a violation that the chain has caused, by the mirror if there is one. False if it cannot.
    pub fn repair(
        &mut self,
        position: &mut Position,
        mirror: Option<Mirror>,
        rng: &mut Rng,
    ) -> bool {
        let Position {
            network,
            sums,
            current,
            ..
        } = position;
        if self.penalty <= 0 || sums.violated.is_empty() {
            return false;
        }
        let first_new = self.old_violations.min(sums.violated.len() - 1);
        let violation = sums.violated[rng.usize(first_new..sums.violated.len())];
        let accepts = |culprit: Push| {
            !self.is_changed[variable_of_input(network, culprit.node)]
                && mirror.is_none_or(|mirror| mirror.serves(network, current, culprit))
        };
        let mut tracer = Tracer { network, sums, rng };
        let Some(culprit) = tracer.culprit(tracer.mending(violation), &accepts) else {
            return false;
        };
        let variable = variable_of_input(network, culprit.node) as u32;
        if let Some(mirror) = mirror {
            self.reflect(position, mirror, variable);
        } else if let Some(next) = move_for(position, culprit, rng) {
            self.make(position, next);
        }
        true
    }
}

/// A random move that pushes an atom or a wide integer as asked.
pub(super) fn move_for(position: &Position, push: Push, rng: &mut Rng) -> Option<Move> {
    let Position {
        network,
        readers,
        sums,
        ..
    } = position;
    match network.atom(push.node) {
        Some(_) if push.up => Some(Move::Take { atom: push.node }),
        Some(atom) => {
            let atoms = &network.free[atom.variable as usize].atoms;
            let other = rng.u32(atoms.start..atoms.end - 1);
            let atom = other + u32::from(other >= push.node);
            Some(Move::Take { atom })
        }
        None => {
            let wide = push.node as usize - network.atoms.len();
            let values = jumps::targets(network, readers, sums, &network.wide[wide], push, rng);
            rng.choice(values).map(|value| Move::Jump { wide, value })
        }
    }
}

fn variable_of_input(network: &Network, node: u32) -> usize {
    match network.atom(node) {
        Some(atom) => atom.variable as usize,
        None => network.free.len() + node as usize - network.atoms.len(),
    }
}

fn variable_of_move(network: &Network, made: Move) -> usize {
    match made {
        Move::Take { atom } => network.atoms[atom as usize].variable as usize,
        Move::Jump { wide, .. } => network.free.len() + wide,
    }
}
