//! Cliques among the variables that must differ.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::{Int, Kernel, Linear, Test};

/// Adjacency tests allowed in one search for cliques.
const STEPS: usize = 3_000_000;

/// The two integers of a hard `x != y`.
pub(super) fn disequality(test: &Test) -> Option<(Int, Int)> {
    let Test::Not(test) = test else { return None };
    match &**test {
        Test::Linear(Linear {
            terms,
            low: 0,
            high: 0,
        }) => match terms[..] {
            [(a, x), (b, y)] if a == -b => Some((x, y)),
            _ => None,
        },
        _ => None,
    }
}

/// The graph of the hard disequalities.
pub(super) struct Differences {
    neighbours: FxHashMap<Int, Vec<Int>>,
    edges: FxHashSet<(Int, Int)>,
}

impl Differences {
    pub fn new(kernel: &Kernel) -> Differences {
        let pairs = kernel.hard.iter().filter_map(|(test, _)| disequality(test));
        let mut graph = Differences {
            neighbours: FxHashMap::default(),
            edges: FxHashSet::default(),
        };
        for (x, y) in pairs.flat_map(|(x, y)| [(x, y), (y, x)]) {
            if graph.edges.insert((x, y)) {
                graph.neighbours.entry(x).or_default().push(y);
            }
        }
        graph
    }

    pub fn neighbours(&self, x: Int) -> &[Int] {
        self.neighbours.get(&x).map_or(&[], |neighbours| neighbours)
    }

    /// Cliques of three or more, largest first. One is grown from each edge that none has yet.
    pub fn cliques(&self) -> Vec<Vec<Int>> {
        let by_degree = |&x: &Int| (std::cmp::Reverse(self.neighbours(x).len()), x);
        let (mut cliques, mut covered, mut steps) = (Vec::new(), FxHashSet::default(), 0);
        for x in self.neighbours.keys().copied().sorted_by_key(by_degree) {
            for &y in self.neighbours(x) {
                if steps < STEPS && !covered.contains(&(x.min(y), x.max(y))) {
                    let clique = self.grow(x, y, &mut steps);
                    covered.extend(clique.iter().copied().tuple_combinations::<(Int, Int)>());
                    cliques.extend((clique.len() > 2).then_some(clique));
                }
            }
        }
        cliques.sort_by_key(|clique| std::cmp::Reverse(clique.len()));
        cliques
    }

    /// Adds the candidate that keeps most other candidates, until none is left. The result is sorted.
    fn grow(&self, x: Int, y: Int, steps: &mut usize) -> Vec<Int> {
        const COMPARED: usize = 32;
        let (mut clique, mut candidates, mut next) =
            (vec![x], self.neighbours(x).to_vec(), Some(y));
        while let Some(added) = next {
            clique.push(added);
            *steps += candidates.len() * candidates.len().min(COMPARED);
            candidates.retain(|&z| self.edges.contains(&(added, z)));
            let kept = |&z: &Int| {
                candidates
                    .iter()
                    .filter(|&&other| self.edges.contains(&(z, other)))
                    .count()
            };
            next = if candidates.len() <= COMPARED {
                candidates.iter().copied().max_by_key(kept)
            } else {
                Some(candidates[0])
            };
        }
        clique.sort_unstable();
        clique
    }
}
