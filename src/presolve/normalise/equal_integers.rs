//! Integers that a hard `x = y + c` ties together: the tests speak of just one of them.
//!
//! MiniZinc makes such a copy for every index of an array that does not start at 1. An equation
//! passes on only bounds, so a test on the copy would not see the holes in the original.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FEW_VALUES, restate_hard, restate_soft};
use crate::effects::Effect;
use crate::kernel::{Int, Kernel, Linear, List, Test, Variable, as_difference};
use crate::model::{Op, Values};

/// Among values and indices no larger than this, no shift can overflow.
const LARGEST_VALUE: u128 = 1 << 32;

/// `original + offset`.
#[derive(Clone, Copy)]
struct Shifted {
    original: Int,
    offset: i64,
}

/// A union-find structure: by copy, what it equals.
#[derive(Default)]
struct Copies(FxHashMap<Int, Shifted>);

pub(super) fn unify(k: &mut Kernel) {
    equate_totals(k);
    let in_objective: FxHashSet<Int> = k.objective.iter().map(|&(_, x)| x).collect();
    let mut copies = Copies::default();
    let mut made = Vec::new();
    for (test, origin) in &k.hard {
        if let Some((x, equal)) = as_shift(k, test)
            && let Some(copy) = copies.join(x, equal, &in_objective)
        {
            made.push((copy, *origin));
        }
    }
    if made.is_empty() {
        return;
    }
    k.effects.insert(Effect::EqualIntegers);

    // An original must fit wherever its copies did, or a sum could overflow.
    for &(copy, _) in &made {
        let within_domain = Test::Within(copy, k.domain(copy).clone());
        let on_original = copies.restate(k, within_domain);
        k.require(on_original);
    }
    // This makes the equations themselves hold trivially, so they are stated afresh.
    restate_hard(k, |k, test| copies.restate(k, test));
    restate_soft(k, |k, test| copies.restate(k, test));
    for (copy, origin) in made {
        let Shifted { original, offset } = copies.find(copy);
        k.origin = origin;
        k.require(k.within(copy, shift(k.domain(original), offset)));
        k.require(k.linear([(1, copy), (-1, original)], Op::Eq, offset.into()));
    }
}

/// Of two equations that differ only in their last integer and their constant, the second becomes
/// `x = y + c`. MiniZinc writes a sum twice in `pow(sum, 2)`.
fn equate_totals(k: &mut Kernel) {
    let mut first_totals = FxHashMap::default();
    let mut restated = Vec::new();
    for (at, (test, _)) in k.hard.iter().enumerate() {
        if let Test::Linear(Linear { terms, low, high }) = test
            && let [ref parts @ .., (sign @ (1 | -1), total)] = terms[..]
            && low == high
            && parts.len() > 1
            && !k.is_flag(total)
        {
            // As `total + Σ parts = constant`.
            let parts = parts.iter().map(|&(a, x)| (sign * a, x)).collect_vec();
            let constant = sign * low;
            let &mut (first, its_constant) = first_totals.entry(parts).or_insert((total, constant));
            if first != total {
                let difference = [(1, total), (-1, first)];
                restated.push((at, k.linear(difference, Op::Eq, constant - its_constant)));
            }
        }
    }
    for (at, test) in restated {
        k.hard[at].0 = test;
        k.effects.insert(Effect::EqualIntegers);
    }
}

/// Reads `x = y + c`, over declared integers with few values. Flags have a step of their own.
fn as_shift(k: &Kernel, test: &Test) -> Option<(Int, Shifted)> {
    let Test::Linear(linear) = test else {
        return None;
    };
    let (x, original) = as_difference(&linear.terms)?;
    let is_plain = |x: Int| {
        let domain = k.domain(x);
        k.is_declared(Variable::Int(x))
            && !k.is_flag(x)
            && domain.len() <= FEW_VALUES
            && domain.magnitude() <= LARGEST_VALUE
    };
    let is_shift = linear.low == linear.high && linear.low.unsigned_abs() <= LARGEST_VALUE;
    if !is_shift || !is_plain(x) || !is_plain(original) {
        return None;
    }
    let offset = linear.low as i64;
    Some((x, Shifted { original, offset }))
}

