//! From the kernel's variables and definitions to the network. Every step gives `None` for what the network cannot say.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::signal::{ANY, Nodes, Signal};
use super::{Decision, Free, Network};
use crate::kernel::{
    DefinedBy, Definition, Int, IntDefinition, Kernel, List, Set, SetDefinition, SetOperation,
    Test, Variable,
};
use crate::model::Values;

#[derive(Clone)]
pub(super) enum Number {
    Constant(i64),
    /// Its atoms start here.
    Free(u32),
    Derived(Signal),
}

/// A truth value for each value that may or may not be a member, rising. The kernel has the rest.
type Members = Rc<[(i64, Signal)]>;

pub(super) struct Builder<'k> {
    pub k: &'k Kernel,
    pub nodes: Nodes,
    pub ints: Vec<Number>,
    sets: Vec<Members>,
}

impl Network {
    /// `None` if the kernel is too large, too deep, or has arithmetic beyond sums.
    pub fn new(k: &Kernel) -> Option<Network> {
        let mut defined = (!k.failed).then(|| DefinedBy::find(k))?;
        defined.tests.retain(|_, &mut test| match &k.hard[test].0 {
            Test::Element { x, .. } => x.iter().all(|&item| k.domain(item).len() == 1),
            _ => true,
        });
        let ints = k
            .domains
            .ints
            .iter()
            .map(|domain| Number::Constant(domain.bounds().unwrap_or_default().0))
            .collect();
        let mut builder = Builder {
            k,
            nodes: Nodes::default(),
            ints,
            sets: vec![Members::default(); k.domains.sets.len()],
        };
        builder.free_variables(&defined)?;
        for &variable in &defined.order {
            match (k.definition(variable), defined.tests.get(&variable)) {
                (Some(definition), _) => builder.define(definition)?,
                (_, Some(&test)) => builder.derive(variable, &k.hard[test].0)?,
                _ => {}
            }
        }
        let defining: FxHashSet<usize> = defined.tests.values().copied().collect();
        k.hard
            .iter()
            .enumerate()
            .filter(|(at, _)| !defining.contains(at))
            .try_for_each(|(_, (test, _))| builder.require(test))?;

        let mut cost = builder.sum(&k.objective)?;
        for (test, weight, _) in &k.soft {
            cost.add(*weight, &builder.truth(test)?.negated())?;
        }
        builder.nodes.network.cost = builder.nodes.unshared(cost)?;
        Some(builder.nodes.network)
    }
}

