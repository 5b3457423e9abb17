//! All domains, and a note of which have changed.

use std::ops::Index;

use itertools::Itertools;

use super::int_domain::IntDomain;
use super::set_domain::SetDomain;
use crate::kernel::{Int, Set, Variable};
use crate::model::{Domains, SetBounds, Values};

/// The domains allow no solution. If counting shows that, this has the count.
#[derive(Debug)]
pub(crate) struct Failure(pub Option<Box<Shortage>>);

impl Failure {
    pub(super) const UNEXPLAINED: Failure = Failure(None);
}

impl From<Shortage> for Failure {
    fn from(shortage: Shortage) -> Failure {
        Failure(Some(Box::new(shortage)))
    }
}

/// The outcome of propagating.
pub(crate) type Pruned = Result<(), Failure>;

pub(crate) const FAILURE: Pruned = Err(Failure::UNEXPLAINED);

/// What narrowing did to one domain.
#[derive(Clone, Copy)]
#[must_use]
pub(super) enum Narrowing {
    Unchanged,
    Narrowed,
    /// It would have left nothing.
    Emptied,
}

/// A failure that comes down to counting: a Hall set.
#[derive(Debug)]
pub(crate) struct Shortage {
    pub variables: Vec<Int>,
    pub values: Values,
    /// How often the values may be taken in all or, if that exceeds the variables, must be.
    pub times: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Store {
    ints: Vec<IntDomain>,
    sets: Vec<SetDomain>,
    /// May repeat a variable.
    changed: Vec<Variable>,
}

impl Index<Int> for Store {
    type Output = IntDomain;

    fn index(&self, x: Int) -> &IntDomain {
        &self.ints[x.0]
    }
}

impl Index<Set> for Store {
    type Output = SetDomain;

    fn index(&self, s: Set) -> &SetDomain {
        &self.sets[s.0]
    }
}

impl Store {
    pub fn new(domains: &Domains) -> Result<Store, Failure> {
        let mut ints = Vec::with_capacity(domains.ints.len());
        for domain in &domains.ints {
            ints.push(IntDomain::new(domain).ok_or(Failure::UNEXPLAINED)?);
        }
        Ok(Store {
            ints,
            sets: domains.sets.iter().map(SetDomain::new).collect(),
            changed: Vec::new(),
        })
    }

    pub fn domains(&self) -> Domains {
        let sets = self
            .sets
            .iter()
            .map(|set| SetBounds {
                lb: set.lb(),
                ub: set.ub(),
            })
            .collect();
        Domains {
            ints: self.ints.iter().map(IntDomain::values).collect(),
            sets,
        }
    }

    /// The values that some of the integers can take.
    pub fn union_of_domains(&self, x: &[Int]) -> Values {
        // Neighbours often have one domain, which is then read once.
        let domains = x.iter().map(|&x| self[x].values()).dedup().collect_vec();
        Values::from_intervals(domains.iter().flat_map(Values::intervals))
    }

    /// The product of the sizes of the domains, or `u128::MAX` if it is more.
    pub fn tuples(&self, x: &[Int]) -> u128 {
        x.iter()
            .map(|&x| self[x].size())
            .fold(1, u128::saturating_mul)
    }

    /// The variables that changed since the last call, rising.
    pub fn take_changed(&mut self) -> Vec<Variable> {
        let mut changed = std::mem::take(&mut self.changed);
        changed.sort_unstable();
        changed.dedup();
        changed
    }

    /// Keeps the values within `low..=high`.
    pub fn narrow(&mut self, x: Int, low: i128, high: i128) -> Pruned {
        let (min, max) = self[x].bounds();
        let (low, high) = (low.max(min.into()), high.min(max.into()));
        if low > high {
            return FAILURE;
        }
        // Both now lie between `min` and `max`, so they fit 64 bits.
        let narrowing = self.ints[x.0].narrow(low as i64, high as i64);
        self.note(Variable::Int(x), narrowing)
    }

    pub fn remove(&mut self, x: Int, value: i64) -> Pruned {
        let narrowing = self.ints[x.0].remove(value);
        self.note(Variable::Int(x), narrowing)
    }

    pub fn exclude(&mut self, x: Int, values: &Values) -> Pruned {
        let narrowing = self.ints[x.0].exclude(values);
        self.note(Variable::Int(x), narrowing)
    }

    pub fn keep(&mut self, x: Int, values: &Values) -> Pruned {
        let Some((low, high)) = values.bounds() else {
            return FAILURE;
        };
        self.narrow(x, low.into(), high.into())?;
        if values.intervals().len() > 1 {
            self.exclude(x, &values.complement())?;
        }
        Ok(())
    }

    /// Walks the whole domain, so it is not for wide integers.
    pub fn retain(&mut self, x: Int, wanted: impl Fn(&Store, i64) -> bool) -> Pruned {
        let unwanted = self[x]
            .iter()
            .filter(|&value| !wanted(self, value))
            .collect_vec();
        if unwanted.is_empty() {
            return Ok(());
        }
        self.exclude(x, &unwanted.into_iter().collect())
    }

    /// Puts `value` in the set if `member`, else out of it.
    pub fn decide(&mut self, s: Set, value: i64, member: bool) -> Pruned {
        let narrowing = self.sets[s.0].decide(value, member);
        self.note(Variable::Set(s), narrowing)
    }

    fn note(&mut self, variable: Variable, narrowing: Narrowing) -> Pruned {
        match narrowing {
            Narrowing::Emptied => return FAILURE,
            Narrowing::Unchanged => {}
            // A variable often changes many times in a row.
            Narrowing::Narrowed if self.changed.last() == Some(&variable) => {}
            Narrowing::Narrowed => self.changed.push(variable),
        }
        Ok(())
    }
}
