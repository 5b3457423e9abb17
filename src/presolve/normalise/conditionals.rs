//! `if b then 12 else 0 endif`, which MiniZinc writes as two clauses, as `12 · b`.
//!
//! A sum of such integers is then a sum of flags, which the later steps know.

use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::{restate_hard, restate_soft};
use crate::effects::Effect;
use crate::kernel::{Int, Kernel, Linear, Test, Variable};
use crate::model::Op;

/// With larger constants, a coefficient could overflow.
const LARGEST_VALUE: u64 = 1 << 32;

/// A hard clause that gives an integer its value in one case of a flag.
#[derive(Clone, Copy)]
struct Case {
    value: i64,
    /// In `Kernel::hard`.
    at: usize,
}

struct Conditional {
    flag: Int,
    /// With the flag at 0, and at 1.
    cases: [Case; 2],
}

type Terms = Vec<(i128, Int)>;

pub(super) fn restate(k: &mut Kernel) {
    let conditionals = conditionals(k);
    if conditionals.is_empty() {
        return;
    }
    k.effects.insert(Effect::ConditionalIsSum);
    let mut equations = Vec::new();
    for (&y, conditional) in &conditionals {
        let mut terms = conditional.times(k, -1);
        terms.push((1, y));
        equations.push((terms, k.hard[conditional.cases[0].at].1));
        for case in conditional.cases {
            k.hard[case.at].0 = Test::Constant(true);
        }
    }
    let in_test = |k: &mut Kernel, test: Test| {
        test.map_atoms(&mut |atom| match atom {
            Test::Linear(Linear { terms, low, high })
                if terms.iter().any(|(_, y)| conditionals.contains_key(y)) =>
            {
                let terms = substituted(k, terms, &conditionals);
                k.between(terms, low, high)
            }
            other => other,
        })
    };
    restate_hard(k, in_test);
    restate_soft(k, in_test);
    for (terms, origin) in equations {
        k.origin = origin;
        k.require(k.linear(terms, Op::Eq, 0));
    }
}

impl Conditional {
    fn times(&self, k: &mut Kernel, factor: i128) -> Terms {
        let [otherwise, then] = self.cases.map(|case| case.value);
        let step = i128::from(then - otherwise);
        vec![(factor * step, self.flag), (factor, k.constant(otherwise))]
    }
}

fn substituted(k: &mut Kernel, terms: Terms, conditionals: &BTreeMap<Int, Conditional>) -> Terms {
    let replaced = |(factor, y)| match conditionals.get(&y) {
        Some(conditional) => conditional.times(k, factor),
        None => vec![(factor, y)],
    };
    terms.into_iter().flat_map(replaced).collect()
}

/// By integer.
fn conditionals(k: &Kernel) -> BTreeMap<Int, Conditional> {
    let clauses = k.hard.iter().map(|(test, _)| forbidden_flags(k, test));
    let clauses = (clauses.enumerate())
        .filter_map(|(at, flags)| Some((at, flags?)))
        .collect_vec();
    if clauses.is_empty() {
        return BTreeMap::new();
    }
    let settings = settings(k);
    let mut cases: BTreeMap<(Int, Int), [Option<Case>; 2]> = BTreeMap::new();
    for (at, [a, b]) in clauses {
        for ((flag, is_one), (other, fails_at)) in [(a, b), (b, a)] {
            if let Some(&(y, value)) = settings.get(&(other, !fails_at)) {
                cases.entry((y, flag)).or_default()[usize::from(is_one)] = Some(Case { value, at });
            }
        }
    }
    let complete = |((y, flag), [otherwise, then]): (_, [Option<Case>; 2])| {
        let cases = [otherwise?, then?];
        Some((y, Conditional { flag, cases }))
    };
    cases.into_iter().filter_map(complete).collect()
}

/// Two flags with their truths, if the test is a sum that rules out just those together.
fn forbidden_flags(k: &Kernel, test: &Test) -> Option<[(Int, bool); 2]> {
    let Test::Linear(Linear { terms, low, high }) = test else {
        return None;
    };
    let [(a, x), (b, y)] = terms[..] else {
        return None;
    };
    let fails =
        |&(s, t): &(bool, bool)| !(*low..=*high).contains(&(a * i128::from(s) + b * i128::from(t)));
    let truths = iproduct!([false, true], [false, true]);
    let (s, t) = truths.filter(fails).exactly_one().ok()?;
    (k.is_flag(x) && k.is_flag(y)).then_some([(x, s), (y, t)])
}

/// By flag and truth: the value that this gives an integer that is no flag.
fn settings(k: &Kernel) -> FxHashMap<(Int, bool), (Int, i64)> {
    let setting = |(flag, is_one, test): (Int, bool, &Test)| {
        let Test::Within(y, values) = test else {
            return None;
        };
        let value = values
            .only()
            .filter(|it| it.unsigned_abs() <= LARGEST_VALUE)?;
        let is_possible = k.is_declared(Variable::Int(*y)) && k.domain(*y).contains(value);
        (is_possible && !k.is_flag(*y)).then_some(((flag, is_one), (*y, value)))
    };
    k.flag_meanings().filter_map(setting).collect()
}
