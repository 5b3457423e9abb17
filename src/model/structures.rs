//! Paths, cycles and intervals, as far as [`meaning`](super::meaning) needs them.

use itertools::Itertools;

use super::Values;

/// The states in which an automaton can be once it has read `word`.
pub(super) fn states_after(
    word: &[i64],
    transitions: impl Iterator<Item = [i64; 3]>,
    start: i64,
) -> Values {
    let targets = transitions
        .map(|[from, value, to]| ((from, value), to))
        .into_group_map();
    word.iter().fold(Values::single(start), |states, &value| {
        let next = states
            .iter()
            .filter_map(|state| targets.get(&(state, value)));
        next.flatten().copied().collect()
    })
}

/// From the first transition's node to a node that none leaves.
pub(super) fn spells_a_path(word: &[i64], transitions: &[[i64; 3]]) -> bool {
    let Some(&[root, ..]) = transitions.first() else {
        return false;
    };
    let ends = states_after(word, transitions.iter().copied(), root);
    let is_final = |node| transitions.iter().all(|&[from, ..]| from != node);
    ends.iter().any(is_final)
}

pub(super) fn appear_in_order(list: &[i64], order: &[i64]) -> bool {
    let first_position = |value: &i64| list.iter().position(|item| item == value);
    let mut neighbours = order.iter().map(first_position).tuple_windows();
    neighbours.all(|positions| match positions {
        (_, None) => true,
        (None, Some(_)) => false,
        (Some(earlier), Some(later)) => earlier < later,
    })
}

/// The number of nodes that are not their own successors, if they form one cycle or there are none.
pub(super) fn cycle_length(successors: &[i64], first: i64) -> Option<usize> {
    let position = |&node: &i64| {
        let at = usize::try_from(i128::from(node) - i128::from(first)).ok()?;
        (at < successors.len()).then_some(at)
    };
    let next: Vec<usize> = successors.iter().map(position).collect::<Option<_>>()?;
    let visited = (0..next.len()).filter(|&at| next[at] != at).collect_vec();
    let Some(&start) = visited.first() else {
        return Some(0);
    };
    let walk = std::iter::successors(Some(next[start]), |&at| Some(next[at]));
    let steps = 1 + walk.take(next.len()).position(|at| at == start)?;
    (steps == visited.len()).then_some(steps)
}

/// Without its end.
pub(super) struct Interval {
    start: i128,
    end: i128,
}

impl Interval {
    pub fn new(start: i64, length: i64) -> Interval {
        Interval {
            start: start.into(),
            end: i128::from(start) + i128::from(length),
        }
    }

    pub fn is_clear_of(&self, other: &Interval) -> bool {
        self.end <= other.start || other.end <= self.start
    }
}

/// At least 0, since at some time nothing runs.
pub(super) fn peak_load(tasks: &[Option<Interval>], demands: &[i64]) -> i128 {
    let mut changes = Vec::new();
    for (task, &demand) in tasks.iter().zip(demands) {
        if let Some(Interval { start, end }) = *task
            && start < end
            && demand > 0
        {
            changes.extend([(start, i128::from(demand)), (end, -i128::from(demand))]);
        }
    }
    // At one time, the tasks that end come before those that start.
    changes.sort_unstable();
    let (mut load, mut peak) = (0, 0);
    for (_, change) in changes {
        load += change;
        peak = peak.max(load);
    }
    peak
}
