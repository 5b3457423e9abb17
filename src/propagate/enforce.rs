//! Making a test true or false, and telling when it already is.
//!
//! [`truth`] may answer `None` too often, but never once all variables are fixed. That alone makes
//! every test safe to negate; [`enforce`] then prunes wherever a rule is known.

use itertools::Itertools;

use super::store::{FAILURE, Step, Store};
use super::{arithmetic, roots, sets};
use crate::kernel::{Int, List, Set, Test};
use crate::model::Values;

pub(super) fn truth(store: &Store, test: &Test) -> Option<bool> {
    match test {
        Test::Constant(holds) => Some(*holds),
        Test::Within(x, values) => settled(|inside| {
            store[*x]
                .find(i64::MIN, |v| {
                    if inside {
                        values.next_from(v)
                    } else {
                        values.next_outside(v)
                    }
                })
                .is_some()
        }),
        Test::Member(x, s) => settled(|inside| {
            store[*x]
                .find(i64::MIN, |v| store[*s].next_that_can_be(inside, v))
                .is_some()
        }),
        Test::Linear(linear) => arithmetic::linear_truth(store, linear),
        Test::Subset(s, t) => sets::subset_truth(store, *s, *t),
        Test::Equal(s, t) => conjunction([
            sets::subset_truth(store, *s, *t),
            sets::subset_truth(store, *t, *s),
        ]),
        Test::Distinct { x, chosen, except } => match taken_once(store, x, *chosen, except) {
            None => Some(false),
            Some(_) => x
                .indexed()
                .all(|(i, x)| store[*chosen].has(i).is_some() && store[x].only().is_some())
                .then_some(true),
        },
        Test::Table(x, rows) => {
            let live = live_rows(store, x, rows).count() as u128;
            settled(|listed| {
                if listed {
                    live > 0
                } else {
                    live < tuples(store, x.iter())
                }
            })
        }
        Test::Element { x, index, value } => match x.at(store[*index].only()?) {
            Some(item) if overlap(store, item, *value) => {
                store[item].only().and(store[*value].only()).map(|_| true)
            }
            _ => Some(false),
        },
        Test::Function(function, arguments, result) => {
            arithmetic::function_truth(store, *function, arguments, *result)
        }
        Test::Not(test) => truth(store, test).map(|holds| !holds),
        Test::All(tests) => conjunction(tests.iter().map(|test| truth(store, test))),
        Test::Iff(sides) => Some(truth(store, &sides[0])? == truth(store, &sides[1])?),
    }
}

pub(super) fn enforce(store: &mut Store, test: &Test, holds: bool) -> Step {
    match (test, holds) {
        (Test::Within(x, values), true) => store.keep(*x, values),
        (Test::Within(x, values), false) => store.exclude(*x, values),
        (Test::Member(x, s), _) => {
            roots::filter(store, *x, *s, holds)?;
            store[*x]
                .only()
                .map_or(Ok(()), |value| store.decide(*s, value, holds))
        }
        (Test::Linear(linear), true) => arithmetic::linear_holds(store, linear),
        (Test::Linear(linear), false) => arithmetic::linear_fails(store, linear),
        (Test::Subset(s, t), true) => sets::subset(store, *s, *t),
        (Test::Subset(s, t), false) => {
            match sets::counterexamples(store, *s, *t).take(2).collect_vec()[..] {
                [] => FAILURE,
                [value] => store
                    .decide(*s, value, true)
                    .and_then(|()| store.decide(*t, value, false)),
                _ => Ok(()),
            }
        }
        (Test::Equal(s, t), true) => {
            sets::subset(store, *s, *t).and_then(|()| sets::subset(store, *t, *s))
        }
        (Test::Distinct { x, chosen, except }, true) => distinct(store, x, *chosen, except),
        (Test::Table(x, rows), _) => table(store, x, rows, holds),
        (Test::Element { x, index, value }, true) => element(store, x, *index, *value),
        (Test::Function(function, arguments, result), true) => {
            arithmetic::function_holds(store, *function, arguments, *result)
        }
        (Test::Not(test), _) => enforce(store, test, !holds),
        (Test::All(tests), true) => tests.iter().try_for_each(|test| enforce(store, test, true)),
        (Test::All(tests), false) => {
            match tests
                .iter()
                .filter(|test| truth(store, test) != Some(true))
                .take(2)
                .collect_vec()[..]
            {
                [] => FAILURE,
                [last] => enforce(store, last, false),
                _ => Ok(()),
            }
        }
        (Test::Iff(sides), _) => match (truth(store, &sides[0]), truth(store, &sides[1])) {
            (Some(first), _) => enforce(store, &sides[1], first == holds),
            (_, Some(second)) => enforce(store, &sides[0], second == holds),
            _ => Ok(()),
        },
        _ => {
            if truth(store, test) == Some(!holds) {
                FAILURE
            } else {
                Ok(())
            }
        }
    }
}

