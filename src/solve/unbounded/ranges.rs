//! The ranges that a model's constraints give its unbounded integers, with no bound assumed.
//!
//! Presolve cannot tell these, as it starts from the assumed bounds. Every rule here may give too
//! wide a range, and none too narrow a one.

use std::collections::VecDeque;

use itertools::Itertools;

use crate::model::{
    ASSUMED_BOUND, Argument, Constraint, Count, IntArg, IntVar, Key, Model, Op, SetArg, Type,
    Values,
};

/// Two bounds may narrow each other step by step for ever, so each integer is followed up only so often.
const MOST_NARROWINGS: u8 = 8;

/// From `low` to `high`, where `None` is infinite.
#[derive(Clone, Copy, PartialEq)]
struct Interval {
    low: Option<i128>,
    high: Option<i128>,
}

const EVERYTHING: Interval = Interval {
    low: None,
    high: None,
};

impl Interval {
    fn between(low: impl Into<i128>, high: impl Into<i128>) -> Interval {
        Interval {
            low: Some(low.into()),
            high: Some(high.into()),
        }
    }

    /// `None` if there is no value.
    fn around(values: &Values) -> Option<Interval> {
        values
            .bounds()
            .map(|(low, high)| Interval::between(low, high))
    }

    /// Within ±`size`, if that is finite.
    fn of_size(size: Option<i128>) -> Interval {
        Interval {
            low: size.map(|size| -size),
            high: size,
        }
    }

    fn size(self) -> Option<i128> {
        Some(self.low?.checked_abs()?.max(self.high?.checked_abs()?))
    }

    fn excludes_zero(self) -> bool {
        self.low.is_some_and(|low| low > 0) || self.high.is_some_and(|high| high < 0)
    }

    fn is_empty(self) -> bool {
        matches!((self.low, self.high), (Some(low), Some(high)) if low > high)
    }

    fn intersection(self, other: Interval) -> Interval {
        Interval {
            low: self.low.into_iter().chain(other.low).max(),
            high: self.high.into_iter().chain(other.high).min(),
        }
    }

    fn hull(self, other: Interval) -> Interval {
        Interval {
            low: both(self.low, other.low, |a, b| Some(a.min(b))),
            high: both(self.high, other.high, |a, b| Some(a.max(b))),
        }
    }

    /// An end that overflows becomes infinite, here and in `plus`.
    fn times(self, factor: i128) -> Interval {
        let scaled = |end: Option<i128>| end?.checked_mul(factor);
        match factor {
            0 => Interval::between(0, 0),
            1.. => Interval {
                low: scaled(self.low),
                high: scaled(self.high),
            },
            ..0 => Interval {
                low: scaled(self.high),
                high: scaled(self.low),
            },
        }
    }

    fn plus(self, other: Interval) -> Interval {
        Interval {
            low: both(self.low, other.low, i128::checked_add),
            high: both(self.high, other.high, i128::checked_add),
        }
    }

    /// The integers that, times `factor`, are in the span. The factor is not 0.
    fn over(self, factor: i128) -> Interval {
        let Interval { low, high } = self.times(factor.signum());
        let divisor = factor.abs();
        let rounded_up = |low: i128| Some(-low.checked_neg()?.div_euclid(divisor));
        Interval {
            low: low.and_then(rounded_up),
            high: high.map(|high| high.div_euclid(divisor)),
        }
    }
}

fn both(
    a: Option<i128>,
    b: Option<i128>,
    join: impl Fn(i128, i128) -> Option<i128>,
) -> Option<i128> {
    join(a?, b?)
}

/// A span for each integer of a model, which every solution keeps to.
pub(crate) struct Ranges(Vec<Interval>);

impl Ranges {
    /// `None` if they show that there is no solution.
    pub fn of(model: &Model) -> Option<Ranges> {
        let declared = model.domains.ints.iter().map(Interval::around);
        let mut ranges = Ranges(declared.collect::<Option<_>>()?);
        for x in &model.unbounded {
            ranges.0[x.0] = EVERYTHING;
        }

        let constraints = model
            .constraints
            .iter()
            .filter(|c| always_holds(c))
            .collect_vec();
        let mut watchers = vec![Vec::new(); ranges.0.len()];
        for (at, constraint) in constraints.iter().enumerate() {
            for x in variables(constraint) {
                watchers[x.0].push(at);
            }
        }
        let mut queue: VecDeque<usize> = (0..constraints.len()).collect();
        let mut is_queued = vec![true; constraints.len()];
        let mut narrowings = vec![0; ranges.0.len()];
        while let Some(at) = queue.pop_front() {
            is_queued[at] = false;
            for (x, span) in ranges.implied_by(model, constraints[at]) {
                let (before, after) = (ranges.span(x), ranges.span(x).intersection(span));
                if after.is_empty() {
                    return None;
                }
                let IntArg::Variable(IntVar(x)) = x else {
                    continue;
                };
                ranges.0[x] = after;
                let is_newly_finite = before.size().is_none() && after.size().is_some();
                if is_newly_finite || (after != before && narrowings[x] < MOST_NARROWINGS) {
                    narrowings[x] += 1;
                    for &watcher in &watchers[x] {
                        if !is_queued[watcher] {
                            is_queued[watcher] = true;
                            queue.push_back(watcher);
                        }
                    }
                }
            }
        }
        Some(ranges)
    }

