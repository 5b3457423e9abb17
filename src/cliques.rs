//! Cliques of a graph whose edges were mostly stated clique by clique, as by a loop over all pairs.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use itertools::Itertools;
use rustc_hash::FxHashSet;

/// Adjacency tests allowed in one search.
const MOST_STEPS: usize = 1_000_000;

/// Greedily, one from each edge that none has yet. `later` has each node's greater neighbours.
pub(crate) fn covering_cliques<Node: Ord + Hash>(
    later: &BTreeMap<Node, BTreeSet<Node>>,
) -> Vec<Vec<&Node>> {
    let has_edge = |a: &Node, b: &Node| later.get(a).is_some_and(|others| others.contains(b));
    let mut covered: FxHashSet<(&Node, &Node)> = FxHashSet::default();
    let (mut cliques, mut steps) = (Vec::new(), 0);
    for (first, others) in later {
        for second in others {
            if steps > MOST_STEPS || covered.contains(&(first, second)) {
                continue;
            }
            let mut clique = vec![first, second];
            for candidate in others.range::<Node, _>(second..).skip(1) {
                steps += clique.len();
                if clique.iter().all(|member| has_edge(member, candidate)) {
                    clique.push(candidate);
                }
            }
            covered.extend(clique.iter().copied().tuple_combinations::<(_, _)>());
            cliques.push(clique);
        }
    }
    cliques
}
