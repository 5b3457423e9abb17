//! Integers that all differ take as many values as they are.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use crate::kernel::{Definition, Int, Kernel, Set, SetDefinition};
use crate::presolve::cliques::Disequalities;

/// Cliques come largest first, and a later one is seldom the largest within an image.
const CLIQUES_TRIED: usize = 16;
/// With more values to spare than this, counting the unused ones costs more than it prunes.
const MOST_SPARE_VALUES: u128 = 6;
/// A short list may spare one value, and one more for each so many items.
const ITEMS_PER_SPARE_VALUE: u128 = 6;

/// An image that is counted has at least as many values as the largest clique among its items.
pub(super) fn cliques_need_values(k: &mut Kernel) {
    let mut cliques = None;
    for at in 0..k.definitions.len() {
        let (Definition::Set(image, SetDefinition::Image(x, s)), _) = &k.definitions[at] else {
            continue;
        };
        if k.known_size(*image).is_none() {
            continue;
        }
        let chosen: FxHashSet<Int> = k.items_at(x, &k.set_bounds(*s).lb).into_iter().collect();
        let cliques = cliques.get_or_insert_with(|| cliques_and_all_differents(k));
        let chosen_in = |clique: &Vec<Int>| clique.iter().filter(|x| chosen.contains(x)).count();
        if let Some(largest) = cliques.iter().take(CLIQUES_TRIED).map(chosen_in).max() {
            require_size(k, *image, largest);
        }
    }
}

/// Largest first.
fn cliques_and_all_differents(k: &Kernel) -> Vec<Vec<Int>> {
    let mut cliques = Disequalities::new(k).cliques(k);
    let lists = k
        .hard
        .iter()
        .filter_map(|(test, _)| k.wholly_different(test));
    cliques.extend(lists.map(|x| x.to_vec()));
    cliques.sort_by_key(|clique| Reverse(clique.len()));
    cliques
}

/// n different variables use n values. With few to spare, that says which values must be taken.
pub(super) fn all_different_uses_its_values(k: &mut Kernel) {
    for at in 0..k.hard.len() {
        let (test, _) = &k.hard[at];
        let Some(x) = k.wholly_different(test) else {
            continue;
        };
        let items = x.len() as u128;
        let spare = k.union_of_domains(x).len().saturating_sub(items);
        if spare <= MOST_SPARE_VALUES.min(1 + items / ITEMS_PER_SPARE_VALUE) {
            let x = x.clone();
            let taken = k.values(&x);
            require_size(k, taken, x.len());
        }
    }
}

fn require_size(k: &mut Kernel, s: Set, at_least: usize) {
    let size = k.size(s);
    k.require(k.within(size, (at_least as i64..=i64::MAX).into()));
}
