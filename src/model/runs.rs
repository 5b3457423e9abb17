//! How a set of integers is stored: as runs of consecutive ones.

use std::ops::Deref;
use std::sync::{Arc, LazyLock};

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
    /// From [`ALL_BUT`].
    Shared(&'static [Run; 2]),
    Many(Arc<[Run]>),
}

/// By small value, all other integers. A flattened model has one such set for each `x != 3` and each
/// negated flag.
static ALL_BUT: LazyLock<Vec<[Run; 2]>> = LazyLock::new(|| (0..1024).map(all_but).collect());

fn all_but(value: i64) -> [Run; 2] {
    let run = |low, high, before| Run { low, high, before };
    [
        run(i64::MIN, value - 1, 0),
        run(value + 1, i64::MAX, value.abs_diff(i64::MIN)),
    ]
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
        let gap = usize::try_from(runs[0].high + 1)
            .ok()
            .filter(|_| runs[0].low == i64::MIN);
        match gap.and_then(|gap| ALL_BUT.get(gap)) {
            Some(shared) if *shared == runs[..] => Runs::Shared(shared),
            _ => Runs::Many(runs[..].into()),
        }
    }

    /// If it is one small value, or all but one.
    pub fn quick_complement(&self) -> Option<Runs> {
        match *self {
            Runs::One(Run { low, high, .. }) if low == high => {
                ALL_BUT.get(usize::try_from(low).ok()?).map(Runs::Shared)
            }
            Runs::Shared([below, _]) => Some(Runs::of([(below.high + 1, below.high + 1)])),
            _ => None,
        }
    }
}

impl Deref for Runs {
    type Target = [Run];

    #[inline]
    fn deref(&self) -> &[Run] {
        match self {
            Runs::None => &[],
            Runs::One(run) => std::slice::from_ref(run),
            Runs::Shared(runs) => *runs,
            Runs::Many(runs) => runs,
        }
    }
}
