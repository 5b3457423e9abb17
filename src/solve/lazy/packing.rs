//! A random walk among packings: sets of atoms of which no two are in one choice.
//!
//! A move takes an atom of a choice that is still empty, and evicts the atoms that are in its way.
//! With one eviction that is the hill climbing that builds Latin squares and round robins. Tight
//! instances need more, so two are allowed now and then, and a choice that stays empty gains weight.

use fastrand::Rng;

use crate::lazy::Choices;

// A move that loses w is accepted with probability e^-w. These were tuned on Latin squares of order
// 40, whose choices have about 5 atoms, and on round robins, with about 18.
/// Beside its weights, an atom is worth this and twice the logarithm of the size of a choice. Larger
/// choices offer more ways to lose an atom, so each must be less likely.
const LEAST_WORTH: f32 = 2.8;
/// What each empty choice gains in a round.
const WEIGHT_STEP: f32 = 0.04;
const PROPOSALS_PER_ROUND: u64 = 1024;
const ROUNDS_PER_HALVING: u64 = 64;
/// An evicted atom may not come straight back, unless nothing else has moved for this long.
const PROPOSALS_IN_TABU: u64 = 128;
/// Drawing the loss that a move may have takes a logarithm, so it is drawn from a table.
const TOLERANCES: usize = 1 << 14;

const NOBODY: u32 = u32::MAX;

/// A choice as the walk sees it.
#[derive(Clone, Copy)]
struct Slot {
    /// The atom that fills it.
    holder: u32,
    weight: f32,
    /// What evicting the holder would lose.
    loss: f32,
    /// In [`Packing::empty`], while it is there.
    position: u32,
}

pub(super) struct Packing {
    pub choices: Choices,
    /// By atom.
    choices_of: Vec<Vec<usize>>,
    /// Of an atom whose choices have no weight.
    plain_worth: f32,
    slots: Vec<Slot>,
    /// The needed choices that have no holder.
    empty: Vec<usize>,
    /// By the last move.
    evicted: Vec<u32>,
    last_move: u64,
    tolerances: Vec<f32>,
    pub proposals: u64,
    /// The fewest empty choices at the end of a round, since the caller last set this.
    pub fewest_empty: usize,
    rng: Rng,
}

impl Packing {
    pub fn new(choices: Choices, seed: u64) -> Packing {
        let mut choices_of = vec![Vec::new(); choices.atoms.len()];
        for (choice, members) in choices.members.iter().enumerate() {
            for &atom in members {
                choices_of[atom].push(choice);
            }
        }
        let slot = Slot {
            holder: NOBODY,
            weight: 0.0,
            loss: 0.0,
            position: 0,
        };
        let quantile = |nth: usize| -((nth as f32 + 0.5) / TOLERANCES as f32).ln();
        let memberships: usize = choices_of.iter().map(Vec::len).sum();
        let mean_size = memberships as f32 / choices.members.len() as f32;
        let mut packing = Packing {
            plain_worth: LEAST_WORTH + 2.0 * mean_size.ln(),
            slots: vec![slot; choices.members.len()],
            choices,
            choices_of,
            empty: Vec::new(),
            evicted: Vec::new(),
            last_move: 0,
            tolerances: (0..TOLERANCES).map(quantile).collect(),
            proposals: 0,
            fewest_empty: usize::MAX,
            rng: Rng::with_seed(seed),
        };
        for choice in 0..packing.slots.len() {
            packing.vacate(choice);
        }
        packing
    }

