//! A list of clauses in one allocation.

use crate::Lit;

/// Closes each clause. No stored clause holds a constant, so it cannot be mistaken.
pub(crate) const END: Lit = Lit::TRUE;

/// A conjunction of clauses over the variables `1..=variables()`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cnf {
    pub(crate) literals: Vec<Lit>,
    pub(crate) clauses: usize,
    pub(crate) variables: usize,
}

impl Cnf {
    /// Adds a clause without its false constants, or nothing if it holds a true one.
    pub fn add(&mut self, clause: &[Lit]) {
        if clause.contains(&Lit::TRUE) {
            return;
        }
        for &lit in clause.iter().filter(|&&lit| lit != Lit::FALSE) {
            self.variables = self.variables.max(lit.variable());
            self.literals.push(lit);
        }
        self.literals.push(END);
        self.clauses += 1;
    }

    /// Makes the variables up to `count` part of the formula, whether or not a clause has them.
    pub fn declare(&mut self, count: usize) {
        self.variables = self.variables.max(count);
    }

    /// The highest variable.
    pub fn variables(&self) -> usize {
        self.variables
    }

    /// The number of clauses.
    pub fn len(&self) -> usize {
        self.clauses
    }

    /// Whether there is no clause.
    pub fn is_empty(&self) -> bool {
        self.clauses == 0
    }

    /// The clauses, in the order added.
    pub fn iter(&self) -> impl Iterator<Item = &[Lit]> {
        self.literals.split(|&lit| lit == END).take(self.clauses)
    }
}
