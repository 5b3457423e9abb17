//! The integers that MiniZinc names `X_INTRODUCED_<number>_`, by that number.
//!
//! They are nearly all the names of a large file, and are used in about the order of their numbers.
//! A list is then read in order, where a hash table would miss the cache on each name.

use crate::model::IntVar;

/// The list may be this much longer than a few times the number of integers.
const SPARE_PLACES: usize = 1 << 16;
const PLACES_PER_INTEGER: usize = 16;

/// Only a shortcut: a name that it lacks may still be declared.
#[derive(Default)]
pub(super) struct Introduced(Vec<Option<IntVar>>);

impl Introduced {
    pub fn find(&self, name: &str) -> Option<IntVar> {
        *self.0.get(number_of(name)?)?
    }

    pub fn note(&mut self, name: &str, x: IntVar) {
        let is_near = |&number: &usize| number < SPARE_PLACES + PLACES_PER_INTEGER * x.0;
        if let Some(number) = number_of(name).filter(is_near) {
            self.0.resize(self.0.len().max(number + 1), None);
            self.0[number] = Some(x);
        }
    }
}

/// No two names have the same number.
fn number_of(name: &str) -> Option<usize> {
    let digits = name.strip_prefix("X_INTRODUCED_")?.strip_suffix('_')?;
    let is_plain = digits == "0" || matches!(digits.as_bytes(), [b'1'..=b'9', ..]);
    digits.parse().ok().filter(|_| is_plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_spelling_of_a_number_is_another_name() {
        let mut introduced = Introduced::default();
        introduced.note("X_INTRODUCED_7_", IntVar(0));
        introduced.note("X_INTRODUCED_07_", IntVar(1));
        assert_eq!(introduced.find("X_INTRODUCED_7_"), Some(IntVar(0)));
        for other in ["X_INTRODUCED_07_", "X_INTRODUCED_+7_", "X_INTRODUCED_7"] {
            assert_eq!(introduced.find(other), None, "{other}");
        }
    }

    #[test]
    fn a_huge_number_takes_no_room() {
        let mut introduced = Introduced::default();
        introduced.note("X_INTRODUCED_99999999999_", IntVar(0));
        assert!(introduced.0.is_empty());
    }
}
