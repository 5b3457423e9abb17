//! Sets as the kernel's definitions, and their members and sizes.

use itertools::Itertools;

use super::Lowering;
use crate::catalog::comparisons;
use crate::kernel::{Int, Set, SetOperation, Test};
use crate::model::{Number, Op, SetForm, SetTerm, Values};

/// `x in {a, b, c}` is a comparison with each item. With more, an image is smaller and can be shared.
const MOST_COMPARED: usize = 3;
/// About what the test of one member takes.
const CLAUSES_PER_MEMBER: u128 = 3;

impl Lowering<'_> {
    pub(super) fn set(&mut self, set: &SetTerm) -> Set {
        let form = match set {
            SetTerm::Constant(values) => return self.k.constant_set(values.clone()),
            SetTerm::Variable(s) => return Set(s.0),
            SetTerm::Compound(node) => &node.form,
        };
        match form {
            SetForm::Taken(list) => {
                let list = self.list(list);
                self.k.values(&list)
            }
            SetForm::Image(list, indices) => {
                let (list, indices) = (self.list(list), self.set(indices));
                self.k.image(&list, indices)
            }
            SetForm::Preimage(list, values) => {
                let list = self.list(list);
                if let Some(SetForm::Taken(items)) = values.form()
                    && let [value] = &items[..]
                {
                    let value = self.int(value);
                    return comparisons::positions_of(self.k, &list, value);
                }
                let values = self.set(values);
                self.k.preimage(&list, values)
            }
            SetForm::Union(s, t) => self.combined(SetOperation::Union, s, t),
            SetForm::Intersection(s, t) => self.combined(SetOperation::Intersection, s, t),
            SetForm::Difference(s, t) => self.combined(SetOperation::Difference, s, t),
            SetForm::Interval(low, high) => self.interval(low, high),
            SetForm::Element(sets, index) => self.picked(sets, index),
        }
    }

    pub(super) fn size(&mut self, set: &SetTerm) -> Int {
        if let Some(SetForm::Taken(list)) = set.form() {
            let list = self.list(list);
            return comparisons::number_of_values(self.k, &list);
        }
        let s = self.set(set);
        self.k.size(s)
    }

    pub(super) fn member(&mut self, x: &Number, set: &SetTerm) -> Test {
        match (set, set.form()) {
            (SetTerm::Constant(values), _) => self.sum(x).within(self.k, values),
            (_, Some(SetForm::Interval(low, high))) => {
                (self.compare(low, Op::Le, x)).and(self.compare(x, Op::Le, high))
            }
            (_, Some(SetForm::Union(s, t))) => Test::any([self.member(x, s), self.member(x, t)]),
            (_, Some(SetForm::Taken(list))) => {
                let (x, list) = (self.int(x), self.list(list));
                if list.len() <= MOST_COMPARED || self.k.has_wide(&list) {
                    return comparisons::is_taken(self.k, &list, x);
                }
                let taken = self.k.values(&list);
                self.k.member(x, taken)
            }
            _ => {
                let (x, s) = (self.int(x), self.set(set));
                self.k.member(x, s)
            }
        }
    }

    fn combined(&mut self, operation: SetOperation, s: &SetTerm, t: &SetTerm) -> Set {
        let (s, t) = (self.set(s), self.set(t));
        self.k.combine(operation, s, t)
    }

    fn interval(&mut self, low: &Number, high: &Number) -> Set {
        let (low, high) = (self.int(low), self.int(high));
        let possible = Values::from(self.k.bounds(low).0..=self.k.bounds(high).1);
        self.members_where(&possible, 1, |lowering, member| {
            let is_above = lowering.k.within(low, (i64::MIN..=member).into());
            is_above.and(lowering.k.within(high, (member..=i64::MAX).into()))
        })
    }

    fn picked(&mut self, sets: &[SetTerm], index: &Number) -> Set {
        let sets = sets.iter().map(|set| self.set(set)).collect_vec();
        let index = self.int(index);
        self.condition(self.k.within(index, (1..=sets.len() as i64).into()));
        let bounds = sets.iter().map(|&s| self.k.set_bounds(s));
        let possible = Values::from_intervals(bounds.flat_map(|it| it.ub.intervals()));
        self.members_where(&possible, sets.len(), |Lowering { k, .. }, member| {
            let (mut certain, mut ways) = (Vec::new(), Vec::new());
            for (at, &s) in (1..).zip(&sets) {
                if k.set_bounds(s).lb.contains(member) {
                    certain.push(at);
                } else if k.set_bounds(s).ub.contains(member) {
                    let member = k.constant(member);
                    ways.push(k.is(index, at).and(k.member(member, s)));
                }
            }
            ways.push(k.within(index, certain.into_iter().collect()));
            Test::any(ways)
        })
    }

    /// Each test has about this many `parts`.
    fn members_where(
        &mut self,
        possible: &Values,
        parts: usize,
        test: impl Fn(&mut Self, i64) -> Test,
    ) -> Set {
        let mut tests = Vec::new();
        if (self.k).afford(
            possible
                .len()
                .saturating_mul(CLAUSES_PER_MEMBER * parts as u128),
        ) {
            tests.extend(possible.iter().map(|member| (member, test(self, member))));
        }
        self.k.members_where(tests)
    }
}
