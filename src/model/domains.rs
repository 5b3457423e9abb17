//! What each variable can still be.

use super::Values;

/// A set holds all of `lb` and nothing outside `ub`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SetBounds {
    pub lb: Values,
    pub ub: Values,
}

impl SetBounds {
    pub fn exactly(values: Values) -> SetBounds {
        SetBounds {
            lb: values.clone(),
            ub: values,
        }
    }

    /// The values that may or may not be members.
    pub fn open(&self) -> Values {
        self.ub.difference(&self.lb)
    }

    pub fn allows(&self, set: &Values) -> bool {
        self.lb.is_subset(set) && set.is_subset(&self.ub)
    }

    /// The set, if only one is left.
    pub fn fixed(&self) -> Option<&Values> {
        (self.lb == self.ub).then_some(&self.lb)
    }
}

/// The domains of integer and set variables, by index.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Domains {
    pub ints: Vec<Values>,
    pub sets: Vec<SetBounds>,
}

impl Domains {
    /// Whether some variable has nothing to be.
    pub fn is_failed(&self) -> bool {
        self.ints.iter().any(Values::is_empty)
            || self.sets.iter().any(|set| !set.lb.is_subset(&set.ub))
    }

    /// Whether every variable has just one thing to be.
    pub fn is_ground(&self) -> bool {
        self.ints.iter().all(|domain| domain.len() == 1)
            && self.sets.iter().all(|set| set.fixed().is_some())
    }

    /// Keeps the variables that `other` has too.
    pub fn truncate_to(mut self, other: &Domains) -> Domains {
        self.ints.truncate(other.ints.len());
        self.sets.truncate(other.sets.len());
        self
    }

    /// Whether everything that these domains allow, `other` allows too.
    #[cfg(test)]
    pub fn is_within(&self, other: &Domains) -> bool {
        let mut ints = self.ints.iter().zip(&other.ints);
        let mut sets = self.sets.iter().zip(&other.sets);
        ints.all(|(narrow, wide)| narrow.is_subset(wide))
            && sets.all(|(narrow, wide)| {
                wide.lb.is_subset(&narrow.lb) && narrow.ub.is_subset(&wide.ub)
            })
    }

    /// The choices left: each value of an integer, and both "in" and "out" for a possible member of a set.
    /// A decided member counts once if it is within `original`'s bounds.
    pub fn choices_within(&self, original: &Domains) -> u128 {
        let members = self
            .sets
            .iter()
            .zip(&original.sets)
            .map(|(set, before)| before.ub.len() + set.open().len());
        self.ints.iter().map(Values::len).chain(members).sum()
    }
}
