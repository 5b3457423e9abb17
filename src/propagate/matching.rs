//! Bipartite matching with capacities, and which edges some full matching uses.
//!
//! Each left node must be matched `demand` times and each right node may be matched `capacity`
//! times. A full matching is found by Hopcroft and Karp's phases, in O(e√n). Another edge is in some
//! full matching just when it lies on a cycle of the residual graph, which strongly connected
//! components tell in O(e). Both searches keep their own stacks, so no input can overflow the real one.

const UNSEEN: u32 = u32::MAX;

/// A bipartite graph, built one left node at a time.
#[derive(Default)]
pub(super) struct Graph {
    demands: Vec<u32>,
    /// By left node, where its edges end in `targets`.
    ends: Vec<usize>,
    targets: Vec<u32>,
}

/// Left nodes that together want more than the right nodes next to them can give.
pub(super) struct HallSet {
    pub left: Vec<usize>,
    pub right: Vec<usize>,
}

/// A graph with a matching that is being made full, or is.
pub(super) struct Matching {
    graph: Graph,
    used: Vec<bool>,
    spare: Vec<u32>,
    /// By right node: the edges matched to it, each with its left node.
    holders: Vec<Vec<(u32, usize)>>,
    /// By left node, then by right node, then for the sink.
    components: Vec<u32>,
}

impl Graph {
    pub fn add_left(&mut self, demand: usize, neighbours: impl IntoIterator<Item = usize>) {
        self.demands.push(demand.try_into().unwrap_or(u32::MAX));
        self.targets
            .extend(neighbours.into_iter().map(|right| right as u32));
        self.ends.push(self.targets.len());
    }

    fn edges(&self, left: usize) -> std::ops::Range<usize> {
        left.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[left]
    }

    pub fn matching(self, capacities: Vec<u32>) -> Result<Matching, HallSet> {
        let (used, holders) = (
            vec![false; self.targets.len()],
            vec![Vec::new(); capacities.len()],
        );
        let mut matching = Matching {
            graph: self,
            used,
            spare: capacities,
            holders,
            components: Vec::new(),
        };
        while matching.graph.demands.iter().any(|&demand| demand > 0) {
            let levels = matching.levels()?;
            matching.augment_along(levels);
        }
        matching.components = matching.find_components();
        Ok(matching)
    }
}

impl Matching {
    /// The right nodes next to `left` that no full matching joins it with.
    pub fn useless(&self, left: usize) -> impl Iterator<Item = usize> + '_ {
        let unused = self.graph.edges(left).filter(|&edge| !self.used[edge]);
        let rights = unused.map(|edge| self.graph.targets[edge] as usize);
        rights.filter(move |&right| self.components[left] != self.components[self.lefts() + right])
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

    /// The `nth` arc out of a node of the residual graph: `None` after the last, `Some(None)` for a gap.
    fn arc(&self, node: usize, nth: usize) -> Option<Option<usize>> {
        let lefts = self.lefts();
        if node < lefts {
            let edge = self.graph.edges(node).nth(nth)?;
            Some((!self.used[edge]).then(|| lefts + self.graph.targets[edge] as usize))
        } else if node == self.sink() {
            Some((!self.holders.get(nth)?.is_empty()).then_some(lefts + nth))
        } else if nth == 0 {
            Some((self.spare[node - lefts] > 0).then(|| self.sink()))
        } else {
            Some(Some(self.holders[node - lefts].get(nth - 1)?.0 as usize))
        }
    }

    /// Breadth-first distances from the left nodes in need, as far as the sink.
    fn levels(&self) -> Result<Vec<u32>, HallSet> {
        let needy = || (0..self.lefts()).filter(|&left| self.graph.demands[left] > 0);
        let levels = self.distances(needy().collect());
        if levels[self.sink()] != UNSEEN {
            return Ok(levels);
        }
        // What one needy node reaches is a smaller witness than what they all reach.
        let reached = self.distances(needy().take(1).collect());
        let left: Vec<usize> = (0..self.lefts())
            .filter(|&left| reached[left] != UNSEEN)
            .collect();
        let mut right: Vec<usize> = left
            .iter()
            .flat_map(|&left| self.graph.edges(left))
            .map(|edge| self.graph.targets[edge] as usize)
            .collect();
        right.sort_unstable();
        right.dedup();
        Err(HallSet { left, right })
    }

