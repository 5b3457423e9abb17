//! Unit propagation and nothing more: the yardstick for an encoding's strength.

use crate::{Cnf, Lit};

/// Runs unit propagation on one formula under any assumptions.
pub struct UnitPropagator<'a> {
    clauses: Vec<&'a [Lit]>,
    /// By literal: the clauses that hold it.
    occurrences: Vec<Vec<usize>>,
}

/// The literals that unit propagation made true.
#[derive(Clone, Debug)]
pub struct Forced {
    by_literal: Vec<bool>,
}

impl Forced {
    /// Whether `lit` is forced. A literal is false when its negation is true.
    pub fn is_true(&self, lit: Lit) -> bool {
        self.by_literal[lit.index()]
    }
}

impl<'a> UnitPropagator<'a> {
    /// Indexes the clauses, none of which may repeat a literal.
    pub fn new(cnf: &'a Cnf) -> Self {
        let clauses: Vec<_> = cnf.iter().collect();
        let mut occurrences = vec![Vec::new(); 2 * (cnf.variables() + 1)];
        for (number, clause) in clauses.iter().enumerate() {
            for lit in *clause {
                occurrences[lit.index()].push(number);
            }
        }
        UnitPropagator {
            clauses,
            occurrences,
        }
    }

    /// What follows from `assumptions`, or `None` on a conflict.
    pub fn propagate(&self, assumptions: &[Lit]) -> Option<Forced> {
        let mut forced = Forced {
            by_literal: vec![false; self.occurrences.len()],
        };
        // By clause: how many of its literals are not false yet.
        let mut not_false: Vec<usize> = self.clauses.iter().map(|clause| clause.len()).collect();
        let mut queue = assumptions.to_vec();
        for clause in &self.clauses {
            match clause {
                [] => return None,
                [unit] => queue.push(*unit),
                _ => {}
            }
        }
        queue.push(Lit::TRUE);

        while let Some(lit) = queue.pop() {
            if forced.is_true(!lit) {
                return None;
            }
            if forced.is_true(lit) {
                continue;
            }
            forced.by_literal[lit.index()] = true;
            for &number in &self.occurrences[(!lit).index()] {
                not_false[number] -= 1;
                if not_false[number] > 1 {
                    continue;
                }
                // A clause with no literal left is a conflict.
                let last = self.clauses[number]
                    .iter()
                    .find(|&&other| !forced.is_true(!other))?;
                queue.push(*last);
            }
        }
        Some(forced)
    }
}
