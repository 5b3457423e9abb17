//! What copies of the lazy solver tell each other, beside what is on the board.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::lazy::Atom;

/// Past this many, no more nogoods are passed on. They would take tens of megabytes.
const MOST_NOGOODS: usize = 200_000;

#[derive(Default)]
pub(crate) struct Exchange(Mutex<Contents>);

#[derive(Default)]
struct Contents {
    /// Each holds for every solution that is better than the best one on the board.
    nogoods: Vec<Vec<Atom>>,
    /// The best solution that a lazy solver has found, as its cost and the values of all its
    /// variables.
    target: Option<(i128, Arc<[i64]>)>,
}

impl Exchange {
    /// Takes `own`, and returns those of others after the first `read`, which it brings up to date.
    pub fn trade(&self, own: Vec<Vec<Atom>>, read: &mut usize) -> Vec<Vec<Atom>> {
        let nogoods = &mut self.lock().nogoods;
        let news = nogoods[*read..].to_vec();
        if nogoods.len() < MOST_NOGOODS {
            nogoods.extend(own);
        }
        *read = nogoods.len();
        news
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