    /// Goes on until no needed choice is empty, or the proposals reach `deadline`. Says which.
    pub fn advance(&mut self, deadline: u64) -> bool {
        while !self.empty.is_empty() && self.proposals < deadline {
            self.proposals += 1;
            if self.proposals.is_multiple_of(PROPOSALS_PER_ROUND) {
                self.reweigh();
            }
            // One draw serves for all three picks.
            let bits = self.rng.u64(..);
            let choice = self.empty[pick(bits, self.empty.len())];
            let members = &self.choices.members[choice];
            let atom = members[pick(bits << 24, members.len())];
            if self.loss_of_taking(atom) < self.tolerances[bits as usize % TOLERANCES]
                && !self.is_tabu(atom)
            {
                self.take(atom);
            }
        }
        self.empty.is_empty()
    }

    /// The atoms of the packing, by their positions and with repeats.
    pub fn holders(&self) -> impl Iterator<Item = usize> + '_ {
        let filled = self.slots.iter().filter(|slot| slot.holder != NOBODY);
        filled.map(|slot| slot.holder as usize)
    }

    fn loss_of_taking(&self, atom: usize) -> f32 {
        let choices = &self.choices_of[atom];
        let mut loss = -self.plain_worth;
        for (nth, &choice) in choices.iter().enumerate() {
            let slot = self.slots[choice];
            // In a sudoku, one holder may be in the way twice: in a row and in a box.
            let has_same_holder = |&earlier: &usize| self.slots[earlier].holder == slot.holder;
            let is_counted = choices[..nth].iter().any(has_same_holder);
            loss += if is_counted { 0.0 } else { slot.loss } - slot.weight;
        }
        loss
    }

    fn is_tabu(&self, atom: usize) -> bool {
        self.proposals < self.last_move + PROPOSALS_IN_TABU && self.evicted.contains(&(atom as u32))
    }

    fn take(&mut self, atom: usize) {
        self.last_move = self.proposals;
        self.evicted.clear();
        let worth = self.worth(atom);
        for nth in 0..self.choices_of[atom].len() {
            let choice = self.choices_of[atom][nth];
            if self.slots[choice].holder != NOBODY {
                self.evict(self.slots[choice].holder);
            }
            self.fill(choice, atom, worth);
        }
    }

    fn worth(&self, atom: usize) -> f32 {
        let weights = self.choices_of[atom]
            .iter()
            .map(|&it| self.slots[it].weight);
        self.plain_worth + weights.sum::<f32>()
    }

    fn evict(&mut self, atom: u32) {
        self.evicted.push(atom);
        for nth in 0..self.choices_of[atom as usize].len() {
            self.vacate(self.choices_of[atom as usize][nth]);
        }
    }

    fn vacate(&mut self, choice: usize) {
        let slot = &mut self.slots[choice];
        (slot.holder, slot.loss) = (NOBODY, 0.0);
        if self.choices.is_needed[choice] {
            slot.position = self.empty.len() as u32;
            self.empty.push(choice);
        }
    }

    fn fill(&mut self, choice: usize, atom: usize, worth: f32) {
        let slot = &mut self.slots[choice];
        (slot.holder, slot.loss) = (atom as u32, worth);
        if self.choices.is_needed[choice] {
            let position = slot.position;
            self.empty.swap_remove(position as usize);
            if let Some(&moved) = self.empty.get(position as usize) {
                self.slots[moved].position = position;
            }
        }
    }

    fn reweigh(&mut self) {
        self.fewest_empty = self.fewest_empty.min(self.empty.len());
        for &choice in &self.empty {
            self.slots[choice].weight += WEIGHT_STEP;
        }
        if (self.proposals).is_multiple_of(PROPOSALS_PER_ROUND * ROUNDS_PER_HALVING) {
            for slot in &mut self.slots {
                // The floor keeps a weight from becoming subnormal, which is slow to add.
                slot.weight = (slot.weight / 2.0).max(f32::EPSILON);
                if slot.holder != NOBODY {
                    slot.loss = self.plain_worth.midpoint(slot.loss);
                }
            }
        }
    }
}

/// A number below `count`, from the highest 24 bits.
fn pick(bits: u64, count: usize) -> usize {
    (((bits >> 40) * count as u64) >> 24) as usize
}
