//! What stands for each integer in the clauses.
//!
//! Not every integer has literals of its own. The only way to some is [`Compiler::literals`], which
//! makes them for whichever lack them. So the plan decides how small the clauses are, but never
//! whether they are right.

use std::sync::Arc;

use itertools::Itertools;
use rr2sat_encodings::number::{Direct, Integer, Unary};
use rr2sat_encodings::sum::Sum;
use rr2sat_encodings::{Lit, roots};

use super::Compiler;
use super::counts::Tally;
use super::plan::{Form, Thresholds};
use crate::kernel::{Int, IntDefinition, Role, Set};
use crate::model::Values;

/// On more values than this, a range is two order literals rather than a list of value literals.
const LISTED_RANGE: usize = 8;

#[derive(Clone)]
pub(super) enum Representation {
    /// It has literals that tell all its values apart.
    Literals(Integer),
    /// The size of a set. It has the members' literals, and a counter only as far as one is needed.
    Size(Tally),
    /// The weight of a set. It has only the members' literals.
    Weight(Set, Arc<[(i64, i64)]>),
    /// It has nothing. The plan's equation for it stands wherever it would.
    Substituted,
}

impl Compiler<'_> {
    /// Making it also holds the integer to its domain.
    pub(super) fn representation(&mut self, x: Int) -> Representation {
        if let Some(known) = &self.ints[x.0] {
            return known.clone();
        }
        let made = match self.kernel.int_role(x) {
            Role::Declared => self.declare_int(x),
            Role::Constant(value) => Representation::Literals(constant(value)),
            Role::Defined(definition) => self.define_int(x, definition),
        };
        self.ints[x.0] = Some(made.clone());
        made
    }

    /// Literals that tell all the values of `x` apart.
    pub(super) fn literals(&mut self, x: Int) -> Integer {
        match self.representation(x) {
            Representation::Literals(integer) => integer,
            Representation::Size(tally) => {
                let every_value = Thresholds::between(self.kernel.bounds(x));
                self.counter(x, &tally, every_value)
            }
            Representation::Weight(..) | Representation::Substituted => self.spell_out(x),
        }
    }

    pub(super) fn direct(&mut self, x: Int) -> Direct {
        self.literals(x).direct(&mut self.circuit).clone()
    }

    /// `Σ coefficient · integer`, which needs no literals for weights and substituted integers.
    pub(super) fn sum(&mut self, terms: &[(i128, Int)]) -> Sum {
        let (terms, constant) = self.plan.substitute(terms);
        let mut sum = Sum::default();
        sum.add_constant(constant);
        for (coefficient, x) in terms {
            self.add_term(&mut sum, coefficient, x);
        }
        sum
    }

    pub(super) fn add_term(&mut self, sum: &mut Sum, coefficient: i128, x: Int) {
        match self.representation(x) {
            Representation::Weight(s, weights) => self.add_weights(sum, coefficient, s, &weights),
            Representation::Literals(_) | Representation::Size(_) | Representation::Substituted => {
                sum.add(coefficient, &self.literals(x));
            }
        }
    }

    /// `x ∈ values`.
    pub(super) fn int_within(&mut self, x: Int, values: &Values) -> Lit {
        let domain = self.kernel.domain(x);
        if domain.is_subset(values) || domain.is_disjoint(values) {
            return Lit::constant(domain.is_subset(values));
        }
        if domain.len() == 2 {
            return self.new_int_within(x, values);
        }
        let (key, is_negated) = self.range_key(x, values);
        if let Some(&known) = self.ranges.get(&key) {
            return known.negated_if(is_negated);
        }
        let lit = self.new_int_within(x, values);
        self.ranges.insert(key, lit.negated_if(is_negated));
        lit
    }

    /// A test and its negation share a key: the values on the side that has fewer, or else the least.
    /// Says whether those are the ones outside.
    pub(super) fn range_key(&self, x: Int, values: &Values) -> ((Int, Values), bool) {
        let domain = self.kernel.domain(x);
        let inside = domain.intersection(values);
        let lacks_least = !values.contains(self.kernel.bounds(x).0);
        if 2 * inside.len() + u128::from(lacks_least) > domain.len() {
            ((x, domain.difference(values)), true)
        } else {
            ((x, inside), false)
        }
    }

    fn new_int_within(&mut self, x: Int, values: &Values) -> Lit {
        match self.representation(x) {
            Representation::Literals(integer) => self.within(&integer, values),
            Representation::Size(tally) => {
                let asked = Thresholds::of(values, self.kernel.bounds(x));
                let counter = self.counter(x, &tally, asked);
                self.within(&counter, values)
            }
            Representation::Weight(..) | Representation::Substituted => {
                let sum = self.sum(&[(1, x)]);
                self.sum_within(&sum, values)
            }
        }
    }

    /// `x ∈ values`, by whichever of the ranges inside or outside are fewer.
    pub(super) fn within(&mut self, x: &Integer, values: &Values) -> Lit {
        let (least, most) = x.bounds();
        let hull = Values::from(least..=most);
        let (inside, outside) = (hull.intersection(values), hull.difference(values));
        let is_negated = outside.intervals().len() < inside.intervals().len() || outside.len() == 1;
        let ranges = if is_negated { outside } else { inside };

        if let Some(direct) = x.as_direct() {
            let is_scattered = ranges.intervals().len() > 1;
            let is_short = ranges.len() > 1 && direct.entries().len() <= LISTED_RANGE;
            if is_scattered || is_short {
                let is_member = |value| Lit::constant(values.contains(value));
                return roots::member(&mut self.circuit, direct, is_member);
            }
        }
        let ways = ranges
            .intervals()
            .map(|(low, high)| x.within(&mut self.circuit, low, high));
        let ways = ways.collect_vec();
        self.circuit.any(ways).negated_if(is_negated)
    }

    pub(super) fn require_in_domain(&mut self, x: Int, integer: &Integer) {
        let is_allowed = self.within(integer, self.kernel.domain(x));
        self.circuit.require(is_allowed);
    }

    pub(super) fn require_sum_in_domain(&mut self, x: Int, sum: &Sum) {
        let is_allowed = self.sum_within(sum, self.kernel.domain(x));
        self.circuit.require(is_allowed);
    }

    /// After the last use of any integer.
    pub(super) fn seal_integers(&mut self) {
        for representation in self.ints.iter().flatten() {
            if let Representation::Literals(integer) = representation {
                integer.seal(&mut self.circuit);
            }
        }
    }

    fn sum_within(&mut self, sum: &Sum, values: &Values) -> Lit {
        let mut ways = Vec::new();
        for (low, high) in values.intervals() {
            ways.push(sum.within(&mut self.circuit, low.into(), high.into()));
        }
        self.circuit.any(ways)
    }

    fn declare_int(&mut self, x: Int) -> Representation {
        let domain = self.kernel.domain(x);
        let integer = match self.plan.form(x) {
            Form::Substituted => return Representation::Substituted,
            Form::Direct => Integer::new_direct(&mut self.circuit, &domain.iter().collect_vec()),
            Form::Order => Integer::new_unary(&mut self.circuit, &domain.iter().collect_vec()),
            Form::Binary => self.new_binary(x),
        };
        Representation::Literals(integer)
    }

    fn new_binary(&mut self, x: Int) -> Integer {
        let (least, most) = self.kernel.bounds(x);
        let integer = Integer::new_binary(&mut self.circuit, least, most);
        // Bits know nothing of the holes in a domain.
        self.require_in_domain(x, &integer);
        integer
    }

    fn define_int(&mut self, x: Int, definition: &IntDefinition) -> Representation {
        let order = match *definition {
            IntDefinition::Size(s) => return Representation::Size(self.define_size(x, s)),
            IntDefinition::Weight(s, ref weights) => {
                self.require_weight_in_domain(x, s, weights);
                return Representation::Weight(s, weights.clone());
            }
            IntDefinition::Plus(a, b) => self.plus(x, a, b),
            IntDefinition::Least(s, fallback) => self.least(s, fallback),
            IntDefinition::Greatest(s, fallback) => self.greatest(s, fallback),
        };
        let integer = Integer::from(order);
        self.require_in_domain(x, &integer);
        Representation::Literals(integer)
    }

    fn require_weight_in_domain(&mut self, x: Int, s: Set, weights: &[(i64, i64)]) {
        let (least, most) = self.kernel.weight_bounds(s, weights);
        if !Values::from(least..=most).is_subset(self.kernel.domain(x)) {
            let mut sum = Sum::default();
            self.add_weights(&mut sum, 1, s, weights);
            self.require_sum_in_domain(x, &sum);
        }
    }

    fn add_weights(&mut self, sum: &mut Sum, coefficient: i128, s: Set, weights: &[(i64, i64)]) {
        let set = self.set(s);
        for &(member, weight) in weights {
            let is_member = self.circuit.resolve(set.member(member));
            sum.add(coefficient * i128::from(weight), &is_member.into());
        }
    }

    /// New literals for an integer that is only a sum, held equal to that sum.
    fn spell_out(&mut self, x: Int) -> Integer {
        if let Some(known) = self.spelled_out.get(&x) {
            return known.clone();
        }
        let integer = if self.kernel.is_wide(x) {
            self.new_binary(x)
        } else {
            Integer::new_unary(
                &mut self.circuit,
                &self.kernel.domain(x).iter().collect_vec(),
            )
        };
        let mut difference = self.sum(&[(1, x)]);
        difference.add(-1, &integer);
        let are_equal = difference.within(&mut self.circuit, 0, 0);
        self.circuit.require(are_equal);
        self.spelled_out.insert(x, integer.clone());
        integer
    }

    /// `a + b`, with literals only for the values within the bounds of `total`.
    fn plus(&mut self, total: Int, a: Int, b: Int) -> Unary {
        let a = self.literals(a).unary(&mut self.circuit).clone();
        let b = self.literals(b).unary(&mut self.circuit).clone();
        let (least, most) = self.kernel.bounds(total);
        let steps = a.sum_at_least(&b, &mut self.circuit, least..=most + 1);
        let in_bounds = self.circuit.and(steps[0], !steps[steps.len() - 1]);
        self.circuit.require(in_bounds);
        Unary::new((least..=most).zip(steps))
    }

    /// The least is at least v when no lower value is a member.
    fn least(&mut self, s: Set, fallback: i64) -> Unary {
        let set = self.set(s);
        let highest = set
            .certain
            .iter()
            .next()
            .map_or(fallback, |least| least.min(fallback));
        let mut entries = Vec::new();
        let mut has_lower = Lit::FALSE;
        for &(value, is_member) in set.open.iter().filter(|&&(value, _)| value < highest) {
            entries.push((value, !has_lower));
            has_lower = self.circuit.or(has_lower, is_member);
        }
        entries.push((highest, !has_lower));
        Unary::new(entries)
    }

    /// The greatest is at least v when a value from v on is a member.
    fn greatest(&mut self, s: Set, fallback: i64) -> Unary {
        let set = self.set(s);
        let lowest = set
            .certain
            .iter()
            .next_back()
            .map_or(fallback, |most| most.max(fallback));
        let mut entries = Vec::new();
        let mut reaches = Lit::FALSE;
        for &(value, is_member) in set.open.iter().rev().filter(|&&(value, _)| value > lowest) {
            reaches = self.circuit.or(reaches, is_member);
            entries.push((value, reaches));
        }
        entries.push((lowest, Lit::TRUE));
        Unary::new(entries.into_iter().rev())
    }
}

pub(super) fn constant(value: i64) -> Integer {
    Unary::new([(value, Lit::TRUE)]).into()
}
