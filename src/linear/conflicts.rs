//! Which truths cannot hold together, as single rows show it (Atamtürk, Nemhauser and Savelsbergh, 2000).

use std::cmp::Reverse;

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use super::packing::{Packing, Truth};

/// The graph takes the square of this in bits, which is 32 MB.
const MOST_NODES: usize = 16_384;
/// In words of the graph, which is a few milliseconds.
const MOST_WORK_ON_IMPLICATIONS: usize = 10_000_000;
/// Ordering more candidates than this would take longer than it is worth.
const MOST_ORDERED: usize = 512;

pub(super) struct Conflicts {
    /// By truth: its node, if it has a conflict.
    nodes: Vec<Option<usize>>,
    /// By node.
    truths: Vec<Truth>,
    rivals: Vec<FixedBitSet>,
    /// Words of the graph visited.
    pub work: usize,
}

impl Packing {
    /// How many items do not fit beside the one at this position, or beside a copy of it. They come first.
    fn clashes_with(&self, at: usize) -> usize {
        let room = self.capacity - self.items[at].0;
        self.items.partition_point(|&(weight, _)| weight > room)
    }

    /// The items that do not fit beside some other.
    fn in_conflict(&self) -> impl Iterator<Item = Truth> + '_ {
        let count = self.clashes_with(0);
        self.truths().take(if count > 1 { count } else { 0 })
    }
}

impl Conflicts {
    /// `None` if too many truths have conflicts.
    pub fn of<'a>(
        columns: usize,
        packings: impl Iterator<Item = &'a Packing> + Clone,
    ) -> Option<Conflicts> {
        let mut graph = Conflicts {
            nodes: vec![None; 2 * columns],
            truths: Vec::new(),
            rivals: Vec::new(),
            work: 0,
        };
        for truth in packings.clone().flat_map(Packing::in_conflict) {
            graph.nodes[truth.index()].get_or_insert_with(|| {
                graph.truths.push(truth);
                graph.truths.len() - 1
            });
        }
        if graph.truths.len() > MOST_NODES {
            return None;
        }
        graph.rivals = vec![FixedBitSet::with_capacity(graph.truths.len()); graph.truths.len()];
        for packing in packings {
            graph.add_conflicts(packing);
        }
        graph.follow_implications();
        Some(graph)
    }

    /// Those that have a conflict.
    pub fn truths(&self) -> &[Truth] {
        &self.truths
    }

    /// Truths that conflict with all the given ones, and with each other. No more can be added.
    /// The `shunned` are tried last.
    pub fn rivals_of_all(
        &mut self,
        given: impl Iterator<Item = Truth>,
        shunned: &[Truth],
    ) -> Vec<Truth> {
        let Some(mut open) = self.common_rivals(given) else {
            return Vec::new();
        };
        // One that conflicts with many of the others leaves most of them open.
        let mut wanted = open.clone();
        for node in shunned.iter().filter_map(|truth| self.nodes[truth.index()]) {
            wanted.remove(node);
        }
        let mut candidates = wanted.ones().collect_vec();
        if (3..=MOST_ORDERED).contains(&candidates.len()) {
            let kept_by = |&node: &usize| Reverse(self.rivals[node].intersection_count(&wanted));
            candidates.sort_by_cached_key(kept_by);
        }
        candidates.extend(open.difference(&wanted));
        self.work += 2 * candidates.len() * self.words();
        let mut chosen = Vec::new();
        for node in candidates {
            if open.contains(node) {
                open.intersect_with(&self.rivals[node]);
                chosen.push(self.truths[node]);
            }
        }
        chosen
    }

    /// `None` if there are none.
    fn common_rivals(&mut self, mut given: impl Iterator<Item = Truth>) -> Option<FixedBitSet> {
        let mut common = self.rivals[self.nodes[given.next()?.index()]?].clone();
        for truth in given {
            self.work += 2 * self.words();
            common.intersect_with(&self.rivals[self.nodes[truth.index()]?]);
            if common.is_clear() {
                return None;
            }
        }
        Some(common)
    }

    fn add_conflicts(&mut self, packing: &Packing) {
        let nodes = packing
            .in_conflict()
            .filter_map(|truth| self.nodes[truth.index()]);
        let nodes = nodes.collect_vec();
        if nodes.len() <= self.words() {
            for (at, &node) in nodes.iter().enumerate() {
                let others = nodes[..packing.clashes_with(at)].iter();
                self.rivals[node].extend(others.copied().filter(|&other| other != node));
            }
            return;
        }
        // From the lightest item on, each has all the rivals of the one before.
        let mut rivals = FixedBitSet::with_capacity(self.truths.len());
        let mut count = 0;
        for (at, &node) in nodes.iter().enumerate().rev() {
            rivals.extend(nodes[count..packing.clashes_with(at)].iter().copied());
            count = packing.clashes_with(at);
            self.rivals[node].union_with(&rivals);
            self.rivals[node].remove(node);
        }
    }

    /// What needs a column to be 1 conflicts with what needs it to be 0. So a flag between two
    /// truths does not hide their conflict.
    fn follow_implications(&mut self) {
        let mut work = 0;
        for column in 0..self.nodes.len() / 2 {
            let ends = [false, true].map(|is_one| self.nodes[Truth::new(column, is_one).index()]);
            let [Some(zero), Some(one)] = ends else {
                continue;
            };
            let [need_one, need_zero] = [zero, one].map(|node| self.rivals[node].clone());
            for (side, other) in [(&need_one, &need_zero), (&need_zero, &need_one)] {
                for node in side.ones() {
                    self.rivals[node].union_with(other);
                    self.rivals[node].remove(node);
                    work += self.words();
                }
            }
            if work > MOST_WORK_ON_IMPLICATIONS {
                return;
            }
        }
    }

    /// In one node's set of rivals.
    fn words(&self) -> usize {
        self.truths.len().div_ceil(64)
    }
}
