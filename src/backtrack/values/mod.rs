//! Integers with few values, kept arc consistent at every node.
//!
//! The search branches on the variable with the most failures for each value that it has left
//! (Boussemart, Hemery, Lecoutre and Sais, 2004). Where the rules and the domains treat some values
//! alike, it tries only one of them.

mod reading;
mod rules;

use super::{Reached, Tree};
use crate::kernel::{Int, Kernel, Test};
use reading::Reading;
use rules::{Propagation, Rules, Word, members};

/// The first decisions matter most, but are made before any failure is known. So the search starts
/// over once it has made this many nodes, then twice as many, and so on up to the second number.
const FIRST_RESTART: u64 = 100;
const LAST_RESTART: u64 = 10_000;

pub(crate) struct ValueTree {
    ints: Vec<Int>,
    values: Vec<i64>,
    rules: Rules,
    propagation: Propagation,
    root: Vec<Word>,
    /// The nodes that are still to visit, the next one last.
    waiting: Vec<Node>,
    nodes: u64,
    next_restart: u64,
    progress: f64,
}

struct Node {
    domains: Vec<Word>,
    /// The variable whose change is not propagated yet. For the root that is all of them.
    changed: Option<usize>,
    /// The part of the tree that it stands for.
    share: f64,
}

impl ValueTree {
    /// `None` if no constraint fits, or if they have too many integers or values between them.
    pub fn new(k: &Kernel) -> Option<ValueTree> {
        let reading = Reading::of(k)?;
        let mut tree = ValueTree {
            ints: reading.ints,
            values: reading.values,
            propagation: Propagation::new(&reading.rules),
            rules: reading.rules,
            root: reading.domains,
            waiting: Vec::new(),
            nodes: 0,
            next_restart: FIRST_RESTART,
            progress: 0.0,
        };
        tree.drop_spare_values();
        tree.restart();
        Some(tree)
    }

    /// Of thirty like colours, a colouring with at most seven may as well use the first seven.
    fn drop_spare_values(&mut self) {
        for image in &self.rules.images {
            let outsiders = (0..self.root.len()).filter(|x| !image.items.contains(x));
            let of_outsiders = outsiders.fold(0, |all, x| all | self.root[x]);
            let of_all = self.root.iter().fold(0, |all, domain| all | domain);
            for value in members(of_all & !of_outsiders) {
                let earlier_twins = self.twins(value, &self.root) & ((1 << value) - 1);
                if earlier_twins.count_ones() >= image.most_values.max(1) {
                    for domain in &mut self.root {
                        *domain &= !(1 << value);
                    }
                }
            }
        }
    }

    fn restart(&mut self) {
        self.progress = 0.0;
        self.waiting = vec![Node {
            domains: self.root.clone(),
            changed: None,
            share: 1.0,
        }];
    }

    /// The values that can change places with this one in every solution, itself included.
    fn twins(&self, value: usize, domains: &[Word]) -> Word {
        let own: Word = 1 << value;
        if own & self.rules.distinguished != 0 {
            return own;
        }
        let mut twins = !self.rules.distinguished;
        for &domain in domains {
            twins &= if domain & own != 0 { domain } else { !domain };
            if twins == own {
                break;
            }
        }
        twins
    }

    /// `None` if all have one value.
    fn most_troubled(&self, domains: &[Word]) -> Option<usize> {
        let (mut best, mut best_blame, mut best_size) = (None, 0, 1);
        for (x, (&domain, &blame)) in domains.iter().zip(&self.propagation.blame).enumerate() {
            let size = u64::from(domain.count_ones());
            if size > 1 && blame * best_size > best_blame * size {
                (best, best_blame, best_size) = (Some(x), blame, size);
            }
        }
        best
    }

    /// `x` takes its least value, or else neither that nor any twin of it.
    fn branch(&mut self, mut node: Node, x: usize) {
        let value = node.domains[x].trailing_zeros() as usize;
        let rest = node.domains[x] & !self.twins(value, &node.domains);
        let mut taking = Node {
            domains: node.domains.clone(),
            changed: Some(x),
            share: node.share / f64::from(1 + rest.count_ones()),
        };
        taking.domains[x] = 1 << value;
        if rest != 0 {
            node.domains[x] = rest;
            node.changed = Some(x);
            node.share -= taking.share;
            self.waiting.push(node);
        }
        self.waiting.push(taking);
    }

    fn is_consistent(&mut self, node: &mut Node) -> bool {
        let changed = node.changed.map_or(0..node.domains.len(), |x| x..x + 1);
        for x in changed {
            self.propagation.wake(x);
        }
        self.propagation.steps += node.domains.len() as u64;
        self.propagation.run(&self.rules, &mut node.domains).is_ok()
    }
}

impl Tree for ValueTree {
    fn advance(&mut self, deadline: u64) -> Reached {
        while self.steps() < deadline {
            let Some(mut node) = self.waiting.pop() else {
                return Reached::End;
            };
            self.nodes += 1;
            if self.nodes == self.next_restart && self.nodes <= LAST_RESTART {
                self.next_restart *= 2;
                self.restart();
            } else if !self.is_consistent(&mut node) {
                self.progress += node.share;
            } else if let Some(x) = self.most_troubled(&node.domains) {
                self.branch(node, x);
            } else {
                self.waiting.push(node);
                return Reached::Leaf;
            }
        }
        Reached::Deadline
    }

    fn steps(&self) -> u64 {
        self.propagation.steps
    }

    fn progress(&self) -> f64 {
        self.progress
    }

    fn leaf(&self, k: &mut Kernel) -> Test {
        let domains = self.waiting.last().into_iter().flat_map(|it| &it.domains);
        let values = domains.map(|domain| self.values[domain.trailing_zeros() as usize]);
        Test::all((self.ints.iter().zip(values)).map(|(&x, value)| k.is(x, value)))
    }
}
