//! Which questions "at least k?" are asked of an integer.

use crate::model::Values;

/// A range of k, from first to last. By default it is empty.
#[derive(Clone, Copy, Default)]
pub(in crate::compile) struct Thresholds(Option<(i64, i64)>);

impl Thresholds {
    /// Those that tell apart all the values within `bounds`.
    pub fn between((least, most): (i64, i64)) -> Thresholds {
        Thresholds((least < most).then(|| (least + 1, most)))
    }

    /// Those that tell, within `bounds`, whether a value is among `values`.
    pub fn of(values: &Values, (least, most): (i64, i64)) -> Thresholds {
        let mut thresholds = Thresholds::default();
        for (low, high) in values.intervals() {
            for k in [Some(low), high.checked_add(1)].into_iter().flatten() {
                if least < k && k <= most {
                    thresholds = thresholds.hull(Thresholds(Some((k, k))));
                }
            }
        }
        thresholds
    }

    pub fn is_empty(self) -> bool {
        self.0.is_none()
    }

    /// The first and the last. If there is none, the first is after the last.
    pub fn ends(self) -> (i64, i64) {
        self.0.unwrap_or((1, 0))
    }

    /// The least range that holds both.
    pub fn hull(self, other: Thresholds) -> Thresholds {
        match (self.0, other.0) {
            (Some((a, b)), Some((c, d))) => Thresholds(Some((a.min(c), b.max(d)))),
            (Some(_), None) => self,
            (None, _) => other,
        }
    }

    pub fn covers(self, other: Thresholds) -> bool {
        self.hull(other).0 == self.0
    }
}
