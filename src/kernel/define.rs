//! Making definitions: each gets the bounds that its inputs allow, and is folded if they fix it.

use std::sync::Arc;

use itertools::Itertools;

use super::{
    Definition, Int, IntDefinition, Kernel, List, Role, Set, SetDefinition, SetOperation, Test,
    WIDE,
};
use crate::model::{SetBounds, Values};

/// Roughly what a counter writes for each input.
const CLAUSES_PER_COUNTED: u128 = 4;
/// For a conjunction or disjunction of two literals.
const CLAUSES_PER_GATE: u128 = 3;

impl Kernel {
    /// `{x_i : i ∈ s}`.
    pub fn image(&mut self, x: &List, s: Set) -> Set {
        self.define_set(SetDefinition::Image(x.clone(), s), |k| {
            let chosen = k.set_bounds(s).clone();
            let possible = k.items_at(x, &chosen.ub);
            // An item that may not be chosen needs a support literal for each of its values.
            let per_value = if chosen.fixed().is_some() {
                1
            } else {
                1 + CLAUSES_PER_GATE
            };
            if !k.afford_values(&possible, per_value) {
                return None;
            }
            let certain = k.items_at(x, &chosen.lb);
            Some(SetBounds {
                lb: certain
                    .iter()
                    .filter_map(|&item| k.domain(item).only())
                    .collect(),
                ub: k.union_of_domains(&possible),
            })
        })
    }

    /// `{x}`: the image of all indices.
    pub fn values(&mut self, x: &List) -> Set {
        let x = x.starting_at(1);
        let all = self.constant_set(x.indices());
        self.image(&x, all)
    }

    /// `{x}` for one integer.
    pub fn singleton(&mut self, x: Int) -> Set {
        let list = self.list(&[x]);
        self.values(&list)
    }

    /// `{i : x_i ∈ t}`.
    pub fn preimage(&mut self, x: &List, t: Set) -> Set {
        self.define_set(SetDefinition::Preimage(x.clone(), t), |k| {
            let target = k.set_bounds(t);
            let is_certain = |item| k.domain(item).is_subset(&target.lb);
            let is_possible = |item| !k.domain(item).is_disjoint(&target.ub);
            let certain = x.indexed().filter(|&(_, item)| is_certain(item));
            let lb = certain.map(|(index, _)| index).collect();
            let (indices, possible): (Vec<i64>, Vec<Int>) =
                x.indexed().filter(|&(_, item)| is_possible(item)).unzip();

            let clauses = if target.fixed().is_some() {
                // The literals are shared among all preimages of a variable. What is left is the
                // work of walking the list, which is booked so that it has a limit too.
                (possible.len() + x.len() / 4) as u128
            } else {
                // A wide item is compared with the target's values, and does not list its own.
                let most_values = WIDE.max(target.ub.len());
                let values = possible
                    .iter()
                    .map(|&item| k.domain(item).len().min(most_values));
                CLAUSES_PER_GATE * values.sum::<u128>()
            };
            k.afford(clauses).then(|| SetBounds {
                lb,
                ub: indices.into_iter().collect(),
            })
        })
    }

    /// `{i : test(i, x_i)}`. The caller books the tests.
    pub fn indices_where(&mut self, x: &List, test: impl Fn(&mut Kernel, i64, Int) -> Test) -> Set {
        let tests = x
            .indexed()
            .map(|(i, x_i)| (i, test(self, i, x_i)))
            .collect_vec();
        self.members_where(tests)
    }

    /// `{i : test_i}`, counting from 1. The caller books the tests.
    pub fn set_where(&mut self, tests: Vec<Test>) -> Set {
        self.members_where((1..).zip(tests).collect())
    }

    /// For each test a short one that means the same: membership of the set where they hold. Tests
    /// that build on each other stay flat that way. The caller books them.
    pub fn named(&mut self, tests: Vec<Test>) -> Vec<Test> {
        let members = 1..=tests.len() as i64;
        let holding = self.set_where(tests);
        let name = |member| {
            let bounds = self.set_bounds(holding);
            if bounds.lb.contains(member) || !bounds.ub.contains(member) {
                return Test::Constant(bounds.lb.contains(member));
            }
            Test::Member(self.constant(member), holding)
        };
        members.map(name).collect()
    }