    fn distances(&self, mut queue: Vec<usize>) -> Vec<u32> {
        let mut levels = vec![UNSEEN; self.sink() + 1];
        queue.iter().for_each(|&node| levels[node] = 0);
        let mut next = 0;
        while let Some(&node) = queue.get(next).filter(|_| levels[self.sink()] == UNSEEN) {
            next += 1;
            for target in (0..).map_while(|nth| self.arc(node, nth)).flatten() {
                if levels[target] == UNSEEN {
                    levels[target] = levels[node] + 1;
                    queue.push(target);
                }
            }
        }
        levels
    }

    /// Augments along shortest paths until none is left.
    fn augment_along(&mut self, levels: Vec<u32>) {
        let mut cursors = vec![0; levels.len()];
        let mut path = Vec::new();
        for start in 0..self.lefts() {
            path.push(start);
            while let Some(&node) = path.last().filter(|_| self.graph.demands[start] > 0) {
                match self.arc(node, cursors[node]) {
                    Some(Some(target)) if target == self.sink() => {
                        self.flip(&path, &cursors);
                        path.truncate(1);
                    }
                    Some(Some(target)) if levels[target] == levels[node] + 1 => path.push(target),
                    Some(_) => cursors[node] += 1,
                    None => {
                        path.pop();
                        path.last()
                            .into_iter()
                            .for_each(|&parent| cursors[parent] += 1);
                    }
                }
            }
            path.clear();
        }
    }

    /// `path` alternates left and right nodes, and each one's cursor is on the arc to the next.
    fn flip(&mut self, path: &[usize], cursors: &[usize]) {
        self.graph.demands[path[0]] -= 1;
        for pair in path.chunks(2) {
            let (left, right) = (pair[0], pair[1] - self.lefts());
            let edge = self.graph.edges(left).start + cursors[left];
            self.used[edge] = true;
            if let Some(slot) = cursors[pair[1]].checked_sub(1) {
                let (_, released) =
                    std::mem::replace(&mut self.holders[right][slot], (left as u32, edge));
                self.used[released] = false;
            } else {
                self.spare[right] -= 1;
                self.holders[right].push((left as u32, edge));
            }
        }
    }

    /// Tarjan's algorithm.
    fn find_components(&self) -> Vec<u32> {
        let nodes = self.sink() + 1;
        let (mut number, mut lowest, mut component) =
            (vec![UNSEEN; nodes], vec![0; nodes], vec![UNSEEN; nodes]);
        let (mut unfinished, mut calls, mut count) = (Vec::new(), Vec::new(), 0);
        for root in 0..nodes {
            calls.extend((number[root] == UNSEEN).then_some((root, 0)));
            while let Some((node, nth)) = calls
                .last_mut()
                .map(|(node, nth)| (*node, std::mem::replace(nth, *nth + 1)))
            {
                if nth == 0 {
                    (number[node], lowest[node]) = (count, count);
                    count += 1;
                    unfinished.push(node);
                }
                match self.arc(node, nth) {
                    Some(Some(target)) if number[target] == UNSEEN => calls.push((target, 0)),
                    Some(Some(target)) if component[target] == UNSEEN => {
                        lowest[node] = lowest[node].min(number[target])
                    }
                    Some(_) => {}
                    None => {
                        calls.pop();
                        if let Some(&(parent, _)) = calls.last() {
                            lowest[parent] = lowest[parent].min(lowest[node]);
                        }
                        while lowest[node] == number[node] && component[node] == UNSEEN {
                            unfinished
                                .pop()
                                .into_iter()
                                .for_each(|member| component[member] = number[node]);
                        }
                    }
                }
            }
        }
        component
    }
}
