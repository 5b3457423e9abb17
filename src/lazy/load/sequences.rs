//! The globals that read a list from left to right, other than diagrams.

use itertools::Itertools;

use super::Loader;
use crate::kernel::{List, Set};
use crate::lazy::atom::{Atom, Term};
use crate::lazy::propagators::Windows;

impl Loader<'_> {
    pub(super) fn require_windows(
        &mut self,
        x: &List,
        counted: Option<Set>,
        length: usize,
        (least, most): (i64, i64),
    ) {
        let mut items = self.terms(x);
        if let Some(counted) = counted {
            let counted = self.set(counted);
            for item in &mut items {
                let is_counted = self.is_member(*item, &counted, None);
                *item = self.flag(is_counted);
            }
        }
        let negated = items.iter().map(|&item| -item).collect_vec();
        let from_above = Windows::along(&items, length, most.into());
        let from_below = Windows::along(&negated, length, -i128::from(least));
        for windows in from_above.chain(from_below) {
            self.constraints.add_propagator(windows);
        }
    }

    /// No item is more than one above the highest before it (Gange and Stuckey, CP 2018). That needs
    /// no literal for any value.
    pub(super) fn require_precedence(&mut self, x: &List, first: i64, last: i64) {
        let none = Term::constant(first - 1);
        let mut highest = none;
        for item in self.terms(x) {
            let opened = self.if_else(item.at_most(last), item, none);
            self.require_order(Atom::TRUE, opened, highest + 1);
            highest = self.maximum(vec![highest, opened], None);
        }
    }
}