impl Builder<'_> {
    fn free_variables(&mut self, defined: &DefinedBy) -> Option<()> {
        let k = self.k;
        for x in k
            .declared_ints()
            .filter(|&x| k.domain(x).len() > 1 && !defined.tests.contains_key(&Variable::Int(x)))
        {
            self.ints[x.0] = Number::Free(
                self.free(Decision::Int(x), k.domain(x))
                    .filter(|_| !k.is_wide(x))?,
            );
        }
        for s in k
            .declared_sets()
            .filter(|&s| !defined.tests.contains_key(&Variable::Set(s)))
        {
            let member = |value| {
                Some((
                    value,
                    Signal::node(self.free(Decision::Member(s, value), &(0..=1).into())? + 1),
                ))
            };
            self.sets[s.0] = k
                .set_bounds(s)
                .open()
                .iter()
                .map(member)
                .collect::<Option<_>>()?;
        }
        Some(())
    }

    fn free(&mut self, decision: Decision, values: &Values) -> Option<u32> {
        let (variable, first) = (
            self.nodes.network.free.len(),
            self.nodes.network.atoms.len() as u32,
        );
        values
            .iter()
            .take(crate::kernel::WIDE as usize)
            .try_for_each(|value| self.nodes.atom(variable, value))?;
        self.nodes.network.free.push(Free {
            decision,
            atoms: first..self.nodes.network.atoms.len() as u32,
        });
        Some(first)
    }

    fn value(&self, x: Int) -> Signal {
        match &self.ints[x.0] {
            Number::Constant(value) => Signal::constant(*value),
            Number::Free(first) => Signal {
                constant: 0,
                terms: (*first..).zip(self.k.domain(x).iter()).collect(),
            },
            Number::Derived(signal) => signal.clone(),
        }
    }

    pub fn sum(&self, terms: &[(i128, Int)]) -> Option<Signal> {
        let mut sum = Signal::default();
        terms
            .iter()
            .try_for_each(|&(coefficient, x)| sum.add(coefficient, &self.value(x)))
            .map(|()| sum)
    }

    pub fn is(&mut self, x: Int, value: i64) -> Option<Signal> {
        match self.ints[x.0] {
            Number::Free(first) => Some(
                self.k
                    .domain(x)
                    .rank(value)
                    .map_or(Signal::constant(0), |rank| {
                        Signal::node(first + rank as u32)
                    }),
            ),
            Number::Constant(known) => Some(Signal::constant((known == value).into())),
            Number::Derived(_) => self.nodes.inside(self.value(x), clamp(value), clamp(value)),
        }
    }

    pub fn within(&mut self, x: Int, values: &Values) -> Option<Signal> {
        let inside = self.k.domain(x).intersection(values);
        if inside.len() == self.k.domain(x).len() {
            return Some(Signal::constant(1));
        }
        let ways: Vec<Signal> = match self.ints[x.0] {
            Number::Derived(_) => inside
                .intervals()
                .map(|(low, high)| self.nodes.inside(self.value(x), clamp(low), clamp(high)))
                .collect::<Option<_>>()?,
            _ => inside
                .iter()
                .map(|value| self.is(x, value))
                .collect::<Option<_>>()?,
        };
        self.nodes.spend(ways.len()).and(Signal::total(&ways))
    }

    pub fn has(&self, s: Set, value: i64) -> Signal {
        match self.sets[s.0].binary_search_by_key(&value, |member| member.0) {
            Ok(at) => self.sets[s.0][at].1.clone(),
            Err(_) => Signal::constant(self.k.set_bounds(s).lb.contains(value).into()),
        }
    }

    /// For each value of a listable integer, whether it has it.
    pub fn cases(&mut self, x: Int) -> Option<Vec<(i64, Signal)>> {
        let domain = Some(self.k.domain(x)).filter(|_| !self.k.is_wide(x))?;
        domain
            .iter()
            .map(|value| Some((value, self.is(x, value)?)))
            .collect()
    }

    /// Whether the statement that the value of `x` picks is true.
    pub fn select(
        &mut self,
        x: Int,
        mut statement: impl FnMut(&mut Self, i64) -> Option<Signal>,
    ) -> Option<Signal> {
        let mut total = Signal::default();
        for (value, is) in self.cases(x)? {
            let both = [is, statement(self, value)?];
            total.add(1, &self.nodes.all(&both)?)?;
        }
        Some(total)
    }

    fn member(&mut self, x: Int, t: Set) -> Option<Signal> {
        match self.k.set_bounds(t).fixed() {
            Some(values) => match values.only() {
                Some(value) => self.is(x, value),
                None => self.within(x, values),
            },
            None => self.select(x, |builder, value| Some(builder.has(t, value))),
        }
    }

    /// For each value, rising, how many of the chosen items take it.
    pub fn takers(&mut self, x: &List, chosen: Set) -> Option<Vec<(i64, Signal)>> {
        let mut takers = std::collections::BTreeMap::<i64, Signal>::new();
        for (i, x_i) in x
            .indexed()
            .filter(|&(i, _)| self.k.set_bounds(chosen).ub.contains(i))
        {
            let is_chosen = self.has(chosen, i);
            for (value, is) in self.cases(x_i)? {
                let takes = if is_chosen.terms.is_empty() && is_chosen.constant == 1 {
                    is
                } else {
                    self.nodes.all(&[is_chosen.clone(), is])?
                };
                takers
                    .entry(value)
                    .or_default()
                    .add(1, &takes)
                    .and(self.nodes.spend(1))?;
            }
        }
        Some(takers.into_iter().collect())
    }

    fn define(&mut self, definition: &Definition) -> Option<()> {
        match definition {
            Definition::Int(n, IntDefinition::Size(s)) => {
                let mut size = Signal::total(self.sets[s.0].iter().map(|member| &member.1))?;
                size.add(self.k.set_bounds(*s).lb.len(), &Signal::constant(1))?;
                self.set_int(*n, size)
            }
            Definition::Int(n, IntDefinition::Weight(s, weights)) => {
                let mut total = Signal::default();
                weights
                    .iter()
                    .try_for_each(|&(i, weight)| total.add(weight, &self.has(*s, i)))?;
                self.set_int(*n, total)
            }
            Definition::Int(..) => None,
            Definition::Set(output, definition) => {
                let members: Option<_> = match *definition {
                    SetDefinition::Image(ref x, s) => self
                        .takers(x, s)?
                        .into_iter()
                        .map(|(value, n)| Some((value, self.nodes.inside(n, 1, ANY)?)))
                        .collect(),
                    SetDefinition::Preimage(ref x, t) => x
                        .indexed()
                        .map(|(i, x_i)| Some((i, self.member(x_i, t)?)))
                        .collect(),
                    SetDefinition::Combine(operation, s, t) => {
                        let possible = operation
                            .bounds(self.k.set_bounds(s), self.k.set_bounds(t))
                            .ub;
                        possible
                            .iter()
                            .map(|value| {
                                Some((
                                    value,
                                    self.combined(
                                        operation,
                                        self.has(s, value),
                                        self.has(t, value),
                                    )?,
                                ))
                            })
                            .collect()
                    }
                };
                self.set_set(*output, members?)
            }
        }
    }

    fn combined(&mut self, operation: SetOperation, a: Signal, b: Signal) -> Option<Signal> {
        match operation {
            SetOperation::Union => self.nodes.any(&[a, b]),
            SetOperation::Intersection => self.nodes.all(&[a, b]),
            SetOperation::Difference => self.nodes.all(&[a, b.negated()]),
        }
    }

    /// Gives a declared variable the value that its defining test leaves it.
    fn derive(&mut self, variable: Variable, test: &Test) -> Option<()> {
        match (variable, test) {
            (Variable::Set(s), Test::Equal(a, b)) => {
                let other = if *a == s { *b } else { *a };
                self.set_set(
                    s,
                    self.k
                        .set_bounds(other)
                        .ub
                        .iter()
                        .map(|value| (value, self.has(other, value)))
                        .collect(),
                )
            }
            (Variable::Int(x), Test::Linear(linear)) => {
                let (constant, terms) = linear.solved_for(x);
                let mut value = self.sum(&terms)?;
                value.add(constant, &Signal::constant(1))?;
                let value = self.nodes.gathered(value)?;
                self.set_int(x, value)
            }
            (Variable::Int(value), Test::Element { x, index, .. })
                if self.k.domain(*index).is_subset(&x.indices()) =>
            {
                let mut position = self.value(*index);
                position.add(-i128::from(x.first), &Signal::constant(1))?;
                let entry = self.nodes.lookup(
                    position,
                    x.iter().map(|&item| self.k.bounds(item).0).collect(),
                )?;
                self.set_int(value, entry)
            }
            (Variable::Int(b), Test::Iff(sides)) => {
                let (Test::Within(_, values), (low, high)) = (&sides[0], self.k.bounds(b)) else {
                    return None;
                };
                let holds = Some(self.truth(&sides[1])?)
                    .filter(|_| values.contains(low) != values.contains(high))?;
                let mut value = Signal::default();
                value.add(low, &Signal::constant(1))?;
                value.add(
                    i128::from(high) - i128::from(low),
                    &if values.contains(high) {
                        holds
                    } else {
                        holds.negated()
                    },
                )?;
                self.set_int(b, value)
            }
            _ => None,
        }
    }

    /// Also holds the integer to its domain.
    fn set_int(&mut self, x: Int, value: Signal) -> Option<()> {
        let (domain, (least, most)) = (self.k.domain(x), self.k.bounds(x));
        self.nodes
            .require(value.clone(), clamp(least), clamp(most))?;
        for (low, high) in Values::from(least..=most).difference(domain).intervals() {
            let in_hole = self.nodes.inside(value.clone(), clamp(low), clamp(high))?;
            self.nodes.require(in_hole, 0, 0)?;
        }
        self.ints[x.0] = domain
            .only()
            .map_or(Number::Derived(value), Number::Constant);
        Some(())
    }

    /// Also holds the set to its bounds.
    fn set_set(&mut self, s: Set, members: Vec<(i64, Signal)>) -> Option<()> {
        let bounds = self.k.set_bounds(s);
        self.nodes.spend(members.len() / 4).filter(|()| {
            bounds
                .lb
                .is_subset(&members.iter().map(|member| member.0).collect())
        })?;
        let mut open = Vec::new();
        for (value, member) in members {
            match (bounds.lb.contains(value), bounds.ub.contains(value)) {
                (false, true) => open.push((value, member)),
                _ if member.terms.is_empty()
                    && (member.constant == 1) == bounds.lb.contains(value) => {}
                (required, _) => self
                    .nodes
                    .require(member, required.into(), required.into())?,
            }
        }
        self.sets[s.0] = open.into();
        Some(())
    }
}

/// No sum of the network gets as far as `ANY`, so a bound beyond it may as well be there.
pub(super) fn clamp(bound: impl Into<i128>) -> i64 {
    bound.into().clamp((-ANY).into(), ANY.into()) as i64
}
