//! Tasks that are kept apart pair by pair share a machine, and so need as long as all of them together.
//! Search would try all their orders to see that they do not fit.

mod gaps;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::cliques::covering_cliques;
use crate::kernel::{Int, Kernel};

/// Fewer have few enough orders to try.
const FEWEST_TASKS: usize = 4;

/// A start and a length.
type Task = (Int, i64);

pub(super) fn refute_overloads(k: &mut Kernel) {
    k.failed |= machines(k).iter().any(|tasks| is_overloaded(k, tasks));
}

/// Whether the tasks that must lie within some window are longer than it.
fn is_overloaded(k: &Kernel, tasks: &[Task]) -> bool {
    let window = |&(start, length): &Task| {
        let (earliest, latest) = k.sum_bounds(&[(1, start)]);
        (latest + i128::from(length), earliest, i128::from(length))
    };
    let by_deadline = tasks.iter().map(window).sorted().collect_vec();
    let releases = by_deadline.iter().map(|&(_, earliest, _)| earliest);
    releases.unique().any(|release| {
        let mut end = release;
        let mut later = by_deadline
            .iter()
            .filter(|&&(_, earliest, _)| earliest >= release);
        later.any(|&(deadline, _, length)| {
            end += length;
            end > deadline
        })
    })
}

pub(crate) fn machines(k: &Kernel) -> Vec<Vec<Task>> {
    let gaps = gaps::of(k);
    let mut later: BTreeMap<Int, BTreeSet<Int>> = BTreeMap::new();
    for &(a, b) in gaps.keys().filter(|(a, b)| a < b) {
        later.entry(a).or_default().insert(b);
    }
    let tasks_of = |clique: Vec<&Int>| {
        // A task is as long as the least gap that it leaves to any other.
        let task = |&&start: &&Int| {
            let gaps = clique
                .iter()
                .filter_map(|&&other| gaps.get(&(start, other)));
            Some((start, *gaps.min()?))
        };
        clique.iter().filter_map(task).collect()
    };
    let cliques = covering_cliques(&later).into_iter();
    let large = cliques.filter(|clique| clique.len() >= FEWEST_TASKS);
    large.map(tasks_of).collect()
}
