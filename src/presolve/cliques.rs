//! Cliques among the integers that must differ.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::{Int, Kernel, Test};
use crate::model::Values;

/// Adjacency tests allowed in one search for cliques.
const STEPS: usize = 3_000_000;
/// And this many more for each edge, so that large all-differents are found whole.
const STEPS_PER_EDGE: usize = 8;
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
pub(super) struct Disequalities {
    neighbours: FxHashMap<Int, Vec<Int>>,
    /// Each in rising order, with the position of its first test among the hard ones.
    edges: FxHashMap<(Int, Int), usize>,
    repeats: Vec<(usize, usize)>,
}

/// An integer that differs from all the members of a growing clique.
struct Candidate {
    node: Int,
    /// To how many of them it has an edge.
    edges: usize,
    /// Whether it competes with one of them for a value.
    is_rival: bool,
}

impl Disequalities {
    pub fn new(kernel: &Kernel) -> Disequalities {
        let mut graph = Disequalities::default();
        let tests = kernel.hard.iter().enumerate();
        let stated = tests.filter_map(|(at, (test, _))| Some((disequality(test)?, at)));
        let stated = stated.collect_vec();
        graph.edges.reserve(stated.len());
        for ((x, y), at) in stated {
            let first = *graph.edges.entry((x, y)).or_insert(at);
            if first != at {
                graph.repeats.push((at, first));
            } else {
                graph.neighbours.entry(x).or_default().push(y);
                graph.neighbours.entry(y).or_default().push(x);
            }
        }
        graph
    }

    pub fn neighbours(&self, x: Int) -> &[Int] {
        self.neighbours.get(&x).map_or(&[], Vec::as_slice)
    }

    /// Sorted cliques of three or more, largest first. One is grown from each edge that none has yet.
    pub fn cliques(&self, k: &Kernel) -> Vec<Vec<Int>> {
        let mut nodes = self.neighbours.keys().copied().collect_vec();
        nodes.sort_by_key(|&x| (Reverse(self.neighbours(x).len()), x));

        let mut cliques = Vec::new();
        let mut covered: FxHashSet<(Int, Int)> = FxHashSet::default();
        covered.reserve(self.edges.len());
        let most_steps = STEPS + STEPS_PER_EDGE * self.edges.len();
        let mut steps = 0;
        for x in nodes {
            for &y in self.neighbours(x) {
                if steps >= most_steps || covered.contains(&(x.min(y), x.max(y))) {
                    continue;
                }
                let clique = self.grow(k, x, y, &mut steps);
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
    fn grow(&self, k: &Kernel, x: Int, y: Int, steps: &mut usize) -> Vec<Int> {
        // MiniZinc drops the `!=` of integers that share no value.
        let share_no_value = |a, b| k.domain(a).is_disjoint(k.domain(b));
        let differ = |a, b| self.are_adjacent(a, b) || share_no_value(a, b);
        let (mut clique, mut values) = (Vec::new(), Values::default());
        let mut candidates: Vec<Candidate> = Vec::new();
        let mut seen = FxHashSet::from_iter([x, y]);
        let mut next = Some(x);
        while let Some(added) = next {
            *steps += candidates.len() + self.neighbours(added).len();
            candidates.retain(|candidate| differ(added, candidate.node));
            for &node in self.neighbours(added) {
                if seen.insert(node) && clique.iter().all(|&member| differ(member, node)) {
                    candidates.push(Candidate {
                        node,
                        edges: 0,
                        is_rival: false,
                    });
                }
            }
            for candidate in &mut candidates {
                if self.are_adjacent(added, candidate.node) {
                    candidate.edges += 1;
                    candidate.is_rival |= !share_no_value(added, candidate.node);
                }
            }
            clique.push(added);
            values = values.union(k.domain(added));
            if values.len() <= clique.len() as u128 {
                // They use up their values. One that few of them know would only spoil that, as a cell
                // of some column would a row of a Latin square.
                candidates.retain(|candidate| 2 * candidate.edges > clique.len());
            }
            next = if added == x {
                Some(y)
            } else {
                self.best_of(&candidates, clique.len(), steps)
            };
        }
        clique.sort_unstable();
        clique
    }

    /// Of the candidates with most edges into the clique, the one that keeps most of the others.
    fn best_of(&self, candidates: &[Candidate], members: usize, steps: &mut usize) -> Option<Int> {
        // Any other would only bring values to spare.
        let belongs = |candidate: &&Candidate| candidate.is_rival || candidate.edges == members;
        let closest = candidates
            .iter()
            .filter(belongs)
            .max_set_by_key(|candidate| candidate.edges);
        let closest = closest.iter().map(|candidate| candidate.node).collect_vec();
        if closest.len() > MOST_COMPARED {
            return Some(closest[0]);
        }
        *steps += closest.len() * closest.len();
        let kept_by = |x| closest.iter().filter(|&&y| self.are_adjacent(x, y)).count();
        closest.iter().copied().max_by_key(|&x| kept_by(x))
    }

    /// Of the first hard test that says `x != y`.
    pub fn position_of(&self, x: Int, y: Int) -> Option<usize> {
        self.edges.get(&(x.min(y), x.max(y))).copied()
    }

    /// The position of each later test that says the same, with that of the first.
    pub fn repeats(&self) -> impl Iterator<Item = (usize, usize)> {
        self.repeats.iter().copied()
    }

    fn are_adjacent(&self, x: Int, y: Int) -> bool {
        self.position_of(x, y).is_some()
    }
}

/// The edges of a sorted clique, each in rising order.
pub(super) fn pairs(clique: &[Int]) -> impl Iterator<Item = (Int, Int)> + '_ {
    clique.iter().copied().tuple_combinations()
}
