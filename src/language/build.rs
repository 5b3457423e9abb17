//! Makes numbers, sets and truths. Each gets its bounds, and is folded if it has no variable.

use std::ops::Not;
use std::sync::Arc;

use itertools::Itertools;

use super::{Expander, Value};
use crate::error::{Error, Result};
use crate::model::{
    Arithmetic, Bounds, Facts, LARGEST_SUM, Node, Number, NumberForm, Numbers, Op, SetForm,
    SetTerm, Solution, Truth, TruthForm, Values,
};

/// A sum that takes in the terms of other sums.
#[derive(Default)]
pub(super) struct SumBuilder {
    terms: Vec<(i64, Number)>,
    constant: i128,
}

impl SumBuilder {
    pub fn add(&mut self, factor: i64, number: Number) -> Result<()> {
        if let Some(NumberForm::Sum(terms, constant)) = number.form() {
            for (coefficient, term) in terms {
                let coefficient = coefficient.checked_mul(factor).ok_or_else(overflow)?;
                self.add(coefficient, term.clone())?;
            }
            return self.add(factor, Number::Constant(*constant));
        }
        if let Number::Constant(value) = number {
            let product = i128::from(factor) * i128::from(value);
            self.constant = self.constant.checked_add(product).ok_or_else(overflow)?;
        } else if factor != 0 || !number.facts().is_total {
            self.terms.push((factor, number));
        }
        Ok(())
    }
}

impl Truth {
    pub(crate) fn of(form: TruthForm) -> Truth {
        let parts = match &form {
            TruthForm::Compare(left, _, right) => Facts::above([left.facts(), right.facts()]),
            TruthForm::Member(x, s) => Facts::above([x.facts(), s.facts()]),
            TruthForm::Subset(s, t) | TruthForm::Equal(s, t) => {
                Facts::above([s.facts(), t.facts()])
            }
            TruthForm::Not(negated) => Facts::above([negated.facts()]),
            TruthForm::All(parts) => Facts::above(parts.iter().map(Truth::facts)),
            TruthForm::Iff(a, b) => Facts::above([a.facts(), b.facts()]),
            TruthForm::Call(call) => {
                let numbers = call.numbers.iter().map(Number::facts);
                Facts {
                    is_arithmetic: false,
                    ..Facts::above(numbers.chain(call.sets.iter().map(SetTerm::facts)))
                }
            }
        };
        let truth = Truth::Compound(Arc::new(Node {
            form,
            range: (),
            facts: Facts {
                is_total: true,
                ..parts
            },
        }));
        match parts.has_variables {
            true => truth,
            false => Truth::Constant(truth.holds(&Solution::EMPTY)),
        }
    }
}

impl Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        match (&self, self.form()) {
            (Truth::Constant(holds), _) => Truth::Constant(!holds),
            (_, Some(TruthForm::Not(negated))) => negated.clone(),
            _ => Truth::of(TruthForm::Not(self)),
        }
    }
}