    /// `{i : test_i}`, by rising i.
    pub fn members_where(&mut self, mut tests: Vec<(i64, Test)>) -> Set {
        tests.retain(|(_, test)| *test != Test::Constant(false));
        let certain = tests
            .iter()
            .filter(|(_, test)| *test == Test::Constant(true));
        let bounds = SetBounds {
            lb: certain.map(|&(i, _)| i).collect(),
            ub: tests.iter().map(|&(i, _)| i).collect(),
        };
        self.define_set(SetDefinition::Where(tests.into()), |_| Some(bounds))
    }

    /// `{i : x_i = value}`.
    pub fn positions_of(&mut self, x: &List, value: i64) -> Set {
        let target = self.constant_set(Values::single(value));
        self.preimage(x, target)
    }

    pub fn combine(&mut self, operation: SetOperation, s: Set, t: Set) -> Set {
        self.define_set(SetDefinition::Combine(operation, s, t), |k| {
            let bounds = operation.bounds(k.set_bounds(s), k.set_bounds(t));
            let is_free = bounds.fixed().is_some();
            (is_free || k.afford(CLAUSES_PER_GATE * bounds.ub.len())).then_some(bounds)
        })
    }

    pub fn size(&mut self, s: Set) -> Int {
        self.define_int(IntDefinition::Size(s), |k| {
            let SetBounds { lb, ub } = k.set_bounds(s);
            let (Ok(least), Ok(most)) = (i64::try_from(lb.len()), i64::try_from(ub.len())) else {
                // No budget covers a size that is beyond 64 bits.
                k.afford(u128::MAX);
                return None;
            };
            let open = u128::from(most.abs_diff(least));
            k.afford(open * CLAUSES_PER_COUNTED)
                .then(|| (least..=most).into())
        })
    }

    /// `Σ {weights_i : i ∈ s}`, with the weights indexed from `first`. Their sum fits 64 bits.
    pub fn weight(&mut self, s: Set, first: i64, weights: &[i64]) -> Int {
        let by_member = (weights.iter().enumerate())
            .map(|(position, &weight)| (first + position as i64, weight));
        self.weight_of_members(s, by_member)
    }

    /// As [`Kernel::weight`], with each weight after its member, rising.
    pub fn weight_of_members(&mut self, s: Set, weights: impl Iterator<Item = (i64, i64)>) -> Int {
        let possible = &self.set_bounds(s).ub;
        let weights: Arc<[(i64, i64)]> = weights
            .filter(|&(member, weight)| weight != 0 && possible.contains(member))
            .collect();
        self.define_int(IntDefinition::Weight(s, weights.clone()), |k| {
            let (least, most) = k.weight_bounds(s, &weights);
            k.afford(weights.len() as u128 * CLAUSES_PER_COUNTED)
                .then(|| (least..=most).into())
        })
    }

    /// The least and greatest weight that the bounds of `s` allow.
    pub fn weight_bounds(&self, s: Set, weights: &[(i64, i64)]) -> (i64, i64) {
        let SetBounds { lb, ub } = self.set_bounds(s);
        let (mut least, mut most) = (0, 0);
        for &(member, weight) in weights {
            if lb.contains(member) {
                least += weight;
                most += weight;
            } else if ub.contains(member) {
                least += weight.min(0);
                most += weight.max(0);
            }
        }
        (least, most)
    }

    /// `a + b`, for counts, which are small.
    pub fn plus(&mut self, a: Int, b: Int) -> Int {
        let (low, high) = self.sum_bounds(&[(1, a), (1, b)]);
        self.define_int(IntDefinition::Plus(a, b), |_| {
            Some(Values::clipped(low, high))
        })
    }

    /// The least member; some possible member if the set is empty.
    pub fn least(&mut self, s: Set) -> Int {
        match self.set_bounds(s).ub.bounds() {
            Some((_, highest)) => self.least_with(s, highest),
            // It has no possible member, so any value will do.
            None => self.constant(0),
        }
    }

