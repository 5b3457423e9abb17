//! The bounds of a set while propagators run.

use super::store::Narrowing;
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
        SetDomain {
            universe: bounds.ub.clone(),
            members,
            required: bounds.lb.len(),
            possible: bounds.ub.len(),
            decided: Vec::new(),
        }
    }

    /// Whether `value` is a member, or `None` while that is open.
    pub fn has(&self, value: i64) -> Option<bool> {
        match self.universe.rank(value) {
            Some(rank) => self.at(rank),
            None => Some(false),
        }
    }

    /// Whether the membership of `value` is `member`, or still open.
    pub fn can_be(&self, member: bool, value: i64) -> bool {
        self.has(value) != Some(!member)
    }

    /// The size of the lower bound.
    pub fn required(&self) -> u128 {
        self.required
    }

    /// The size of the upper bound.
    pub fn possible(&self) -> u128 {
        self.possible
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

    /// The values that may or may not be members, rising.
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

    /// The least integer from `from` on whose membership can be `member`.
    pub fn next_that_can_be(&self, member: bool, mut from: i64) -> Option<i64> {
        // A ground set may be too large to step through.
        if self.members.is_empty() && !member {
            return self.universe.next_outside(from);
        }
        loop {
            if member {
                from = self.universe.next_from(from)?;
            }
            if self.can_be(member, from) {
                return Some(from);
            }
            from = from.checked_add(1)?;
        }
    }

    pub(super) fn decide(&mut self, value: i64, member: bool) -> Narrowing {
        match self.has(value) {
            Some(known) if known == member => return Narrowing::Unchanged,
            Some(_) => return Narrowing::Emptied,
            None => {}
        }
        let rank = self
            .universe
            .rank(value)
            .expect("an open value is in the universe");
        self.members[rank] = Some(member);
        if member {
            self.required += 1;
        } else {
            self.possible -= 1;
        }
        self.decided.push(value);
        Narrowing::Narrowed
    }

    fn at(&self, rank: usize) -> Option<bool> {
        if self.members.is_empty() {
            // A ground set has its whole universe.
            return Some(true);
        }
        self.members[rank]
    }

    /// The `count` values whose membership is `wanted`.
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
