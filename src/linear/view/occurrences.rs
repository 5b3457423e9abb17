//! One column for "some of these integers takes that value", however often a model says it.
//!
//! "Class c has teacher t" is a member of the teachers of c, and of the classes of t. Only with one
//! column for both do the two counts add up to the same total.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::View;
use crate::effects::Effect;
use crate::kernel::{Int, Test};
use crate::linear::expression::Expression;
use crate::linear::program::Meaning;

/// Integers with a value each, sorted. The occurrence is that one of them has its value.
type Literals = Vec<(Int, i64)>;

/// The truth of each that is a member of some image.
pub(super) type Occurrences = FxHashMap<Literals, Expression>;

impl View<'_> {
    /// If each of these truths is one literal.
    pub(super) fn literals_of(&self, truths: &[Expression]) -> Option<Literals> {
        let literal = |truth: &Expression| {
            let (sign, column) = truth.terms.iter().copied().exactly_one().ok()?;
            let Meaning::Is(x, value) = self.program.meanings[column] else {
                return None;
            };
            match (truth.constant, sign) {
                (0, 1) => Some((x, value)),
                // The lower of two values has no column.
                (1, -1) if self.k.domain(x).len() == 2 => Some((x, self.k.bounds(x).0)),
                _ => None,
            }
        };
        let literals: Literals = truths.iter().map(literal).collect::<Option<_>>()?;
        Some(literals.into_iter().sorted().collect())
    }

    pub(super) fn known_occurrence(&mut self, literals: &Literals) -> Option<Expression> {
        let known = self.occurrences.get(literals)?.clone();
        self.effects.insert(Effect::OccurrenceShared);
        Some(known)
    }

    /// The truth that all of `parts` hold, if that is the absence of a known occurrence.
    pub(super) fn known_absence(&mut self, parts: &[Test]) -> Option<Expression> {
        if self.occurrences.is_empty() {
            return None;
        }
        let lacked = parts.iter().map(|part| self.k.lacked_value(part));
        let mut literals: Literals = lacked.collect::<Option<_>>()?;
        literals.sort_unstable();
        Some(self.known_occurrence(&literals)?.opposite())
    }
}