    /// The least of the members and `fallback`.
    pub fn least_with(&mut self, s: Set, fallback: i64) -> Int {
        let SetBounds { lb, ub } = self.set_bounds(s);
        let at_most = match lb.bounds() {
            Some((least_certain, _)) => least_certain.min(fallback),
            None => fallback,
        };
        let candidates = ub.union(&Values::single(fallback));
        let domain = candidates.intersection(&(i64::MIN..=at_most).into());
        self.define_extreme(IntDefinition::Least(s, fallback), domain)
    }

    /// The greatest member; some possible member if the set is empty.
    pub fn greatest(&mut self, s: Set) -> Int {
        let SetBounds { lb, ub } = self.set_bounds(s);
        let Some((fallback, _)) = ub.bounds() else {
            // It has no possible member, so any value will do.
            return self.constant(0);
        };
        let at_least = match lb.bounds() {
            Some((_, greatest_certain)) => greatest_certain,
            None => fallback,
        };
        let domain = ub.intersection(&(at_least..=i64::MAX).into());
        self.define_extreme(IntDefinition::Greatest(s, fallback), domain)
    }

    pub fn union_of_domains(&self, x: &[Int]) -> Values {
        let domains = x.iter().map(|&item| self.domain(item)).dedup();
        Values::from_intervals(domains.flat_map(Values::intervals))
    }

    /// The items of `x` whose indices are among `indices`.
    pub fn items_at(&self, x: &List, indices: &Values) -> Vec<Int> {
        let wanted = x.indexed().filter(|&(index, _)| indices.contains(index));
        wanted.map(|(_, item)| item).collect()
    }

    /// The size of a set, if something has asked for it.
    pub fn known_size(&self, s: Set) -> Option<Int> {
        self.defined_ints.get(&IntDefinition::Size(s)).copied()
    }

    fn define_extreme(&mut self, definition: IntDefinition, domain: Values) -> Int {
        self.define_int(definition, |k| {
            k.afford(CLAUSES_PER_GATE * domain.len()).then_some(domain)
        })
    }

    /// `book_domain` gives `None` if it exceeds the budget, and the result is then a placeholder.
    fn define_int(
        &mut self,
        definition: IntDefinition,
        book_domain: impl FnOnce(&mut Kernel) -> Option<Values>,
    ) -> Int {
        if let Some(&known) = self.defined_ints.get(&definition) {
            return known;
        }
        let Some(domain) = self.while_in_budget(book_domain) else {
            return self.constant(0);
        };
        let x = if let Some(value) = domain.only() {
            self.constant(value)
        } else {
            let x = self.add_int(domain, Role::Defined(self.definitions.len()));
            self.definitions
                .push((Definition::Int(x, definition.clone()), self.origin));
            x
        };
        self.defined_ints.insert(definition, x);
        x
    }

    /// As [`Kernel::define_int`].
    fn define_set(
        &mut self,
        definition: SetDefinition,
        book_bounds: impl FnOnce(&mut Kernel) -> Option<SetBounds>,
    ) -> Set {
        if let Some(&known) = self.defined_sets.get(&definition) {
            return known;
        }
        let Some(bounds) = self.while_in_budget(book_bounds) else {
            return self.constant_set(Values::default());
        };
        let s = if let Some(values) = bounds.fixed() {
            self.constant_set(values.clone())
        } else {
            let s = self.add_set(bounds, Role::Defined(self.definitions.len()));
            self.definitions
                .push((Definition::Set(s, definition.clone()), self.origin));
            s
        };
        self.defined_sets.insert(definition, s);
        s
    }

    /// `None` only for a kernel that is over its budget, so no placeholder can pass for real.
    fn while_in_budget<T>(&mut self, book: impl FnOnce(&mut Kernel) -> Option<T>) -> Option<T> {
        if self.is_over_budget() {
            return None;
        }
        let booked = book(self);
        assert!(booked.is_some() || self.is_over_budget());
        booked
    }
}
