//! Finite sets of integers, kept as intervals.

use std::fmt;
use std::ops::RangeInclusive;

use itertools::Itertools;

use super::runs::{Run, Runs};

/// A set of 64-bit integers. Its size in memory follows its intervals, and clones are cheap.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Values {
    runs: Runs,
}

impl Values {
    /// Whether `value` is in the set.
    #[inline]
    pub fn contains(&self, value: i64) -> bool {
        match &self.runs {
            Runs::One(run) => run.low <= value && value <= run.high,
            _ => self.next_from(value) == Some(value),
        }
    }

    /// Whether the set has no value.
    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    /// The number of values.
    pub fn len(&self) -> u128 {
        self.runs.last().map_or(0, |run| {
            u128::from(run.before) + u128::from(run.high.abs_diff(run.low)) + 1
        })
    }

    /// The values, rising.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = i64> + Clone + '_ {
        self.intervals().flat_map(|(low, high)| low..=high)
    }

    pub(crate) fn single(value: i64) -> Values {
        Values::from(value..=value)
    }

    /// The union of intervals in any order; those with `low > high` are empty.
    pub(crate) fn from_intervals(intervals: impl IntoIterator<Item = (i64, i64)>) -> Values {
        Values {
            runs: Runs::of(intervals),
        }
    }

    /// The part of `low..=high` that fits 64 bits.
    pub(crate) fn clipped(low: i128, high: i128) -> Values {
        let low = i64::try_from(low.max(i64::MIN.into()));
        let high = i64::try_from(high.min(i64::MAX.into()));
        match (low, high) {
            (Ok(low), Ok(high)) => (low..=high).into(),
            _ => Values::default(),
        }
    }

    pub(crate) fn intervals(
        &self,
    ) -> impl DoubleEndedIterator<Item = (i64, i64)> + ExactSizeIterator + Clone + '_ {
        self.runs.iter().map(|run| (run.low, run.high))
    }

    pub(crate) fn bounds(&self) -> Option<(i64, i64)> {
        Some((self.runs.first()?.low, self.runs.last()?.high))
    }

    /// The value, if there is just one.
    pub(crate) fn only(&self) -> Option<i64> {
        let (low, high) = self.bounds()?;
        (low == high).then_some(low)
    }

    /// The largest absolute value.
    pub(crate) fn magnitude(&self) -> u128 {
        self.bounds().map_or(0, |(low, high)| {
            low.unsigned_abs().max(high.unsigned_abs()).into()
        })
    }

    /// The run that holds `value`, or else the next one.
    fn run_from(&self, value: i64) -> Option<&Run> {
        self.runs
            .get(self.runs.partition_point(|run| run.high < value))
    }

    fn run_holding(&self, value: i64) -> Option<&Run> {
        self.run_from(value).filter(|run| run.low <= value)
    }

    /// The least value that is `value` or more.
    pub(crate) fn next_from(&self, value: i64) -> Option<i64> {
        self.run_from(value).map(|run| run.low.max(value))
    }

    /// The least integer that is `value` or more and not in the set.
    pub(crate) fn next_outside(&self, value: i64) -> Option<i64> {
        match self.run_holding(value) {
            Some(run) => run.high.checked_add(1),
            None => Some(value),
        }
    }

    /// The greatest value that is `value` or less.
    pub(crate) fn previous_from(&self, value: i64) -> Option<i64> {
        let started = self.runs.partition_point(|run| run.low <= value);
        let run = self.runs[..started].last()?;
        Some(run.high.min(value))
    }

    /// How many values come before `value`, if it is in the set.
    pub(crate) fn rank(&self, value: i64) -> Option<usize> {
        let run = self.run_holding(value)?;
        Some((run.before + value.abs_diff(run.low)) as usize)
    }

    pub(crate) fn union(&self, other: &Values) -> Values {
        Values::from_intervals(self.intervals().merge(other.intervals()))
    }

    pub(crate) fn intersection(&self, other: &Values) -> Values {
        let (few, many) = by_number_of_runs(self, other);
        let parts = few
            .intervals()
            .flat_map(|(low, high)| many.within(low, high));
        Values::from_intervals(parts)
    }

    /// The intervals, cut to `low..=high`.
    fn within(&self, low: i64, high: i64) -> impl Iterator<Item = (i64, i64)> {
        let first = self.runs.partition_point(|run| run.high < low);
        self.runs[first..]
            .iter()
            .take_while(move |run| run.low <= high)
            .map(move |run| (run.low.max(low), run.high.min(high)))
    }

    pub(crate) fn complement(&self) -> Values {
        match self.runs.quick_complement() {
            Some(runs) => Values { runs },
            None => Values::from_intervals(self.gaps()),
        }
    }

    /// The intervals of the complement.
    fn gaps(&self) -> impl Iterator<Item = (i64, i64)> {
        (0..=self.runs.len()).filter_map(|at| {
            let low = match at.checked_sub(1) {
                Some(before) => self.runs[before].high.checked_add(1)?,
                None => i64::MIN,
            };
            let high = match self.runs.get(at) {
                Some(next) => next.low.checked_sub(1)?,
                None => i64::MAX,
            };
            Some((low, high))
        })
    }

    pub(crate) fn difference(&self, other: &Values) -> Values {
        if other.is_empty() {
            self.clone()
        } else if other.runs.len() <= self.runs.len() {
            Values::from_intervals(other.gaps().flat_map(|(low, high)| self.within(low, high)))
        } else {
            self.intersection(&other.complement())
        }
    }

    pub(crate) fn run_text((low, high): (i64, i64)) -> String {
        match high.abs_diff(low) {
            0..=2 => (low..=high).join(", "),
            _ => format!("{low}..{high}"),
        }
    }

    pub(crate) fn is_subset(&self, other: &Values) -> bool {
        if other.runs.len() >= self.runs.len() {
            let is_held = |(low, high)| other.run_holding(low).is_some_and(|run| high <= run.high);
            return self.intervals().all(is_held);
        }
        // Its gaps are the fewer, so they are walked.
        let lacks = |(low, high)| self.next_from(low).is_none_or(|next| next > high);
        other.gaps().all(lacks)
    }

    pub(crate) fn is_disjoint(&self, other: &Values) -> bool {
        let (few, many) = by_number_of_runs(self, other);
        few.intervals()
            .all(|(low, high)| many.next_from(low).is_none_or(|next| next > high))
    }
}

