//! What is reasoned about: every fact is a lower bound on a variable or on its negation.

use std::ops::{Add, Neg, Not};

/// No variable goes beyond ± this, so that the sum of any three values fits 64 bits.
pub(super) const LARGEST_VALUE: i64 = 1 << 61;

/// A variable or its negation. A Boolean is a variable within 0..1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct View(u32);

impl View {
    /// The first variable, which is always 0.
    pub const ZERO: View = View(0);

    pub fn of(variable: usize) -> View {
        View(2 * variable as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn variable(self) -> usize {
        self.index() / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    /// `values` is by variable. `None` if it ends before this one.
    pub fn value_in(self, values: &[i64]) -> Option<i64> {
        let value = *values.get(self.variable())?;
        Some(if self.is_negated() { -value } else { value })
    }

    pub fn at_least(self, bound: i64) -> Atom {
        Atom { view: self, bound }
    }

    pub fn at_most(self, bound: i64) -> Atom {
        (-self).at_least(-bound)
    }
}

impl Neg for View {
    type Output = View;

    fn neg(self) -> View {
        View(self.0 ^ 1)
    }
}

/// `view ≥ bound`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom {
    pub view: View,
    pub bound: i64,
}

impl Atom {
    pub const TRUE: Atom = Atom::constant(true);
    pub const FALSE: Atom = Atom::constant(false);

    pub const fn constant(holds: bool) -> Atom {
        match holds {
            true => Atom {
                view: View(0),
                bound: 0,
            },
            false => Atom {
                view: View(1),
                bound: 1,
            },
        }
    }

    pub fn negated_if(self, is_negated: bool) -> Atom {
        if is_negated { !self } else { self }
    }
}

impl Not for Atom {
    type Output = Atom;

    fn not(self) -> Atom {
        self.view.at_most(self.bound - 1)
    }
}

/// `view + offset`. Integers that differ by a constant are terms of one variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Term {
    pub view: View,
    pub offset: i64,
}

impl Term {
    pub fn constant(value: i64) -> Term {
        Term::from(View::ZERO) + value
    }

    pub fn at_least(self, bound: i64) -> Atom {
        self.view.at_least(bound - self.offset)
    }

    pub fn at_most(self, bound: i64) -> Atom {
        self.view.at_most(bound - self.offset)
    }

    /// As [`Term::at_least`], for a bound that may be beyond every value.
    pub fn reaches(self, bound: i128) -> Atom {
        let beyond = i128::from(LARGEST_VALUE) + 1;
        let on_view = bound.saturating_sub(self.offset.into());
        self.view.at_least(on_view.clamp(-beyond, beyond) as i64)
    }
}

impl From<View> for Term {
    fn from(view: View) -> Term {
        Term { view, offset: 0 }
    }
}

impl Neg for Term {
    type Output = Term;

    fn neg(self) -> Term {
        Term::from(-self.view) + -self.offset
    }
}

impl Add<i64> for Term {
    type Output = Term;

    fn add(self, shift: i64) -> Term {
        Term {
            view: self.view,
            offset: self.offset + shift,
        }
    }
}

/// A short name for an atom, which has a truth value of its own to look up. An atom gets one only
/// when a clause needs it, so a wide domain costs nothing until it is searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Lit(pub u32);

impl Lit {
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    /// The even one of a pair.
    pub fn of(pair: usize) -> Lit {
        Lit(2 * pair as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The same for its negation.
    pub fn pair(self) -> usize {
        self.index() / 2
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}
