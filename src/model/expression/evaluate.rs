//! The value of an expression in a solution, straight from its meaning. `None` is undefined.
//!
//! As the checker's other parts do, this shares no logic with the catalogue.

use super::{Arithmetic, Call, Number, NumberForm, Numbers, SetForm, SetTerm, Truth, TruthForm};
use crate::model::{Solution, Values, meaning};

impl Truth {
    pub fn holds(&self, solution: &Solution) -> bool {
        match self {
            Truth::Constant(holds) => *holds,
            Truth::Compound(node) => node.form.value(solution) == Some(true),
        }
    }
}

impl TruthForm {
    fn value(&self, solution: &Solution) -> Option<bool> {
        Some(match self {
            TruthForm::Compare(left, op, right) => {
                meaning::compare(left.value(solution)?, *op, right.value(solution)?)
            }
            TruthForm::Member(x, s) => s.value(solution)?.contains(x.narrow_value(solution)?),
            TruthForm::Subset(s, t) => s.value(solution)?.is_subset(&t.value(solution)?),
            TruthForm::Equal(s, t) => s.value(solution)? == t.value(solution)?,
            TruthForm::Not(truth) => !truth.holds(solution),
            TruthForm::All(truths) => truths.iter().all(|truth| truth.holds(solution)),
            TruthForm::Iff(a, b) => a.holds(solution) == b.holds(solution),
            TruthForm::Call(call) => meaning::holds(&call.constraint, &call.arguments(solution)?),
        })
    }
}

impl Call {
    fn arguments(&self, solution: &Solution) -> Option<Solution> {
        let ints = self.numbers.iter().map(|x| x.narrow_value(solution));
        let sets = self.sets.iter().map(|s| s.value(solution));
        Some(Solution {
            ints: ints.collect::<Option<_>>()?,
            sets: sets.collect::<Option<_>>()?,
        })
    }
}

impl Number {
    /// Only values outside their domains can overflow, and the result is then undefined.
    pub fn value(&self, solution: &Solution) -> Option<i128> {
        match self {
            Number::Constant(value) => Some((*value).into()),
            Number::Variable(x) => Some(solution.int(*x).into()),
            Number::Compound(node) => node.form.value(solution),
        }
    }

    fn narrow_value(&self, solution: &Solution) -> Option<i64> {
        self.value(solution)?.try_into().ok()
    }
}

impl NumberForm {
    fn value(&self, solution: &Solution) -> Option<i128> {
        match self {
            NumberForm::Sum(terms, constant) => {
                let mut sum = i128::from(*constant);
                for (coefficient, x) in terms {
                    sum =
                        sum.checked_add(x.value(solution)?.checked_mul((*coefficient).into())?)?;
                }
                Some(sum)
            }
            NumberForm::Indicator(truth) => Some(truth.holds(solution).into()),
            NumberForm::Apply(function, arguments) => {
                apply(*function, &arguments.values(solution)?)
            }
            NumberForm::Element(list, index) => {
                at(list.values(solution)?, index.value(solution)?).map(i128::from)
            }
            NumberForm::Size(s) => Some(s.value(solution)?.len() as i128),
            NumberForm::Least(s) => s.value(solution)?.iter().next().map(i128::from),
            NumberForm::Greatest(s) => s.value(solution)?.iter().next_back().map(i128::from),
        }
    }
}

fn apply(function: Arithmetic, arguments: &[i64]) -> Option<i128> {
    let argument = |position: usize| i128::from(arguments[position]);
    match function {
        Arithmetic::Minimum => arguments.iter().copied().min().map(i128::from),
        Arithmetic::Maximum => arguments.iter().copied().max().map(i128::from),
        Arithmetic::Abs => Some(argument(0).abs()),
        Arithmetic::Product => Some(argument(0) * argument(1)),
        Arithmetic::Quotient => argument(0).checked_div(argument(1)),
        Arithmetic::Remainder => argument(0).checked_rem(argument(1)),
    }
}

fn at<T>(items: Vec<T>, index: i128) -> Option<T> {
    items.into_iter().nth(usize::try_from(index - 1).ok()?)
}

impl Numbers {
    fn values(&self, solution: &Solution) -> Option<Vec<i64>> {
        self.iter().map(|x| x.narrow_value(solution)).collect()
    }
}

impl SetTerm {
    pub fn value(&self, solution: &Solution) -> Option<Values> {
        match self {
            SetTerm::Constant(values) => Some(values.clone()),
            SetTerm::Variable(s) => Some(solution.set(*s).clone()),
            SetTerm::Compound(node) => node.form.value(solution),
        }
    }
}

impl SetForm {
    fn value(&self, solution: &Solution) -> Option<Values> {
        let indexed = |list: &Numbers| Some((1..).zip(list.values(solution)?));
        Some(match self {
            SetForm::Taken(list) => list.values(solution)?.into_iter().collect(),
            SetForm::Image(list, indices) => {
                let indices = indices.value(solution)?;
                let chosen = indexed(list)?.filter(|&(index, _)| indices.contains(index));
                chosen.map(|(_, value)| value).collect()
            }
            SetForm::Preimage(list, values) => {
                let values = values.value(solution)?;
                let matching = indexed(list)?.filter(|&(_, value)| values.contains(value));
                matching.map(|(index, _)| index).collect()
            }
            SetForm::Union(s, t) => s.value(solution)?.union(&t.value(solution)?),
            SetForm::Intersection(s, t) => s.value(solution)?.intersection(&t.value(solution)?),
            SetForm::Difference(s, t) => s.value(solution)?.difference(&t.value(solution)?),
            SetForm::Interval(low, high) => {
                (low.narrow_value(solution)?..=high.narrow_value(solution)?).into()
            }
            SetForm::Element(sets, index) => {
                let sets = sets.iter().map(|s| s.value(solution));
                at(sets.collect::<Option<_>>()?, index.value(solution)?)?
            }
        })
    }
}
