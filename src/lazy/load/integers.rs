//! Integers: their variables, and atoms for their values.
//!
//! Bounds are free. An atom for taking one value is a Boolean, made only for those who ask.

use itertools::Itertools;

use super::{Loader, Unfit};
use crate::kernel::{Int, Kernel, Role, Test, Variable};
use crate::lazy::atom::{Atom, LARGEST_VALUE, Term, View};
use crate::model::Values;

/// Terms of one variable differ by no more than this, so no sum of terms overflows.
const LARGEST_OFFSET: u128 = 1 << 32;
/// Up to this many scattered values are tested one by one, and more by their ranges.
const MOST_LISTED: u128 = 512;

/// By integer.
pub(super) fn mentions(kernel: &Kernel) -> Vec<u32> {
    let mut mentions = vec![0; kernel.domains.ints.len()];
    let tests = kernel.required_tests().map(|(test, _)| test);
    let tests = tests.chain(kernel.soft.iter().map(|(test, ..)| test));
    let in_definitions = kernel
        .definitions
        .iter()
        .flat_map(|(definition, _)| definition.inputs());
    let in_objective = kernel.objective.iter().map(|&(_, x)| Variable::Int(x));
    for variable in tests
        .flat_map(Test::variables)
        .chain(in_definitions)
        .chain(in_objective)
    {
        if let Variable::Int(x) = variable {
            mentions[x.0] += 1;
        }
    }
    mentions
}

