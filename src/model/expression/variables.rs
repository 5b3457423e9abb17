//! The variables that a constraint reads.

use super::{Number, NumberForm, SetForm, SetTerm, Truth, TruthForm};
use crate::model::{Argument, Constraint, Count, IntArg, SetArg, Sort};

/// A sort, and an index among the variables of that sort.
pub(crate) type Variable = (Sort, usize);

impl Constraint {
    /// Each as often as it stands there.
    pub(crate) fn variables(&self) -> Vec<Variable> {
        let mut found = Found(Vec::new());
        for (_, argument) in self.args.iter() {
            found.argument(argument);
        }
        found.0
    }
}

struct Found(Vec<Variable>);

impl Found {
    fn argument(&mut self, argument: &Argument) {
        match argument {
            Argument::Int(x) => self.int(*x),
            Argument::List(list) => list.iter().for_each(|&x| self.int(x)),
            Argument::Counts(counts) => {
                for count in counts.iter() {
                    if let Count::Exactly(n) = count {
                        self.int(*n);
                    }
                }
            }
            Argument::Set(SetArg::Variable(s)) => self.0.push((Sort::Set, s.0)),
            Argument::Truth(truth) => self.truth(truth),
            Argument::Set(SetArg::Constant(_))
            | Argument::Values(_)
            | Argument::Integer(_)
            | Argument::Integers(_)
            | Argument::Rows(_)
            | Argument::Op(_)
            | Argument::Flag(_)
            | Argument::Text(_) => {}
        }
    }

    fn int(&mut self, x: IntArg) {
        if let IntArg::Variable(x) = x {
            self.0.push((Sort::Int, x.0));
        }
    }

    fn truth(&mut self, truth: &Truth) {
        match truth.form() {
            None => {}
            Some(TruthForm::Compare(left, _, right)) => self.each([left, right], []),
            Some(TruthForm::Member(x, s)) => self.each([x], [s]),
            Some(TruthForm::Subset(s, t) | TruthForm::Equal(s, t)) => self.each([], [s, t]),
            Some(TruthForm::Not(negated)) => self.truth(negated),
            Some(TruthForm::All(parts)) => parts.iter().for_each(|part| self.truth(part)),
            Some(TruthForm::Iff(a, b)) => [a, b].into_iter().for_each(|side| self.truth(side)),
            Some(TruthForm::Call(call)) => self.each(&call.numbers, &call.sets),
        }
    }

    fn number(&mut self, number: &Number) {
        let node = match number {
            Number::Constant(_) => return,
            Number::Variable(x) => return self.int((*x).into()),
            Number::Compound(node) => node,
        };
        match &node.form {
            NumberForm::Sum(terms, _) => self.each(terms.iter().map(|(_, x)| x), []),
            NumberForm::Indicator(truth) => self.truth(truth),
            NumberForm::Apply(_, list) => self.each(&list.0.form, []),
            NumberForm::Element(list, index) => self.each(list.0.form.iter().chain([index]), []),
            NumberForm::Size(s) | NumberForm::Least(s) | NumberForm::Greatest(s) => self.set(s),
        }
    }

    fn set(&mut self, set: &SetTerm) {
        let node = match set {
            SetTerm::Constant(_) => return,
            SetTerm::Variable(s) => return self.0.push((Sort::Set, s.0)),
            SetTerm::Compound(node) => node,
        };
        match &node.form {
            SetForm::Taken(list) => self.each(&list.0.form, []),
            SetForm::Image(list, s) | SetForm::Preimage(list, s) => self.each(&list.0.form, [s]),
            SetForm::Union(s, t) | SetForm::Intersection(s, t) | SetForm::Difference(s, t) => {
                self.each([], [s, t])
            }
            SetForm::Interval(low, high) => self.each([low, high], []),
            SetForm::Element(sets, index) => self.each([index], sets),
        }
    }

    fn each<'e>(
        &mut self,
        numbers: impl IntoIterator<Item = &'e Number>,
        sets: impl IntoIterator<Item = &'e SetTerm>,
    ) {
        numbers.into_iter().for_each(|number| self.number(number));
        sets.into_iter().for_each(|set| self.set(set));
    }
}
