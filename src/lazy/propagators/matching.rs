//! Range's flow propagator, with Hall sets for reasons.
//!
//! *Claimants* each need a *place* of their own. For Range, the values that the image must have
//! claim the variables that can take them. For all-different, the variables claim values. A set of
//! claimants with only as many places as they are is a Hall set, and nobody else can have those.
//!
//! A maximum matching finds them all (Régin, 1994): they are the claimants from which no alternating
//! path leads to a free place. No CNF of polynomial size prunes as much (Bessiere et al., 2009).

use super::{Propagator, Rank};
use crate::lazy::atom::{Atom, Term, View};
use crate::lazy::store::{Inferred, Reason, Store};

const UNVISITED: usize = usize::MAX;

#[derive(Clone)]
pub(in crate::lazy) struct Claimant {
    /// While this holds, one of its options does.
    pub is_active: Atom,
    /// Each place, rising, with the atom for having it. Other constraints let one claimant have a place.
    pub options: Vec<(usize, Atom)>,
    /// The integer, if the places are just its values. Bounds on it then shorten reasons.
    pub integer: Option<Term>,
}

#[derive(Clone)]
pub(in crate::lazy) struct Matching {
    claimants: Vec<Claimant>,
    /// By place.
    values: Vec<i64>,
    holders: Vec<Option<usize>>,
    /// By claimant: the option that it is matched by.
    held: Vec<Option<(usize, Atom)>>,
}

/// Tarjan's strongly connected components, of the graph in which a claimant points to the holders
/// of its options. Vectors are by claimant.
struct Components {
    order: Vec<usize>,
    /// The claimant that stands for the component, once that is complete.
    leader: Vec<usize>,
    reaches_free_place: Vec<bool>,
    stack: Vec<usize>,
    visited: usize,
}

impl Matching {
    /// `values` names each place, rising.
    pub fn new(claimants: Vec<Claimant>, values: Vec<i64>) -> Matching {
        Matching {
            holders: vec![None; values.len()],
            held: vec![None; claimants.len()],
            claimants,
            values,
        }
    }

