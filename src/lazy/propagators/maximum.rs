//! `result ≤ max(items)`. That it is no less than each item is a difference.

use super::{Propagator, Rank};
use crate::lazy::atom::{Atom, Term, View};
use crate::lazy::store::{Inferred, Store};

#[derive(Clone)]
pub(in crate::lazy) struct Maximum {
    pub result: Term,
    pub items: Vec<Term>,
}

impl Propagator for Maximum {
    fn watched(&self) -> Vec<View> {
        let ceilings = self.items.iter().map(|item| -item.view);
        ceilings.chain([self.result.view]).collect()
    }

    fn rank(&self) -> Rank {
        Rank::Quick
    }

    /// The note is the item that has to reach the result, or the number of items for the result itself.
    fn propagate(&mut self, store: &mut Store) -> Inferred {
        store.ticks += self.items.len() as u64;
        let least = store.lower(self.result);
        let (mut highest, mut candidates, mut candidate) = (i64::MIN, 0, 0);
        for (at, &item) in self.items.iter().enumerate() {
            let upper = store.upper(item);
            highest = highest.max(upper);
            if upper >= least {
                (candidates, candidate) = (candidates + 1, at);
            }
        }
        store.infer_for_now(self.result.at_most(highest), self.items.len())?;
        if candidates == 1 {
            store.infer_for_now(self.items[candidate].at_least(least), candidate)?;
        }
        Ok(())
    }

    fn explain(
        &self,
        atom: Atom,
        note: usize,
        position: usize,
        store: &Store,
        reason: &mut Vec<Atom>,
    ) {
        let Some(reaching) = self.items.get(note) else {
            let most = self.result.offset - atom.bound;
            return reason.extend(self.items.iter().map(|item| item.at_most(most)));
        };
        let others = self
            .items
            .iter()
            .enumerate()
            .filter(|&(at, _)| at != note)
            .map(|(_, item)| item);
        let above = |item: &Term| item.offset - store.lower_before(-item.view, position) + 1;
        let least = others
            .clone()
            .map(above)
            .fold(atom.bound + reaching.offset, i64::max);
        reason.push(self.result.at_least(least));
        reason.extend(others.map(|item| item.at_most(least - 1)));
    }
}
