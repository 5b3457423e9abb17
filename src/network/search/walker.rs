//! Tries compound moves of a given kind, and keeps those that the temperature allows.

use std::ops::Range;

use fastrand::Rng;

use super::chain::{Chain, move_for};
use super::culprits::{Push, Tracer};
use super::grids::{Axis, FreeGrid};
use super::mirror::Mirror;
use super::position::{Move, Position};
use super::repertoire::{Kind, Swap};

/// A chain that has caused more violations than this hardly ever mends them all.
const MOST_EXTRA_VIOLATIONS: usize = 6;
/// For a slice whose values suit the first variable.
const DRAWS_OF_A_SLICE: usize = 4;
/// How far a slice may be to count as near.
const NEAR_SLICES: usize = 3;
/// A longer run is hardly ever kept, and takes long to try.
const LONGEST_RUN: usize = 40;

pub(super) struct Walker {
    pub position: Position,
    chain: Chain,
    pub rng: Rng,
}

/// How a move is judged.
#[derive(Clone, Copy)]
pub(super) struct Climate {
    /// The mean rise in energy that is allowed.
    pub temperature: f64,
    /// What a unit of weighted violation adds to the energy.
    pub strictness: f64,
}

impl Walker {
    pub fn new(position: Position, rng: Rng) -> Walker {
        Walker {
            chain: Chain::new(&position.network),
            position,
            rng,
        }
    }

    /// How far each of some random changes would move the cost.
    pub fn sample_cost_changes(&mut self, samples: u64) -> Vec<u64> {
        let mut changes = Vec::new();
        for _ in 0..samples {
            let before = self.position.cost();
            let push = self.any_push();
            if let Some(next) = move_for(&self.position, push, &mut self.rng) {
                let (back, _) = self.position.make(next);
                changes.push(self.position.cost().abs_diff(before));
                self.position.make(back);
            }
        }
        changes
    }

    /// Makes a move of this kind, and keeps it or undoes it. If it is kept, gives the change in energy.
    pub fn attempt(&mut self, kind: Kind, grids: &[FreeGrid], climate: Climate) -> Option<f64> {
        self.chain.restart(&self.position);
        let cost_before = self.position.cost();
        let mirror = self.begin(kind, grids);
        if self.chain.is_empty() {
            return None;
        }
        let allowance = -climate.temperature * self.rng.f64().ln();
        for repairs in 0.. {
            let cost_change = (self.position.cost() - cost_before) as f64;
            let change = cost_change + climate.strictness * self.chain.penalty as f64;
            if change <= allowance {
                return Some(change);
            }
            let goes_on = repairs < kind.most_repairs
                && self.chain.extra_violations(&self.position) <= MOST_EXTRA_VIOLATIONS
                && self.chain.repair(&mut self.position, mirror, &mut self.rng);
            if !goes_on {
                break;
            }
        }
        self.chain.undo(&mut self.position);
        None
    }

    /// Makes the first changes of a move, and returns its mirror if it has one. It may find none to make.
    fn begin<'g>(&mut self, kind: Kind, grids: &'g [FreeGrid]) -> Option<Mirror<'g>> {
        let push = if kind.is_aimed {
            self.helpful_push()?
        } else {
            self.any_push()
        };
        let first = move_for(&self.position, push, &mut self.rng)?;
        let (Move::Take { atom }, Swap::Values | Swap::Slices(..)) = (first, kind.exchange) else {
            self.chain.make(&mut self.position, first);
            return None;
        };
        let atom = self.position.network.atoms[atom as usize];
        let variable = atom.variable;
        let mirror = match kind.exchange {
            Swap::Slices(at, axis) => self.slices(&grids[at], axis, variable, push)?,
            Swap::Free | Swap::Values => {
                Mirror::Values([self.position.value_of(variable), atom.value])
            }
        };
        self.chain.reflect(&mut self.position, mirror, variable);
        if let Some((at, axis)) = kind.run
            && let Some(cell) = grids[at].cell_of(variable)
        {
            for index in self.run_around(axis.index_of(cell), axis.length) {
                if let Some(neighbour) = grids[at].variables[axis.moved_to(cell, index)] {
                    self.chain.reflect(&mut self.position, mirror, neighbour);
                }
            }
        }
        Some(mirror)
    }

    /// A mirror between the variable's slice and another, which pushes the variable as asked.
    fn slices<'g>(
        &mut self,
        grid: &'g FreeGrid,
        axis: Axis,
        variable: u32,
        push: Push,
    ) -> Option<Mirror<'g>> {
        let own = axis.index_of(grid.cell_of(variable)?);
        for _ in 0..DRAWS_OF_A_SLICE {
            // Half the time a near one, as the order of days or periods means something.
            let other = if self.rng.bool() {
                self.rng.usize(..axis.length)
            } else {
                let reach = self.rng.usize(1..=NEAR_SLICES);
                self.rng
                    .usize(own.saturating_sub(reach)..axis.length.min(own + reach + 1))
            };
            let mirror = Mirror::Slices {
                grid,
                axis,
                indices: [own, other],
            };
            if mirror.serves(&self.position.network, &self.position.current, push) {
                return Some(mirror);
            }
        }
        None
    }

    /// Two or more indices, with every order of magnitude equally likely.
    fn run_around(&mut self, index: usize, end: usize) -> Range<usize> {
        let longest = end.min(LONGEST_RUN) as f64;
        let length = (2.0 * (longest / 2.0).powf(self.rng.f64())).round() as usize;
        let start = index.saturating_sub(self.rng.usize(..length));
        start..end.min(start + length)
    }

    /// For any variable to change.
    fn any_push(&mut self) -> Push {
        let Position {
            network, current, ..
        } = &self.position;
        let variable = self.rng.usize(..current.len() + network.wide.len());
        match current.get(variable) {
            Some(&node) => Push {
                node,
                up: false,
                amount: 1,
            },
            None => Push {
                node: network.wide[variable - current.len()].node,
                up: self.rng.bool(),
                amount: 1,
            },
        }
    }

    /// For a change that would lessen a violation, or the cost.
    fn helpful_push(&mut self) -> Option<Push> {
        let Position { network, sums, .. } = &mut self.position;
        let violation = if self.rng.bool() {
            self.rng.choice(&sums.violated).copied()
        } else {
            None
        };
        let mut tracer = Tracer {
            network,
            sums,
            rng: &mut self.rng,
        };
        let goal = match violation {
            Some(violation) => tracer.mending(violation),
            None => Push {
                node: network.cost,
                up: false,
                amount: 1,
            },
        };
        tracer.culprit(goal, &|_| true)
    }
}
