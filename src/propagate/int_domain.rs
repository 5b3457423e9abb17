//! The values left to an integer while propagators run.

use super::store::Narrowing;
use crate::model::Values;

/// Up to this many values, holes are flags and cost constant time. Beyond, they split intervals.
const FLAGGED: u128 = 1 << 14;

/// The values of `universe` from `min` to `max`, but for those that are `gone`. Never empty.
#[derive(Clone, Debug)]
pub(crate) struct IntDomain {
    universe: Values,
    /// By rank in `universe`; empty until the first hole.
    gone: Vec<bool>,
    /// How many are gone between `min` and `max`.
    holes: usize,
    min: i64,
    max: i64,
}

impl IntDomain {
    /// `None` if there is no value.
    pub fn new(universe: &Values) -> Option<IntDomain> {
        let (min, max) = universe.bounds()?;
        Some(IntDomain {
            universe: universe.clone(),
            gone: Vec::new(),
            holes: 0,
            min,
            max,
        })
    }

    pub fn bounds(&self) -> (i64, i64) {
        (self.min, self.max)
    }

    pub fn only(&self) -> Option<i64> {
        (self.min == self.max).then_some(self.min)
    }

    pub fn size(&self) -> u128 {
        if self.universe.bounds() == Some(self.bounds()) {
            return self.universe.len() - self.holes as u128;
        }
        (self.rank(self.max) - self.rank(self.min) - self.holes) as u128 + 1
    }

    pub fn contains(&self, value: i64) -> bool {
        (self.min..=self.max).contains(&value)
            && self
                .universe
                .rank(value)
                .is_some_and(|rank| !self.is_gone(rank))
    }

    /// The least value that is `from` or more.
    pub fn next_from(&self, from: i64) -> Option<i64> {
        let mut value = self
            .universe
            .next_from(from.max(self.min))
            .filter(|&value| value <= self.max)?;
        while self.holes > 0 && self.is_gone(self.rank(value)) {
            // `max` is never gone, so this stops there at the latest.
            value = self.universe.next_from(value + 1)?;
        }
        Some(value)
    }

    /// The greatest value that is `from` or less.
    fn previous_from(&self, from: i64) -> Option<i64> {
        let mut value = self
            .universe
            .previous_from(from.min(self.max))
            .filter(|&value| value >= self.min)?;
        while self.holes > 0 && self.is_gone(self.rank(value)) {
            value = self.universe.previous_from(value - 1)?;
        }
        Some(value)
    }

    /// The least wanted value from `from` on, where `next_wanted` gives the least wanted integer from
    /// its argument on. Each side skips ahead in turn, so neither is walked value by value.
    pub fn find(&self, from: i64, next_wanted: impl Fn(i64) -> Option<i64>) -> Option<i64> {
        let mut value = self.next_from(from)?;
        loop {
            let wanted = next_wanted(value)?;
            if wanted == value {
                return Some(value);
            }
            value = self.next_from(wanted)?;
        }
    }

    /// Whether [`IntDomain::find`] finds any value.
    pub fn has_any(&self, next_wanted: impl Fn(i64) -> Option<i64>) -> bool {
        self.find(self.min, next_wanted).is_some()
    }

    pub fn iter(&self) -> impl Iterator<Item = i64> + Clone + '_ {
        let within = self
            .universe
            .intervals()
            .flat_map(|(low, high)| low.max(self.min)..=high.min(self.max));
        within
            .zip(self.rank(self.min)..=usize::MAX)
            .filter(|&(_, rank)| !self.is_gone(rank))
            .map(|(value, _)| value)
    }

    pub fn values(&self) -> Values {
        if self.holes > 0 {
            self.iter().collect()
        } else if self.universe.bounds() == Some(self.bounds()) {
            self.universe.clone()
        } else {
            self.universe.intersection(&(self.min..=self.max).into())
        }
    }

    /// Keeps `low..=high`.
    pub(super) fn narrow(&mut self, low: i64, high: i64) -> Narrowing {
        if low <= self.min && self.max <= high {
            return Narrowing::Unchanged;
        }
        let (Some(min), Some(max)) = (self.next_from(low), self.previous_from(high)) else {
            return Narrowing::Emptied;
        };
        if min > max {
            return Narrowing::Emptied;
        }
        if self.holes > 0 {
            self.holes -= self.holes_between(self.min, min) + self.holes_between(max, self.max);
        }
        self.min = min;
        self.max = max;
        Narrowing::Narrowed
    }

    pub(super) fn remove(&mut self, value: i64) -> Narrowing {
        if !self.contains(value) {
            Narrowing::Unchanged
        } else if self.min == self.max {
            Narrowing::Emptied
        } else if value == self.min {
            self.narrow(value + 1, self.max)
        } else if value == self.max {
            self.narrow(self.min, value - 1)
        } else if self.universe.len() > FLAGGED {
            self.exclude(&Values::single(value))
        } else {
            self.gone.resize(self.universe.len() as usize, false);
            let rank = self.rank(value);
            self.gone[rank] = true;
            self.holes += 1;
            Narrowing::Narrowed
        }
    }

    pub(super) fn exclude(&mut self, values: &Values) -> Narrowing {
        let next_excluded = |from| values.next_from(from);
        let mut next = self.find(self.min, next_excluded);
        if next.is_none() {
            return Narrowing::Unchanged;
        }
        if self.universe.len() > FLAGGED {
            let Some(rest) = IntDomain::new(&self.values().difference(values)) else {
                return Narrowing::Emptied;
            };
            *self = rest;
            return Narrowing::Narrowed;
        }
        while let Some(value) = next {
            if let Narrowing::Emptied = self.remove(value) {
                return Narrowing::Emptied;
            }
            next = self.find(value, next_excluded);
        }
        Narrowing::Narrowed
    }

    /// For two values that are not gone, once `gone` has its flags.
    fn holes_between(&self, low: i64, high: i64) -> usize {
        self.gone[self.rank(low)..self.rank(high)]
            .iter()
            .filter(|&&is_gone| is_gone)
            .count()
    }

    fn rank(&self, value: i64) -> usize {
        self.universe
            .rank(value)
            .expect("the value is from the universe")
    }

    fn is_gone(&self, rank: usize) -> bool {
        self.gone.get(rank) == Some(&true)
    }
}
