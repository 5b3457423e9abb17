//! The fullest assignment that has lately had no conflict.
//!
//! Until there is a solution to follow, this is the nearest thing to one. Steering back to it turns
//! the search into a kind of local search (Biere and Fleury, 2020).

use crate::lazy::atom::{Atom, View};
use crate::lazy::store::Store;

#[derive(Clone, Default)]
pub(super) struct Deepest {
    /// The number of variables that it fixes.
    fixed: usize,
    /// By view.
    lower: Vec<i64>,
}

impl Deepest {
    /// At a conflict: takes the levels below the last, if they fix more.
    pub fn consider(&mut self, store: &mut Store) {
        let sound_level = store.level() - 1;
        if store.fixed_up_to(sound_level) <= self.fixed {
            return;
        }
        self.fixed = store.fixed_up_to(sound_level);
        self.lower.clear();
        for view in (0..store.variables()).map(View::of) {
            self.lower.extend([store.lower(view), store.lower(-view)]);
        }
        for event in store.trail[store.events_up_to(sound_level)..].iter().rev() {
            self.lower[event.view.index()] = event.old;
        }
        store.ticks += store.variables() as u64 / 2;
    }

    /// `None` if it leaves the atom open.
    pub fn truth(&self, atom: Atom) -> Option<bool> {
        let holds = |atom: Atom| Some(*self.lower.get(atom.view.index())? >= atom.bound);
        let is_true = holds(atom)?;
        (is_true || holds(!atom)?).then_some(is_true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_the_fullest_assignment_below_the_level_of_the_conflict() {
        let mut store = Store::new();
        let [x, y, z] = [(); 3].map(|()| store.add_variable(0, 9));
        let mut deepest = Deepest::default();
        for decision in [x.at_least(9), y.at_most(4), z.at_most(0)] {
            store.decide(decision);
        }
        deepest.consider(&mut store);

        store.backtrack(0, |_| {});
        for decision in [x.at_most(5), y.at_least(9)] {
            store.decide(decision);
        }
        deepest.consider(&mut store);

        assert_eq!(deepest.truth(x.at_least(7)), Some(true));
        assert_eq!(deepest.truth(y.at_least(5)), Some(false));
        assert_eq!(deepest.truth(y.at_least(3)), None);
        assert_eq!(deepest.truth(z.at_least(1)), None);
    }
}