/// The one outcome that `can_be` allows, if there is just one.
fn settled(can_be: impl Fn(bool) -> bool) -> Option<bool> {
    [false, true].into_iter().find(|&outcome| !can_be(!outcome))
}

fn conjunction(parts: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut all = Some(true);
    for part in parts {
        match part {
            Some(false) => return part,
            _ => all = all.and(part),
        }
    }
    all
}

fn overlap(store: &Store, x: Int, y: Int) -> bool {
    store[x]
        .find(i64::MIN, |value| store[y].next_from(value))
        .is_some()
}

/// The values that chosen variables are fixed to, or `None` if two share one.
fn taken_once(store: &Store, x: &List, chosen: Set, except: &Values) -> Option<Values> {
    let fixed = x
        .indexed()
        .filter(|&(i, _)| store[chosen].has(i) == Some(true))
        .filter_map(|(_, x)| store[x].only());
    let fixed = fixed.filter(|&value| !except.contains(value)).collect_vec();
    Some(fixed.iter().copied().collect::<Values>())
        .filter(|taken| taken.len() == fixed.len() as u128)
}

fn distinct(store: &mut Store, x: &List, chosen: Set, except: &Values) -> Step {
    let Some(taken) = taken_once(store, x, chosen, except) else {
        return FAILURE;
    };
    // Read before any pruning: a variable that gets fixed below is not among `taken`.
    let before = x
        .indexed()
        .map(|(i, x)| (i, x, store[chosen].has(i), store[x].only()))
        .collect_vec();
    before
        .into_iter()
        .try_for_each(|(i, x, is_chosen, value)| match (is_chosen, value) {
            (Some(true), None) => store.exclude(x, &taken),
            (None, Some(value)) if taken.contains(value) => store.decide(chosen, i, false),
            _ => Ok(()),
        })
}

fn live_rows<'a>(
    store: &Store,
    x: &[Int],
    rows: &'a [Vec<i64>],
) -> impl Iterator<Item = &'a Vec<i64>> {
    rows.iter().filter(|row| {
        x.iter()
            .zip(*row)
            .all(|(&x, &value)| store[x].contains(value))
    })
}

fn tuples<'a>(store: &Store, x: impl Iterator<Item = &'a Int>) -> u128 {
    x.fold(1, |product, &x| product.saturating_mul(store[x].size()))
}

/// Generalised arc consistency. A value is ruled out by forbidden rows when they cover all its tuples.
fn table(store: &mut Store, x: &List, rows: &[Vec<i64>], allowed: bool) -> Step {
    let live = live_rows(store, x, rows).collect_vec();
    let all = tuples(store, x.iter());
    let sizes = x.iter().map(|&x| store[x].size()).collect_vec();
    for (k, &x_k) in x.iter().enumerate() {
        let column = live.iter().map(|row| row[k]);
        if allowed {
            store.keep(x_k, &column.collect())?;
        } else if all / sizes[k] <= live.len() as u128 {
            let covered = column
                .sorted_unstable()
                .dedup_with_count()
                .filter(|&(rows, _)| rows as u128 == all / sizes[k]);
            store.exclude(x_k, &covered.map(|(_, value)| value).collect())?;
        }
    }
    Ok(())
}

fn element(store: &mut Store, x: &List, index: Int, value: Int) -> Step {
    store.keep(index, &x.indices())?;
    store.retain(index, |store, i| {
        x.at(i).is_some_and(|item| overlap(store, item, value))
    })?;
    let items = store[index].iter().filter_map(|i| x.at(i)).collect_vec();
    let domains = items.iter().map(|&item| store[item].values()).collect_vec();
    store.keep(
        value,
        &Values::from_intervals(domains.iter().flat_map(Values::intervals)),
    )?;
    if let [item] = items[..] {
        store.keep(item, &store[value].values())
    } else {
        Ok(())
    }
}
