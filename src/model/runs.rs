//! How a set of integers is stored: as runs of consecutive ones.

use std::ops::Deref;
use std::sync::Arc;

use itertools::Itertools;
use smallvec::SmallVec;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Run {
    pub low: i64,
    pub high: i64,
    /// The number of values in earlier runs.
    pub before: u64,
}

/// They rise, and a gap lies between any two. Most sets have one, which takes no allocation.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) enum Runs {
    #[default]
    None,
    One(Run),
    Many(Arc<[Run]>),
}

impl Runs {
    /// The union of intervals in any order; those with `low > high` are empty.
    pub fn of(intervals: impl IntoIterator<Item = (i64, i64)>) -> Runs {
        let mut intervals = intervals.into_iter().filter(|(low, high)| low <= high);
        let Some((low, high)) = intervals.next() else {
            return Runs::None;
        };
        // Intervals nearly always come in order, so they are merged as they come and seldom sorted.
        let mut last = Run {
            low,
            high,
            before: 0,
        };
        let mut runs = SmallVec::<[Run; 16]>::new();
        let mut is_sorted = true;
        for (low, high) in intervals {
            if low >= last.low && low <= last.high.saturating_add(1) {
                last.high = last.high.max(high);
                continue;
            }
            is_sorted &= low > last.low;
            runs.push(last);
            (last.low, last.high) = (low, high);
        }
        if runs.is_empty() {
            return Runs::One(last);
        }
        runs.push(last);
        if !is_sorted {
            return Runs::of(runs.iter().map(|run| (run.low, run.high)).sorted_unstable());
        }
        for at in 1..runs.len() {
            let previous = runs[at - 1];
            runs[at].before = previous.before + previous.high.abs_diff(previous.low) + 1;
        }
        Runs::Many(runs[..].into())
    }
}

impl Deref for Runs {
    type Target = [Run];

    #[inline]
    fn deref(&self) -> &[Run] {
        match self {
            Runs::None => &[],
            Runs::One(run) => std::slice::from_ref(run),
            Runs::Many(runs) => runs,
        }
    }
}