impl Expander<'_> {
    pub fn all(&mut self, truths: impl IntoIterator<Item = Truth>) -> Result<Truth> {
        let mut parts = Vec::new();
        for truth in truths {
            match truth {
                Truth::Constant(true) => {}
                Truth::Constant(false) => return Ok(truth),
                Truth::Compound(_) => {
                    self.budget.spend(truth.conjuncts().len() - 1)?;
                    parts.extend_from_slice(truth.conjuncts());
                }
            }
        }
        Ok(match parts.len() {
            0 => Truth::Constant(true),
            1 => parts.remove(0),
            _ => Truth::of(TruthForm::All(parts)),
        })
    }

    /// An order that the bounds decide is a constant.
    pub fn compare(&self, left: Number, op: Op, right: Number) -> Truth {
        let (a, b) = (left.bounds(self.domains), right.bounds(self.domains));
        let (low, high) = (a.0 - b.1, a.1 - b.0);
        let are_constants = matches!((&left, &right), (Number::Constant(_), Number::Constant(_)));
        let is_order = !matches!(op, Op::Eq | Op::Ne);
        let are_total = left.facts().is_total && right.facts().is_total;
        match [low, high].map(|difference| op.accepts(difference.cmp(&0))) {
            [a, b] if a == b && (are_constants || (is_order && are_total)) => Truth::Constant(a),
            _ => Truth::of(TruthForm::Compare(left, op, right)),
        }
    }

    pub(super) fn sum(&mut self, terms: impl IntoIterator<Item = (i64, Number)>) -> Result<Number> {
        let mut sum = SumBuilder::default();
        for (factor, number) in terms {
            sum.add(factor, number)?;
        }
        self.finish_sum(sum)
    }

    pub(super) fn finish_sum(&mut self, sum: SumBuilder) -> Result<Number> {
        let SumBuilder {
            mut terms,
            constant,
        } = sum;
        let (mut low, mut high) = (constant, constant);
        let constant = i64::try_from(constant).map_err(|_| overflow())?;
        match terms[..] {
            [] => return Ok(Number::Constant(constant)),
            [(1, _)] if constant == 0 => return Ok(terms.remove(0).1),
            _ => self.budget.spend(terms.len())?,
        }
        let mut magnitude = 0;
        for (coefficient, term) in &terms {
            let (least, most) = term.bounds(self.domains);
            let [a, b] = [least, most].map(|bound| bound * i128::from(*coefficient));
            magnitude += a.unsigned_abs().max(b.unsigned_abs());
            // A comparison adds up two.
            if magnitude > LARGEST_SUM / 2 {
                return Err(Error::input("overflow: this sum can reach beyond 2^121"));
            }
            low += a.min(b);
            high += a.max(b);
        }
        let facts = Facts::above(terms.iter().map(|(_, term)| term.facts()));
        Ok(compound(
            NumberForm::Sum(terms, constant),
            (low, high),
            facts,
        ))
    }

    pub(super) fn indicator(&self, truth: Truth) -> Result<Number> {
        let facts = Facts::above([truth.facts()]);
        narrow(NumberForm::Indicator(truth), (0, 1), facts)
    }

    pub(super) fn numbers(&self, items: Vec<Number>) -> Result<Numbers> {
        items
            .iter()
            .try_for_each(|item| self.check_is_narrow(item))?;
        Ok(Numbers::new(items))
    }

    pub(super) fn check_is_narrow(&self, number: &Number) -> Result<()> {
        check_fits(number.bounds(self.domains))
    }

    pub(super) fn applied(&mut self, function: Arithmetic, arguments: Numbers) -> Result<Number> {
        self.budget.spend(arguments.len())?;
        let bounds = arguments
            .iter()
            .map(|it| it.bounds(self.domains))
            .collect_vec();
        let range = function.bounds(&bounds);
        let divides = matches!(function, Arithmetic::Quotient | Arithmetic::Remainder);
        let may_fail = range.is_none() || (divides && self.possible(&arguments[1]).contains(0));
        let facts = partial_if(may_fail, Facts::above([arguments.facts()]));
        let form = NumberForm::Apply(function, arguments);
        narrow(form, range.unwrap_or((0, 0)), facts)
    }

    pub(super) fn element(&mut self, list: Numbers, index: Number) -> Result<Number> {
        self.budget.spend(list.len())?;
        let bounds = list.iter().map(|item| item.bounds(self.domains));
        let range = bounds.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let facts = Facts::above([list.facts(), index.facts()]);
        let facts = partial_if(!self.is_index(&index, list.len()), facts);
        narrow(
            NumberForm::Element(list, index),
            range.unwrap_or((0, 0)),
            facts,
        )
    }

    /// Whether it is sure to be from 1 to `length`.
    pub(super) fn is_index(&self, index: &Number, length: usize) -> bool {
        let (low, high) = index.bounds(self.domains);
        low >= 1 && high <= length as i128
    }

    pub(super) fn size(&self, set: SetTerm) -> Result<Number> {
        let mut most = set.possible(self.domains).len();
        if let Some(SetForm::Taken(list) | SetForm::Image(list, _)) = set.form() {
            most = most.min(list.len() as u128);
        }
        let facts = Facts::above([set.facts()]);
        narrow(NumberForm::Size(set), (0, most as i128), facts)
    }

    /// `end` is `Least` or `Greatest`.
    pub(super) fn extreme(&self, end: fn(SetTerm) -> NumberForm, set: SetTerm) -> Result<Number> {
        let (low, high) = set.possible(self.domains).bounds().unwrap_or((0, 0));
        let facts = partial_if(true, Facts::above([set.facts()]));
        narrow(end(set), (low.into(), high.into()), facts)
    }

    pub(super) fn set(&mut self, form: SetForm) -> Result<SetTerm> {
        let (range, parts) = self.range_and_facts(&form)?;
        self.budget.spend(range.intervals().len())?;
        let facts = Facts {
            is_arithmetic: false,
            ..parts
        };
        let set = SetTerm::Compound(Arc::new(Node { form, range, facts }));
        let folded = (!facts.has_variables).then(|| set.value(&Solution::EMPTY));
        Ok(folded.flatten().map_or(set, SetTerm::Constant))
    }

    fn range_and_facts(&mut self, form: &SetForm) -> Result<(Values, Facts)> {
        let domains = self.domains;
        let of_two =
            |range, s: &SetTerm, t: &SetTerm| (range, Facts::above([s.facts(), t.facts()]));
        Ok(match form {
            SetForm::Taken(list) => (self.possible_in(list)?, Facts::above([list.facts()])),
            SetForm::Image(list, s) => {
                let facts = Facts::above([list.facts(), s.facts()]);
                (self.possible_in(list)?, facts)
            }
            SetForm::Preimage(list, s) => {
                let facts = Facts::above([list.facts(), s.facts()]);
                // Folding walks the list, and other walks are booked when the model takes it.
                if !facts.has_variables {
                    self.budget.spend(list.len())?;
                }
                ((1..=list.len() as i64).into(), facts)
            }
            SetForm::Union(s, t) => of_two(s.possible(domains).union(t.possible(domains)), s, t),
            SetForm::Intersection(s, t) => {
                of_two(s.possible(domains).intersection(t.possible(domains)), s, t)
            }
            SetForm::Difference(s, t) => of_two(s.possible(domains).clone(), s, t),
            SetForm::Interval(low, high) => (
                Values::clipped(low.bounds(domains).0, high.bounds(domains).1),
                Facts::above([low.facts(), high.facts()]),
            ),
            SetForm::Element(sets, index) => {
                let intervals = sets.iter().flat_map(|s| s.possible(domains).intervals());
                self.budget.spend(intervals.clone().count())?;
                let facts = Facts::above(sets.iter().map(SetTerm::facts).chain([index.facts()]));
                let may_fail = !self.is_index(index, sets.len());
                (
                    Values::from_intervals(intervals),
                    partial_if(may_fail, facts),
                )
            }
        })
    }

    /// The domain of a variable. Of any other number, all that is within its bounds.
    pub(super) fn possible(&self, number: &Number) -> Values {
        match number {
            Number::Variable(x) => self.domains.ints[x.0].clone(),
            Number::Constant(_) | Number::Compound(_) => {
                let (low, high) = number.bounds(self.domains);
                Values::clipped(low, high)
            }
        }
    }

    pub(super) fn possible_in(&mut self, list: &[Number]) -> Result<Values> {
        let domains = list
            .iter()
            .map(|it| self.possible(it))
            .dedup()
            .collect_vec();
        let intervals = domains.iter().flat_map(Values::intervals);
        self.budget.spend(list.len() + intervals.clone().count())?;
        Ok(Values::from_intervals(intervals))
    }

    /// 0 if all the values are defined, and else undefined.
    pub fn zero_if_defined(&mut self, values: &[Value]) -> Result<Number> {
        let mut sum = SumBuilder::default();
        for value in values.iter().filter(|value| !value.facts().is_total) {
            self.for_each_leaf(value, &mut |expander, leaf| match leaf {
                Value::Number(number, _) => sum.add(0, number.clone()),
                Value::Set(set, _) if !set.facts().is_total => {
                    let nothing = SetTerm::Constant(Values::default());
                    let emptied = expander.set(SetForm::Intersection(set.clone(), nothing))?;
                    sum.add(0, expander.size(emptied)?)
                }
                _ => Ok(()),
            })?;
        }
        self.finish_sum(sum)
    }

    /// The value if `zero` is defined, and else false or undefined.
    pub(super) fn provided(&mut self, zero: Number, value: Value) -> Result<Value> {
        if zero == Number::Constant(0) {
            return Ok(value);
        }
        Ok(match value {
            Value::Truth(truth) => {
                let is_defined = self.compare(zero, Op::Eq, Number::Constant(0));
                Value::Truth(self.all([is_defined, truth])?)
            }
            Value::Number(number, names) => {
                Value::Number(self.sum([(1, number), (1, zero)])?, names)
            }
            Value::Set(set, names) => {
                let nothing = self.set(SetForm::Interval(zero, Number::Constant(-1)))?;
                Value::Set(self.set(SetForm::Union(set, nothing))?, names)
            }
            Value::List(list) => {
                self.budget.spend(list.items.len())?;
                let items = list.items.iter();
                let items = items.map(|item| self.provided(zero.clone(), item.clone()));
                Value::list(items.collect::<Result<_>>()?, list.indices)
            }
            Value::Op(_) | Value::Star => value,
        })
    }
}

fn partial_if(may_fail: bool, facts: Facts) -> Facts {
    Facts {
        is_total: facts.is_total && !may_fail,
        ..facts
    }
}

fn compound(form: NumberForm, range: Bounds, facts: Facts) -> Number {
    Number::Compound(Arc::new(Node { form, range, facts }))
}

/// Any number but a sum fits 64 bits.
fn narrow(form: NumberForm, range: Bounds, facts: Facts) -> Result<Number> {
    check_fits(range)?;
    let number = compound(form, range, facts);
    let folded = (!facts.has_variables).then(|| number.value(&Solution::EMPTY));
    let folded = folded.flatten().and_then(|value| value.try_into().ok());
    Ok(folded.map_or(number, Number::Constant))
}

fn check_fits((low, high): Bounds) -> Result<()> {
    match (i64::try_from(low), i64::try_from(high)) {
        (Ok(_), Ok(_)) => Ok(()),
        _ => Err(overflow()),
    }
}

fn overflow() -> Error {
    Error::input("overflow: this can be out of range for a 64-bit integer")
}
