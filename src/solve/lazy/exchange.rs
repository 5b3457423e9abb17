//! What copies of the lazy solver tell each other, beside what is on the board.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::lazy::Atom;
use crate::solve::bulletin::Bulletin;

#[derive(Default)]
pub(crate) struct Exchange(Mutex<Contents>);

#[derive(Default)]
struct Contents {
    /// Each holds for every solution that is better than the best one on the board.
    nogoods: Bulletin<Atom>,
    /// The best solution that a lazy solver has found, as its cost and the values of all its
    /// variables.
    target: Option<(i128, Arc<[i64]>)>,
}

impl Exchange {
    /// As [`Bulletin::trade`].
    pub fn trade(&self, own: Vec<Vec<Atom>>, read: &mut usize) -> Vec<Vec<Atom>> {
        self.lock().nogoods.trade(own, read)
    }

    pub fn offer_target(&self, cost: i128, values: &[i64]) {
        let target = &mut self.lock().target;
        if target.as_ref().is_none_or(|&(known, _)| cost < known) {
            *target = Some((cost, values.into()));
        }
    }

    /// If it costs no more than `cost`.
    pub fn target(&self, cost: i128) -> Option<Arc<[i64]>> {
        let target = self.lock().target.clone();
        target
            .filter(|&(known, _)| known <= cost)
            .map(|(_, values)| values)
    }

    fn lock(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
