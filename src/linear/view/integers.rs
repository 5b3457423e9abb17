//! Integers as columns: one for the whole number, and one for each value that some row asks about.

use std::collections::BTreeMap;

use super::{Detail, View};
use crate::kernel::{Int, IntDefinition, Linear, Origin};
use crate::linear::expression::Expression;
use crate::linear::program::Meaning;
use crate::model::Values;

/// A test for more values than this, and against as many, is no sum of literals.
const MOST_LISTED: u128 = 256;
/// Up to this many values are listed as the model has them, even where the others are fewer.
const LISTED_AS_WRITTEN: u128 = 8;
/// A longer sum is given a column, so that the rows that share it do not each repeat it.
const LONGEST_REPEATED_SUM: usize = 1000;

#[derive(Clone, Default)]
pub(super) struct IntColumns {
    whole: Option<Expression>,
    /// By value, the column that says whether it is taken.
    literals: BTreeMap<i64, usize>,
    /// For an integer with two values and no column: the truth that it takes the higher.
    stand_in: Option<Expression>,
    /// Whether [`View::spell_out_prices`] has given it a sum.
    pub is_price: bool,
}

impl View<'_> {
    pub(super) fn define_int(&mut self, x: Int, definition: &IntDefinition) {
        let sum = match definition {
            IntDefinition::Size(s) => self.size(*s),
            IntDefinition::Weight(s, weights) => {
                let mut weight = Expression::default();
                for &(member, amount) in weights.iter() {
                    weight.add_times(amount.into(), &self.member(*s, member));
                }
                weight
            }
            IntDefinition::Plus(a, b) => self.sum(&[(1, *a), (1, *b)]),
            // Their rows would be too weak to pay.
            IntDefinition::Least(..) | IntDefinition::Greatest(..) => return,
        };
        if sum.terms.len() > LONGEST_REPEATED_SUM {
            let difference = sum - &self.value(x);
            return self.between(difference, (0, 0), &Expression::default(), None);
        }
        self.spell_out(x, sum);
    }

    /// Makes the sum stand for the whole number, and holds it to that one's bounds.
    pub(super) fn spell_out(&mut self, x: Int, sum: Expression) {
        let (low, high) = self.k.bounds(x);
        let (bounds, always) = ((low.into(), high.into()), Expression::default());
        self.between(sum.clone(), bounds, &always, Some(&[(1, x)]));
        self.ints[x.0].whole = Some(sum);
    }

    pub(super) fn value(&mut self, x: Int) -> Expression {
        if let Some(whole) = &self.ints[x.0].whole {
            return whole.clone();
        }
        let (low, high) = self.k.bounds(x);
        match self.k.domain(x).len() {
            1 => Expression::constant(low),
            2 => {
                let step = i128::from(high) - i128::from(low);
                &self.is(x, high) * step + &Expression::constant(low)
            }
            // One that is counted by its values is no quantity, and its sums show more by them.
            ..=LISTED_AS_WRITTEN if self.detail == Detail::ForBranching && self.has_literals(x) => {
                self.by_value(x, i128::from)
            }
            _ => {
                let column = self.program.add_column(Meaning::Whole(x), (low, high));
                let whole = self.ints[x.0].whole.insert(Expression::column(column));
                whole.clone()
            }
        }
    }

    pub(super) fn sum(&mut self, terms: &[(i128, Int)]) -> Expression {
        let mut sum = Expression::default();
        for &(coefficient, x) in terms {
            sum.add_times(coefficient, &self.value(x));
        }
        sum
    }

    /// Those of `x` that have a column so far.
    pub(super) fn values_with_columns(&self, x: Int) -> impl Iterator<Item = i64> {
        self.ints[x.0].literals.keys().copied()
    }

    /// The truth of `x = value`.
    pub(super) fn is(&mut self, x: Int, value: i64) -> Expression {
        let mut truth = Expression::default();
        self.add_is(&mut truth, x, value);
        truth
    }

    /// Adds the truth of `x = value` to a sum.
    pub(super) fn add_is(&mut self, sum: &mut Expression, x: Int, value: i64) {
        let domain = self.k.domain(x);
        if !domain.contains(value) {
            return;
        }
        let (low, high) = self.k.bounds(x);
        if low == high {
            sum.constant += 1;
        } else if let Some(is_high) = &self.ints[x.0].stand_in {
            sum.constant += i128::from(value == low);
            sum.add_times(if value == low { -1 } else { 1 }, is_high);
        } else if value == low && domain.len() == 2 {
            // Two values share one column.
            sum.constant += 1;
            sum.terms.push((-1, self.literal(x, high)));
        } else {
            sum.terms.push((1, self.literal(x, value)));
        }
    }

    /// An amount that depends on the value of `x`. What all values have is a constant.
    pub(super) fn by_value(&mut self, x: Int, amount: impl Fn(i64) -> i128) -> Expression {
        let domain = self.k.domain(x);
        let least = domain.iter().map(&amount).min().unwrap_or(0);
        let mut sum = Expression::constant(least);
        for value in domain.iter().filter(|&value| amount(value) > least) {
            sum.add_times(amount(value) - least, &self.is(x, value));
        }
        sum
    }

    /// The truth of `x ∈ values` as a sum of literals, unless that would be too long.
    pub(super) fn within(&mut self, x: Int, values: &Values) -> Option<Expression> {
        if let Some(value) = values.only() {
            return Some(self.is(x, value));
        }
        let inside = self.k.domain(x).intersection(values);
        let outside = self.k.domain(x).difference(values);
        if outside.is_empty() {
            return Some(Expression::constant(1));
        }
        let lists_inside = inside.len() <= outside.len().max(LISTED_AS_WRITTEN);
        let listed = if lists_inside { inside } else { outside };
        if listed.len() > MOST_LISTED {
            return None;
        }
        let mut sum = Expression::default();
        for value in listed.iter() {
            self.add_is(&mut sum, x, value);
        }
        Some(if lists_inside { sum } else { sum.opposite() })
    }

    /// An integer takes at most one of the values asked about, and its whole number agrees.
    pub(super) fn tie_literals_to_integers(&mut self) {
        self.origin = Origin::Variables;
        let always = Expression::default();
        for (x, columns) in std::mem::take(&mut self.ints).into_iter().enumerate() {
            if columns.literals.is_empty() {
                continue;
            }
            let asked: Values = columns.literals.keys().copied().collect();
            let others = self.k.domain(Int(x)).difference(&asked).bounds();
            let mut taken = Expression::default();
            let mut value_taken = Expression::default();
            for (value, column) in columns.literals {
                taken.terms.push((1, column));
                value_taken.terms.push((value.into(), column));
            }
            let fewest = others.map_or(1, |_| -Linear::UNBOUNDED);
            self.between(taken.clone(), (fewest, 1), &always, None);

            let Some(whole) = columns.whole else {
                continue;
            };
            // This is 0 if a value that was asked about is taken, and otherwise one of the others.
            let rest = whole - &value_taken;
            let takes_another = taken.opposite();
            let (least, most) = others.unwrap_or((0, 0));
            let above_least = rest.clone() - &(&takes_another * least.into());
            if least == most {
                self.between(above_least, (0, 0), &always, None);
            } else {
                self.at_least(above_least, 0, &always);
                self.at_most(rest - &(&takes_another * most.into()), 0, &always);
            }
        }
    }

    /// Whether it has two values, and nothing has asked about it.
    pub(super) fn is_unused_flag(&self, x: Int) -> bool {
        let is_used =
            self.has_literals(x) || self.has_whole(x) || self.ints[x.0].stand_in.is_some();
        self.k.domain(x).len() == 2 && !is_used
    }

    /// Makes `truth` the truth of `flag ∈ values`, and says whether that could be done.
    pub(super) fn stand_in(&mut self, flag: Int, values: &Values, truth: Expression) -> bool {
        let (low, high) = self.k.bounds(flag);
        // Making `truth` may have used the flag itself.
        if !self.is_unused_flag(flag) || values.contains(low) == values.contains(high) {
            return false;
        }
        let is_high = if values.contains(high) {
            truth
        } else {
            truth.opposite()
        };
        self.ints[flag.0].stand_in = Some(is_high);
        true
    }

    /// Whether some row has asked about a value of `x`.
    pub(super) fn has_literals(&self, x: Int) -> bool {
        !self.ints[x.0].literals.is_empty()
    }

    /// Whether some row has asked about the whole number.
    pub(super) fn has_whole(&self, x: Int) -> bool {
        self.ints[x.0].whole.is_some()
    }

    fn literal(&mut self, x: Int, value: i64) -> usize {
        let known = self.ints[x.0].literals.entry(value);
        *known.or_insert_with(|| self.program.add_column(Meaning::Is(x, value), (0, 1)))
    }
}
