//! Hard clauses over the values of a few integers, as tables.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::literal::{Literal, has_few_values, only_value};
use super::restate_hard;
use crate::effects::Effect;
use crate::kernel::{Int, Kernel, Test};
use crate::model::Op;

/// Integers, rising, and a value for each.
#[derive(Clone)]
struct Tuple {
    scope: Vec<Int>,
    row: Vec<i64>,
}

/// The clauses that each forbid one row of the same integers.
#[derive(Default)]
struct Forbidden {
    /// In `Kernel::hard`.
    positions: Vec<usize>,
    rows: Vec<Vec<i64>>,
}

pub(super) fn gather(k: &mut Kernel) {
    gather_forbidden(k);
    let mut tuples = FxHashMap::default();
    for (flag, is_true, test) in k.flag_meanings() {
        if let Test::All(parts) = test
            && let Some(tuple) = Tuple::of(k, parts)
        {
            tuples.insert((flag, is_true), tuple);
        }
    }
    restate_hard(k, |k, test| allowed_rows(k, &tuples, &test).unwrap_or(test));
}

impl Tuple {
    /// The tuple that makes all of `parts` true, if there is just one.
    fn of(k: &Kernel, parts: &[Test]) -> Option<Tuple> {
        let (mut scope, mut row) = (Vec::new(), Vec::new());
        for part in parts {
            let Test::Within(x, values) = part else {
                return None;
            };
            if !has_few_values(k, *x) || k.is_flag(*x) {
                return None;
            }
            row.push(only_value(k, *x, values)?);
            scope.push(*x);
        }
        Some(Tuple { scope, row })
    }
}

/// The table takes the place and the origin of the first of its clauses.
fn gather_forbidden(k: &mut Kernel) {
    let mut by_scope: BTreeMap<Vec<Int>, Forbidden> = BTreeMap::new();
    for (at, (test, _)) in k.hard.iter().enumerate() {
        if let Some(parts) = test.as_forbidden()
            && let Some(Tuple { scope, row }) = Tuple::of(k, parts)
        {
            let forbidden = by_scope.entry(scope).or_default();
            forbidden.positions.push(at);
            forbidden.rows.push(row);
        }
    }
    for (scope, Forbidden { positions, rows }) in by_scope {
        let Some(whole) = forbidding(k, &scope, &rows) else {
            continue;
        };
        k.effects.insert(Effect::ClausesAreTable);
        for &at in &positions {
            let (test, _) = &mut k.hard[at];
            *test = Test::Constant(true);
        }
        let (first, _) = &mut k.hard[positions[0]];
        *first = whole;
    }
}

/// One test that forbids all the rows. `None` if they are better left as they are.
fn forbidding(k: &mut Kernel, scope: &[Int], rows: &[Vec<i64>]) -> Option<Test> {
    if rows.iter().all(|row| row.iter().all_equal()) {
        // Short of saying `!=`, each of these bounds the count of a value.
        let [x, y] = *scope else {
            return None;
        };
        let shared = k.domain(x).intersection(k.domain(y)).len();
        let forbids_all_shared = rows.iter().unique().count() as u128 == shared;
        return forbids_all_shared.then(|| k.compare(x, Op::Ne, y));
    }
    if rows.len() < 2 {
        return None;
    }
    let x = k.list(scope);
    Some(!k.table(&x, rows))
}

/// A clause of flags that each mean one row of the same integers.
fn allowed_rows(
    k: &mut Kernel,
    tuples: &FxHashMap<(Int, bool), Tuple>,
    test: &Test,
) -> Option<Test> {
    let mut ways = Vec::new();
    for part in test.as_forbidden()? {
        let (flag, is_true) = Literal::of(k, part)?.as_flag(k)?;
        ways.push(tuples.get(&(flag, !is_true))?);
    }
    let scope = ways.iter().map(|way| &way.scope).all_equal_value().ok()?;
    let rows = ways.iter().map(|way| way.row.clone()).collect_vec();
    k.effects.insert(Effect::ClausesAreTable);
    let x = k.list(scope);
    Some(k.table(&x, &rows))
}
