//! One cycle through the nodes that are not skipped. Other constraints give each node one arc in and one out.

use std::sync::Arc;

use super::{Propagator, Rank};
use crate::lazy::atom::{Atom, Term, View};
use crate::lazy::store::{Inferred, Store};

/// Vectors are by node.
pub(in crate::lazy) struct Graph {
    /// The next node, counted from 0.
    pub next: Vec<Term>,
    /// The other nodes that may come next, rising, each with the atom for that.
    pub exits: Vec<Vec<(usize, Atom)>>,
    pub is_skipped: Vec<Atom>,
}

impl Graph {
    fn arc(&self, from: usize, to: usize) -> Atom {
        let exits = &self.exits[from];
        let at = exits.binary_search_by_key(&to, |&(node, _)| node);
        at.map_or(Atom::FALSE, |at| exits[at].1)
    }

    fn arcs(&self) -> impl Iterator<Item = Atom> + '_ {
        self.exits.iter().flatten().map(|&(_, atom)| atom)
    }
}

/// A path may not close while a node outside it must be visited, and a closed one leaves out all others.
#[derive(Clone)]
pub(in crate::lazy) struct NoSubtour(pub Arc<Graph>);

impl Propagator for NoSubtour {
    fn watched(&self) -> Vec<View> {
        let visits = self.0.is_skipped.iter().map(|atom| -atom.view);
        self.0.arcs().map(|atom| atom.view).chain(visits).collect()
    }

    fn rank(&self) -> Rank {
        Rank::Slow
    }

    fn propagate(&mut self, store: &mut Store) -> Inferred {
        let graph = &*self.0;
        let nodes = 0..graph.next.len();
        store.ticks += 8 * nodes.len() as u64;
        let successor = |node: usize| {
            store
                .value(graph.next[node])
                .map(|to| to as usize)
                .filter(|&to| to != node)
        };
        let successors: Vec<Option<usize>> = nodes.clone().map(successor).collect();
        let mut is_entered = vec![false; nodes.len()];
        for &to in successors.iter().flatten() {
            is_entered[to] = true;
        }
        // By node: where its path starts. Once the open paths are done, only cycles are left.
        let mut starts = vec![None; nodes.len()];
        let mut path = Vec::new();
        for start in nodes
            .clone()
            .filter(|&node| !is_entered[node])
            .chain(nodes.clone())
        {
            if successors[start].is_none() || starts[start].is_some() {
                continue;
            }
            let mut last = start;
            while starts[last].replace(start).is_none()
                && let Some(to) = successors[last]
            {
                path.push((last, to));
                last = to;
            }
            let reason = |extra: Atom| {
                let arcs = path.iter().map(|&(from, to)| graph.arc(from, to));
                arcs.chain([extra]).collect::<Vec<Atom>>()
            };
            let mut outside = nodes.clone().filter(|&node| starts[node] != Some(start));
            if last == start {
                let cycle = store.list(&reason(Atom::TRUE));
                outside.try_for_each(|node| store.raise(graph.is_skipped[node], cycle))?;
            } else if !store.is_false(graph.arc(last, start))
                && let Some(visited) = outside.find(|&node| store.is_false(graph.is_skipped[node]))
            {
                store.infer(!graph.arc(last, start), &reason(!graph.is_skipped[visited]))?;
            }
            path.clear();
        }
        Ok(())
    }
}

/// A node is skipped if it cannot be reached from one that is visited, or cannot reach it.
#[derive(Clone)]
pub(in crate::lazy) struct Reachable {
    graph: Arc<Graph>,
    /// As the graph's exits, with each arc reversed.
    entries: Vec<Vec<(usize, Atom)>>,
}

impl Reachable {
    pub fn new(graph: Arc<Graph>) -> Reachable {
        let mut entries = vec![Vec::new(); graph.exits.len()];
        for (from, exits) in graph.exits.iter().enumerate() {
            for &(to, atom) in exits {
                entries[to].push((from, atom));
            }
        }
        Reachable { graph, entries }
    }

    fn skip_unreached(
        &self,
        root: usize,
        arcs: &[Vec<(usize, Atom)>],
        store: &mut Store,
    ) -> Inferred {
        let mut is_reached = vec![false; arcs.len()];
        is_reached[root] = true;
        let (mut reached, mut next) = (vec![root], 0);
        while let Some(&node) = reached.get(next)
            && reached.len() < arcs.len()
        {
            next += 1;
            store.ticks += arcs[node].len() as u64;
            for &(to, atom) in &arcs[node] {
                if !is_reached[to] && !store.is_false(atom) {
                    is_reached[to] = true;
                    reached.push(to);
                }
            }
        }
        let is_skipped = &self.graph.is_skipped;
        let stranded =
            (0..arcs.len()).filter(|&node| !is_reached[node] && !store.holds(is_skipped[node]));
        let stranded: Vec<usize> = stranded.collect();
        if stranded.is_empty() {
            return Ok(());
        }
        let cut = reached
            .iter()
            .flat_map(|&node| &arcs[node])
            .filter(|&&(to, _)| !is_reached[to]);
        let reason: Vec<Atom> = cut
            .map(|&(_, atom)| !atom)
            .chain([!is_skipped[root]])
            .collect();
        let reason = store.list(&reason);
        stranded
            .into_iter()
            .try_for_each(|node| store.raise(is_skipped[node], reason))
    }
}

impl Propagator for Reachable {
    fn watched(&self) -> Vec<View> {
        self.graph.arcs().map(|atom| -atom.view).collect()
    }

    fn rank(&self) -> Rank {
        Rank::Optional
    }

    fn propagate(&mut self, store: &mut Store) -> Inferred {
        let Some(root) = self
            .graph
            .is_skipped
            .iter()
            .position(|&atom| store.is_false(atom))
        else {
            return Ok(());
        };
        self.skip_unreached(root, &self.graph.exits, store)?;
        self.skip_unreached(root, &self.entries, store)
    }
}
