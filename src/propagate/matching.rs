//! Bipartite matching with capacities, and which edges some full matching uses.
//!
//! Each left node must be matched `demand` times and each right node may be matched `capacity`
//! times. A full matching is found by Hopcroft and Karp's phases, in O(e√n). Another edge is in some
//! full matching just when it lies on a cycle of the residual graph, which strongly connected
//! components tell in O(e).
//!
//! The residual graph has the left nodes, then the right nodes, then a sink. Its arcs are the ways
//! in which the matching can change:
//!
//! ```text
//! left → right    an edge that is not used        right → sink    it has capacity to spare
//! right → left    an edge that is used            sink → right    it is matched at all
//! ```

use std::ops::Range;

use itertools::Itertools;

use super::components::{Outgoing, UNSEEN, strongly_connected};

/// A bipartite graph, built one left node at a time.
#[derive(Default)]
pub(super) struct Graph {
    /// By left node: how many more times it must be matched.
    demands: Vec<usize>,
    /// By left node: where its edges end in `targets`.
    ends: Vec<usize>,
    /// By edge: its right node.
    targets: Vec<u32>,
}

/// Left nodes that together want more than the right nodes next to them can give.
pub(super) struct HallSet {
    pub left: Vec<usize>,
    pub right: Vec<usize>,
}

/// A used edge, as its right node knows it.
#[derive(Clone, Copy)]
struct Holder {
    left: usize,
    edge: usize,
}

/// A graph with a matching that is being made full, or is.
pub(super) struct Matching {
    graph: Graph,
    /// By edge.
    used: Vec<bool>,
    /// By right node: how many more times it may be matched.
    spare: Vec<usize>,
    /// By right node.
    holders: Vec<Vec<Holder>>,
    /// By node of the residual graph.
    components: Vec<u32>,
}

impl Graph {
    pub fn add_left(&mut self, demand: usize, neighbours: impl IntoIterator<Item = usize>) {
        self.demands.push(demand);
        self.targets
            .extend(neighbours.into_iter().map(|right| right as u32));
        self.ends.push(self.targets.len());
    }

    /// A matching that meets every demand, given each right node's capacity; or why there is none.
    pub fn matching(self, capacities: Vec<usize>) -> Result<Matching, HallSet> {
        let mut matching = Matching {
            used: vec![false; self.targets.len()],
            holders: vec![Vec::new(); capacities.len()],
            spare: capacities,
            components: Vec::new(),
            graph: self,
        };
        loop {
            let needy = matching
                .graph
                .demands
                .iter()
                .positions(|&demand| demand > 0)
                .collect_vec();
            let Some(&first_needy) = needy.first() else {
                break;
            };
            let levels = matching.distances(needy);
            if levels[matching.sink()] == UNSEEN {
                // What one needy node reaches is a smaller witness than what they all reach.
                return Err(matching.hall_set_around(first_needy));
            }
            matching.augment_along(&levels);
        }
        matching.components =
            strongly_connected(matching.sink() + 1, |node, nth| matching.arc(node, nth));
        Ok(matching)
    }

    fn edges(&self, left: usize) -> Range<usize> {
        let start = if left == 0 { 0 } else { self.ends[left - 1] };
        start..self.ends[left]
    }

    fn target(&self, edge: usize) -> usize {
        self.targets[edge] as usize
    }
}

