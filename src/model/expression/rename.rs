//! Puts other variables in the places of a constraint's.

use std::sync::Arc;

use super::{Number, NumberForm, Numbers, SetForm, SetTerm, Truth, TruthForm};
use crate::model::{Argument, Constraint, IntArg, IntVar, SetArg, SetVar};

/// What takes the place of each variable. In an expression, that must be within the variable's domain.
pub(crate) struct Renaming<'a> {
    pub int: &'a dyn Fn(IntVar) -> IntArg,
    pub set: &'a dyn Fn(SetVar) -> SetArg,
}

impl Constraint {
    pub(crate) fn rename(&mut self, renaming: &Renaming) {
        for (_, argument) in &mut self.args.0 {
            if let Argument::Set(SetArg::Variable(s)) = *argument {
                *argument = Argument::Set((renaming.set)(s));
            } else if let Argument::Truth(truth) = argument {
                renaming.truth(truth);
            }
            for x in argument.ints_mut() {
                if let IntArg::Variable(old) = *x {
                    *x = (renaming.int)(old);
                }
            }
        }
    }
}

impl Renaming<'_> {
    fn truth(&self, truth: &mut Truth) {
        let Truth::Compound(node) = truth else {
            return;
        };
        match &mut Arc::make_mut(node).form {
            TruthForm::Compare(left, _, right) => self.each([left, right], []),
            TruthForm::Member(x, s) => self.each([x], [s]),
            TruthForm::Subset(s, t) | TruthForm::Equal(s, t) => self.each([], [s, t]),
            TruthForm::Not(negated) => self.truth(negated),
            TruthForm::All(parts) => parts.iter_mut().for_each(|part| self.truth(part)),
            TruthForm::Iff(a, b) => [a, b].into_iter().for_each(|side| self.truth(side)),
            TruthForm::Call(call) => self.each(&mut call.numbers, &mut call.sets),
        }
    }

    pub fn number(&self, number: &mut Number) {
        let node = match number {
            Number::Constant(_) => return,
            Number::Variable(x) => return *number = (self.int)(*x).into(),
            Number::Compound(node) => Arc::make_mut(node),
        };
        match &mut node.form {
            NumberForm::Sum(terms, _) => self.each(terms.iter_mut().map(|(_, x)| x), []),
            NumberForm::Indicator(truth) => self.truth(truth),
            NumberForm::Apply(_, list) => self.each(items(list), []),
            NumberForm::Element(list, index) => self.each(items(list).chain([index]), []),
            NumberForm::Size(s) | NumberForm::Least(s) | NumberForm::Greatest(s) => self.set(s),
        }
    }

    fn set(&self, set: &mut SetTerm) {
        let node = match set {
            SetTerm::Constant(_) => return,
            SetTerm::Variable(s) => return *set = (self.set)(*s).into(),
            SetTerm::Compound(node) => Arc::make_mut(node),
        };
        match &mut node.form {
            SetForm::Taken(list) => self.each(items(list), []),
            SetForm::Image(list, s) | SetForm::Preimage(list, s) => self.each(items(list), [s]),
            SetForm::Union(s, t) | SetForm::Intersection(s, t) | SetForm::Difference(s, t) => {
                self.each([], [s, t])
            }
            SetForm::Interval(low, high) => self.each([low, high], []),
            SetForm::Element(sets, index) => self.each([index], sets),
        }
    }

    fn each<'e>(
        &self,
        numbers: impl IntoIterator<Item = &'e mut Number>,
        sets: impl IntoIterator<Item = &'e mut SetTerm>,
    ) {
        for number in numbers {
            self.number(number);
        }
        for set in sets {
            self.set(set);
        }
    }
}

fn items(list: &mut Numbers) -> impl Iterator<Item = &mut Number> {
    Arc::make_mut(&mut list.0).form.iter_mut()
}
