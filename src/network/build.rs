//! How each variable of the kernel is read in the network.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::nodes::Nodes;
use super::reach::clamp;
use super::signal::Signal;
use super::{Edge, Obstacle, Omissions};
use crate::kernel::{Int, Kernel, List, Set, Variable};
use crate::model::Values;

/// An integer without atoms takes a node for each value that is asked about, and each of its moves
/// visits them all.
const MOST_LISTED: u128 = 1 << 14;

/// An integer in the network.
#[derive(Clone)]
pub(super) enum Number {
    Constant(OnlyValue),
    /// It has an atom for each value of its domain, from this one on.
    Free {
        first_atom: u32,
    },
    /// It follows from others, or is free and wide.
    Signal(Signal),
}

/// The value of an integer whose domain has no other. Nothing else may stand as a constant.
#[derive(Clone, Copy)]
pub(super) struct OnlyValue(i64);

impl Number {
    /// `None` unless the domain is one value.
    pub fn constant(domain: &Values) -> Option<Number> {
        Some(Number::Constant(OnlyValue(domain.only()?)))
    }
}

/// A truth value for each value that may or may not be a member, rising. The kernel has the rest.
pub(super) type Members = Rc<[(i64, Signal)]>;

pub(super) struct NetworkBuilder<'k> {
    pub k: &'k Kernel,
    pub nodes: Nodes,
    /// In both tables, a variable that is not fixed has `None` until it is made free or is defined.
    pub ints: Vec<Option<Number>>,
    pub sets: Vec<Option<Members>>,
    /// The variables of the parts that are left out.
    pub pinned: BTreeSet<Variable>,
    pub omissions: Option<Omissions>,
}

impl<'k> NetworkBuilder<'k> {
    /// With only the fixed variables known.
    pub fn new(k: &'k Kernel) -> Self {
        let sets = k
            .domains
            .sets
            .iter()
            .map(|bounds| bounds.fixed().is_some().then(Members::default));
        NetworkBuilder {
            k,
            nodes: Nodes::default(),
            ints: k.domains.ints.iter().map(Number::constant).collect(),
            sets: sets.collect(),
            pinned: BTreeSet::new(),
            omissions: None,
        }
    }

    pub fn number(&self, x: Int) -> Result<&Number, Obstacle> {
        self.ints[x.0].as_ref().ok_or(Obstacle::Undefined)
    }

    pub fn members(&self, s: Set) -> Result<&Members, Obstacle> {
        self.sets[s.0].as_ref().ok_or(Obstacle::Undefined)
    }

    pub fn value(&self, x: Int) -> Result<Signal, Obstacle> {
        Ok(match self.number(x)? {
            &Number::Constant(OnlyValue(value)) => Signal::constant(value),
            &Number::Free { first_atom } => {
                let atoms = (first_atom..).zip(self.k.domain(x).iter());
                let terms = atoms.map(|(node, weight)| Edge { node, weight }).collect();
                Signal { constant: 0, terms }
            }
            Number::Signal(signal) => signal.clone(),
        })
    }

    pub fn sum(&self, terms: &[(i128, Int)]) -> Result<Signal, Obstacle> {
        let mut sum = Signal::default();
        for &(coefficient, x) in terms {
            sum.add(coefficient, &self.value(x)?)?;
        }
        Ok(sum)
    }

    /// Whether `x = value`.
    pub fn is(&mut self, x: Int, value: i64) -> Result<Signal, Obstacle> {
        match self.number(x)? {
            &Number::Constant(OnlyValue(only)) => Ok(Signal::truth(only == value)),
            &Number::Free { first_atom } => Ok(match self.k.domain(x).rank(value) {
                Some(rank) => Signal::node(first_atom + rank as u32),
                None => Signal::truth(false),
            }),
            Number::Signal(signal) => self
                .nodes
                .inside(signal.clone(), clamp(value), clamp(value)),
        }
    }

