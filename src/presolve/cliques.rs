//! Cliques among the integers that must differ.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::{Int, Kernel, Test};

/// Adjacency tests allowed in one search for cliques.
const STEPS: usize = 3_000_000;
/// Choosing the best candidate takes the square of their number, so among more the first is taken.
const MOST_COMPARED: usize = 32;

/// The two integers of `x != y`, in rising order.
pub(super) fn disequality(test: &Test) -> Option<(Int, Int)> {
    let Test::Not(negated) = test else {
        return None;
    };
    let Test::Linear(linear) = &**negated else {
        return None;
    };
    linear.as_equality()
}

/// The graph of the hard disequalities. Its nodes are any integers, defined ones too.
#[derive(Default)]
pub(super) struct Differences {
    neighbours: FxHashMap<Int, Vec<Int>>,
    /// Each in both directions.
    edges: FxHashSet<(Int, Int)>,
}

impl Differences {
    pub fn new(kernel: &Kernel) -> Differences {
        let mut graph = Differences::default();
        for (x, y) in kernel.hard.iter().filter_map(|(test, _)| disequality(test)) {
            for (from, to) in [(x, y), (y, x)] {
                if graph.edges.insert((from, to)) {
                    graph.neighbours.entry(from).or_default().push(to);
                }
            }
        }
        graph
    }

    pub fn neighbours(&self, x: Int) -> &[Int] {
        self.neighbours.get(&x).map_or(&[], Vec::as_slice)
    }

    /// Sorted cliques of three or more, largest first. One is grown from each edge that none has yet.
    pub fn cliques(&self) -> Vec<Vec<Int>> {
        let mut nodes = self.neighbours.keys().copied().collect_vec();
        nodes.sort_by_key(|&x| (Reverse(self.neighbours(x).len()), x));

        let mut cliques = Vec::new();
        let mut covered: FxHashSet<(Int, Int)> = FxHashSet::default();
        let mut steps = 0;
        for x in nodes {
            for &y in self.neighbours(x) {
                if steps >= STEPS || covered.contains(&(x.min(y), x.max(y))) {
                    continue;
                }
                let clique = self.grow(x, y, &mut steps);
                covered.extend(pairs(&clique));
                if clique.len() > 2 {
                    cliques.push(clique);
                }
            }
        }
        cliques.sort_by_key(|clique| Reverse(clique.len()));
        cliques
    }

    /// Adds candidates to an edge, until none is left that differs from all the members.
    fn grow(&self, x: Int, y: Int, steps: &mut usize) -> Vec<Int> {
        let mut clique = vec![x];
        let mut candidates = self.neighbours(x).to_vec();
        let mut next = Some(y);
        while let Some(added) = next {
            clique.push(added);
            *steps += candidates.len() * candidates.len().min(MOST_COMPARED);
            candidates.retain(|&candidate| self.are_adjacent(added, candidate));
            next = self.best_of(&candidates);
        }
        clique.sort_unstable();
        clique
    }

    /// The candidate that keeps most of the others.
    fn best_of(&self, candidates: &[Int]) -> Option<Int> {
        if candidates.len() > MOST_COMPARED {
            return Some(candidates[0]);
        }
        let kept_by = |x| {
            candidates
                .iter()
                .filter(|&&y| self.are_adjacent(x, y))
                .count()
        };
        candidates.iter().copied().max_by_key(|&x| kept_by(x))
    }

    fn are_adjacent(&self, x: Int, y: Int) -> bool {
        self.edges.contains(&(x, y))
    }
}

/// The edges of a sorted clique, each in rising order.
pub(super) fn pairs(clique: &[Int]) -> impl Iterator<Item = (Int, Int)> + '_ {
    clique.iter().copied().tuple_combinations()
}
