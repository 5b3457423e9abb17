//! Hitting sets: pay for few candidates, so that each need has one of its own.
//!
//! Set cover, dominating sets and "at most n values" are all this. The search takes the need with
//! the fewest candidates left, and tries each in turn without those that it has tried before.

mod reading;

use std::cmp::Reverse;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::{Reached, Tree};
use crate::kernel::{Kernel, Test};
use crate::linear::{Packing, Program};
use reading::Cover;

/// For setting up a node, beside its passes over bit sets.
const STEPS_PER_NODE: u64 = 40;

pub(crate) struct CoverTree {
    program: Arc<Program>,
    budget: Packing,
    lightest: i128,
    /// By need.
    candidates_of: Vec<FixedBitSet>,
    /// By candidate.
    needs_of: Vec<FixedBitSet>,
    /// From the root down.
    path: Vec<Node>,
    progress: f64,
    steps: u64,
}

struct Node {
    /// The candidate that was paid for to get here, unless this is the root.
    chosen: Option<usize>,
    unmet: FixedBitSet,
    allowed: FixedBitSet,
    slack: i128,
    /// The candidates that are still to try, the best last. `None` until they are worked out.
    branches: Option<Vec<usize>>,
    /// The part of the tree that they stand for.
    share: f64,
}

impl CoverTree {
    /// `None` if the rows have no cover to speak of. `ceiling` is the highest cost that is wanted.
    pub fn new(program: Arc<Program>, ceiling: i128) -> Option<CoverTree> {
        let Cover { budget, needs } = Cover::of(&program, ceiling)?;
        let candidates = budget.items.len();
        let mut candidates_of = vec![FixedBitSet::with_capacity(candidates); needs.len()];
        let mut needs_of = vec![FixedBitSet::with_capacity(needs.len()); candidates];
        for (need, members) in needs.iter().enumerate() {
            for &candidate in members {
                candidates_of[need].insert(candidate);
                needs_of[candidate].insert(need);
            }
        }
        let root = Node {
            chosen: None,
            unmet: (0..needs.len()).collect(),
            allowed: (0..candidates).collect(),
            slack: budget.capacity,
            branches: None,
            share: 1.0,
        };
        Some(CoverTree {
            program,
            lightest: budget.items.last()?.0,
            budget,
            candidates_of,
            needs_of,
            path: vec![root],
            progress: 0.0,
            steps: 0,
        })
    }

    /// After [`Reached::Leaf`]: each column of the budget, with its value.
    pub fn point(&self) -> impl Iterator<Item = (usize, i64)> + '_ {
        let chosen: FixedBitSet = self.path.iter().filter_map(|node| node.chosen).collect();
        self.budget
            .truths()
            .enumerate()
            .map(move |(candidate, truth)| {
                let is_one = chosen.contains(candidate) == truth.is_one();
                (truth.column(), is_one.into())
            })
    }

    fn weight(&self, candidate: usize) -> i128 {
        self.budget.items[candidate].0
    }

    /// Candidates of which a cover below this node has at least one. Some need is unmet.
    fn branches(&mut self, node: &mut Node) -> Vec<usize> {
        let affordable = (node.slack / self.lightest).clamp(0, self.needs_of.len() as i128);
        match affordable {
            0 => Vec::new(),
            1 => self.meeting_all(node),
            _ => self.of_scarcest_need(node, affordable as usize),
        }
    }

    /// The candidates that would finish the cover alone.
    fn meeting_all(&mut self, node: &mut Node) -> Vec<usize> {
        for need in node.unmet.ones() {
            self.steps += 2 + node.allowed.as_slice().len() as u64;
            node.allowed.intersect_with(&self.candidates_of[need]);
            if node.allowed.is_clear() {
                break;
            }
        }
        node.allowed.ones().collect()
    }

    /// No more than `affordable` candidates can be paid for.
    fn of_scarcest_need(&mut self, node: &mut Node, affordable: usize) -> Vec<usize> {
        let passes = self.needs_of.len() * (2 + node.unmet.as_slice().len())
            + self.candidates_of.len() * (2 + node.allowed.as_slice().len());
        self.steps += passes as u64;
        let mut gains = vec![0; self.needs_of.len()];
        for candidate in node.allowed.ones() {
            gains[candidate] = self.needs_of[candidate].intersection_count(&node.unmet);
        }
        // Each candidate must meet what even the best of the others would leave.
        let of_others: usize = gains.iter().k_largest(affordable - 1).sum();
        let least_gain = node.unmet.count_ones(..).saturating_sub(of_others).max(1);
        for (candidate, &gain) in gains.iter().enumerate() {
            if gain < least_gain || self.weight(candidate) > node.slack {
                node.allowed.remove(candidate);
            }
        }
        if node.allowed.is_clear() || self.disjoint_needs(node) > affordable {
            return Vec::new();
        }
        let options = node.unmet.ones().map(|need| &self.candidates_of[need]);
        let scarcest = options.min_by_key(|it| it.intersection_count(&node.allowed));
        let branches = scarcest
            .iter()
            .flat_map(|it| it.intersection(&node.allowed));
        let worth = |&candidate: &usize| (Reverse(self.weight(candidate)), gains[candidate]);
        branches.sorted_by_key(worth).collect()
    }

    /// The number of some unmet needs of which no two have a candidate in common.
    fn disjoint_needs(&self, node: &Node) -> usize {
        let mut taken = FixedBitSet::with_capacity(self.needs_of.len());
        let mut count = 0;
        for need in node.unmet.ones() {
            if self.candidates_of[need].is_disjoint(&taken) {
                taken.union_with(&self.candidates_of[need]);
                taken.intersect_with(&node.allowed);
                count += 1;
            }
        }
        count
    }

    /// Pays for `candidate`, which the parent's `later` branches then do without.
    fn child(&self, parent: &mut Node, candidate: usize, later: usize) -> Node {
        let share = parent.share / (later + 1) as f64;
        parent.share -= share;
        parent.allowed.remove(candidate);
        let mut unmet = parent.unmet.clone();
        unmet.difference_with(&self.needs_of[candidate]);
        Node {
            chosen: Some(candidate),
            unmet,
            allowed: parent.allowed.clone(),
            slack: parent.slack - self.weight(candidate),
            branches: None,
            share,
        }
    }
}

impl Tree for CoverTree {
    fn advance(&mut self, deadline: u64) -> Reached {
        while self.steps < deadline {
            let Some(mut node) = self.path.pop() else {
                return Reached::End;
            };
            if node.unmet.is_clear() && node.slack >= 0 {
                self.path.push(node);
                return Reached::Leaf;
            }
            self.steps += STEPS_PER_NODE;
            let mut branches = (node.branches.take()).unwrap_or_else(|| self.branches(&mut node));
            match branches.pop() {
                Some(candidate) => {
                    let child = self.child(&mut node, candidate, branches.len());
                    node.branches = Some(branches);
                    self.path.extend([node, child]);
                }
                None => self.progress += node.share,
            }
        }
        Reached::Deadline
    }

    fn steps(&self) -> u64 {
        self.steps
    }

    fn progress(&self) -> f64 {
        self.progress
    }

    fn leaf(&self, k: &mut Kernel) -> Test {
        let meanings = &self.program.meanings;
        Test::all((self.point()).map(|(column, value)| meanings[column].having(value, k)))
    }
}