/// The one with fewer runs first: it is walked, and the other is searched.
fn by_number_of_runs<'a>(a: &'a Values, b: &'a Values) -> (&'a Values, &'a Values) {
    if a.runs.len() <= b.runs.len() {
        (a, b)
    } else {
        (b, a)
    }
}

impl From<RangeInclusive<i64>> for Values {
    fn from(range: RangeInclusive<i64>) -> Values {
        Values::from_intervals([range.into_inner()])
    }
}

impl<const N: usize> From<[i64; N]> for Values {
    fn from(values: [i64; N]) -> Values {
        values.into_iter().collect()
    }
}

impl FromIterator<i64> for Values {
    fn from_iter<I: IntoIterator<Item = i64>>(values: I) -> Values {
        Values::from_intervals(values.into_iter().map(|value| (value, value)))
    }
}

/// In braces, with runs of four or more as `low..high`.
impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let runs = self.intervals().map(Values::run_text);
        write!(f, "{{{}}}", runs.format(", "))
    }
}

impl fmt::Debug for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn agrees_with_a_plain_set_at_both_ends_of_the_integers() {
        let pool = [i64::MIN, i64::MIN + 1, -1, 0, 1, 3, i64::MAX];
        let subsets = pool.into_iter().rev().powerset().collect_vec();
        for (a, b) in subsets.iter().cartesian_product(&subsets) {
            let (x, y): (Values, Values) =
                (a.iter().copied().collect(), b.iter().copied().collect());
            let (p, q): (BTreeSet<i64>, BTreeSet<i64>) =
                (a.iter().copied().collect(), b.iter().copied().collect());
            assert!(x.union(&y).iter().eq(&p | &q));
            assert!(x.intersection(&y).iter().eq(&p & &q));
            assert!(x.difference(&y).iter().eq(&p - &q));
            assert_eq!(
                (x.is_subset(&y), x.is_disjoint(&y)),
                (p.is_subset(&q), p.is_disjoint(&q))
            );
            let (not_x, not_y) = (x.complement(), y.complement());
            assert_eq!(not_x.complement(), x);
            assert_eq!(not_x.difference(&not_y), y.difference(&x));
            assert_eq!(not_x.difference(&y), x.union(&y).complement());
            assert_eq!(x.is_subset(&not_y), p.is_disjoint(&q));
            assert_eq!(not_x.is_subset(&not_y), q.is_subset(&p));
            assert_eq!(x.complement().len(), (1 << 64) - p.len() as u128);
            assert!(
                pool.iter()
                    .all(|&v| x.rank(v) == p.iter().position(|&w| w == v))
            );
        }
    }
}