impl Loader<'_> {
    /// Makes one variable of the declared integers that `x = ±y + c` ties together, and of a flag
    /// and the atom that it stands for. The tests that say so then hold by themselves.
    pub(super) fn identify_integers(&mut self) {
        let kernel = self.kernel;
        let is_declared = |x: Int| kernel.is_declared(Variable::Int(x));
        for (test, _) in kernel.required_tests() {
            if let Test::Linear(linear) = test
                && let [(a @ (1 | -1), x), (b @ (1 | -1), y)] = linear.terms[..]
                && linear.low == linear.high
                && linear.low.unsigned_abs() <= LARGEST_OFFSET
                && is_declared(x)
                && is_declared(y)
            {
                let (sign, copy, original) = if self.ints[y.0].is_none() {
                    (b, y, x)
                } else {
                    (a, x, y)
                };
                let term = self.term(original);
                self.identify(
                    copy,
                    if a == b { -term } else { term } + (sign * linear.low) as i64,
                );
            }
        }
        for (test, _) in kernel.required_tests() {
            if let Test::Iff(sides) = test
                && let [Test::Within(flag, truths), Test::Within(x, values)] = &**sides
                && let (low, high) = kernel.bounds(*flag)
                && high - low == 1
                && truths.contains(low) != truths.contains(high)
                && self.ints[flag.0].is_none()
                && is_declared(*flag)
                && is_declared(*x)
            {
                let term = self.term(*x);
                let is_high = self.within(term, values).negated_if(truths.contains(low));
                let term = self.flag(is_high);
                self.identify(*flag, term + low);
            }
        }
    }

    /// Unless the integer has a term already.
    fn identify(&mut self, x: Int, term: Term) {
        if self.ints[x.0].is_none() && u128::from(term.offset.unsigned_abs()) <= LARGEST_OFFSET {
            self.ints[x.0] = Some(term);
            self.restrict(term, self.kernel.domain(x));
        }
    }

    pub(super) fn term(&mut self, x: Int) -> Term {
        if let Some(known) = self.ints[x.0] {
            return known;
        }
        let term = self.new_term(self.kernel.domain(x));
        self.ints[x.0] = Some(term);
        if let Role::Defined(definition) = self.kernel.int_role(x) {
            self.define_int(term, definition);
        }
        term
    }

    pub(super) fn terms(&mut self, list: &[Int]) -> Vec<Term> {
        list.iter().map(|&x| self.term(x)).collect()
    }

    pub(super) fn new_term(&mut self, domain: &Values) -> Term {
        let (least, most) = domain.bounds().expect("a domain is not empty");
        if least == most {
            return Term::constant(least);
        }
        self.domains.push((least..=most).into());
        let view = self.constraints.add_variable(least, most);
        if most - least == 1 {
            self.constraints.store.literal(view.at_least(most));
        }
        self.restrict(view.into(), domain);
        view.into()
    }

    /// An integer of the lazy solver's own.
    pub(super) fn new_between(&mut self, least: i128, most: i128) -> Term {
        if least.abs().max(most.abs()) > LARGEST_VALUE.into() {
            self.unfit = Some(Unfit::LargeNumbers);
            return Term::constant(0);
        }
        self.new_term(&Values::clipped(least, most))
    }

    /// The values that it can still take.
    pub(super) fn domain(&self, term: Term) -> Values {
        let (least, most) = self.bounds(term);
        let of_variable = self.domains[term.view.variable()].intervals();
        let of_term = of_variable.map(|(low, high)| match term.view.is_negated() {
            false => (low + term.offset, high + term.offset),
            true => (term.offset - high, term.offset - low),
        });
        Values::from_intervals(of_term).intersection(&(least..=most).into())
    }

    /// Holds it to these values in every solution.
    pub(super) fn restrict(&mut self, term: Term, values: &Values) {
        let before = self.domain(term);
        let left = before.intersection(values);
        let Some((least, most)) = left.bounds() else {
            return self.clause(&[]);
        };
        if left == before {
            return;
        }
        self.clause(&[term.at_least(least)]);
        self.clause(&[term.at_most(most)]);
        for ((_, below), (above, _)) in left.intervals().tuple_windows() {
            if before.next_from(below + 1) != Some(above) {
                self.clause(&[term.at_most(below), term.at_least(above)]);
            }
        }
        let ends = |(low, high)| [low, high].map(|value| on_variable(term, value));
        let intervals = left
            .intervals()
            .map(ends)
            .map(|[a, b]| (a.min(b), a.max(b)));
        self.domains[term.view.variable()] = Values::from_intervals(intervals);
    }

    /// `term = value`.
    pub(super) fn is(&mut self, term: Term, value: i64) -> Atom {
        let (least, most) = self.bounds(term);
        if !(least..=most).contains(&value) || least == most {
            return Atom::constant(least == value);
        }
        let (variable, own_value) = (term.view.variable(), on_variable(term, value));
        let domain = &self.domains[variable];
        let (lowest, highest) = domain.bounds().expect("a domain is not empty");
        let view = View::of(variable);
        if !domain.contains(own_value) {
            return Atom::FALSE;
        }
        if own_value == lowest {
            return view.at_most(lowest);
        }
        if own_value == highest {
            return view.at_least(highest);
        }
        if let Some(&known) = self
            .value_atoms
            .get(&variable)
            .and_then(|atoms| atoms.get(&own_value))
        {
            return known;
        }
        let atom = self.boolean();
        self.require_conjunction(atom, &[view.at_least(own_value), view.at_most(own_value)]);
        self.value_atoms
            .entry(variable)
            .or_default()
            .insert(own_value, atom);
        atom
    }

    /// Each value with its atom, rising.
    pub(super) fn values(&mut self, term: Term) -> Vec<(i64, Atom)> {
        self.values_among(term, &self.domain(term))
    }

    pub(super) fn values_among(&mut self, term: Term, wanted: &Values) -> Vec<(i64, Atom)> {
        let values = self.domain(term).intersection(wanted);
        if !self.afford(values.len()) {
            return Vec::new();
        }
        values
            .iter()
            .map(|value| (value, self.is(term, value)))
            .collect()
    }

    /// Whether most of its values have atoms already.
    pub(super) fn is_listed(&self, term: Term) -> bool {
        let variable = term.view.variable();
        let atoms = self
            .value_atoms
            .get(&variable)
            .map_or(0, |atoms| atoms.len());
        // The two ends are bounds.
        2 * (atoms as u128 + 2) > self.domains[variable].len()
    }

    /// `term ∈ values`.
    pub(super) fn within(&mut self, term: Term, values: &Values) -> Atom {
        if let Some(value) = values.only() {
            return self.is(term, value);
        }
        let domain = self.domain(term);
        let (inside, outside) = (domain.intersection(values), domain.difference(values));
        let (Some((least_in, most_in)), Some((least_out, most_out))) =
            (inside.bounds(), outside.bounds())
        else {
            return Atom::constant(outside.is_empty());
        };
        if most_out < least_in {
            return term.at_least(least_in);
        }
        if most_in < least_out {
            return term.at_most(most_in);
        }
        if least_in == most_in {
            return self.is(term, least_in);
        }
        if least_out == most_out {
            return !self.is(term, least_out);
        }
        if let Some(&known) = self.range_atoms.get(&(term, outside.clone())) {
            return !known;
        }
        if let Some(&known) = self.range_atoms.get(&(term, inside.clone())) {
            return known;
        }
        let atom = self.new_within(term, &inside, &outside);
        self.range_atoms.insert((term, inside), atom);
        atom
    }

    fn new_within(&mut self, term: Term, inside: &Values, outside: &Values) -> Atom {
        let is_scattered = inside.intervals().len() > 1 && outside.intervals().len() > 1;
        if self.is_listed(term) || (is_scattered && inside.len() + outside.len() <= MOST_LISTED) {
            let atom = self.boolean();
            for (side, values) in [(atom, inside), (!atom, outside)] {
                let values = self.values_among(term, values);
                for &(_, is_value) in &values {
                    self.clause(&[!is_value, side]);
                }
                self.implies_any(side, values.into_iter().map(|(_, is_value)| is_value));
            }
            return atom;
        }
        let is_negated = outside.intervals().len() < inside.intervals().len();
        let ranges = if is_negated { outside } else { inside }.intervals();
        let ranges =
            ranges.map(|(low, high)| self.all(vec![term.at_least(low), term.at_most(high)], None));
        let ranges = ranges.collect();
        self.any(ranges, None).negated_if(is_negated)
    }

    /// An integer that is 1 if the atom holds, and else 0.
    pub(super) fn flag(&mut self, atom: Atom) -> Term {
        if self.holds(atom) || self.is_false(atom) {
            return Term::constant(self.holds(atom).into());
        }
        let (least, most) = self.bounds(atom.view.into());
        if most - least == 1 && u128::from(least.unsigned_abs()) < LARGEST_OFFSET {
            return Term::from(atom.view) + -least;
        }
        if let Some(&known) = self.flags.get(&atom) {
            return known;
        }
        let copy = self.boolean();
        self.require_conjunction(copy, &[atom]);
        let flag = Term::from(copy.view);
        self.flags.extend([(atom, flag), (!atom, -flag + 1)]);
        flag
    }
}

/// The value of the term's variable at which the term takes `value`.
fn on_variable(term: Term, value: i64) -> i64 {
    if term.view.is_negated() {
        term.offset - value
    } else {
        value - term.offset
    }
}