    fn open_options<'a>(
        &'a self,
        claimant: usize,
        store: &'a Store,
    ) -> impl Iterator<Item = (usize, Atom)> + 'a {
        let options = self.claimants[claimant].options.iter().copied();
        options.filter(|&(_, atom)| !store.is_false(atom))
    }

    /// Mends the last matching. Fails if some claimants have fewer places than they are.
    fn rematch(&mut self, store: &mut Store) -> Inferred {
        for (claimant, held) in self.claimants.iter().zip(&mut self.held) {
            if let Some((place, _)) =
                held.take_if(|(_, atom)| store.is_false(*atom) || !store.holds(claimant.is_active))
            {
                self.holders[place] = None;
            }
        }
        for claimant in 0..self.claimants.len() {
            if self.held[claimant].is_none() && store.holds(self.claimants[claimant].is_active) {
                let mut is_tried = vec![false; self.values.len()];
                if !self.augment(claimant, &mut is_tried, store) {
                    let reason = self.confinement(claimant, store);
                    return store.raise(Atom::FALSE, reason);
                }
            }
        }
        Ok(())
    }

    /// Gives the claimant a place, moving others along if need be.
    fn augment(&mut self, claimant: usize, is_tried: &mut [bool], store: &Store) -> bool {
        let free = self
            .open_options(claimant, store)
            .find(|&(place, _)| self.holders[place].is_none());
        let option = free.or_else(|| {
            (0..self.claimants[claimant].options.len()).find_map(|nth| {
                let (place, atom) = self.claimants[claimant].options[nth];
                let is_new =
                    !store.is_false(atom) && !std::mem::replace(&mut is_tried[place], true);
                (is_new && self.augment(self.holders[place]?, is_tried, store))
                    .then_some((place, atom))
            })
        });
        if let Some((place, _)) = option {
            self.holders[place] = Some(claimant);
            self.held[claimant] = option;
        }
        option.is_some()
    }

    /// Returns the earliest open visit that it leads to.
    fn visit(&self, claimant: usize, components: &mut Components, store: &Store) -> usize {
        let own_order = components.visited;
        components.order[claimant] = own_order;
        components.visited += 1;
        components.stack.push(claimant);
        let mut earliest = own_order;
        for (place, _) in self.open_options(claimant, store) {
            let Some(holder) = self.holders[place] else {
                components.reaches_free_place[claimant] = true;
                continue;
            };
            if components.order[holder] == UNVISITED {
                earliest = earliest.min(self.visit(holder, components, store));
            } else if components.leader[holder] == UNVISITED {
                earliest = earliest.min(components.order[holder]);
            }
            components.reaches_free_place[claimant] |= components.reaches_free_place[holder];
        }
        if earliest == own_order {
            while components.leader[claimant] == UNVISITED
                && let Some(member) = components.stack.pop()
            {
                components.leader[member] = claimant;
                components.reaches_free_place[member] = components.reaches_free_place[claimant];
            }
        }
        earliest
    }

    /// Why the claimants that `start` leads to have no places but those that they hold.
    fn confinement(&self, start: usize, store: &mut Store) -> Reason {
        let mut is_inside = vec![false; self.values.len()];
        let mut members = vec![start];
        let (mut lowest, mut highest, mut next) = (usize::MAX, 0, 0);
        while let Some(&member) = members.get(next) {
            next += 1;
            for (place, _) in self.open_options(member, store) {
                if !std::mem::replace(&mut is_inside[place], true) {
                    members.extend(self.holders[place].filter(|&holder| holder != start));
                    (lowest, highest) = (lowest.min(place), highest.max(place));
                }
            }
        }
        let mut reason = Vec::new();
        for member in members {
            let Claimant {
                is_active,
                options,
                integer,
            } = &self.claimants[member];
            reason.push(*is_active);
            let mut told_one_by_one = 0..=usize::MAX;
            if let Some(integer) = integer.filter(|_| lowest <= highest) {
                reason.extend([
                    integer.at_least(self.values[lowest]),
                    integer.at_most(self.values[highest]),
                ]);
                told_one_by_one = lowest..=highest;
            }
            let outside = options
                .iter()
                .filter(|(place, _)| !is_inside[*place] && told_one_by_one.contains(place));
            reason.extend(outside.map(|&(_, atom)| !atom));
        }
        store.list(&reason)
    }
}

impl Propagator for Matching {
    fn watched(&self) -> Vec<View> {
        let options = self.claimants.iter().flat_map(|claimant| &claimant.options);
        let activity = self
            .claimants
            .iter()
            .map(|claimant| claimant.is_active.view);
        options
            .map(|(_, atom)| -atom.view)
            .chain(activity)
            .collect()
    }

    fn rank(&self) -> Rank {
        Rank::Optional
    }

    fn propagate(&mut self, store: &mut Store) -> Inferred {
        self.rematch(store)?;
        let count = self.claimants.len();
        let mut components = Components {
            order: vec![UNVISITED; count],
            leader: vec![UNVISITED; count],
            reaches_free_place: vec![false; count],
            stack: Vec::new(),
            visited: 0,
        };
        for claimant in 0..count {
            store.ticks += 2 * self.claimants[claimant].options.len() as u64;
            if self.held[claimant].is_some() && components.order[claimant] == UNVISITED {
                self.visit(claimant, &mut components, store);
            }
        }

        // Reasons are made before anything is pruned, while the graph is the one that was searched.
        let mut reasons = vec![None; count];
        let mut prunings = Vec::new();
        for (claimant, Claimant { options, .. }) in self.claimants.iter().enumerate() {
            for &(place, atom) in options {
                if let Some(holder) = self.holders[place]
                    && let leader = components.leader[holder]
                    && !components.reaches_free_place[holder]
                    && leader != components.leader[claimant]
                    && !store.is_false(atom)
                {
                    prunings.push((
                        !atom,
                        *reasons[leader].get_or_insert_with(|| self.confinement(leader, store)),
                    ));
                }
            }
        }
        prunings
            .into_iter()
            .try_for_each(|(atom, reason)| store.raise(atom, reason))
    }
}