impl Copies {
    fn find(&mut self, x: Int) -> Shifted {
        let (mut original, mut offset) = (x, 0);
        while let Some(mut next) = self.0.get(&original).copied() {
            // Skipping every other link keeps the chains short.
            if let Some(after) = self.0.get(&next.original) {
                next.offset += after.offset;
                next.original = after.original;
                self.0.insert(original, next);
            }
            original = next.original;
            offset += next.offset;
        }
        Shifted { original, offset }
    }

    /// Returns the integer that becomes a copy, unless the two are tied already. It is the one that
    /// [`DefinedBy`](crate::kernel::DefinedBy) will derive from the other.
    fn join(&mut self, x: Int, equal: Shifted, in_objective: &FxHashSet<Int>) -> Option<Int> {
        let (left, right) = (self.find(x), self.find(equal.original));
        let (a, b) = (left.original, right.original);
        if a == b {
            return None;
        }
        let a_above_b = right.offset + equal.offset - left.offset;
        let rank = |x: Int| (in_objective.contains(&x), x);
        let (copy, original, offset) = if rank(a) > rank(b) {
            (a, b, a_above_b)
        } else {
            (b, a, -a_above_b)
        };
        self.0.insert(copy, Shifted { original, offset });
        Some(copy)
    }

    fn restate(&mut self, k: &mut Kernel, test: Test) -> Test {
        test.map_atoms(&mut |atom| self.restate_atom(k, atom))
    }

    fn restate_atom(&mut self, k: &mut Kernel, atom: Test) -> Test {
        match atom {
            Test::Within(x, values) => {
                let Shifted { original, offset } = self.find(x);
                k.within(original, shift(&values, -offset))
            }
            Test::Linear(linear) => {
                // Shifted copies that differ stay as they are, where they may form a clique.
                let terms = linear.terms.iter().map(|&(c, x)| (c, self.same_as(x)));
                let terms = terms.collect_vec();
                if let Some(holds) = self.decided_difference(&terms, linear.low, linear.high) {
                    return Test::Constant(holds);
                }
                k.between(terms, linear.low, linear.high)
            }
            Test::Member(x, s) => Test::Member(self.same_as(x), s),
            Test::Distinct { x, chosen, except } => Test::Distinct {
                x: self.same_list(k, &x),
                chosen,
                except,
            },
            Test::Table(x, rows) => Test::Table(self.same_list(k, &x), rows),
            Test::Element { x, index, value } => {
                let (mut x, mut index) = (self.same_list(k, &x), index);
                if u128::from(x.first.unsigned_abs()) <= LARGEST_VALUE {
                    let Shifted { original, offset } = self.find(index);
                    x = x.starting_at(x.first - offset);
                    index = original;
                }
                let value = self.same_as(value);
                Test::Element { x, index, value }
            }
            Test::Function(function, x, result) => {
                Test::Function(function, self.same_list(k, &x), self.same_as(result))
            }
            // A copy that stays in a test is still tied to its original.
            _ => atom,
        }
    }

    /// Whether `low ≤ Σ terms ≤ high`, if the terms are the difference of two tied integers.
    fn decided_difference(&mut self, terms: &[(i128, Int)], low: i128, high: i128) -> Option<bool> {
        let ([(1, x), (-1, y)] | [(-1, y), (1, x)]) = *terms else {
            return None;
        };
        let (x, y) = (self.find(x), self.find(y));
        (x.original == y.original).then(|| (low..=high).contains(&(x.offset - y.offset).into()))
    }

    /// The original, if `x` is a copy that is not shifted.
    fn same_as(&mut self, x: Int) -> Int {
        let Shifted { original, offset } = self.find(x);
        if offset == 0 { original } else { x }
    }

    fn same_list(&mut self, k: &mut Kernel, x: &List) -> List {
        let items = x.iter().map(|&item| self.same_as(item)).collect_vec();
        k.list(&items).starting_at(x.first)
    }
}

/// An end of the 64-bit range stays there. No domain that is shifted comes near it.
fn shift(values: &Values, offset: i64) -> Values {
    let moved = |end: i64| match end {
        i64::MIN | i64::MAX => end,
        _ => end.saturating_add(offset),
    };
    let intervals = values.intervals();
    Values::from_intervals(intervals.map(|(low, high)| (moved(low), moved(high))))
}
