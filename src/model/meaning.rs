//! What each constraint means, straight from its definition.
//!
//! This is the second opinion on every answer, so it shares no logic with the catalogue.

use std::iter::repeat;

use itertools::{Itertools, izip};

use super::constraint::KEYS_ARE_CHECKED;
use super::structures::{self, Interval};
use super::{Arguments, Constraint, Count, Key, Op, Row, Solution, Type, Values};

/// Whether the constraint holds, with its `if` or `iff`.
pub(super) fn holds(constraint: &Constraint, solution: &Solution) -> bool {
    let args = &constraint.args;
    let truth = Evaluation { args, solution }.holds(constraint.kind);
    if let Some(b) = args.int(Key::If) {
        truth || solution.int_arg(b) != 1
    } else if let Some(b) = args.int(Key::Iff) {
        truth == (solution.int_arg(b) == 1)
    } else {
        truth
    }
}

/// A constraint's arguments with a solution's values put in. Arithmetic is in 128 bits, which hold
/// the product of any two values.
struct Evaluation<'a> {
    args: &'a Arguments,
    solution: &'a Solution,
}

impl Evaluation<'_> {
    fn holds(&self, kind: Type) -> bool {
        let x = &self.list(Key::X);
        let y = &self.list(Key::Y);
        let s = || self.set(Key::S);
        let t = || self.set(Key::T);
        let result = || self.set(Key::Result);
        let n = || self.int(Key::N);
        let value = || self.int(Key::Value);
        let left = || self.int(Key::Left);
        let right = || self.int(Key::Right);
        let op = self.args.op();
        let first = self.args.first(Key::First);
        let is_n = |number: Option<i64>| number.map(i128::from) == Some(n());
        let times_taken = |wanted: i128| count(x, |v| i128::from(v) == wanted);

        match kind {
            Type::Require => self.args.truth().holds(self.solution),
            Type::Range if self.args.set(Key::S).is_none() => *t() == taken(x),
            Type::Range => chosen(x, first, s()).is_some_and(|chosen| *t() == taken(&chosen)),
            Type::Roots => *s() == preimage(x, first, t()),
            Type::Occurs => t().is_subset(&taken(x)),
            Type::AllDifferent => {
                let except = self.args.except();
                x.iter().filter(|&&v| !except.contains(v)).all_unique()
            }
            Type::Permutation => x.iter().all_unique() && taken(x) == *t(),
            Type::Disjoint => taken(x).is_disjoint(&taken(y)),
            Type::NValue => compare(taken(x).len() as i128, op, n()),
            Type::Uses => taken(y).is_subset(&taken(x)),
            Type::UsedBy => used_by(x, y),
            Type::Among => compare(count_within(x, t()), op, n()),
            Type::AtMost => times_taken(value()) <= n(),
            Type::AtLeast => times_taken(value()) >= n(),
            Type::Count => compare(times_taken(value()), op, n()),
            Type::Gcc => self.gcc(x),
            Type::OpenGcc => chosen(x, first, s()).is_some_and(|chosen| self.gcc(&chosen)),
            Type::OpenAllDifferent => {
                chosen(x, first, s()).is_some_and(|chosen| chosen.iter().all_unique())
            }
            Type::AssignAndNValues => most_kinds_in_a_bin(x, y) <= n(),
            Type::Common => {
                n() == count_within(x, &taken(y)) && self.int(Key::M) == count_within(y, &taken(x))
            }
            Type::SymmetricAllDifferent => are_inverse(x, first, x, first),
            Type::Inverse => are_inverse(x, first, y, self.args.first(Key::YFirst)),
            Type::Element => at(x, first, self.int(Key::Index)).map(i128::from) == Some(value()),
            Type::Contiguity => {
                let blocks_of_ones = x.iter().dedup().filter(|&&v| v == 1).count();
                x.iter().all(|&v| v == 0 || v == 1) && blocks_of_ones <= 1
            }
            Type::BinPacking => self.bin_packing(x, y),
            Type::Member => s().contains(value() as i64),
            Type::Subset => s().is_subset(t()),
            Type::SetEqual => s() == t(),
            Type::SetDisjoint => s().is_disjoint(t()),
            Type::SetCompare => compare_sets(s(), op, t()),
            Type::Union => *result() == s().union(t()),
            Type::Intersection => *result() == s().intersection(t()),
            Type::Difference => *result() == s().difference(t()),
            Type::SymmetricDifference => *result() == in_just_one(s(), t()),
            Type::Card => compare(s().len() as i128, op, n()),
            Type::SetMin => is_n(s().iter().next()),
            Type::SetMax => is_n(s().iter().next_back()),
            Type::SetWeight => match chosen(self.args.integers(Key::Weights), first, s()) {
                Some(weights) => compare(weights.into_iter().map(i128::from).sum(), op, n()),
                None => false,
            },
            Type::Compare => compare(left(), op, right()),
            Type::Linear => compare(self.weighted_sum(), op, n()),
            Type::Table => self.table(x),
            Type::Minimum => is_n(x.iter().copied().min()),
            Type::Maximum => is_n(x.iter().copied().max()),
            Type::Abs => value().abs() == n(),
            Type::Product => left() * right() == n(),
            Type::Quotient => left().checked_div(right()) == Some(n()),
            Type::Remainder => left().checked_rem(right()) == Some(n()),
            Type::Power => power(left(), right()) == Some(n()),
            Type::Regular => {
                let start = self.args.integer(Key::Start);
                let ends = structures::states_after(x, self.args.transitions(), start);
                !ends.is_disjoint(&self.args.values(Key::Accepting))
            }
            Type::Mdd => structures::spells_a_path(x, &self.args.transitions().collect_vec()),
            Type::Sequence => self.sequence(x),
            Type::Lex => compare(x, op, y),
            Type::ValuePrecede => structures::appear_in_order(x, self.args.integers(Key::Values)),
            Type::Circuit => structures::cycle_length(x, first) == Some(x.len()),
            Type::Subcircuit => structures::cycle_length(x, first).is_some(),
            Type::NoOverlap => {
                let tasks = self.intervals(Key::X, Key::Durations);
                let mut pairs = tasks.iter().flatten().tuple_combinations();
                pairs.all(|(a, b)| a.is_clear_of(b))
            }
            Type::Cumulative => {
                let tasks = self.intervals(Key::X, Key::Durations);
                structures::peak_load(&tasks, &self.list(Key::Demands)) <= n()
            }
            Type::Diffn => {
                let across = self.intervals(Key::X, Key::Widths).into_iter().flatten();
                let upwards = self.intervals(Key::Y, Key::Heights).into_iter().flatten();
                let rectangles = across.zip(upwards).collect_vec();
                let mut pairs = rectangles.iter().tuple_combinations();
                pairs.all(|(a, b)| a.0.is_clear_of(&b.0) || a.1.is_clear_of(&b.1))
            }
        }
    }

    /// `None` for those that are not present.
    fn intervals(&self, starts: Key, lengths: Key) -> Vec<Option<Interval>> {
        let present = self.list(Key::Present).into_iter().chain(repeat(1));
        let interval =
            |(start, length, present)| (present == 1).then(|| Interval::new(start, length));
        izip!(self.list(starts), self.list(lengths), present)
            .map(interval)
            .collect()
    }

    fn sequence(&self, x: &[i64]) -> bool {
        let allowed = self.args.values(Key::Between);
        let length = usize::try_from(self.args.integer(Key::Window)).unwrap_or(usize::MAX);
        x.windows(length).all(|window| {
            let total = match self.args.set(Key::T) {
                Some(t) => count_within(window, self.solution.set_arg(t)),
                None => window.iter().copied().map(i128::from).sum(),
            };
            i64::try_from(total).is_ok_and(|total| allowed.contains(total))
        })
    }

    fn int(&self, key: Key) -> i128 {
        let x = self.args.required_int(key);
        self.solution.int_arg(x).into()
    }

    fn set(&self, key: Key) -> &Values {
        let s = self.args.set(key).expect(KEYS_ARE_CHECKED);
        self.solution.set_arg(s)
    }

    /// Empty for a type that has no such list.
    fn list(&self, key: Key) -> Vec<i64> {
        let list = self.args.list(key).iter();
        list.map(|&x| self.solution.int_arg(x)).collect()
    }

    fn gcc(&self, x: &[i64]) -> bool {
        let values = self.args.integers(Key::Values);
        let occurrences = x.iter().counts();
        let counts_hold = values.iter().zip(self.args.counts()).all(|(value, count)| {
            let times = occurrences.get(value).map_or(0, |&times| times as i64);
            match count {
                Count::Exactly(n) => times == self.solution.int_arg(*n),
                Count::Between(range) => range.contains(&times),
            }
        });
        counts_hold && (!self.args.closed() || taken(x).is_subset(&taken(values)))
    }

    fn bin_packing(&self, bins: &[i64], limits: &[i64]) -> bool {
        let first = self.args.first(Key::First);
        let mut loads = vec![0i128; limits.len()];
        for (&bin, &weight) in bins.iter().zip(self.args.integers(Key::Weights)) {
            let Some(load) = position(first, bin.into()).and_then(|at| loads.get_mut(at)) else {
                return false;
            };
            *load += i128::from(weight);
        }
        let mut loads = loads.into_iter().zip(limits);
        loads.all(|(load, &limit)| compare(load, self.args.op(), limit.into()))
    }

    /// Only values outside their domains can make it saturate.
    fn weighted_sum(&self) -> i128 {
        let term = |(factor, x)| i128::from(factor) * i128::from(self.solution.int_arg(x));
        self.args.terms().map(term).fold(0, i128::saturating_add)
    }

    fn table(&self, x: &[i64]) -> bool {
        let fits = |(cell, &value): (&Option<i64>, &i64)| cell.is_none_or(|cell| cell == value);
        let is_listed = |rows: &[Row]| rows.iter().any(|row| row.iter().zip(x).all(fits));
        match self.args.rows(Key::Allowed) {
            Some(allowed) => is_listed(allowed),
            None => !is_listed(self.args.rows(Key::Forbidden).expect(KEYS_ARE_CHECKED)),
        }
    }
}

