//! Half of an element constraint: the value is no less than the least item that may still be picked.

use super::{Propagator, Rank};
use crate::lazy::atom::{Atom, Term, View};
use crate::lazy::store::{Inferred, Store};

#[derive(Clone)]
pub(in crate::lazy) struct PickedFloor {
    /// Each item after the atom that picks it. Other constraints see to it that one is picked.
    choices: Vec<(Atom, Term)>,
    value: Term,
    /// The choice that was least last time. While it stays so, there is nothing to do.
    support: usize,
}

impl PickedFloor {
    /// There is at least one choice.
    pub fn new(choices: Vec<(Atom, Term)>, value: Term) -> PickedFloor {
        PickedFloor {
            choices,
            value,
            support: 0,
        }
    }
}

impl Propagator for PickedFloor {
    fn watched(&self) -> Vec<View> {
        let views = |&(picked, item): &(Atom, Term)| [-picked.view, item.view];
        self.choices.iter().flat_map(views).collect()
    }

    fn rank(&self) -> Rank {
        Rank::Quick
    }

    fn propagate(&mut self, store: &mut Store) -> Inferred {
        let known = store.lower(self.value);
        let mut least = None;
        for at in (self.support..self.choices.len()).chain(0..self.support) {
            let (picked, item) = self.choices[at];
            store.ticks += 1;
            if !store.is_false(picked) && least.is_none_or(|least| store.lower(item) < least) {
                least = Some(store.lower(item));
                self.support = at;
                if store.lower(item) <= known {
                    return Ok(());
                }
            }
        }
        match least {
            Some(least) => store.infer_for_now(self.value.at_least(least), 0),
            None => Ok(()),
        }
    }

    fn explain(
        &self,
        atom: Atom,
        _: usize,
        position: usize,
        store: &Store,
        reason: &mut Vec<Atom>,
    ) {
        let least = atom.bound + self.value.offset;
        for &(picked, item) in &self.choices {
            let is_high = item.at_least(least);
            if !store.holds_at_root(is_high) {
                reason.push(if store.held_before(!picked, position) {
                    !picked
                } else {
                    is_high
                });
            }
        }
    }
}
