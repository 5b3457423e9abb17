//! Limits on counts that follow from other constraints. They cost no clauses, as only the linear view reads them.

use itertools::Itertools;

use super::Int;
use crate::model::Values;

/// With up to this many values, any set of them may be what another constraint counts.
const MOST_VALUES_FOR_ALL_SETS: u128 = 4;
/// With more than this, they are no kinds of shift.
const MOST_VALUES: u128 = 16;

/// At most `most` of the items take one of the values.
#[derive(Clone, Debug)]
pub(crate) struct Cap {
    pub items: Vec<Int>,
    pub values: Values,
    pub most: usize,
}

/// The sets of these values that are worth a cap. A cap on all but one value is a floor for that one.
pub(crate) fn countable_sets(values: &Values) -> Vec<Values> {
    if values.len() <= MOST_VALUES_FOR_ALL_SETS {
        let sets = values.iter().powerset().map(Values::from_iter);
        sets.filter(|set| !set.is_empty() && set != values)
            .collect()
    } else if values.len() <= MOST_VALUES {
        let singles = values.iter().map(Values::single);
        singles
            .flat_map(|one| [values.difference(&one), one])
            .collect()
    } else {
        Vec::new()
    }
}
