//! Strongly connected components, by Tarjan's algorithm in O(e).
//!
//! The search keeps its own stack, so no input can overflow the real one.

/// Marks a node that a search has not reached.
pub(super) const UNSEEN: u32 = u32::MAX;

/// What is at one place in a node's list of arcs. The list may have gaps, so that an arc can come
/// and go without moving the others.
pub(super) enum Outgoing {
    To(usize),
    Gap,
    End,
}

/// A node whose arcs the search is going through.
struct Visit {
    node: usize,
    next_arc: usize,
}

struct Tarjan {
    /// By node: how many were reached before it.
    numbers: Vec<u32>,
    /// By node: the lowest number among the unfinished nodes that it is known to reach.
    lowest: Vec<u32>,
    /// By node: the number of its component's first node, once that component is finished.
    components: Vec<u32>,
    /// The nodes that are reached but have no component yet, in that order.
    unfinished: Vec<usize>,
    path: Vec<Visit>,
    reached: u32,
}

/// By node: a label that it shares with just those nodes that it reaches and that reach it.
/// `arc(node, nth)` gives the graph.
pub(super) fn strongly_connected(nodes: usize, arc: impl Fn(usize, usize) -> Outgoing) -> Vec<u32> {
    let mut search = Tarjan {
        numbers: vec![UNSEEN; nodes],
        lowest: vec![0; nodes],
        components: vec![UNSEEN; nodes],
        unfinished: Vec::new(),
        path: Vec::new(),
        reached: 0,
    };
    for root in 0..nodes {
        if search.numbers[root] == UNSEEN {
            search.enter(root);
        }
        while let Some(visit) = search.path.last_mut() {
            let node = visit.node;
            let outgoing = arc(node, visit.next_arc);
            visit.next_arc += 1;
            match outgoing {
                Outgoing::To(target) => search.follow(node, target),
                Outgoing::Gap => {}
                Outgoing::End => search.leave(node),
            }
        }
    }
    search.components
}

impl Tarjan {
    fn enter(&mut self, node: usize) {
        self.numbers[node] = self.reached;
        self.lowest[node] = self.reached;
        self.reached += 1;
        self.unfinished.push(node);
        self.path.push(Visit { node, next_arc: 0 });
    }

    fn follow(&mut self, node: usize, target: usize) {
        if self.numbers[target] == UNSEEN {
            self.enter(target);
        } else if self.components[target] == UNSEEN {
            self.lowest[node] = self.lowest[node].min(self.numbers[target]);
        }
    }

    fn leave(&mut self, node: usize) {
        self.path.pop();
        if let Some(parent) = self.path.last() {
            self.lowest[parent.node] = self.lowest[parent.node].min(self.lowest[node]);
        }
        if self.lowest[node] < self.numbers[node] {
            return;
        }
        // Nothing leads back above this node, so it and the unfinished nodes after it are a component.
        while let Some(member) = self.unfinished.pop() {
            self.components[member] = self.numbers[node];
            if member == node {
                break;
            }
        }
    }
}
