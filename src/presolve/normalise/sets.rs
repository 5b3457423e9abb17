//! Sets that hard tests give member by member, as `v ∈ S ↔ test_v`.
//!
//! Together those tests are one definition. If they all ask about one integer, that integer picks
//! the set, and `y ∈ S` is a table of the two.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::images::{Occurrence, image_of};
use super::literal::{Literal, has_few_values};
use super::{restate_hard, restate_soft};
use crate::effects::Effect;
use crate::kernel::{Int, Kernel, Set, Test, Variable, WIDE};
use crate::model::Values;

/// By value: where in `Kernel::hard` its test is, and when it is a member.
type Conditions = BTreeMap<i64, (usize, Test)>;

/// A set that is a function of `index`. Each row is an index and a member that it gives.
#[derive(Clone)]
struct Picked {
    index: Int,
    rows: Vec<Vec<i64>>,
}

pub(super) fn define_by_members(k: &mut Kernel) {
    let mut picked = FxHashMap::default();
    let mut has_defined = false;
    for (set, conditions) in conditions_by_set(k) {
        let Some(members) = all_members(k, set, &conditions) else {
            continue;
        };
        let positions = conditions.values().map(|&(at, _)| at).collect_vec();
        let (_, origin) = k.hard[positions[0]];
        k.origin = origin;
        picked.extend(Picked::of(k, &members).map(|by_index| (set, by_index)));
        let defined = definition(k, members);
        for &at in &positions {
            k.hard[at] = (Test::Constant(true), origin);
        }
        k.hard[positions[0]] = (k.equal(defined, set), origin);
        has_defined = true;
    }
    if !has_defined {
        return;
    }
    k.effects.insert(Effect::MembersDefineSet);

    for (test, _) in &k.hard {
        if let Test::Equal(s, t) = *test {
            for (from, to) in [(s, t), (t, s)] {
                if let Some(by_index) = picked.get(&from).cloned() {
                    picked.entry(to).or_insert(by_index);
                }
            }
        }
    }
    restate_hard(k, |k, test| with_tables(k, &picked, test));
    restate_soft(k, |k, test| with_tables(k, &picked, test));
}

fn conditions_by_set(k: &Kernel) -> BTreeMap<Set, Conditions> {
    let mut by_set: BTreeMap<Set, Conditions> = BTreeMap::new();
    let always = Test::Constant(true);
    for (at, (test, _)) in k.hard.iter().enumerate() {
        let readings = match test {
            Test::Iff(sides) => vec![(&sides[0], &sides[1]), (&sides[1], &sides[0])],
            _ if Literal::of(k, test).is_some() => vec![(test, &always)],
            _ => continue,
        };
        for (side, condition) in readings {
            if let Some(Literal::Member { set, value, is_in }) = Literal::of(k, side)
                && k.is_declared(Variable::Set(set))
                && k.set_bounds(set).ub.contains(value)
                && !k.set_bounds(set).lb.contains(value)
                && !is_just_a_flag(k, condition)
                && !condition.variables().contains(&Variable::Set(set))
            {
                let condition = condition.clone();
                let when = if is_in { condition } else { !condition };
                let conditions = by_set.entry(set).or_default();
                conditions.entry(value).or_insert((at, when));
                // A test can be given up for only one definition.
                break;
            }
        }
    }
    by_set
}

/// Such a flag follows from the member, and not the member from it.
fn is_just_a_flag(k: &Kernel, test: &Test) -> bool {
    Literal::of(k, test).is_some_and(|literal| literal.as_flag(k).is_some())
}

/// When each possible member is in the set, rising. `None` if some open member has no condition.
fn all_members(k: &Kernel, set: Set, conditions: &Conditions) -> Option<Vec<(i64, Test)>> {
    let bounds = k.set_bounds(set);
    if bounds.open().len() != conditions.len() as u128 || bounds.lb.len() > WIDE {
        return None;
    }
    let members = bounds.ub.iter().map(|value| match conditions.get(&value) {
        Some((_, when)) => (value, when.clone()),
        None => (value, Test::Constant(true)),
    });
    Some(members.collect())
}

fn definition(k: &mut Kernel, members: Vec<(i64, Test)>) -> Set {
    if let Some(preimage) = as_preimage(k, &members) {
        return preimage;
    }
    if let Some(image) = as_image(k, &members) {
        return image;
    }
    k.members_where(members)
}

/// `i ∈ S ↔ x_i ∈ T`, for consecutive i.
fn as_preimage(k: &mut Kernel, members: &[(i64, Test)]) -> Option<Set> {
    let (first, Test::Within(_, target)) = members.first()? else {
        return None;
    };
    let mut items = Vec::new();
    for (index, test) in members {
        let Test::Within(x, values) = test else {
            return None;
        };
        let is_next = index.abs_diff(*first) == items.len() as u64;
        if !is_next || !has_few_values(k, *x) || values != target {
            return None;
        }
        items.push(*x);
    }
    let x = k.list(&items).starting_at(*first);
    let target = k.constant_set(target.clone());
    Some(k.preimage(&x, target))
}

fn as_image(k: &mut Kernel, members: &[(i64, Test)]) -> Option<Set> {
    let mut occurrences = Vec::new();
    for (value, test) in members {
        occurrences.push(Occurrence::of(k, test).filter(|found| found.value == *value)?);
    }
    image_of(k, &occurrences.iter().collect_vec())
}

impl Picked {
    fn of(k: &Kernel, members: &[(i64, Test)]) -> Option<Picked> {
        let variables = members.iter().flat_map(|(_, test)| test.variables());
        let Ok(Variable::Int(index)) = { variables }.all_equal_value() else {
            return None;
        };
        if k.is_wide(index) {
            return None;
        }
        let mut rows = Vec::new();
        for (member, test) in members {
            let picking = if let Test::Within(_, values) = test {
                k.domain(index).intersection(values)
            } else if *test == Test::Constant(true) {
                k.domain(index).clone()
            } else if *test == Test::Constant(false) {
                Values::default()
            } else {
                return None;
            };
            rows.extend(picking.iter().map(|i| vec![i, *member]));
        }
        Some(Picked { index, rows })
    }
}

/// The definitions that this relies on test no membership themselves, so they stay as they are.
fn with_tables(k: &mut Kernel, picked: &FxHashMap<Set, Picked>, test: Test) -> Test {
    test.map_atoms(&mut |atom| {
        if let Test::Member(y, set) = atom
            && k.domain(y).len() > 1
            && let Some(Picked { index, rows }) = picked.get(&set)
        {
            k.effects.insert(Effect::PickedSetIsTable);
            let pair = k.list(&[*index, y]);
            return k.table(&pair, rows);
        }
        atom
    })
}
