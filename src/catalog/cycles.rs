//! Circuits, by repeated preimages.

use itertools::Itertools;

use crate::kernel::{Kernel, List, Test};
use crate::model::Values;

/// `next` is a permutation, and every node that it moves leads to the least of those.
///
/// The nodes that get there in d + 1 steps are the preimage of those that do in d. That takes
/// clauses for each arc and each distance.
pub(super) fn cycle(k: &mut Kernel, next: &List, may_skip: bool) -> Test {
    let nodes = next.indices();
    let mut tests = next
        .iter()
        .map(|&to| k.within(to, nodes.clone()))
        .collect_vec();
    tests.push(is_injective(k, next, &nodes));

    let is_visited = |k: &mut Kernel, node, to| !k.is(to, node);
    let visited = if may_skip {
        k.indices_where(next, is_visited)
    } else {
        tests.extend(next.indexed().map(|(node, to)| !k.is(to, node)));
        k.constant_set(nodes)
    };
    let root = k.least(visited);
    let mut at_distance = vec![k.singleton(root)];
    for _ in 1..next.len() {
        let further = k.preimage(next, at_distance[at_distance.len() - 1]);
        if !k.afford(next.len() as u128) {
            return Test::Constant(false);
        }
        if !may_skip {
            tests.push(!k.member(root, further));
        }
        at_distance.push(further);
    }
    for (node, _) in next.indexed() {
        let node = k.constant(node);
        let leads_to_root = Test::any(at_distance.iter().map(|&set| k.member(node, set)));
        tests.push(k.member(node, visited).implies(leads_to_root));
    }
    Test::all(tests)
}

/// As far as the nodes go. A wide item is not listed beyond them.
fn is_injective(k: &mut Kernel, next: &List, nodes: &Values) -> Test {
    if !k.has_wide(next) {
        let all = k.constant_set(nodes.clone());
        return k.distinct(next, all, Values::default());
    }
    let mut tests = Vec::new();
    for node in nodes.iter() {
        let predecessors = k.positions_of(next, node);
        let count = k.size(predecessors);
        tests.push(k.is(count, 1));
    }
    Test::all(tests)
}
