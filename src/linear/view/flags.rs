//! What flags stand for, so that a clause of flags can be read as the comparisons behind them.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::kernel::{Int, Kernel, Test};
use crate::model::Values;

/// A test that is no negation, and whether it holds.
pub(super) type Signed<'k> = (&'k Test, bool);

/// By flag: what it says by being 1.
pub(super) struct FlagMeanings<'k>(FxHashMap<Int, Signed<'k>>);

impl<'k> FlagMeanings<'k> {
    pub fn of(k: &'k Kernel) -> FlagMeanings<'k> {
        let comparison = |(flag, is_one, test): (Int, bool, &'k Test)| {
            let (test, holds) = test.signed();
            matches!(test, Test::Linear(_) | Test::Within(..) | Test::All(_))
                .then_some((flag, (test, holds == is_one)))
        };
        FlagMeanings(k.flag_meanings().filter_map(comparison).collect())
    }

    pub fn in_order(&self) -> impl Iterator<Item = (Int, Signed<'k>)> {
        let meanings = self.0.iter().map(|(&flag, &meaning)| (flag, meaning));
        meanings.sorted_by_key(|&(flag, _)| flag)
    }

    /// An integer and the values at which the flag is 1: the flag itself, unless it stands for such a test.
    pub fn as_values(&self, flag: Int) -> (Int, Values) {
        match self.0.get(&flag) {
            Some(&(Test::Within(x, values), true)) => (*x, values.clone()),
            Some(&(Test::Within(x, values), false)) => (*x, values.complement()),
            _ => (flag, Values::single(1)),
        }
    }

    /// The comparison or conjunction that the test stands for, or else the test itself.
    pub fn read(&self, k: &Kernel, test: &'k Test) -> Signed<'k> {
        let meaning = k.as_flag(test).and_then(|(flag, is_one)| {
            let &(test, holds) = self.0.get(&flag)?;
            Some((test, holds == is_one))
        });
        meaning.unwrap_or_else(|| test.signed())
    }
}
