//! Weighted sums of nodes, which cost no node until a rule is applied to them.

use super::{Edge, Obstacle};

/// Networks with more edges than this are too slow to search and are not built.
pub(super) const MOST_EDGES: usize = 6_000_000;
/// Terms stay below this, so that adding up as many as there may be edges cannot overflow.
const LARGEST_TERM: u64 = 1 << 30;

/// `constant + Σ weight · node`. A truth value is a signal that is 0 or 1.
#[derive(Clone, Debug, Default)]
pub(super) struct Signal {
    pub constant: i64,
    /// In any order, and a node may repeat.
    pub terms: Vec<Edge>,
}

impl Signal {
    pub fn constant(constant: i64) -> Signal {
        Signal {
            constant,
            terms: Vec::new(),
        }
    }

    pub fn truth(holds: bool) -> Signal {
        Signal::constant(holds.into())
    }

    pub fn node(node: u32) -> Signal {
        Signal {
            constant: 0,
            terms: vec![Edge { node, weight: 1 }],
        }
    }

    /// Whether it is the truth value `holds`, whatever the atoms are.
    pub fn is_always(&self, holds: bool) -> bool {
        self.terms.is_empty() && self.constant == i64::from(holds)
    }

    /// The opposite truth value.
    pub fn negated(mut self) -> Signal {
        self.constant = 1 - self.constant;
        for term in &mut self.terms {
            term.weight = -term.weight;
        }
        self
    }

    /// Adds `factor · other`.
    pub fn add(&mut self, factor: impl TryInto<i64>, other: &Signal) -> Result<(), Obstacle> {
        let factor: i64 = factor.try_into().map_err(|_| Obstacle::LargeNumber)?;
        self.constant += scaled(other.constant, factor)?;
        for term in &other.terms {
            self.terms.push(Edge {
                node: term.node,
                weight: scaled(term.weight, factor)?,
            });
        }
        if self.terms.len() > MOST_EDGES {
            return Err(Obstacle::TooManyEdges);
        }
        Ok(())
    }

    pub fn add_constant(&mut self, constant: impl TryInto<i64>) -> Result<(), Obstacle> {
        self.add(constant, &Signal::constant(1))
    }

    pub fn total<'a>(signals: impl IntoIterator<Item = &'a Signal>) -> Result<Signal, Obstacle> {
        let mut total = Signal::default();
        for signal in signals {
            total.add(1, signal)?;
        }
        Ok(total)
    }

    /// Sorts the terms, and leaves one for each node that has a weight.
    pub fn merge_terms(&mut self) {
        self.terms.sort_unstable();
        self.terms.dedup_by(|later, kept| {
            let is_same_node = later.node == kept.node;
            if is_same_node {
                kept.weight += later.weight;
            }
            is_same_node
        });
        self.terms.retain(|term| term.weight != 0);
    }
}

fn scaled(number: i64, factor: i64) -> Result<i64, Obstacle> {
    match number.checked_mul(factor) {
        Some(product) if product.unsigned_abs() < LARGEST_TERM => Ok(product),
        _ => Err(Obstacle::LargeNumber),
    }
}
