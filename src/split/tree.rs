//! Branching where the problem looks hardest, until there are enough cubes.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use itertools::Itertools;

use super::cube::{Cube, Decision};
use super::lookahead::{Branch, Branching, Lookahead};
use crate::error::Result;
use crate::limits::Stop;

/// Where nearly every branch fails, the look-ahead would go on until it had solved the model.
const MOST_LOOKS_PER_CUBE: usize = 4;
const SPARE_LOOKS: usize = 50;

/// A cube, with neighbouring branches on one more subject that have yet to be parted.
struct Leaf {
    stem: Cube,
    /// Empty only at the root.
    branches: Vec<Branch>,
    /// Their sum.
    hardness: f64,
}

/// About `count` disjoint cubes that hold every solution, the hardest first. There is at least one.
pub(super) fn cubes(mut lookahead: Lookahead, count: usize, stop: &Stop) -> Result<Vec<Cube>> {
    let mut open = BinaryHeap::from([Leaf::new(Cube::default(), Vec::new())]);
    let mut indivisible = Vec::new();
    let mut looks_left = MOST_LOOKS_PER_CUBE * count + SPARE_LOOKS;
    while open.len() + indivisible.len() < count
        && looks_left > 0
        && let Some(leaf) = open.pop()
    {
        stop.check()?;
        if leaf.branches.len() > 1 {
            open.extend(leaf.halves());
            continue;
        }
        looks_left -= 1;
        let cube = leaf.cube();
        let share = leaf.branches.first().map_or(1.0, |branch| branch.share);
        match lookahead.branch(&cube, share, stop) {
            Branching::Refuted => {}
            Branching::Indivisible => indivisible.push(leaf),
            Branching::Into(branches) => open.push(Leaf::new(cube, branches)),
        }
    }
    let leaves = open.into_sorted_vec().into_iter().rev().chain(indivisible);
    let mut cubes = leaves.map(|leaf| leaf.cube()).collect_vec();
    if cubes.is_empty() {
        // The model has been refuted. So it is easy, and its one part will say so.
        cubes.push(Cube::default());
    }
    Ok(cubes)
}

impl Leaf {
    fn new(stem: Cube, branches: Vec<Branch>) -> Leaf {
        Leaf {
            stem,
            hardness: branches.iter().map(|it| it.hardness).sum(),
            branches,
        }
    }

    fn cube(&self) -> Cube {
        match (self.branches.first(), self.branches.last()) {
            (Some(first), Some(last)) => self.stem.with(Decision {
                high: last.decision.high,
                ..first.decision
            }),
            _ => self.stem.clone(),
        }
    }

    /// As equal as they can be. There are two branches or more.
    fn halves(mut self) -> [Leaf; 2] {
        let running = self.branches.iter().scan(0.0, |sum, branch| {
            *sum += branch.hardness;
            Some(*sum)
        });
        let misses = running
            .take(self.branches.len() - 1)
            .map(|sum| (sum - self.hardness / 2.0).abs());
        let last_of_first = misses.position_min_by(f64::total_cmp).unwrap_or(0);
        let second = self.branches.split_off(last_of_first + 1);
        [
            Leaf::new(self.stem.clone(), self.branches),
            Leaf::new(self.stem, second),
        ]
    }
}

impl Ord for Leaf {
    fn cmp(&self, other: &Leaf) -> Ordering {
        self.hardness.total_cmp(&other.hardness)
    }
}

impl PartialOrd for Leaf {
    fn partial_cmp(&self, other: &Leaf) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Leaf {
    fn eq(&self, other: &Leaf) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Leaf {}
