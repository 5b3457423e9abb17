//! `if b then 12 else 0 endif`, which MiniZinc writes as two clauses, as `12 · b`.
//!
//! A sum of such integers is then a sum of flags, which the later steps know. `if b then y else 0 endif`,
//! which is also each term of a sum with a variable `where`, is the product `y · b`.

use std::collections::BTreeMap;

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::literal::has_few_values;
use super::{restate_hard, restate_soft};
use crate::effects::Effect;
use crate::kernel::{Function, Int, Kernel, Linear, Origin, Test, Variable};
use crate::model::Op;

/// With larger constants, a coefficient could overflow.
const LARGEST_VALUE: u64 = 1 << 32;

#[derive(Clone, Copy)]
enum Value {
    Constant(i64),
    SameAs(Int),
}

/// A hard clause that gives an integer its value in one case of a flag.
#[derive(Clone, Copy)]
struct Case {
    value: Value,
    /// In `Kernel::hard`.
    at: usize,
}

/// A choice of two constants. Both arrays are for the flag at 0, and at 1.
struct Conditional {
    flag: Int,
    values: [i64; 2],
    /// Of its clauses.
    positions: [usize; 2],
}

type Terms = Vec<(i128, Int)>;

pub(super) fn restate(k: &mut Kernel) {
    let (mut sums, mut products) = (BTreeMap::new(), Vec::new());
    for ((y, flag), cases) in cases(k) {
        let positions = cases.map(|case| case.at);
        match cases.map(|case| case.value) {
            [Value::Constant(otherwise), Value::Constant(then)] => {
                let values = [otherwise, then];
                let conditional = Conditional {
                    flag,
                    values,
                    positions,
                };
                sums.insert(y, conditional);
            }
            [Value::Constant(0), Value::SameAs(amount)] => {
                products.push(([amount, flag], y, positions));
            }
            _ => {}
        }
    }
    for (factors, y, positions) in products {
        k.origin = drop_clauses(k, positions);
        let product = k.function(Function::Product, &factors, y);
        k.require(product);
        k.effects.insert(Effect::ConditionalIsProduct);
    }
    if !sums.is_empty() {
        restate_as_sums(k, &sums);
    }
}

/// Returns the origin of the first.
fn drop_clauses(k: &mut Kernel, positions: [usize; 2]) -> Origin {
    for at in positions {
        k.hard[at].0 = Test::Constant(true);
    }
    k.hard[positions[0]].1
}

/// `conditionals` are by integer.
fn restate_as_sums(k: &mut Kernel, conditionals: &BTreeMap<Int, Conditional>) {
    k.effects.insert(Effect::ConditionalIsSum);
    let mut equations = Vec::new();
    for (&y, conditional) in conditionals {
        let mut terms = conditional.times(k, -1);
        terms.push((1, y));
        equations.push((terms, drop_clauses(k, conditional.positions)));
    }
    let in_test = |k: &mut Kernel, test: Test| {
        test.map_atoms(&mut |atom| match atom {
            Test::Linear(Linear { terms, low, high })
                if terms.iter().any(|(_, y)| conditionals.contains_key(y)) =>
            {
                let terms = substituted(k, terms, conditionals);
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
        let [otherwise, then] = self.values;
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

/// By integer and flag: the cases with the flag at 0, and at 1.
fn cases(k: &Kernel) -> BTreeMap<(Int, Int), [Case; 2]> {
    let clauses = k.hard.iter().map(|(test, _)| forbidden_flags(k, test));
    let clauses = (clauses.enumerate())
        .filter_map(|(at, flags)| Some((at, flags?)))
        .collect_vec();
    if clauses.is_empty() {
        return BTreeMap::new();
    }
    let meanings: FxHashMap<(Int, bool), &Test> = (k.flag_meanings())
        .map(|(flag, is_one, test)| ((flag, is_one), test))
        .collect();
    let mut cases: BTreeMap<(Int, Int), [Option<Case>; 2]> = BTreeMap::new();
    for (at, [a, b]) in clauses {
        for ((flag, is_one), (other, fails_at)) in [(a, b), (b, a)] {
            let Some(consequence) = meanings.get(&(other, !fails_at)) else {
                continue;
            };
            for (y, value) in settings(k, consequence) {
                cases.entry((y, flag)).or_default()[usize::from(is_one)] = Some(Case { value, at });
            }
        }
    }
    let complete =
        |(key, [otherwise, then]): (_, [Option<Case>; 2])| Some((key, [otherwise?, then?]));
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

/// The integers to which the test gives a value, with that. Flags have a step of their own.
fn settings(k: &Kernel, test: &Test) -> Vec<(Int, Value)> {
    let mut found = Vec::new();
    if let Test::Within(y, values) = test
        && let Some(value) = values
            .only()
            .filter(|it| it.unsigned_abs() <= LARGEST_VALUE)
        && k.domain(*y).contains(value)
    {
        found.push((*y, Value::Constant(value)));
    } else if let Some((x, y)) = test.as_equality()
        && has_few_values(k, x)
        && has_few_values(k, y)
    {
        found.extend([(x, Value::SameAs(y)), (y, Value::SameAs(x))]);
    }
    found.retain(|&(y, _)| k.is_declared(Variable::Int(y)) && !k.is_flag(y));
    found
}
