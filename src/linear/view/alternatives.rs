//! Alternatives that each need several literals, as in "some two nurses are on duty".
//!
//! Each pair can hold a little, with no nurse more than a little on duty. But whichever holds, two are.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::View;
use super::flags::FlagMeanings;
use crate::kernel::Test;
use crate::linear::expression::Expression;

/// Fewer seldom share a literal, and then their own rows say as much.
const FEWEST_ALTERNATIVES: usize = 3;

impl<'a> View<'a> {
    pub(super) fn count_alternatives(&mut self, flags: &FlagMeanings<'a>) {
        let k = self.k;
        for failures in k.hard.iter().filter_map(|(test, _)| test.as_forbidden()) {
            let alternatives = failures.iter().map(|it| match flags.read(k, it) {
                (Test::All(parts), false) => Some(&parts[..]),
                _ => None,
            });
            if failures.len() >= FEWEST_ALTERNATIVES
                && !self.is_full()
                && let Some(alternatives) = alternatives.collect::<Option<Vec<_>>>()
            {
                self.need_fewest_literals(&alternatives);
            }
        }
    }

    fn need_fewest_literals(&mut self, alternatives: &[&[Test]]) {
        let (mut seen, mut total) = (FxHashSet::default(), Expression::default());
        let (mut needs, mut is_any_shared) = (Vec::new(), false);
        for parts in alternatives {
            let mut needed = 0;
            for part in parts.iter().unique() {
                let Some(holds) = self.as_literals(part) else {
                    continue;
                };
                needed += 1;
                if seen.insert(part) {
                    total.add_times(1, &holds);
                } else {
                    is_any_shared = true;
                }
            }
            needs.push(needed);
        }
        if let Some(fewest) = needs.into_iter().min().filter(|_| is_any_shared) {
            self.at_least(total, fewest, &Expression::default());
        }
    }
}
