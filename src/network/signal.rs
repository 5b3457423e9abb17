//! Weighted sums of nodes, which cost no node until a rule is applied to them.

use super::reach::check_magnitude;
use super::{Edge, Obstacle};

/// Networks with more edges than this are too slow to search and are not built.
pub(super) const MOST_EDGES: usize = 6_000_000;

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

    /// `if_true` where the truth value is 1, else `if_false`.
    pub fn either(truth: &Signal, if_true: i64, if_false: i64) -> Result<Signal, Obstacle> {
        let mut value = Signal::default();
        value.add_constant(if_false)?;
        value.add(i128::from(if_true) - i128::from(if_false), truth)?;
        Ok(value)
    }

    /// The nodes that it reads.
    pub fn nodes(&self) -> impl Iterator<Item = u32> {
        self.terms.iter().map(|term| term.node)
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

    /// Adds `factor · other`, or fails and stays as it was.
    pub fn add(&mut self, factor: impl TryInto<i64>, other: &Signal) -> Result<(), Obstacle> {
        let factor: i64 = factor.try_into().map_err(|_| Obstacle::LargeNumber)?;
        if self.terms.len() + other.terms.len() > MOST_EDGES {
            return Err(Obstacle::TooManyEdges);
        }
        let constant = self
            .constant
            .saturating_add(scaled(other.constant, factor)?);
        check_magnitude(constant.unsigned_abs())?;
        for term in &other.terms {
            scaled(term.weight, factor)?;
        }
        self.constant = constant;
        self.terms.extend(other.terms.iter().map(|term| Edge {
            node: term.node,
            weight: term.weight * factor,
        }));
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
    pub fn merge_terms(&mut self) -> Result<(), Obstacle> {
        self.terms.sort_unstable();
        let mut merged = Vec::with_capacity(self.terms.len());
        for repeats in self.terms.chunk_by(|a, b| a.node == b.node) {
            let weight: i128 = repeats.iter().map(|term| i128::from(term.weight)).sum();
            let weight = i64::try_from(weight).map_err(|_| Obstacle::LargeNumber)?;
            check_magnitude(weight.unsigned_abs())?;
            if weight != 0 {
                let node = repeats[0].node;
                merged.push(Edge { node, weight });
            }
        }
        self.terms = merged;
        Ok(())
    }
}

fn scaled(number: i64, factor: i64) -> Result<i64, Obstacle> {
    let product = number.saturating_mul(factor);
    check_magnitude(product.unsigned_abs())?;
    Ok(product)
}
