//! An all-different on the chosen items, from `i ∈ S ∧ j ∈ S → x_i ≠ x_j` for each pair.
//!
//! No clause says which of its two integers is `x_i`. So the list is guessed, and is then checked
//! against the clauses, pair by pair.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::literal::{Literal, has_few_values, only_value};
use crate::effects::Effect;
use crate::kernel::{Int, Kernel, Set, SetOperation, Test};
use crate::model::Values;

/// The list has an entry for every index in its range, which may be this many times its items.
const MOST_PADDING: u64 = 8;

/// An integer, or the constant that a test has folded in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Item {
    Variable(Int),
    Constant(i64),
}

/// A hard clause that forbids two members together.
struct Clash {
    /// In `Kernel::hard`.
    position: usize,
    /// It does so only when these two are equal, or with `None` always.
    when_equal: Option<[Item; 2]>,
}

/// By the two members, rising.
type Clashes = BTreeMap<(i64, i64), Clash>;

/// By flag and truth, the test that then holds.
type Meanings = FxHashMap<(Int, bool), Test>;

pub(super) fn gather(k: &mut Kernel) {
    for (set, clashes) in clashes_by_set(k) {
        let items = guess_items(&clashes);
        let Some(covered) = covered_clauses(k, &items, &clashes) else {
            continue;
        };
        let (_, origin) = k.hard[covered[0]];
        k.origin = origin;
        let Some(distinct) = distinct(k, set, &items) else {
            continue;
        };
        for &at in &covered {
            k.hard[at] = (Test::Constant(true), origin);
        }
        k.require(distinct);
        k.effects.insert(Effect::PairsAreOpenAllDifferent);
    }
    k.hard.retain(|(test, _)| *test != Test::Constant(true));
}

fn clashes_by_set(k: &Kernel) -> BTreeMap<Set, Clashes> {
    let mut by_set: BTreeMap<Set, Clashes> = BTreeMap::new();
    if k.declared_sets().next().is_none() {
        return by_set;
    }
    let mut meanings = Meanings::default();
    for (flag, is_true, test) in k.flag_meanings() {
        meanings.insert((flag, is_true), test.clone());
        meanings.insert((flag, !is_true), !test.clone());
    }
    for (position, (test, _)) in k.hard.iter().enumerate() {
        let Some(parts @ ([_, _] | [_, _, _])) = test.as_forbidden() else {
            continue;
        };
        let (mut members, mut conditions) = (Vec::new(), Vec::new());
        for part in parts
            .iter()
            .flat_map(|part| spelled_out(k, &meanings, part))
        {
            match Literal::of(k, part) {
                Some(Literal::Member { set, value, is_in }) if is_in => members.push((set, value)),
                Some(_) | None => conditions.push(equal_items(k, part)),
            }
        }
        members.sort_unstable();
        let when_equal = match conditions[..] {
            [] => None,
            [Some(items)] => Some(items),
            _ => continue,
        };
        if let [(set, i), (other, j)] = members[..]
            && set == other
            && i < j
        {
            let clash = Clash {
                position,
                when_equal,
            };
            by_set.entry(set).or_default().insert((i, j), clash);
        }
    }
    by_set
}

/// Tests that all hold just when `part` does.
fn spelled_out<'a>(k: &Kernel, meanings: &'a Meanings, part: &'a Test) -> &'a [Test] {
    let flag = Literal::of(k, part).and_then(|literal| literal.as_flag(k));
    let meaning = flag.and_then(|flag| meanings.get(&flag)).unwrap_or(part);
    if let Test::All(parts) = meaning {
        return parts;
    }
    std::slice::from_ref(meaning)
}

fn equal_items(k: &Kernel, test: &Test) -> Option<[Item; 2]> {
    if let Test::Within(x, values) = test
        && has_few_values(k, *x)
    {
        let value = only_value(k, *x, values)?;
        return Some([Item::Variable(*x), Item::Constant(value)]);
    }
    let Test::Linear(linear) = test else {
        return None;
    };
    let (x, y) = linear.as_equality()?;
    (has_few_values(k, x) && has_few_values(k, y)).then_some([x, y].map(Item::Variable))
}

/// A member's item is in all its clashes. Where two are, it is the one that the other member lacks.
fn guess_items(clashes: &Clashes) -> BTreeMap<i64, Item> {
    let mut candidates: BTreeMap<i64, Vec<Item>> = BTreeMap::new();
    let conditional = clashes
        .iter()
        .filter_map(|(&members, clash)| Some((members, clash.when_equal?)));
    for ((i, j), items) in conditional.clone() {
        for member in [i, j] {
            let possible = candidates.entry(member).or_insert_with(|| items.to_vec());
            possible.retain(|item| items.contains(item));
        }
    }
    for ((i, j), _) in conditional {
        let (sure, unsure) = if candidates[&j].len() == 1 {
            (j, i)
        } else {
            (i, j)
        };
        let Some(&taken) = candidates[&sure].first() else {
            continue;
        };
        candidates.insert(sure, vec![taken]);
        if let Some(possible) = candidates.get_mut(&unsure) {
            possible.retain(|&item| item != taken);
        }
    }
    let found = candidates.into_iter();
    found
        .filter_map(|(member, possible)| Some((member, *possible.first()?)))
        .collect()
}

/// The clauses that together say that the chosen items differ. `None` if one is missing.
fn covered_clauses(
    k: &Kernel,
    items: &BTreeMap<i64, Item>,
    clashes: &Clashes,
) -> Option<Vec<usize>> {
    let mut takers: BTreeMap<i64, Vec<i64>> = BTreeMap::new();
    for (&member, item) in items {
        for value in item.values(k).iter() {
            takers.entry(value).or_default().push(member);
        }
    }
    let mut covered = Vec::new();
    let rivals = takers
        .values()
        .flat_map(|members| members.iter().copied().tuple_combinations());
    for (i, j) in rivals.unique() {
        let clash = clashes.get(&(i, j))?;
        let (a, b) = (items[&i], items[&j]);
        let says_they_differ = match clash.when_equal {
            Some(compared) => compared == [a, b] || compared == [b, a],
            None => a == b,
        };
        if !says_they_differ {
            return None;
        }
        covered.push(clash.position);
    }
    (covered.len() > 1).then_some(covered)
}

/// `None` if the members are too far apart to index a list.
fn distinct(k: &mut Kernel, set: Set, items: &BTreeMap<i64, Item>) -> Option<Test> {
    let members: Values = items.keys().copied().collect();
    let (first, last) = members.bounds()?;
    if last.abs_diff(first) > MOST_PADDING * items.len() as u64 {
        return None;
    }
    let mut list = Vec::new();
    for index in first..=last {
        list.push(match items.get(&index) {
            Some(&Item::Variable(x)) => x,
            Some(&Item::Constant(value)) => k.constant(value),
            // It is never chosen, so any value will do.
            None => k.constant(0),
        });
    }
    let x = k.list(&list).starting_at(first);
    let members = k.constant_set(members);
    let chosen = k.combine(SetOperation::Intersection, set, members);
    Some(k.distinct(&x, chosen, Values::default()))
}

impl Item {
    fn values(self, k: &Kernel) -> Values {
        match self {
            Item::Variable(x) => k.domain(x).clone(),
            Item::Constant(value) => Values::single(value),
        }
    }
}
