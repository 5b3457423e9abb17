//! Weighted sums of nodes, and the nodes made from them.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Network, Node, Rule};

/// Networks with more edges than this are too slow to search and are not built.
const MOST_EDGES: usize = 6_000_000;
/// No sum may get near 64 bits, even in the middle of a move.
const LARGEST_SUM: i64 = 1 << 36;
pub(super) const ANY: i64 = 1 << 40;
/// A change is passed on by recursion, and may reach a node along many paths.
const MOST_LAYERS: u8 = 12;

/// `constant + Σ weight · node`. A truth value is a signal that is 0 or 1.
#[derive(Clone, Debug, Default)]
pub(super) struct Signal {
    pub constant: i64,
    pub terms: Vec<(u32, i64)>,
}

impl Signal {
    pub fn constant(constant: i64) -> Signal {
        Signal {
            constant,
            terms: Vec::new(),
        }
    }

    pub fn node(node: u32) -> Signal {
        Signal {
            constant: 0,
            terms: vec![(node, 1)],
        }
    }

    pub fn negated(mut self) -> Signal {
        self.terms.iter_mut().for_each(|term| term.1 = -term.1);
        Signal {
            constant: 1 - self.constant,
            terms: self.terms,
        }
    }

    /// `None` if it gets too large.
    pub fn add(&mut self, factor: impl TryInto<i64>, other: &Signal) -> Option<()> {
        let factor: i64 = factor.try_into().ok()?;
        let scaled = |weight: i64| {
            weight
                .checked_mul(factor)
                .filter(|scaled| scaled.unsigned_abs() < 1 << 30)
        };
        self.constant += scaled(other.constant)?;
        for &(node, weight) in &other.terms {
            self.terms.push((node, scaled(weight)?));
        }
        (self.terms.len() <= MOST_EDGES).then_some(())
    }

    pub fn total<'a>(signals: impl IntoIterator<Item = &'a Signal>) -> Option<Signal> {
        let mut total = Signal::default();
        signals
            .into_iter()
            .try_for_each(|signal| total.add(1, signal))
            .map(|()| total)
    }
}

/// A network under construction. Equal nodes are made once. Every method gives `None` once it is too large.
#[derive(Default)]
pub(super) struct Nodes {
    pub network: Network,
    /// By node: the least and greatest output, and its depth.
    outputs: Vec<(i64, i64, u8)>,
    known: FxHashMap<u64, u32>,
    edges: usize,
}

impl Nodes {
    pub fn atom(&mut self, variable: usize, value: i64) -> Option<()> {
        self.network.atoms.push((variable as u32, value));
        self.network.nodes.push(Node {
            rule: Rule::Atom,
            constant: 0,
            inputs: Vec::new(),
        });
        self.outputs.push((0, 1, 0));
        self.spend(4)
    }

    pub fn spend(&mut self, edges: usize) -> Option<()> {
        self.edges += edges;
        (self.edges <= MOST_EDGES).then_some(())
    }

    /// Whether `low ≤ signal ≤ high`.
    pub fn inside(&mut self, signal: Signal, low: i64, high: i64) -> Option<Signal> {
        let (signal, (least, most)) = self.tidied(signal)?;
        match (low <= least && least <= high, low <= most && most <= high) {
            (true, true) => Some(Signal::constant(1)),
            _ if most < low || high < least || low > high => Some(Signal::constant(0)),
            (_, at_most) if most - least == 1 => {
                let flag = Signal {
                    constant: signal.constant - least,
                    terms: signal.terms,
                };
                Some(if at_most { flag } else { flag.negated() })
            }
            (from_least, to_most) => self.node(
                Rule::Inside(
                    if from_least { -ANY } else { low },
                    if to_most { ANY } else { high },
                ),
                signal,
                (0, 1),
            ),
        }
    }

    pub fn all(&mut self, flags: &[Signal]) -> Option<Signal> {
        self.inside(Signal::total(flags)?, flags.len() as i64, ANY)
    }

    pub fn any(&mut self, flags: &[Signal]) -> Option<Signal> {
        self.inside(Signal::total(flags)?, 1, ANY)
    }

