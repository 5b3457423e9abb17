//! Roots, `S = {i : X_i ∈ T}`, by its decomposition into `i ∈ S ↔ X_i ∈ T` (section 5.5 of the paper).
//!
//! While `i ∈ S` is open, each index keeps two witnesses: a value of X_i that can be in T, and one
//! that can be outside. Witnesses only move up, and only the news of S and T are read, so any
//! sequence of runs takes O(nd) in all.

use super::store::{FAILURE, Failure, Pruned, Store};
use crate::kernel::{Int, List, Set, WIDE};

/// How much of an integer's domain the Roots propagator sees and prunes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Consistency {
    /// Every value.
    #[default]
    Hybrid,
    /// Only the least and the greatest, as if there were no holes between.
    Bound,
}

/// For one index: no value of X_i below `inside` can be in T, and none below `outside` can be out of it.
#[derive(Clone, Copy)]
struct Witnesses {
    inside: i64,
    outside: i64,
}

/// How many of the decided values of S and of T a run has seen.
#[derive(Clone, Copy)]
struct Bookmarks {
    s: usize,
    t: usize,
}

pub(super) struct Roots<'a> {
    x: &'a List,
    s: Set,
    t: Set,
    consistency: Consistency,
    /// By position in `x`.
    witnesses: Vec<Witnesses>,
    /// By position: whether X_i has been filtered since `i ∈ S` was decided.
    filtered: Vec<bool>,
    /// The positions whose domains changed since the last run.
    touched: Vec<usize>,
    /// `None` before the first run.
    seen: Option<Bookmarks>,
}

impl<'a> Roots<'a> {
    pub fn new(x: &'a List, s: Set, t: Set, consistency: Consistency) -> Self {
        let unsought = Witnesses {
            inside: i64::MIN,
            outside: i64::MIN,
        };
        Roots {
            x,
            s,
            t,
            consistency,
            witnesses: vec![unsought; x.len()],
            filtered: vec![false; x.len()],
            touched: Vec::new(),
            seen: None,
        }
    }

    /// The variable at `position` in the scope has changed. After the list come the sets, which keep
    /// their own news.
    pub fn notice(&mut self, position: usize) {
        if position < self.x.len() {
            self.touched.push(position);
        }
    }

    /// Returns the number of indices looked at.
    pub fn propagate(&mut self, store: &mut Store) -> Result<usize, Failure> {
        let now = Bookmarks {
            s: store[self.s].decided().len(),
            t: store[self.t].decided().len(),
        };
        let touched = std::mem::take(&mut self.touched);
        let positions: Vec<usize> = match self.seen.replace(now) {
            None => (0..self.x.len()).collect(),
            // A change in T concerns every index.
            Some(seen) if seen.t < now.t => {
                let news = store[self.t].decided()[seen.t..].to_vec();
                self.filter_by_news(store, &news)?;
                (0..self.x.len()).collect()
            }
            Some(seen) => {
                let news = &store[self.s].decided()[seen.s..];
                news.iter()
                    .filter_map(|&i| self.x.position(i))
                    .chain(touched)
                    .collect()
            }
        };
        for &position in &positions {
            self.revise(store, position)?;
        }
        Ok(positions.len())
    }

    /// Brings the variables that are filtered already up to date with newly decided values of T.
    fn filter_by_news(&self, store: &mut Store, news: &[i64]) -> Pruned {
        for ((i, x_i), &is_filtered) in self.x.indexed().zip(&self.filtered) {
            if !is_filtered {
                continue;
            }
            let chosen = store[self.s].has(i);
            for &value in news {
                if store[self.t].has(value) != chosen {
                    store.remove(x_i, value)?;
                }
            }
        }
        Ok(())
    }

    /// `i ∈ S ↔ X_i ∈ T` for one index.
    fn revise(&mut self, store: &mut Store, position: usize) -> Pruned {
        let i = self.x.first + position as i64;
        let x_i = self.x[position];
        let chosen = if let Some(known) = store[self.s].has(i) {
            known
        } else if !self.advance_witness(store, position, true) {
            false
        } else if !self.advance_witness(store, position, false) {
            true
        } else {
            return Ok(());
        };
        store.decide(self.s, i, chosen)?;

        match self.consistency {
            Consistency::Bound => trim_bounds(store, x_i, self.t, chosen)?,
            // Once is enough: from then on, the news of T keep it filtered.
            Consistency::Hybrid if self.filtered[position] => {}
            Consistency::Hybrid => {
                self.filtered[position] = true;
                filter(store, x_i, self.t, chosen)?;
            }
        }
        if let Some(value) = store[x_i].only() {
            store.decide(self.t, value, chosen)?;
        }
        Ok(())
    }

    /// Moves a witness up to a value whose membership in T can be `inside`, and says whether there is one.
    fn advance_witness(&mut self, store: &Store, position: usize, inside: bool) -> bool {
        let witnesses = &mut self.witnesses[position];
        let witness = if inside {
            &mut witnesses.inside
        } else {
            &mut witnesses.outside
        };
        let domain = &store[self.x[position]];
        let next_suitable = |from| store[self.t].next_that_can_be(inside, from);
        let found = match self.consistency {
            Consistency::Hybrid => domain.find(*witness, next_suitable),
            Consistency::Bound => {
                let (min, max) = domain.bounds();
                next_suitable(min.max(*witness)).filter(|&value| value <= max)
            }
        };
        if let Some(value) = found {
            *witness = value;
        }
        found.is_some()
    }
}

/// Keeps the values of `x` whose membership in `t` can be `inside`.
pub(super) fn filter(store: &mut Store, x: Int, t: Set, inside: bool) -> Pruned {
    // Goes through the values of `x` or those of `t`, whichever are fewer.
    if store[x].size() <= store[t].possible().min(WIDE) {
        store.retain(x, |store, value| store[t].can_be(inside, value))
    } else if inside {
        store.keep(x, &store[t].ub())
    } else {
        store.exclude(x, &store[t].lb())
    }
}

/// As [`filter`], but only at the bounds of `x`.
fn trim_bounds(store: &mut Store, x: Int, t: Set, inside: bool) -> Pruned {
    let (min, max) = store[x].bounds();
    if store[t].can_be(inside, min) && store[t].can_be(inside, max) {
        return Ok(());
    }
    let Some(low) = store[x].find(min, |from| store[t].next_that_can_be(inside, from)) else {
        return FAILURE;
    };
    store.narrow(x, low.into(), max.into())?;
    // One step at a time is enough: the change wakes this propagator again.
    if !store[t].can_be(inside, max) {
        store.remove(x, max)?;
    }
    Ok(())
}
