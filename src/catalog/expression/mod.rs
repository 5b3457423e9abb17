//! Expressions as kernel definitions and tests.
//!
//! | File | Lowers | To |
//! |---|---|---|
//! | This one | Truths | Tests |
//! | `numbers` | Numbers | Sums, with a helper for each part that is no sum |
//! | `sets` | Sets | Images, preimages and their combinations |
//!
//! Definitions are total. So where a part may be undefined it gets some value, and the condition
//! under which it is defined joins the test of the nearest comparison or call.

mod numbers;
mod sets;
mod sum;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Encoding, decomposed};
use crate::kernel::{Int, Kernel, List, Test};
use crate::model::{
    Arithmetic, Call, Constraint, IntArg, IntVar, Number, NumberForm, Op, SetArg, SetVar, Truth,
    TruthForm,
};

pub(super) struct Lowering<'k> {
    k: &'k mut Kernel,
    encoding: Encoding,
    /// Under these, the parts of the current comparison or call are defined.
    conditions: Vec<Test>,
    /// Whether that must hold in every solution. Its conditions can then narrow domains at once.
    is_required: bool,
    /// By the address of its items. A loop often uses one list in every round.
    lists: FxHashMap<*const Number, List>,
}

impl<'k> Lowering<'k> {
    /// Numbers that are lowered outside any truth must be defined in every solution.
    pub fn new(k: &'k mut Kernel, encoding: Encoding) -> Lowering<'k> {
        Lowering {
            k,
            encoding,
            conditions: Vec::new(),
            is_required: true,
            lists: FxHashMap::default(),
        }
    }

    pub fn truth(&mut self, truth: &Truth, is_required: bool) -> Test {
        let form = match truth {
            Truth::Constant(holds) => return Test::Constant(*holds),
            // Its domains may then be outside the declared ones, where sums are not known to fit.
            Truth::Compound(_) if self.k.failed => return Test::Constant(false),
            Truth::Compound(node) => &node.form,
        };
        let outer_conditions = std::mem::take(&mut self.conditions);
        let is_outer_required = std::mem::replace(&mut self.is_required, is_required);
        let test = self.truth_if_defined(form);
        self.is_required = is_outer_required;
        let conditions = std::mem::replace(&mut self.conditions, outer_conditions);
        match conditions.is_empty() {
            true => test,
            false => Test::all(conditions).and(test),
        }
    }

    /// The call as a constraint on the kernel's variables, which stand under their own indices.
    pub fn constraint(&mut self, call: &Call) -> Constraint {
        let ints = call.numbers.iter().map(|number| self.int(number));
        let ints = ints.map(|x| IntArg::from(IntVar(x.0))).collect_vec();
        let sets = call.sets.iter().map(|set| self.set(set));
        let sets = sets.map(|s| SetArg::from(SetVar(s.0))).collect_vec();
        call.on(&ints, &sets)
    }

    /// The terms of `coefficient · number`, for the objective.
    pub fn terms(&mut self, coefficient: i128, number: &Number) -> Vec<(i128, Int)> {
        let (mut terms, constant) = self.sum(number).spelled_out(self.k);
        if constant != 0 {
            terms.push((constant, self.k.constant(1)));
        }
        let scaled = terms.into_iter().map(|(own, x)| (coefficient * own, x));
        scaled.collect()
    }

    fn condition(&mut self, test: Test) {
        if self.is_required {
            self.k.require(test);
        } else {
            self.conditions.push(test);
        }
    }

    fn truth_if_defined(&mut self, form: &TruthForm) -> Test {
        match form {
            TruthForm::Compare(left, op, right) => self.compare(left, *op, right),
            TruthForm::Member(x, s) => self.member(x, s),
            TruthForm::Subset(s, t) => {
                let (s, t) = (self.set(s), self.set(t));
                self.k.subset(s, t)
            }
            TruthForm::Equal(s, t) => {
                let (s, t) = (self.set(s), self.set(t));
                self.k.equal(s, t)
            }
            TruthForm::Not(negated) => !self.truth(negated, false),
            TruthForm::All(parts) => {
                let is_required = self.is_required;
                let tests = parts.iter().map(|part| self.truth(part, is_required));
                Test::all(tests.collect_vec())
            }
            TruthForm::Iff(a, b) => self.truth(a, false).iff(self.truth(b, false)),
            TruthForm::Call(call) => {
                let constraint = self.constraint(call);
                decomposed(self.k, &constraint, self.encoding)
            }
        }
    }

    fn compare(&mut self, left: &Number, op: Op, right: &Number) -> Test {
        for (one, op, other) in [(left, op, right), (right, op.mirrored(), left)] {
            if let Some(test) = self.bound_on_each(one, op, other) {
                return test;
            }
            // A variable that must equal a function can be its result, in place of a helper.
            if let (true, Op::Eq, Number::Variable(result)) = (self.is_required, op, other)
                && let Some(test) = self.gives(one, Int(result.0))
            {
                return test;
            }
        }
        let difference = self.sum(left).plus(-1, self.sum(right));
        difference.compared_with_zero(self.k, op)
    }

    /// `max(x) ≤ n` is `x_i ≤ n` for each i, and needs no integer for the maximum. So for `min` and `abs`.
    fn bound_on_each(&mut self, bounded: &Number, op: Op, bound: &Number) -> Option<Test> {
        let NumberForm::Apply(function, items) = bounded.form()? else {
            return None;
        };
        let signs: &[i128] = match (function, op) {
            (Arithmetic::Maximum, Op::Le | Op::Lt) | (Arithmetic::Minimum, Op::Ge | Op::Gt) => &[1],
            (Arithmetic::Abs, Op::Le | Op::Lt) => &[1, -1],
            _ => return None,
        };
        let bound = self.sum(bound).shortened(self.k);
        let mut tests = vec![Test::Constant(!items.is_empty())];
        for item in items.iter() {
            let item = self.sum(item);
            for &sign in signs {
                let excess = sum::Sum::default().plus(sign, item.clone());
                tests.push(
                    excess
                        .plus(-1, bound.clone())
                        .compared_with_zero(self.k, op),
                );
            }
        }
        Some(Test::all(tests))
    }
}