    /// The largest absolute value that `x` can have; `None` if there is no largest.
    pub fn size(&self, x: IntArg) -> Option<u128> {
        self.span(x).size().map(i128::unsigned_abs)
    }

    /// Whether an unbounded integer may be beyond the assumed bounds.
    pub fn is_open(&self, x: IntVar) -> bool {
        self.size(x.into())
            .is_none_or(|size| size > ASSUMED_BOUND as u128)
    }

    #[cfg(test)]
    pub fn allow(&self, x: IntVar, value: i64) -> bool {
        !self
            .span(x.into())
            .intersection(Interval::between(value, value))
            .is_empty()
    }

    pub fn first_open(&self, model: &Model) -> Option<IntVar> {
        model.unbounded.iter().copied().find(|&x| self.is_open(x))
    }

    fn span(&self, x: IntArg) -> Interval {
        match x {
            IntArg::Constant(value) => Interval::between(value, value),
            IntArg::Variable(x) => self.0[x.0],
        }
    }

    /// Spans that the constraint's arguments keep to. A type with no rule here gives none.
    fn implied_by(&self, model: &Model, constraint: &Constraint) -> Vec<(IntArg, Interval)> {
        let args = &constraint.args;
        if let Some(terms) = linear_terms(constraint) {
            return self.by_sum(&terms, args.op());
        }
        let x = args.list(Key::X);
        let hull_of_x = x.iter().map(|&item| self.span(item)).reduce(Interval::hull);
        let possible_members = args.set(Key::S).map(|s| match s {
            SetArg::Constant(values) => values,
            SetArg::Variable(s) => &model.domains.sets[s.0].ub,
        });
        let mut implied = Vec::new();
        let mut note = |key, span: Option<Interval>| implied.extend(args.int(key).zip(span));
        match constraint.kind {
            Type::Member => note(Key::Value, possible_members.and_then(Interval::around)),
            Type::Element => {
                let first = i128::from(args.first(Key::First));
                note(
                    Key::Index,
                    Some(Interval::between(first, first + x.len() as i128 - 1)),
                );
                note(Key::Value, hull_of_x);
            }
            Type::NValue | Type::Among | Type::Count if args.op() == Op::Eq => {
                note(Key::N, Some(Interval::between(0, x.len() as i128)));
            }
            Type::Card if args.op() == Op::Eq => {
                note(
                    Key::N,
                    possible_members.map(|ub| Interval::between(0, ub.len() as i128)),
                );
            }
            Type::Minimum | Type::Maximum => {
                note(Key::N, hull_of_x);
                implied.extend(self.by_extreme(constraint));
            }
            Type::Abs | Type::Product | Type::Quotient | Type::Remainder | Type::Power => {
                implied.extend(self.by_arithmetic(constraint).into_iter().flatten());
            }
            Type::Table => {
                let rows = args.rows(Key::Allowed).map_or(&[][..], |rows| rows);
                for (column, &item) in x.iter().enumerate() {
                    // A wildcard leaves its column open.
                    let values: Option<Values> = rows.iter().map(|row| row[column]).collect();
                    let span = values.and_then(|values| Interval::around(&values));
                    implied.extend(span.map(|span| (item, span)));
                }
            }
            Type::Regular | Type::Mdd => {
                let values = args.transitions().map(|[_, value, _]| value).collect();
                if let Some(span) = Interval::around(&values) {
                    implied.extend(x.iter().map(|&item| (item, span)));
                }
            }
            _ => {}
        }
        implied
    }

    /// For `Σ terms op 0`.
    fn by_sum(&self, terms: &[(i128, IntArg)], op: Op) -> Vec<(IntArg, Interval)> {
        let total = match op {
            Op::Eq => Interval::between(0, 0),
            Op::Ne => return Vec::new(),
            Op::Lt => Interval {
                low: None,
                high: Some(-1),
            },
            Op::Le => Interval {
                low: None,
                high: Some(0),
            },
            Op::Gt => Interval {
                low: Some(1),
                high: None,
            },
            Op::Ge => Interval {
                low: Some(0),
                high: None,
            },
        };
        let negated = |&(coefficient, x): &(i128, IntArg)| self.span(x).times(-coefficient);
        // By position: the total less the terms before it. Those after it are taken off on the way back.
        let mut less_earlier = vec![total];
        for (position, term) in terms.iter().enumerate() {
            less_earlier.push(less_earlier[position].plus(negated(term)));
        }
        let mut less_later = Interval::between(0, 0);
        let mut implied = Vec::new();
        for (position, term @ &(coefficient, x)) in terms.iter().enumerate().rev() {
            if coefficient != 0 {
                implied.push((x, less_earlier[position].plus(less_later).over(coefficient)));
            }
            less_later = less_later.plus(negated(term));
        }
        implied
    }

