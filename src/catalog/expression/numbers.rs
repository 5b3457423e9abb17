//! Numbers as sums of the kernel's integers.

use itertools::Itertools;

use super::Lowering;
use super::sum::{Sum, narrow};
use crate::kernel::{Function, Int, Kernel, List, Recipe, Set, Test};
use crate::model::{Arithmetic, Number, NumberForm, Numbers, SetTerm, Values};

impl Lowering<'_> {
    pub(super) fn sum(&mut self, number: &Number) -> Sum {
        let form = match number {
            Number::Constant(value) => return Sum::constant(*value),
            Number::Variable(x) => return Sum::of(self.k, Int(x.0)),
            Number::Compound(node) => &node.form,
        };
        let x = match form {
            NumberForm::Sum(terms, constant) => {
                let add = |sum: Sum, (coefficient, term): &(i64, Number)| {
                    sum.plus((*coefficient).into(), self.sum(term))
                };
                return terms.iter().fold(Sum::constant(*constant), add);
            }
            NumberForm::Indicator(truth) => {
                let test = self.truth(truth, false);
                return self.indicator(test);
            }
            NumberForm::Apply(function, arguments) => return self.applied(*function, arguments),
            NumberForm::Element(list, index) => return self.element(list, index),
            NumberForm::Size(set) => self.size(set),
            NumberForm::Least(set) => self.extreme(set, Kernel::least),
            NumberForm::Greatest(set) => self.extreme(set, Kernel::greatest),
        };
        Sum::of(self.k, x)
    }

    pub(super) fn int(&mut self, number: &Number) -> Int {
        match number.as_argument() {
            Some(plain) => self.k.int(plain),
            None => self.sum(number).into_int(self.k),
        }
    }

    pub(super) fn list(&mut self, numbers: &Numbers) -> List {
        if let Some(known) = self.lists.get(&numbers.as_ptr()) {
            return known.clone();
        }
        let items = numbers.iter().map(|item| self.int(item)).collect_vec();
        let list = self.k.list(&items);
        // Any other has conditions, which each use must state.
        if numbers.facts().is_total {
            self.lists.insert(numbers.as_ptr(), list.clone());
        }
        list
    }

    /// The test that `result` is the number, if that is a function or an element.
    pub(super) fn gives(&mut self, number: &Number, result: Int) -> Option<Test> {
        match number.form()? {
            NumberForm::Apply(function, arguments) => {
                let arguments = self.list(arguments);
                Some(self.k.function(in_kernel(*function), &arguments, result))
            }
            NumberForm::Element(list, index) => {
                let (list, index) = (self.list(list), self.sum(index));
                let (list, index) = self.indexed_by(list, index);
                Some(self.k.element(&list, index, result))
            }
            NumberForm::Sum(..)
            | NumberForm::Indicator(_)
            | NumberForm::Size(_)
            | NumberForm::Least(_)
            | NumberForm::Greatest(_) => None,
        }
    }

    fn indicator(&mut self, test: Test) -> Sum {
        let flag = match test {
            Test::Constant(holds) => return Sum::constant(holds.into()),
            Test::Within(x, values) if self.k.bounds(x) == (0, 1) => {
                let (if_zero, if_one) = (values.contains(0), values.contains(1));
                let step = i128::from(if_one) - i128::from(if_zero);
                return Sum::constant(if_zero.into()).plus(step, Sum::of(self.k, x));
            }
            test => self.k.helper(Recipe::Flag(test), (0..=1).into()),
        };
        Sum::of(self.k, flag)
    }

    fn applied(&mut self, function: Arithmetic, arguments: &Numbers) -> Sum {
        let sums = arguments.iter().map(|it| self.sum(it)).collect_vec();
        if let Some(key) = Sum::sole_key(self.k, &sums.iter().collect_vec()) {
            return self.tabulated(key, |value| {
                let arguments = sums.iter().map(|sum| narrow(sum.at(value)));
                in_kernel(function).apply(&arguments.collect_vec())
            });
        }
        let mut arguments = sums.into_iter().map(|it| it.into_int(self.k)).collect_vec();
        if matches!(function, Arithmetic::Quotient | Arithmetic::Remainder) {
            arguments[1] = self.divisor(arguments[1]);
        }
        let x = self.result(function, &arguments);
        Sum::of(self.k, x)
    }

    /// The function is defined on all values of the arguments.
    fn result(&mut self, function: Arithmetic, arguments: &[Int]) -> Int {
        let bounds = arguments.iter().map(|&x| self.k.bounds(x));
        let bounds = bounds.map(|(low, high)| (low.into(), high.into()));
        let (low, high) = function.bounds(&bounds.collect_vec()).unwrap_or((0, 0));
        let mut domain = Values::clipped(low, high);
        if matches!(function, Arithmetic::Minimum | Arithmetic::Maximum) {
            if let [only] = arguments {
                return *only;
            }
            domain = domain.intersection(&self.k.union_of_domains(arguments));
        }
        let recipe = Recipe::Function(in_kernel(function), self.k.list(arguments));
        self.k.helper(recipe, domain)
    }

    /// The same integer, but 1 where that is 0.
    fn divisor(&mut self, x: Int) -> Int {
        self.condition(!self.k.is(x, 0));
        if !self.k.domain(x).contains(0) {
            return x;
        }
        let is_zero = self.indicator(self.k.is(x, 0));
        let (terms, constant) = Sum::of(self.k, x).plus(1, is_zero).spelled_out(self.k);
        let domain = self.k.domain(x).difference(&Values::single(0));
        (self.k).helper(
            Recipe::Sum(terms, constant),
            domain.union(&Values::single(1)),
        )
    }

    /// Where `result` is `None`, the number is undefined.
    fn tabulated(&mut self, key: Int, result: impl Fn(i64) -> Option<i64>) -> Sum {
        let rows = self
            .k
            .domain(key)
            .iter()
            .map(|value| (value, result(value)));
        let rows = rows.collect_vec();
        let defined = rows.iter().filter(|(_, result)| result.is_some());
        self.condition(
            self.k
                .within(key, defined.map(|&(value, _)| value).collect()),
        );
        let mut results = rows.iter().filter_map(|&(_, result)| result);
        let first = results.next().unwrap_or(0);
        if results.all(|other| other == first) {
            return Sum::constant(first);
        }
        let total = |&(value, result): &(i64, Option<i64>)| (value, result.unwrap_or(first));
        Sum::lookup(key, rows.iter().map(total).collect())
    }

    fn element(&mut self, list: &Numbers, index: &Number) -> Sum {
        let (list, index) = (self.list(list), self.sum(index));
        let constants: Option<Vec<i64>> = list.iter().map(|&x| self.k.domain(x).only()).collect();
        if let Some(constants) = constants
            && let Some(key) = Sum::sole_key(self.k, &[&index])
        {
            let position = |value| list.position(narrow(index.at(value)));
            return self.tabulated(key, |value| Some(constants[position(value)?]));
        }
        let (list, mut index) = self.indexed_by(list, index);
        let indices = list.indices();
        self.condition(self.k.within(index, indices.clone()));
        let Some((first, last)) = indices.bounds() else {
            return Sum::constant(0);
        };
        if self.k.bounds(index).0 < first {
            let first = self.k.constant(first);
            index = self.result(Arithmetic::Maximum, &[index, first]);
        }
        if self.k.bounds(index).1 > last {
            let last = self.k.constant(last);
            index = self.result(Arithmetic::Minimum, &[index, last]);
        }
        let x = match self.k.items_at(&list, self.k.domain(index))[..] {
            [only] => only,
            ref items => {
                let domain = self.k.union_of_domains(items);
                self.k.helper(Recipe::Element(list, index), domain)
            }
        };
        Sum::of(self.k, x)
    }

    /// `x[i + 1]` is the same list from 0, at `i`.
    fn indexed_by(&mut self, list: List, index: Sum) -> (List, Int) {
        if let Some((x, offset)) = index.as_shifted()
            && let Ok(offset) = i32::try_from(offset)
        {
            return (list.starting_at(1 - i64::from(offset)), x);
        }
        (list, index.into_int(self.k))
    }

    fn extreme(&mut self, set: &SetTerm, end: fn(&mut Kernel, Set) -> Int) -> Int {
        let s = self.set(set);
        let is_empty = self.k.is_empty(s);
        self.condition(!is_empty);
        end(self.k, s)
    }
}

fn in_kernel(function: Arithmetic) -> Function {
    match function {
        Arithmetic::Minimum => Function::Minimum,
        Arithmetic::Maximum => Function::Maximum,
        Arithmetic::Abs => Function::Abs,
        Arithmetic::Product => Function::Product,
        Arithmetic::Quotient => Function::Quotient,
        Arithmetic::Remainder => Function::Remainder,
    }
}
