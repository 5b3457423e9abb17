//! Makes a failing instance smaller for as long as it still fails.

use std::cell::RefCell;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::narrow::flattened;
use crate::error::Result;
use crate::model::{Argument, Constraint, Domains, Key, Model, Renaming, Sort, Values};

/// Each cut costs a run of the propagator and of SAT, so a larger domain is only halved.
const CUT_ONE_BY_ONE: u128 = 64;

/// One way to make an instance smaller. Constraints and variables are given by position.
enum Cut {
    Constraints(Range<usize>),
    Key {
        constraint: usize,
        key: Key,
    },
    /// An entry of a list, with those of the lists that go with it.
    Entry {
        constraint: usize,
        key: Key,
        entry: usize,
    },
    Values {
        int: usize,
        values: Values,
    },
    /// Takes the values out of both bounds of a set.
    DropMembers {
        set: usize,
        values: Values,
    },
    /// Puts the values in a set's lower bound.
    RequireMembers {
        set: usize,
        values: Values,
    },
}

/// The last instance for which `fails` says true is minimal: no single cut keeps it failing.
pub(super) fn shrink(
    mut model: Model,
    fails: &mut dyn FnMut(&Model) -> Result<bool>,
) -> Result<()> {
    let mut has_shrunk = true;
    while has_shrunk {
        has_shrunk = false;
        let mut candidates = cuts(&model);
        let mut next = 0;
        while let Some(cut) = candidates.get(next) {
            if let Ok(smaller) = apply(&model, cut)
                && fails(&smaller)?
            {
                // The pass goes on from the same place, as the cuts before it have just been tried.
                model = smaller;
                candidates = cuts(&model);
                has_shrunk = true;
            } else {
                next += 1;
            }
        }
    }
    // If no cut was made, it may still have variables that nothing uses.
    fails(&without_unused(
        &model,
        &model.domains,
        model.constraints.clone(),
    )?)?;
    Ok(())
}

/// Large cuts first.
fn cuts(model: &Model) -> Vec<Cut> {
    let mut cuts = Vec::new();
    let count = model.constraints.len();
    let mut size = count.div_ceil(2);
    while size > 0 {
        for start in (0..count).step_by(size) {
            cuts.push(Cut::Constraints(start..count.min(start + size)));
        }
        size /= 2;
    }
    for (constraint, Constraint { args, .. }) in model.constraints.iter().enumerate() {
        for &(key, ref argument) in &args.0 {
            cuts.push(Cut::Key { constraint, key });
            if let Some(length) = argument.len() {
                cuts.extend((0..length).rev().map(|entry| Cut::Entry {
                    constraint,
                    key,
                    entry,
                }));
            }
        }
    }
    for (int, domain) in model.domains.ints.iter().enumerate() {
        if domain.len() > 1 {
            cuts.extend(parts(domain).map(|values| Cut::Values { int, values }));
        }
    }
    for (set, bounds) in model.domains.sets.iter().enumerate() {
        cuts.extend(parts(&bounds.ub).map(|values| Cut::DropMembers { set, values }));
        cuts.extend(parts(&bounds.open()).map(|values| Cut::RequireMembers { set, values }));
    }
    cuts
}

/// The two halves, then each value if they are few.
fn parts(values: &Values) -> impl Iterator<Item = Values> {
    let mut parts = Vec::new();
    if values.len() > 2
        && let Some((low, high)) = values.bounds()
    {
        let middle = low.midpoint(high).min(high - 1);
        parts.push(values.intersection(&(low..=middle).into()));
        parts.push(values.intersection(&(middle + 1..=high).into()));
    }
    if values.len() <= CUT_ONE_BY_ONE {
        parts.extend(values.iter().map(Values::single));
    }
    parts.into_iter()
}

/// An error means that the cut leaves no valid model.
fn apply(model: &Model, cut: &Cut) -> Result<Model> {
    let mut domains = model.domains.clone();
    let mut constraints = model.constraints.clone();
    match *cut {
        Cut::Constraints(ref range) => {
            constraints.drain(range.clone());
        }
        Cut::Key { constraint, key } => constraints[constraint]
            .args
            .0
            .retain(|&(other, _)| other != key),
        Cut::Entry {
            constraint,
            key,
            entry,
        } => remove_entry(&mut constraints[constraint], key, entry),
        Cut::Values { int, ref values } => domains.ints[int] = domains.ints[int].difference(values),
        Cut::DropMembers { set, ref values } => {
            let bounds = &mut domains.sets[set];
            bounds.lb = bounds.lb.difference(values);
            bounds.ub = bounds.ub.difference(values);
        }
        Cut::RequireMembers { set, ref values } => {
            let bounds = &mut domains.sets[set];
            bounds.lb = bounds.lb.union(values);
        }
    }
    without_unused(model, &domains, constraints)
}

/// A model of these constraints, with just the variables that they use.
pub(super) fn without_unused(
    model: &Model,
    domains: &Domains,
    mut constraints: Vec<Constraint>,
) -> Result<Model> {
    let used = RefCell::new(FxHashSet::default());
    // Renaming each variable to itself is the one walk that reaches into expressions.
    let noting = Renaming {
        int: &|x| {
            used.borrow_mut().insert((Sort::Int, x.0));
            x.into()
        },
        set: &|s| {
            used.borrow_mut().insert((Sort::Set, s.0));
            s.into()
        },
    };
    for constraint in &mut constraints {
        constraint.rename(&noting);
    }
    flattened(model, domains, &constraints, |sort, cell| {
        used.borrow().contains(&(sort, cell))
    })
}

fn remove_entry(constraint: &mut Constraint, key: Key, entry: usize) {
    let parallel_lists = constraint.kind.parallel_lists();
    for (other, argument) in &mut constraint.args.0 {
        let is_cut = *other == key || parallel_lists.contains(&(key, *other));
        match argument {
            Argument::List(list) if is_cut => *list = without(list, entry),
            Argument::Integers(list) if is_cut => *list = without(list, entry),
            Argument::Counts(list) if is_cut => *list = without(list, entry),
            Argument::Rows(rows) if is_cut => *rows = without(rows, entry).into(),
            // A table's columns go with the entries of `x`.
            Argument::Rows(rows) if key == Key::X && *other != Key::Transitions => {
                *rows = rows.iter().map(|row| without(row, entry).into()).collect()
            }
            _ => {}
        }
    }
}

fn without<T: Clone>(list: &[T], entry: usize) -> Vec<T> {
    [&list[..entry], &list[entry + 1..]].concat()
}