    /// The result is on one side of every item.
    fn by_extreme(&self, constraint: &Constraint) -> Vec<(IntArg, Interval)> {
        let op = if constraint.kind == Type::Minimum {
            Op::Le
        } else {
            Op::Ge
        };
        let mut implied = Vec::new();
        if let Some(n) = constraint.args.int(Key::N) {
            for &item in constraint.args.list(Key::X) {
                implied.extend(self.by_sum(&[(1, n), (-1, item)], op));
            }
        }
        implied
    }

    fn by_arithmetic(&self, constraint: &Constraint) -> Option<Vec<(IntArg, Interval)>> {
        let args = &constraint.args;
        let size = |x| self.span(x).size();
        let n = args.int(Key::N)?;
        if constraint.kind == Type::Abs {
            let value = args.int(Key::Value)?;
            let of_value = Interval::of_size(self.span(n).high);
            return Some(vec![
                (
                    n,
                    Interval {
                        low: Some(0),
                        high: size(value),
                    },
                ),
                (value, of_value),
            ]);
        }
        let (left, right) = (args.int(Key::Left)?, args.int(Key::Right)?);
        let mut implied = Vec::new();
        match constraint.kind {
            Type::Product => {
                implied.push((
                    n,
                    Interval::of_size(both(size(left), size(right), i128::checked_mul)),
                ));
                if left == right {
                    implied.push((
                        n,
                        Interval {
                            low: Some(0),
                            high: None,
                        },
                    ));
                }
                // A factor is no larger than the product, unless the other factor is 0.
                for (factor, other) in [(left, right), (right, left)] {
                    if factor == other
                        || self.span(other).excludes_zero()
                        || self.span(n).excludes_zero()
                    {
                        implied.push((factor, Interval::of_size(size(n))));
                    }
                }
            }
            Type::Quotient => {
                implied.push((n, Interval::of_size(size(left))));
                let above = both(size(n), size(right), |n, right| {
                    n.checked_add(1)?.checked_mul(right)
                });
                implied.push((left, Interval::of_size(above)));
            }
            Type::Remainder => {
                implied.extend([left, right].map(|operand| (n, Interval::of_size(size(operand)))));
            }
            _ => {
                let power =
                    |base: i128, e: i128| base.max(1).checked_pow(e.max(0).try_into().ok()?);
                implied.push((
                    n,
                    Interval::of_size(both(size(left), self.span(right).high, power)),
                ));
            }
        }
        Some(implied)
    }
}

fn always_holds(constraint: &Constraint) -> bool {
    [Key::If, Key::Iff, Key::Weight]
        .into_iter()
        .all(|key| constraint.args.get(key).is_none())
}

/// The constraint as `Σ terms op 0`, if it is a sum or a comparison.
pub(super) fn linear_terms(constraint: &Constraint) -> Option<Vec<(i128, IntArg)>> {
    let args = &constraint.args;
    match constraint.kind {
        Type::Compare => Some(vec![(1, args.int(Key::Left)?), (-1, args.int(Key::Right)?)]),
        Type::Linear => {
            let terms = args.terms().map(|(coefficient, x)| (coefficient.into(), x));
            Some(terms.chain([(-1, args.int(Key::N)?)]).collect())
        }
        _ => None,
    }
}

/// All its int arguments, with repeats.
pub(super) fn int_arguments(constraint: &Constraint) -> Vec<IntArg> {
    let mut found = Vec::new();
    for (_, argument) in &constraint.args.0 {
        match argument {
            Argument::Int(x) => found.push(*x),
            Argument::List(items) => found.extend(items),
            Argument::Counts(counts) => {
                for count in counts {
                    if let Count::Exactly(n) = count {
                        found.push(*n);
                    }
                }
            }
            Argument::Set(_)
            | Argument::Values(_)
            | Argument::Integer(_)
            | Argument::Integers(_)
            | Argument::Rows(_)
            | Argument::Op(_)
            | Argument::Flag(_)
            | Argument::Text(_)
            // FlatZinc has none.
            | Argument::Truth(_) => {}
        }
    }
    found
}

pub(super) fn variables(constraint: &Constraint) -> impl Iterator<Item = IntVar> {
    int_arguments(constraint)
        .into_iter()
        .filter_map(|x| match x {
            IntArg::Variable(x) => Some(x),
            IntArg::Constant(_) => None,
        })
}