pub(super) fn compare<T: Ord>(left: T, op: Op, right: T) -> bool {
    match op {
        Op::Eq => left == right,
        Op::Ne => left != right,
        Op::Lt => left < right,
        Op::Le => left <= right,
        Op::Gt => left > right,
        Op::Ge => left >= right,
    }
}

fn taken(list: &[i64]) -> Values {
    list.iter().copied().collect()
}

fn count(list: &[i64], is_wanted: impl Fn(i64) -> bool) -> i128 {
    list.iter().filter(|&&v| is_wanted(v)).count() as i128
}

fn count_within(list: &[i64], values: &Values) -> i128 {
    count(list, |v| values.contains(v))
}

/// The position from 0 of an index that is counted from `first`.
fn position(first: i64, index: i128) -> Option<usize> {
    usize::try_from(index - i128::from(first)).ok()
}

fn at(list: &[i64], first: i64, index: i128) -> Option<i64> {
    list.get(position(first, index)?).copied()
}

/// Each index with its entry.
fn indexed(list: &[i64], first: i64) -> impl Iterator<Item = (i64, i64)> {
    let entries = list.iter().enumerate();
    entries.map(move |(position, &v)| (first + position as i64, v))
}

/// The entries at these indices, or `None` if one of them is no index of the list.
fn chosen(list: &[i64], first: i64, indices: &Values) -> Option<Vec<i64>> {
    indices.iter().map(|i| at(list, first, i.into())).collect()
}

