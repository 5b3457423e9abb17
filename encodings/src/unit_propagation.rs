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
pub struct Forced(Vec<bool>);

impl Forced {
    /// Whether `lit` is forced. A literal is false when its negation is true.
    pub fn is_true(&self, lit: Lit) -> bool {
        self.0[lit.index()]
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
        let mut forced = Forced(vec![false; self.occurrences.len()]);
        let mut not_false: Vec<usize> = self.clauses.iter().map(|clause| clause.len()).collect();
        let mut queue = assumptions.to_vec();
        for clause in self.clauses.iter().filter(|clause| clause.len() < 2) {
            queue.push(*clause.first()?);
        }
        queue.push(Lit::TRUE);
        while let Some(lit) = queue.pop() {
            if forced.is_true(!lit) {
                return None;
            }
            if std::mem::replace(&mut forced.0[lit.index()], true) {
                continue;
            }
            for &number in &self.occurrences[(!lit).index()] {
                not_false[number] -= 1;
                if not_false[number] <= 1 {
                    queue.push(
                        *self.clauses[number]
                            .iter()
                            .find(|&&other| !forced.is_true(!other))?,
                    );
                }
            }
        }
        Some(forced)
    }
}
