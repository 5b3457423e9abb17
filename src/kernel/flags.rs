//! Flags: declared integers that are 0 or 1, and mostly stand for a test.

use super::{Int, Kernel, Test, Variable};
use crate::model::Values;

impl Kernel {
    pub fn is_flag(&self, x: Int) -> bool {
        self.is_declared(Variable::Int(x)) && self.bounds(x) == (0, 1)
    }

    /// The flag, and whether it is 1, if `x ∈ values` says just that.
    pub fn flag_within(&self, x: Int, values: &Values) -> Option<(Int, bool)> {
        let is_one = values.contains(1);
        (self.is_flag(x) && is_one != values.contains(0)).then_some((x, is_one))
    }

    /// The same for any test.
    pub fn as_flag(&self, test: &Test) -> Option<(Int, bool)> {
        match test {
            Test::Within(x, values) => self.flag_within(*x, values),
            _ => None,
        }
    }

    /// For each hard `flag ↔ test`: the flag, its truth when the test holds, and the test.
    pub fn flag_meanings(&self) -> impl Iterator<Item = (Int, bool, &Test)> {
        self.hard.iter().filter_map(|(test, _)| {
            let Test::Iff(sides) = test else {
                return None;
            };
            let (flag, is_one) = self.as_flag(&sides[0])?;
            Some((flag, is_one, &sides[1]))
        })
    }
}
