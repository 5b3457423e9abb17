//! Roots, `S = {i : X_i ∈ T}`, by its decomposition into `i ∈ S ↔ X_i ∈ T` (section 5.5 of the paper).
//!
//! While `i ∈ S` is open, each index keeps two witnesses: a value of X_i that can be in T, and one
//! that can be outside. Witnesses only move up, and only the news of S and T are read, so any
//! sequence of runs takes O(nd) in all.

use super::store::{Failure, Step, Store};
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

pub(super) struct Roots<'a> {
    x: &'a List,
    s: Set,
    t: Set,
    consistency: Consistency,
    /// By position: a value that can be outside T, then one that can be inside.
    witnesses: Vec<[i64; 2]>,
    /// By position: whether X_i has been filtered since `i ∈ S` was decided.
    filtered: Vec<bool>,
    /// How much of the news of S and of T has been read. `None` before the first run.
    read: Option<(usize, usize)>,
}

impl<'a> Roots<'a> {
    pub fn new(x: &'a List, s: Set, t: Set, consistency: Consistency) -> Self {
        let (witnesses, filtered) = (vec![[i64::MIN; 2]; x.len()], vec![false; x.len()]);
        Roots {
            x,
            s,
            t,
            consistency,
            witnesses,
            filtered,
            read: None,
        }
    }

    /// `touched` holds the positions in `x` whose domains changed since the last run.
    /// Returns the number of indices looked at.
    pub fn propagate(&mut self, store: &mut Store, touched: &[u32]) -> Result<usize, Failure> {
        let (s_end, t_end) = (store[self.s].decided().len(), store[self.t].decided().len());
        let positions: Vec<usize> = match self.read.replace((s_end, t_end)) {
            Some((s_start, t_start)) if t_start == t_end => {
                let decided = store[self.s].decided()[s_start..]
                    .iter()
                    .filter_map(|&i| self.x.position(i));
                decided
                    .chain(
                        touched
                            .iter()
                            .map(|&k| k as usize)
                            .filter(|&k| k < self.x.len()),
                    )
                    .collect()
            }
            Some((_, t_start)) => {
                let news = store[self.t].decided()[t_start..].to_vec();
                self.filter_by_news(store, &news)?;
                (0..self.x.len()).collect()
            }
            None => (0..self.x.len()).collect(),
        };
        positions.iter().try_for_each(|&k| self.revise(store, k))?;
        Ok(positions.len())
    }

    fn filter_by_news(&self, store: &mut Store, news: &[i64]) -> Step {
        for ((i, x_i), _) in self
            .x
            .indexed()
            .zip(&self.filtered)
            .filter(|&(_, &filtered)| filtered)
        {
            let chosen = store[self.s].has(i);
            for &value in news {
                if store[self.t].has(value) != chosen {
                    store.remove(x_i, value)?;
                }
            }
        }
        Ok(())
    }

    fn revise(&mut self, store: &mut Store, k: usize) -> Step {
        let (i, x_i) = (self.x.first + k as i64, self.x[k]);
        let chosen = match store[self.s].has(i) {
            Some(chosen) => chosen,
            None if !self.has_witness(store, k, true) => false,
            None if !self.has_witness(store, k, false) => true,
            None => return Ok(()),
        };
        store.decide(self.s, i, chosen)?;
        if self.consistency == Consistency::Bound {
            trim_bounds(store, x_i, self.t, chosen)?;
        } else if !std::mem::replace(&mut self.filtered[k], true) {
            filter(store, x_i, self.t, chosen)?;
        }
        store[x_i]
            .only()
            .map_or(Ok(()), |value| store.decide(self.t, value, chosen))
    }

    fn has_witness(&mut self, store: &Store, k: usize, inside: bool) -> bool {
        let (domain, witness) = (
            &store[self.x[k]],
            &mut self.witnesses[k][usize::from(inside)],
        );
        let next_in_t = |from| store[self.t].next_that_can_be(inside, from);
        let (min, max) = domain.bounds();
        let found = match self.consistency {
            Consistency::Hybrid => domain.find(*witness, next_in_t),
            Consistency::Bound => next_in_t(min.max(*witness)).filter(|&value| value <= max),
        };
        *witness = found.unwrap_or(*witness);
        found.is_some()
    }
}

/// Keeps the values of `x` whose membership in `t` can be `inside`.
pub(super) fn filter(store: &mut Store, x: Int, t: Set, inside: bool) -> Step {
    if store[x].size() <= store[t].sizes().1.min(WIDE) {
        store.retain(x, |store, value| store[t].has(value) != Some(!inside))
    } else if inside {
        store.keep(x, &store[t].ub())
    } else {
        store.exclude(x, &store[t].lb())
    }
}

fn trim_bounds(store: &mut Store, x: Int, t: Set, inside: bool) -> Step {
    let (min, max) = store[x].bounds();
    if [min, max]
        .iter()
        .all(|&bound| store[t].has(bound) != Some(!inside))
    {
        return Ok(());
    }
    let low = store[x]
        .find(min, |from| store[t].next_that_can_be(inside, from))
        .ok_or(Failure(None))?;
    store.narrow(x, low.into(), max.into())?;
    // One step at a time is enough: the change wakes this propagator again.
    if store[t].has(max) == Some(!inside) {
        store.remove(x, max)
    } else {
        Ok(())
    }
}