    /// Makes it a violation for the signal to be outside `low..=high`.
    pub fn require(&mut self, signal: Signal, low: i64, high: i64) -> Option<()> {
        let (signal, (least, most)) = self.tidied(signal)?;
        if least < low || high < most {
            self.node(
                Rule::Distance(
                    if least < low { low } else { -ANY },
                    if high < most { high } else { ANY },
                ),
                signal,
                (0, ANY),
            )?;
        }
        Some(())
    }

    /// The signal as one node, for a sum that many will read.
    pub fn gathered(&mut self, signal: Signal) -> Option<Signal> {
        let (signal, bounds) = self.tidied(signal)?;
        self.node(Rule::Sum, signal, bounds)
    }

    /// The signal as a new node that nothing else reads.
    pub fn unshared(&mut self, signal: Signal) -> Option<u32> {
        self.known.clear();
        Some(self.gathered(signal)?.terms[0].0)
    }

    pub fn lookup(&mut self, index: Signal, entries: Vec<i64>) -> Option<Signal> {
        let bounds = entries
            .iter()
            .copied()
            .minmax()
            .into_option()
            .filter(|&(low, high)| -LARGEST_SUM < low && high < LARGEST_SUM)?;
        let (index, _) = self.tidied(index)?;
        self.node(Rule::Lookup(entries.into()), index, bounds)
    }

    /// The signal with one term a node, and its bounds, which allow for each variable having one value.
    fn tidied(&mut self, mut signal: Signal) -> Option<(Signal, (i64, i64))> {
        self.spend(signal.terms.len())?;
        signal.terms.sort_unstable();
        let merged = signal.terms.into_iter().coalesce(|a, b| {
            if a.0 == b.0 {
                Ok((a.0, a.1 + b.1))
            } else {
                Err((a, b))
            }
        });
        signal.terms = merged.filter(|term| term.1 != 0).collect();

        let Network { atoms, free, .. } = &self.network;
        let variable = |node: u32| atoms.get(node as usize).map(|atom| atom.0 as usize);
        let (mut least, mut most, mut size) =
            (signal.constant, signal.constant, signal.constant.abs());
        for group in signal
            .terms
            .chunk_by(|a, b| variable(a.0).is_some() && variable(a.0) == variable(b.0))
        {
            let (node, weight) = group[0];
            let (low, high) = match variable(node) {
                Some(x) => group
                    .iter()
                    .map(|term| term.1)
                    .chain((group.len() < free[x].atoms.len()).then_some(0))
                    .minmax()
                    .into_option()?,
                None => (
                    weight.checked_mul(self.outputs[node as usize].0)?,
                    weight.checked_mul(self.outputs[node as usize].1)?,
                ),
            };
            size = size
                .checked_add(low.checked_abs()?.max(high.checked_abs()?))
                .filter(|&size| size < LARGEST_SUM)?;
            (least, most) = (least + low.min(high), most + low.max(high));
        }
        signal
            .terms
            .iter()
            .all(|term| i32::try_from(term.1).is_ok())
            .then_some((signal, (least, most)))
    }

    fn node(&mut self, rule: Rule, signal: Signal, (low, high): (i64, i64)) -> Option<Signal> {
        use std::hash::BuildHasher;
        let depth = signal
            .terms
            .iter()
            .map(|&(input, _)| self.outputs[input as usize].2)
            .max()
            .unwrap_or(0)
            + 1;
        let node = Node {
            rule,
            constant: signal.constant,
            inputs: signal.terms,
        };
        let hash = rustc_hash::FxBuildHasher.hash_one(&node);
        let nodes = &mut self.network.nodes;
        if let Some(&known) = self
            .known
            .get(&hash)
            .filter(|&&known| nodes[known as usize] == node)
        {
            return Some(Signal::node(known));
        }
        let id = nodes.len() as u32;
        self.known.insert(hash, id);
        nodes.push(node);
        self.outputs.push((low, high, depth));
        self.spend(4)
            .filter(|()| depth <= MOST_LAYERS)
            .map(|()| Signal::node(id))
    }
}
