//! All-different, from pairs that differ and from values that are taken at most once.

use itertools::Itertools;

use crate::effects::Effect;
use crate::kernel::{Int, Kernel, List};
use crate::model::Values;
use crate::presolve::cliques::{Disequalities, pairs};

/// A clique this large is taken to be an all-different even with values to spare. Smaller ones
/// arise by chance in any dense graph, and overlap.
const LARGE_CLIQUE: usize = 10;
/// With more values than this for each member, comparing bounds may beat listing the values.
const MOST_VALUES_PER_MEMBER: u128 = 16;

/// Cliques replace their `!=`, so that matching and counting apply. Each has the origin of one `!=`.
pub(crate) fn gather_cliques(k: &mut Kernel) {
    let graph = Disequalities::new(k);
    let cliques = graph.cliques(k);
    if cliques.is_empty() {
        return;
    }
    // By position in `k.hard`.
    let mut is_covered = vec![false; k.hard.len()];
    for clique in cliques {
        let stated = pairs(&clique).filter_map(|(x, y)| graph.position_of(x, y));
        let stated = stated.collect_vec();
        let new = stated.iter().filter(|&&at| !is_covered[at]).count();
        if is_tight(k, &clique) || (is_large(k, &clique) && 2 * new >= stated.len()) {
            k.origin = k.hard[stated[0]].1;
            let x = k.list(&clique);
            require_all_different(k, &x);
            k.effects.insert(Effect::CliqueIsAllDifferent);
            stated.into_iter().for_each(|at| is_covered[at] = true);
        }
    }
    for (repeated, first) in graph.repeats() {
        is_covered[repeated] = is_covered[first];
    }
    let mut is_covered = is_covered.into_iter();
    k.hard.retain(|_| is_covered.next() != Some(true));
}

/// It has at most three values for every two members. With more, matching prunes little.
fn is_tight(k: &Kernel, clique: &[Int]) -> bool {
    2 * k.union_of_domains(clique).len() <= 3 * clique.len() as u128
}

fn is_large(k: &Kernel, clique: &[Int]) -> bool {
    let most_values = MOST_VALUES_PER_MEMBER * clique.len() as u128;
    clique.len() >= LARGE_CLIQUE && k.union_of_domains(clique).len() <= most_values
}

/// A list is all different if no value that two items share may be counted twice. The counts stay,
/// but the compiler then counts each by the all-different, as one literal.
pub(super) fn gather_counts(k: &mut Kernel) {
    for (x, mut counts) in k.value_counts() {
        counts.retain(|&(_, count)| matches!(k.bounds(count), (_, ..=1)));
        let limited: Values = counts.iter().map(|&(value, _)| value).collect();
        if counts.len() < 2 || x.len() < 3 || k.has_wide(&x) {
            continue;
        }
        let unlimited = x.iter().map(|&item| k.domain(item).difference(&limited));
        let unshared = k.union_of_domains(&x).difference(&limited).len();
        if unlimited.map(|values| values.len()).sum::<u128>() > unshared {
            continue;
        }
        let (_, count) = counts[0];
        k.origin = k.origin_of(count);
        require_all_different(k, &x);
        k.effects.insert(Effect::CountsAreAllDifferent);
    }
}

fn require_all_different(k: &mut Kernel, x: &List) {
    let all = k.constant_set(x.indices());
    let distinct = k.distinct(x, all, Values::default());
    k.require(distinct);
}
