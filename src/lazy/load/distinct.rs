//! All-different: at most one taker for each value, and a matching for what that misses.

use itertools::Itertools;

use super::Loader;
use super::inequalities::Expression;
use crate::kernel::{List, Set};
use crate::lazy::atom::{Atom, Term};
use crate::lazy::propagators::{Claimant, Different, Matching};
use crate::model::Values;

/// With fewer claimants, clauses soon find what a matching would.
const FEWEST_CLAIMANTS: usize = 3;
/// A matching recurses as deep as it has claimants.
const MOST_CLAIMANTS: usize = 5000;

impl Loader<'_> {
    pub(super) fn require_distinct(
        &mut self,
        guard: Atom,
        x: &List,
        chosen: Set,
        except: &Values,
        outcome: bool,
    ) {
        let supports = self.supports(x, chosen, except);
        let takers =
            |options: &Vec<(usize, Atom)>| options.iter().map(|&(_, atom)| atom).collect_vec();
        if outcome && self.holds(guard) {
            let (chosen, items) = (self.set(chosen), self.terms(x));
            let is_counted = |((index, _), &item)| {
                let is_excused = self.within(item, except);
                self.all(vec![chosen.has(index), !is_excused], None)
            };
            let are_counted = x.indexed().zip(&items).map(is_counted).collect_vec();
            return self.require_injection(&items, &are_counted, supports.into_iter().collect());
        }
        let mut clashes = Vec::new();
        for takers in supports.values().map(takers) {
            let count = Expression::of(takers.into_iter().map(|atom| (1, self.flag(atom))));
            if outcome {
                self.require_at_most(guard, count, 1);
            } else {
                clashes.push(!self.is_at_most(count, 1, None));
            }
        }
        if !outcome {
            self.implies_any(guard, clashes);
        }
    }

    /// `supports` has each value, rising, with the positions of the items that count as taking it.
    pub(super) fn require_injection(
        &mut self,
        items: &[Term],
        are_counted: &[Atom],
        supports: Vec<(i64, Vec<(usize, Atom)>)>,
    ) {
        let claimant = |(&item, &is_active)| Claimant {
            is_active,
            options: Vec::new(),
            integer: self.holds(is_active).then_some(item),
        };
        let mut claimants = items.iter().zip(are_counted).map(claimant).collect_vec();
        let all_are_taken =
            are_counted.iter().filter(|&&atom| self.holds(atom)).count() >= supports.len();
        for (place, (_, takers)) in supports.iter().enumerate() {
            let atoms = takers.iter().map(|&(_, atom)| atom).collect_vec();
            self.constraints.add_at_most_one(&atoms);
            if all_are_taken {
                self.clause(&atoms);
            }
            self.readings.choices.push((atoms, all_are_taken));
            for &(position, atom) in takers {
                claimants[position].options.push((place, atom));
            }
        }
        for claimant in &claimants {
            let atoms = claimant.options.iter().map(|&(_, atom)| atom).collect();
            self.readings
                .choices
                .push((atoms, self.holds(claimant.is_active)));
        }
        self.add_matching(
            claimants,
            supports.into_iter().map(|(value, _)| value).collect(),
        );
    }

    pub(super) fn add_matching(&mut self, claimants: Vec<Claimant>, places: Vec<i64>) {
        if (FEWEST_CLAIMANTS..=MOST_CLAIMANTS).contains(&claimants.len()) && places.len() > 1 {
            self.constraints
                .add_propagator(Matching::new(claimants, places));
        }
    }

    /// For items with too many values to list. Each is hinted the least value that is still free.
    pub(super) fn require_different(&mut self, items: Vec<Term>) {
        let mut last_taken = i64::MIN;
        let mut hints = Vec::new();
        for &item in items.iter().sorted_by_key(|&&item| self.bounds(item)) {
            if let Some(value) = self.domain(item).next_from(last_taken + 1) {
                hints.push((item, value));
                last_taken = value;
            }
        }
        // The least value comes last. Taken first, it would move the bound of every other item, and
        // so would each value after it.
        let first = hints.len().min(1);
        hints.rotate_left(first);
        self.readings.hints.extend(hints);
        self.constraints.add_propagator(Different::new(items));
    }
}
