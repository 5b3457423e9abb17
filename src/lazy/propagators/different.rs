//! All-different without a literal for each value: a bound steps past a value that is taken.

use rustc_hash::FxHashMap;

use super::{Propagator, Rank};
use crate::lazy::atom::{Term, View};
use crate::lazy::store::{Inferred, Store};

#[derive(Clone)]
pub(in crate::lazy) struct Different {
    items: Vec<Term>,
    /// By value, the item that was last seen to take it. It may since have let go.
    takers: FxHashMap<i64, usize>,
    /// By item, the value under which it was last entered there.
    entered: Vec<Option<i64>>,
}

impl Different {
    pub fn new(items: Vec<Term>) -> Different {
        Different {
            entered: vec![None; items.len()],
            takers: FxHashMap::default(),
            items,
        }
    }

    /// An item other than the one `at` that takes the value.
    fn rival(&self, at: usize, value: i64, store: &Store) -> Option<Term> {
        let &taker = self.takers.get(&value).filter(|&&taker| taker != at)?;
        Some(self.items[taker]).filter(|&item| store.value(item) == Some(value))
    }

    fn enter(&mut self, at: usize, value: i64) {
        if let Some(old) = self.entered[at].replace(value) {
            self.takers.remove(&old);
        }
        if let Some(replaced) = self.takers.insert(value, at) {
            self.entered[replaced] = None;
        }
    }
}

impl Propagator for Different {
    fn watched(&self) -> Vec<View> {
        self.items
            .iter()
            .flat_map(|item| [item.view, -item.view])
            .collect()
    }

    fn rank(&self) -> Rank {
        Rank::Slow
    }

    fn propagate(&mut self, store: &mut Store) -> Inferred {
        store.ticks += 4 * self.items.len() as u64;
        for at in 0..self.items.len() {
            if let Some(value) = store.value(self.items[at])
                && self.entered[at] != Some(value)
                && self.rival(at, value, store).is_none()
            {
                self.enter(at, value);
            }
        }
        for (at, &item) in self.items.iter().enumerate() {
            if self.entered[at].is_some() && store.value(item) == self.entered[at] {
                continue;
            }
            while let value = store.lower(item)
                && let Some(rival) = self.rival(at, value, store)
            {
                let reason = [store.floor(rival), store.ceiling(rival), store.floor(item)];
                store.infer(item.at_least(value + 1), &reason)?;
            }
            while let value = store.upper(item)
                && let Some(rival) = self.rival(at, value, store)
            {
                let reason = [
                    store.floor(rival),
                    store.ceiling(rival),
                    store.ceiling(item),
                ];
                store.infer(item.at_most(value - 1), &reason)?;
            }
        }
        Ok(())
    }
}
