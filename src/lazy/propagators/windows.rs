//! A limit on the sum of each of many overlapping windows.
//!
//! It prunes as a sum for each window would. But those take a term for each item of each window,
//! and this takes two for each item.

use itertools::Itertools;

use super::{Propagator, Rank};
use crate::lazy::atom::{Atom, Term, View};
use crate::lazy::store::{Inferred, Store};

/// Windows that all have an item in common, so there are fewer than `2 · length` items.
#[derive(Clone)]
pub(in crate::lazy) struct Windows {
    items: Vec<Term>,
    length: usize,
    limit: i128,
}

impl Windows {
    /// Together they say that no `length` items in a row add up to more than `limit`.
    pub fn along(items: &[Term], length: usize, limit: i128) -> impl Iterator<Item = Windows> {
        let starts = 0..(items.len() + 1).saturating_sub(length);
        starts.step_by(length).map(move |start| Windows {
            items: items[start..items.len().min(start + 2 * length - 1)].to_vec(),
            length,
            limit,
        })
    }

    /// By the start of each window.
    fn sums(&self, values: &[i64]) -> Vec<i128> {
        let mut sum: i128 = values[..self.length].iter().copied().map(i128::from).sum();
        let mut sums = vec![sum];
        for (&leaving, &entering) in values.iter().zip(&values[self.length..]) {
            sum += i128::from(entering) - i128::from(leaving);
            sums.push(sum);
        }
        sums
    }

    /// By item, the highest sum of a window that has it.
    fn highest_sums(&self, values: &[i64]) -> Vec<i128> {
        let sums = self.sums(values);
        let mut highest = vec![i128::MIN; values.len()];
        // Up to the common item, each is in all windows that have started.
        let mut so_far = i128::MIN;
        for (at, slot) in highest[..self.length].iter_mut().enumerate() {
            so_far = sums.get(at).map_or(so_far, |&sum| so_far.max(sum));
            *slot = so_far;
        }
        // After it, each is in all that have not ended.
        let mut from_here = i128::MIN;
        for (slot, &sum) in highest[self.length..].iter_mut().zip(&sums[1..]).rev() {
            from_here = from_here.max(sum);
            *slot = from_here;
        }
        highest
    }
}

impl Propagator for Windows {
    fn watched(&self) -> Vec<View> {
        self.items.iter().map(|item| item.view).collect()
    }

    fn rank(&self) -> Rank {
        Rank::Quick
    }

    /// The note is the item's position.
    fn propagate(&mut self, store: &mut Store) -> Inferred {
        store.ticks += 2 * self.items.len() as u64;
        let floors = (self.items.iter().map(|&item| store.lower(item))).collect_vec();
        for (at, sum) in self.highest_sums(&floors).into_iter().enumerate() {
            let most = i128::from(floors[at]) + self.limit - sum;
            if most < store.upper(self.items[at]).into() {
                store.infer_for_now(!self.items[at].reaches(most + 1), at)?;
            }
        }
        Ok(())
    }

    fn explain(&self, _: Atom, at: usize, position: usize, store: &Store, reason: &mut Vec<Atom>) {
        let floor = |item: &Term| store.lower_before(item.view, position) + item.offset;
        let floors = self.items.iter().map(floor).collect_vec();
        let sums = self.sums(&floors);
        let starts = (at + 1).saturating_sub(self.length)..sums.len().min(at + 1);
        let fullest = starts.max_by_key(|&start| sums[start]);
        let start = fullest.expect("each item is in a window");
        let others = (start..start + self.length).filter(|&other| other != at);
        reason.extend(others.map(|other| self.items[other].at_least(floors[other])));
    }
}
