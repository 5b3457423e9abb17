//! A literal for each test of the kernel.

use itertools::Itertools;
use rr2sat_encodings::number::Integer;
use rr2sat_encodings::sum::Sum;
use rr2sat_encodings::{Lit, range, roots, table};

use super::Compiler;
use crate::kernel::{Int, IntDefinition, List, Set, Test};
use crate::model::Values;

/// On more values than this, a range is two order literals rather than a list of value literals.
const LISTED_RANGE: usize = 8;
/// Support clauses grow with the product of two domains, rows with their number.
const PAIRS_PER_ROW: usize = 64;

impl Compiler<'_> {
    pub(super) fn test(&mut self, test: &Test) -> Lit {
        if self.circuit.is_full() {
            return Lit::FALSE;
        }
        match test {
            Test::Constant(holds) => Lit::constant(*holds),
            Test::Within(x, values) => self.int_within(*x, values),
            Test::Linear(linear) => {
                self.sum(&linear.terms)
                    .within(&mut self.circuit, linear.low, linear.high)
            }
            Test::Member(x, s) => self.member(*x, *s),
            Test::Subset(s, t) => self.subset(*s, *t),
            Test::Equal(s, t) => self.equal_sets(*s, *t),
            Test::Distinct { x, chosen, except } => self.distinct(x, *chosen, except),
            Test::Table(x, rows) => self.table(x, rows),
            Test::Element { x, index, value } => self.element(x, *index, *value),
            Test::Function(function, arguments, result) => {
                self.function(*function, arguments, *result)
            }
            Test::Not(test) => !self.test(test),
            Test::All(tests) => {
                let lits = tests.iter().map(|test| self.test(test)).collect_vec();
                self.circuit.all(lits)
            }
            Test::Iff(sides) => {
                let (a, b) = (self.test(&sides[0]), self.test(&sides[1]));
                self.circuit.iff(a, b)
            }
        }
    }

    pub(super) fn sum(&mut self, terms: &[(i128, Int)]) -> Sum {
        let (terms, constant) = self.plan.expand(terms, false);
        let mut sum = Sum::default();
        sum.add_constant(constant);
        terms
            .into_iter()
            .for_each(|(coefficient, x)| self.add_term(&mut sum, coefficient, x));
        sum
    }

    /// A weight has no literals of its own; its members stand in.
    pub(super) fn add_term(&mut self, sum: &mut Sum, coefficient: i128, x: Int) {
        let Some(IntDefinition::Weight(s, weights)) = self.kernel.int_definition(x) else {
            return sum.add(coefficient, &self.int(x));
        };
        let set = self.set(*s);
        for &(i, weight) in weights.iter() {
            sum.add(
                coefficient * i128::from(weight),
                &self.circuit.resolve(set.member(i)).into(),
            );
        }
    }

    fn int_within(&mut self, x: Int, values: &Values) -> Lit {
        if let Some(IntDefinition::Weight(..)) = self.kernel.int_definition(x) {
            let sum = self.sum(&[(1, x)]);
            let ways = values
                .intervals()
                .map(|(low, high)| sum.within(&mut self.circuit, low.into(), high.into()))
                .collect_vec();
            return self.circuit.any(ways);
        }
        match self.kernel.within(x, values.clone()) {
            Test::Constant(holds) => Lit::constant(holds),
            _ => {
                let integer = self.int(x);
                self.within(&integer, values)
            }
        }
    }

    pub(super) fn within(&mut self, x: &Integer, values: &Values) -> Lit {
        let (least, most) = x.bounds();
        let hull = Values::from(least..=most);
        let (inside, outside) = (hull.intersection(values), hull.difference(values));
        let negated = outside.intervals().len() < inside.intervals().len() || outside.len() == 1;
        let ranges = if negated { outside } else { inside };
        match x.as_direct() {
            Some(direct)
                if ranges.len() > 1
                    && (ranges.intervals().len() > 1 || direct.entries().len() <= LISTED_RANGE) =>
            {
                roots::member(&mut self.circuit, direct, |value| {
                    Lit::constant(values.contains(value))
                })
            }
            _ => {
                let ways = ranges
                    .intervals()
                    .map(|(low, high)| x.within(&mut self.circuit, low, high))
                    .collect_vec();
                self.circuit.any(ways).negated_if(negated)
            }
        }
    }

    fn subset(&mut self, s: Set, t: Set) -> Lit {
        let (part, whole) = (self.set(s), self.set(t));
        let values = self.kernel.set_bounds(s).ub.difference(&whole.certain);
        let clauses = values
            .iter()
            .map(|value| self.circuit.or(!part.member(value), whole.member(value)))
            .collect_vec();
        self.circuit.all(clauses)
    }

    fn equal_sets(&mut self, s: Set, t: Set) -> Lit {
        let values = self
            .kernel
            .set_bounds(s)
            .ub
            .union(&self.kernel.set_bounds(t).ub);
        let (s, t) = (self.set(s), self.set(t));
        let same = values
            .iter()
            .map(|value| self.circuit.iff(s.member(value), t.member(value)))
            .collect_vec();
        self.circuit.all(same)
    }

    /// At most one support for each value of the image.
    fn distinct(&mut self, x: &List, chosen: Set, except: &Values) -> Lit {
        let indices = self.chosen(x, chosen);
        range::require_supports(&mut self.circuit, &indices);
        let supports = range::Supports::new(&mut self.circuit, &indices);
        let counted = supports
            .by_value()
            .filter(|&(value, _)| !except.contains(value));
        let once = counted
            .map(|(_, supports)| self.count_within(supports, 0, 1))
            .collect_vec();
        self.circuit.all(once)
    }

    fn table(&mut self, x: &List, rows: &[Vec<i64>]) -> Lit {
        let integers = x.iter().map(|&x| self.int(x)).collect_vec();
        if integers.iter().any(|x| x.as_binary().is_some()) {
            let mut spell = |row: &Vec<i64>| {
                let cells = integers
                    .iter()
                    .zip(row)
                    .map(|(x, &value)| x.equals(&mut self.circuit, value))
                    .collect_vec();
                self.circuit.all(cells)
            };
            let spelled = rows.iter().map(&mut spell).collect_vec();
            return self.circuit.any(spelled);
        }
        match &x.iter().map(|&x| self.direct(x)).collect_vec()[..] {
            [x, y]
                if self.form_policy != super::FormPolicy::Paper
                    && x.entries().len() * y.entries().len() <= PAIRS_PER_ROW * rows.len() =>
            {
                table::one_of_pairs(&mut self.circuit, x, y, rows)
            }
            columns => table::one_of_rows(&mut self.circuit, columns, rows),
        }
    }

    fn element(&mut self, x: &List, index: Int, value: Int) -> Lit {
        let (picker, wanted) = (self.int(index), self.int(value));
        let possible = x
            .indexed()
            .filter(|&(i, _)| self.kernel.domain(index).contains(i))
            .collect_vec();
        let items = possible
            .into_iter()
            .map(|(i, item)| (picker.equals(&mut self.circuit, i), self.int(item)))
            .collect_vec();
        let is_listed = |x: &Integer| x.as_direct().is_some() || x.value_count() <= 2;
        if !is_listed(&wanted) || !items.iter().all(|(_, item)| is_listed(item)) {
            let mut cases = items
                .iter()
                .map(|(picked, item)| (*picked, self.equal(item, &wanted)))
                .collect_vec();
            cases.push((
                self.int_within(index, &x.indices().complement()),
                Lit::FALSE,
            ));
            return roots::select(&mut self.circuit, cases);
        }
        // image(x, {index}) = {value}
        let indices = items
            .iter()
            .map(|(picked, item)| (*picked, item.direct(&mut self.circuit).clone()))
            .collect_vec();
        range::require_supports(&mut self.circuit, &indices);
        let image = range::Supports::new(&mut self.circuit, &indices).image(&mut self.circuit);
        let wanted = wanted.direct(&mut self.circuit).entries();
        let same = image
            .iter()
            .merge_join_by(wanted, |a, b| a.0.cmp(&b.0))
            .map(|pair| {
                let (t_v, wanted_v) = pair
                    .map_any(|entry| entry.1, |entry| entry.1)
                    .or(Lit::FALSE, Lit::FALSE);
                self.circuit.iff(t_v, wanted_v)
            });
        let same = same.collect_vec();
        self.circuit.all(same)
    }
}