impl Matching {
    /// The right nodes next to `left` that no full matching joins it with, in the order given.
    pub fn useless(&self, left: usize) -> impl Iterator<Item = usize> + '_ {
        self.graph
            .edges(left)
            .filter(|&edge| !self.used[edge])
            .map(|edge| self.graph.target(edge))
            .filter(move |&right| self.components[left] != self.components[self.lefts() + right])
    }

    /// Whether every full matching uses up the right node.
    pub fn is_always_full(&self, right: usize) -> bool {
        self.spare[right] == 0
            && self.components[self.lefts() + right] != self.components[self.sink()]
    }

    fn lefts(&self) -> usize {
        self.graph.ends.len()
    }

    fn sink(&self) -> usize {
        self.lefts() + self.spare.len()
    }

    /// The `nth` arc out of a node of the residual graph. A right node has its arc to the sink first,
    /// and then one for each holder.
    fn arc(&self, node: usize, nth: usize) -> Outgoing {
        let lefts = self.lefts();
        if node < lefts {
            match self.graph.edges(node).nth(nth) {
                Some(edge) if self.used[edge] => Outgoing::Gap,
                Some(edge) => Outgoing::To(lefts + self.graph.target(edge)),
                None => Outgoing::End,
            }
        } else if node == self.sink() {
            match self.holders.get(nth) {
                Some(holders) if holders.is_empty() => Outgoing::Gap,
                Some(_) => Outgoing::To(lefts + nth),
                None => Outgoing::End,
            }
        } else if nth == 0 {
            match self.spare[node - lefts] {
                0 => Outgoing::Gap,
                _ => Outgoing::To(self.sink()),
            }
        } else {
            match self.holders[node - lefts].get(nth - 1) {
                Some(holder) => Outgoing::To(holder.left),
                None => Outgoing::End,
            }
        }
    }

    /// By node: the breadth-first distance from `starts`, as far as the sink.
    fn distances(&self, starts: Vec<usize>) -> Vec<u32> {
        let mut levels = vec![UNSEEN; self.sink() + 1];
        for &node in &starts {
            levels[node] = 0;
        }
        let mut queue = starts;
        let mut next = 0;
        while next < queue.len() && levels[self.sink()] == UNSEEN {
            let node = queue[next];
            next += 1;
            for nth in 0.. {
                match self.arc(node, nth) {
                    Outgoing::To(target) if levels[target] == UNSEEN => {
                        levels[target] = levels[node] + 1;
                        queue.push(target);
                    }
                    Outgoing::To(_) | Outgoing::Gap => {}
                    Outgoing::End => break,
                }
            }
        }
        levels
    }

    /// For a needy left node that does not reach the sink: the left nodes that it does reach.
    fn hall_set_around(&self, needy: usize) -> HallSet {
        let levels = self.distances(vec![needy]);
        let left = (0..self.lefts())
            .filter(|&left| levels[left] != UNSEEN)
            .collect_vec();
        let edges = left.iter().flat_map(|&left| self.graph.edges(left));
        let right = edges
            .map(|edge| self.graph.target(edge))
            .sorted_unstable()
            .dedup()
            .collect();
        HallSet { left, right }
    }

    /// One phase: augments along paths that go down the `levels` until none is left.
    ///
    /// Each node has a cursor on its next arc. A cursor never moves back, so a phase takes O(e).
    fn augment_along(&mut self, levels: &[u32]) {
        let mut cursors = vec![0; levels.len()];
        let mut path = Vec::new();
        for start in 0..self.lefts() {
            path.clear();
            path.push(start);
            while self.graph.demands[start] > 0
                && let Some(&node) = path.last()
            {
                match self.arc(node, cursors[node]) {
                    Outgoing::To(target) if target == self.sink() => {
                        self.flip(&path, &cursors);
                        path.truncate(1);
                    }
                    Outgoing::To(target) if levels[target] == levels[node] + 1 => path.push(target),
                    Outgoing::To(_) | Outgoing::Gap => cursors[node] += 1,
                    Outgoing::End => {
                        path.pop();
                        if let Some(&parent) = path.last() {
                            cursors[parent] += 1;
                        }
                    }
                }
            }
        }
    }

    /// `path` alternates left and right nodes, and each one's cursor is on the arc to the next.
    fn flip(&mut self, path: &[usize], cursors: &[usize]) {
        self.graph.demands[path[0]] -= 1;
        for (&left, &right_node) in path.iter().tuples() {
            let right = right_node - self.lefts();
            let edge = self.graph.edges(left).start + cursors[left];
            self.used[edge] = true;
            let holder = Holder { left, edge };
            match cursors[right_node] {
                // The path ends here, in the sink.
                0 => {
                    self.spare[right] -= 1;
                    self.holders[right].push(holder);
                }
                // It goes on to an old holder, which gives up its place.
                nth => {
                    let released = std::mem::replace(&mut self.holders[right][nth - 1], holder);
                    self.used[released.edge] = false;
                }
            }
        }
    }
}