fn preimage(list: &[i64], first: i64, values: &Values) -> Values {
    let matching = indexed(list, first).filter(|&(_, v)| values.contains(v));
    matching.map(|(i, _)| i).collect()
}

fn used_by(x: &[i64], y: &[i64]) -> bool {
    let offered = x.iter().counts();
    let mut wanted = y.iter().counts().into_iter();
    wanted.all(|(v, times)| offered.get(v).is_some_and(|&most| times <= most))
}

/// 0 if there is no item, so that a negative limit never holds.
fn most_kinds_in_a_bin(bins: &[i64], kinds: &[i64]) -> i128 {
    let pairs = bins.iter().zip(kinds).unique();
    let kinds_by_bin = pairs.counts_by(|(bin, _)| bin);
    kinds_by_bin.into_values().max().unwrap_or(0) as i128
}

/// With lists of one length, x_i = j implying y_j = i makes the converse hold too.
fn are_inverse(x: &[i64], x_first: i64, y: &[i64], y_first: i64) -> bool {
    x.len() == y.len() && indexed(x, x_first).all(|(i, j)| at(y, y_first, j.into()) == Some(i))
}

fn in_just_one(s: &Values, t: &Values) -> Values {
    s.union(t).difference(&s.intersection(t))
}

/// The common start of the two sorted lists may be far too long to walk, so it is skipped.
fn compare_sets(s: &Values, op: Op, t: &Values) -> bool {
    match in_just_one(s, t).bounds() {
        // A list that has ended gives `None`, which comes before any member.
        Some((fork, _)) => compare(s.next_from(fork), op, t.next_from(fork)),
        None => matches!(op, Op::Eq | Op::Le | Op::Ge),
    }
}

/// `None` where it is undefined or beyond 128 bits.
fn power(base: i128, exponent: i128) -> Option<i128> {
    // Only -1, 0 and 1 have a power this high that fits, and for those just its parity matters.
    let size = exponent.unsigned_abs();
    let capped = size.min(u128::from(i128::BITS) + size % 2);
    let positive = base.checked_pow(capped as u32);
    if exponent >= 0 {
        return positive;
    }
    match positive {
        Some(divisor) => 1i128.checked_div(divisor),
        // 1 divided by something huge.
        None => Some(0),
    }
}
