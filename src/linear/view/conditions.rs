//! Conditions that several clauses test, and that so have one column for all.
//!
//! "Over 17 shifts, pay overtime" and "up to 17, pay none" are two cases of one condition. With a
//! column each, both could be half true.

use rustc_hash::{FxHashMap, FxHashSet};

use super::View;
use crate::effects::Effect;
use crate::kernel::{Kernel, Linear, Test};
use crate::linear::expression::Expression;

impl View<'_> {
    /// `None` if the test can do with a column of its own, or with none.
    pub(super) fn shared_truth(&mut self, test: &Test) -> Option<Expression> {
        let (unsigned, holds) = test.signed();
        let (condition, holds) = if self.is_meeting(unsigned) {
            (unsigned.clone(), holds)
        } else if self.two_sided.is_empty() {
            return None;
        } else {
            let shared = condition(self.k, test).filter(|(it, _)| self.two_sided.contains(it))?;
            self.effects.insert(Effect::ConditionShared);
            shared
        };
        let truth = self.truth(&condition);
        Some(if holds { truth } else { truth.opposite() })
    }
}

/// The conditions that one hard clause has as they are, and another negated.
pub(super) fn two_sided_conditions(k: &Kernel) -> FxHashSet<Test> {
    let mut first_signs = FxHashMap::default();
    let mut two_sided = FxHashSet::default();
    let parts = k.hard.iter().filter_map(|(test, _)| test.as_forbidden());
    for (condition, holds) in parts.flatten().filter_map(|part| condition(k, part)) {
        if *first_signs.entry(condition.clone()).or_insert(holds) != holds {
            two_sided.insert(condition);
        }
    }
    two_sided
}

/// A test on a count or a sum, in the form that its negation has too, and whether the test is that form.
fn condition(k: &Kernel, test: &Test) -> Option<(Test, bool)> {
    match test.signed() {
        (Test::Within(x, values), holds) if k.int_definition(*x).is_some() => {
            let domain = k.domain(*x);
            let has_least = values.contains(k.bounds(*x).0);
            let lower = match has_least {
                true => domain.intersection(values),
                false => domain.difference(values),
            };
            Some((Test::Within(*x, lower), holds == has_least))
        }
        (Test::Linear(linear), holds) if linear.high == Linear::UNBOUNDED => {
            let below = Linear {
                terms: linear.terms.clone(),
                low: -Linear::UNBOUNDED,
                high: linear.low - 1,
            };
            Some((Test::Linear(below), !holds))
        }
        (sum @ Test::Linear(_), holds) => Some((sum.clone(), holds)),
        _ => None,
    }
}