    /// Whether `x` takes one of `values`.
    pub fn within(&mut self, x: Int, values: &Values) -> Result<Signal, Obstacle> {
        let domain = self.k.domain(x);
        let inside = domain.intersection(values);
        if inside.len() == domain.len() {
            return Ok(Signal::truth(true));
        }
        let mut ways = Vec::new();
        match self.number(x)?.clone() {
            Number::Signal(signal) => {
                for (low, high) in inside.intervals() {
                    ways.push(self.nodes.inside(signal.clone(), clamp(low), clamp(high))?);
                }
            }
            Number::Constant(_) | Number::Free { .. } => {
                for value in inside.iter() {
                    ways.push(self.is(x, value)?);
                }
            }
        }
        self.nodes.spend(ways.len())?;
        // The ways exclude each other, so their sum is a truth value.
        Signal::total(&ways)
    }

    /// Whether `value ∈ s`.
    pub fn has(&self, s: Set, value: i64) -> Result<Signal, Obstacle> {
        let members = self.members(s)?;
        Ok(
            match members.binary_search_by_key(&value, |&(member, _)| member) {
                Ok(at) => {
                    let (_, is_in) = &members[at];
                    is_in.clone()
                }
                Err(_) => Signal::truth(self.k.set_bounds(s).lb.contains(value)),
            },
        )
    }

    /// Whether `x ∈ t`.
    pub fn member(&mut self, x: Int, t: Set) -> Result<Signal, Obstacle> {
        let Some(values) = self.k.set_bounds(t).fixed() else {
            if self.k.is_wide(x) {
                return self.equals_a_member(x, t);
            }
            return self.select(x, |builder, value| builder.has(t, value));
        };
        match values.only() {
            Some(value) => self.is(x, value),
            None => self.within(x, values),
        }
    }

    /// Whether `x ∈ t`, going through the members of `t` and not the values of `x`.
    fn equals_a_member(&mut self, x: Int, t: Set) -> Result<Signal, Obstacle> {
        let k = self.k;
        let mut total = self.within(x, &k.set_bounds(t).lb)?;
        for (value, is_in) in self.members(t)?.clone().iter() {
            let is_value = self.is(x, *value)?;
            total.add(1, &self.nodes.all(&[is_value, is_in.clone()])?)?;
        }
        Ok(total)
    }

    /// For each value of `x`, whether it takes it.
    pub fn cases(&mut self, x: Int) -> Result<Vec<(i64, Signal)>, Obstacle> {
        listed(self.k, x)?
            .map(|value| Ok((value, self.is(x, value)?)))
            .collect()
    }

    /// Whether the statement that the value of `x` picks is true.
    pub fn select(
        &mut self,
        x: Int,
        mut statement: impl FnMut(&mut Self, i64) -> Result<Signal, Obstacle>,
    ) -> Result<Signal, Obstacle> {
        let mut total = Signal::default();
        for (value, is_value) in self.cases(x)? {
            let holds = statement(self, value)?;
            total.add(1, &self.nodes.all(&[is_value, holds])?)?;
        }
        Ok(total)
    }

    /// For each value, how many of the chosen items take it.
    pub fn takers(&mut self, x: &List, chosen: Set) -> Result<BTreeMap<i64, Signal>, Obstacle> {
        let mut takers: BTreeMap<i64, Signal> = BTreeMap::new();
        for (i, x_i) in x.indexed() {
            if !self.k.set_bounds(chosen).ub.contains(i) {
                continue;
            }
            let is_chosen = self.has(chosen, i)?;
            for (value, is_value) in self.cases(x_i)? {
                let takes = if is_chosen.is_always(true) {
                    is_value
                } else {
                    self.nodes.all(&[is_chosen.clone(), is_value])?
                };
                takers.entry(value).or_default().add(1, &takes)?;
                self.nodes.spend(1)?;
            }
        }
        Ok(takers)
    }
}

/// The values of `x`, if they are few enough to go through.
fn listed(k: &Kernel, x: Int) -> Result<impl Iterator<Item = i64>, Obstacle> {
    if k.domain(x).len() > MOST_LISTED {
        return Err(Obstacle::WideInteger);
    }
    Ok(k.domain(x).iter())
}
