//! What flags stand for, so that a clause of flags can be read as the comparisons behind them.

use rustc_hash::FxHashMap;

use crate::kernel::{Int, Kernel, Test};

/// A test that is no negation, and whether it holds.
pub(super) type Signed<'k> = (&'k Test, bool);

/// By flag: what it says by being 1.
pub(super) struct FlagMeanings<'k>(FxHashMap<Int, Signed<'k>>);

impl<'k> FlagMeanings<'k> {
    pub fn of(k: &'k Kernel) -> FlagMeanings<'k> {
        let meaning = |test: &'k Test| {
            let Test::Iff(sides) = test else { return None };
            let (flag, is_one) = as_flag(k, &sides[0])?;
            let (test, holds) = signed(&sides[1]);
            matches!(test, Test::Linear(_) | Test::Within(..))
                .then_some((flag, (test, holds == is_one)))
        };
        FlagMeanings(
            k.hard
                .iter()
                .filter_map(|(test, _)| meaning(test))
                .collect(),
        )
    }

    /// The comparison that the test stands for, or else the test itself.
    pub fn read(&self, k: &Kernel, test: &'k Test) -> Signed<'k> {
        let meaning = as_flag(k, test).and_then(|(flag, is_one)| {
            let &(test, holds) = self.0.get(&flag)?;
            Some((test, holds == is_one))
        });
        meaning.unwrap_or_else(|| signed(test))
    }
}

fn signed(test: &Test) -> Signed<'_> {
    match test {
        Test::Not(negated) => (negated, false),
        _ => (test, true),
    }
}

/// With whether the test says that it is 1.
fn as_flag(k: &Kernel, test: &Test) -> Option<(Int, bool)> {
    let Test::Within(x, values) = test else {
        return None;
    };
    let is_decisive = k.bounds(*x) == (0, 1) && values.contains(0) != values.contains(1);
    is_decisive.then(|| (*x, values.contains(1)))
}
