//! The bounds of a set while propagators run.

use crate::model::{SetBounds, Values};

/// For each value of the first upper bound: in, out, or still open.
#[derive(Clone, Debug)]
pub(crate) struct SetDomain {
    universe: Values,
    /// By rank in `universe`. Empty for a ground set, which may be huge.
    members: Vec<Option<bool>>,
    required: u128,
    possible: u128,
    /// The values decided so far, in order, so that a propagator can read just the news.
    decided: Vec<i64>,
}

impl SetDomain {
    pub fn new(bounds: &SetBounds) -> SetDomain {
        let members = match bounds.fixed() {
            Some(_) => Vec::new(),
            None => bounds
                .ub
                .iter()
                .map(|value| bounds.lb.contains(value).then_some(true))
                .collect(),
        };
        let (required, possible) = (bounds.lb.len(), bounds.ub.len());
        SetDomain {
            universe: bounds.ub.clone(),
            members,
            required,
            possible,
            decided: Vec::new(),
        }
    }

    /// Whether `value` is a member, or `None` while that is open.
    pub fn has(&self, value: i64) -> Option<bool> {
        self.universe
            .rank(value)
            .map_or(Some(false), |rank| self.at(rank))
    }

    /// The sizes of the lower and the upper bound.
    pub fn sizes(&self) -> (u128, u128) {
        (self.required, self.possible)
    }

    pub fn decided(&self) -> &[i64] {
        &self.decided
    }

    /// Each value of the first upper bound, with [`SetDomain::has`].
    pub fn entries(&self) -> impl Iterator<Item = (i64, Option<bool>)> + '_ {
        self.universe
            .iter()
            .enumerate()
            .map(|(rank, value)| (value, self.at(rank)))
    }

    pub fn open(&self) -> Vec<i64> {
        self.universe
            .iter()
            .zip(&self.members)
            .filter(|(_, member)| member.is_none())
            .map(|(value, _)| value)
            .collect()
    }

    pub fn lb(&self) -> Values {
        self.select(self.required, |member| member == Some(true))
    }

    pub fn ub(&self) -> Values {
        self.select(self.possible, |member| member != Some(false))
    }

    /// The least value from `from` on whose membership can be `wanted`.
    pub fn next_that_can_be(&self, wanted: bool, mut from: i64) -> Option<i64> {
        if self.members.is_empty() && !wanted {
            return self.universe.next_outside(from);
        }
        loop {
            if wanted {
                from = self.universe.next_from(from)?;
            }
            if self.has(from) != Some(!wanted) {
                return Some(from);
            }
            from = from.checked_add(1)?;
        }
    }

    /// Whether that changed anything, or `None` if it was decided the other way.
    pub fn decide(&mut self, value: i64, member: bool) -> Option<bool> {
        if let Some(known) = self.has(value) {
            return (known == member).then_some(false);
        }
        self.members[self.universe.rank(value)?] = Some(member);
        if member {
            self.required += 1
        } else {
            self.possible -= 1
        }
        self.decided.push(value);
        Some(true)
    }

    fn at(&self, rank: usize) -> Option<bool> {
        self.members.get(rank).copied().unwrap_or(Some(true))
    }

    fn select(&self, count: u128, wanted: impl Fn(Option<bool>) -> bool) -> Values {
        if count == self.universe.len() {
            return self.universe.clone();
        }
        self.entries()
            .filter(|&(_, member)| wanted(member))
            .map(|(value, _)| value)
            .collect()
    }
}
