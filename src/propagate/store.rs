//! All domains, and a note of which have changed.

use std::ops::Index;

use super::int_domain::IntDomain;
use super::set_domain::SetDomain;
use crate::kernel::{Int, Set, Variable};
use crate::model::{Domains, SetBounds, Values};

/// The domains allow no solution.
#[derive(Debug)]
pub(crate) struct Failure(pub Option<Box<Shortage>>);

pub(crate) const FAILURE: Step = Err(Failure(None));

/// The outcome of narrowing.
pub(crate) type Step = Result<(), Failure>;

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
    pub(super) changed: Vec<Variable>,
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
        let ints = domains
            .ints
            .iter()
            .map(IntDomain::new)
            .collect::<Option<_>>()
            .ok_or(Failure(None))?;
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

    pub fn narrow(&mut self, x: Int, low: i128, high: i128) -> Step {
        let (min, max) = self[x].bounds();
        let (low, high) = (low.max(min.into()), high.min(max.into()));
        let change = if low <= high {
            self.ints[x.0].narrow(low as i64, high as i64)
        } else {
            None
        };
        self.note(Variable::Int(x), change)
    }

    pub fn remove(&mut self, x: Int, value: i64) -> Step {
        let change = self.ints[x.0].remove(value);
        self.note(Variable::Int(x), change)
    }

    pub fn exclude(&mut self, x: Int, values: &Values) -> Step {
        let change = self.ints[x.0].exclude(values);
        self.note(Variable::Int(x), change)
    }

    pub fn keep(&mut self, x: Int, values: &Values) -> Step {
        let (low, high) = values.bounds().ok_or(Failure(None))?;
        self.narrow(x, low.into(), high.into())?;
        if values.intervals().len() == 1 {
            Ok(())
        } else {
            self.exclude(x, &values.complement())
        }
    }

    /// Walks the whole domain, so it is not for wide integers.
    pub fn retain(&mut self, x: Int, wanted: impl Fn(&Store, i64) -> bool) -> Step {
        let unwanted: Vec<i64> = self[x]
            .iter()
            .filter(|&value| !wanted(self, value))
            .collect();
        if unwanted.is_empty() {
            Ok(())
        } else {
            self.exclude(x, &unwanted.into_iter().collect())
        }
    }

    pub fn decide(&mut self, s: Set, value: i64, member: bool) -> Step {
        let change = self.sets[s.0].decide(value, member);
        self.note(Variable::Set(s), change)
    }

    fn note(&mut self, variable: Variable, change: Option<bool>) -> Step {
        if change.ok_or(Failure(None))? && self.changed.last() != Some(&variable) {
            self.changed.push(variable);
        }
        Ok(())
    }
}
