//! The values left to an integer while propagators run.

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
            value = self.universe.next_from(value + 1)?;
        }
        Some(value)
    }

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

    /// The least value from `from` on that `next_wanted` accepts. Each side skips ahead in turn, so
    /// neither is walked value by value.
    pub fn find(&self, from: i64, next_wanted: impl Fn(i64) -> Option<i64>) -> Option<i64> {
        let mut value = self.next_from(from)?;
        loop {
            match next_wanted(value)? {
                wanted if wanted == value => return Some(value),
                wanted => value = self.next_from(wanted)?,
            }
        }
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
        match self.holes {
            0 if self.universe.bounds() == Some(self.bounds()) => self.universe.clone(),
            0 => self.universe.intersection(&(self.min..=self.max).into()),
            _ => self.iter().collect(),
        }
    }

    /// Keeps `low..=high`. Here and below: whether that changed anything, or `None` if nothing is left.
    pub fn narrow(&mut self, low: i64, high: i64) -> Option<bool> {
        if low <= self.min && self.max <= high {
            return Some(false);
        }
        let (min, max) = self
            .next_from(low)
            .zip(self.previous_from(high))
            .filter(|(min, max)| min <= max)?;
        if self.holes > 0 {
            let cut = [
                self.rank(self.min)..self.rank(min),
                self.rank(max)..self.rank(self.max),
            ];
            self.holes -= cut
                .into_iter()
                .flatten()
                .filter(|&rank| self.gone[rank])
                .count();
        }
        (self.min, self.max) = (min, max);
        Some(true)
    }

    pub fn remove(&mut self, value: i64) -> Option<bool> {
        match value {
            _ if !self.contains(value) => Some(false),
            _ if value == self.min => self.narrow(value.checked_add(1)?, self.max),
            _ if value == self.max => self.narrow(self.min, value - 1),
            _ if self.universe.len() > FLAGGED => self.exclude(&Values::single(value)),
            _ => {
                self.gone.resize(self.universe.len() as usize, false);
                let rank = self.rank(value);
                self.gone[rank] = true;
                self.holes += 1;
                Some(true)
            }
        }
    }

    pub fn exclude(&mut self, values: &Values) -> Option<bool> {
        let Some(mut value) = self.find(self.min, |v| values.next_from(v)) else {
            return Some(false);
        };
        if self.universe.len() > FLAGGED {
            *self = IntDomain::new(&self.values().difference(values))?;
            return Some(true);
        }
        loop {
            self.remove(value)?;
            match self.find(value, |v| values.next_from(v)) {
                Some(next) => value = next,
                None => return Some(true),
            }
        }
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
