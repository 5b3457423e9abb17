//! Makes a failing instance smaller for as long as it still fails.

use itertools::Itertools;

use super::narrow::flattened;
use crate::error::Result;
use crate::model::{Argument, Constraint, Domains, IntArg, Key, Model, SetArg, Sort, Values};

/// One way to make an instance smaller.
#[derive(Clone)]
enum Cut {
    Constraints(std::ops::Range<usize>),
    Key(usize, Key),
    /// An entry of a list, with those of the lists that go with it.
    Entry(usize, Key, usize),
    Values(usize, Values),
    /// Drops the values from a set's upper bound or, with `true`, puts them in its lower bound.
    Members(usize, Values, bool),
}

/// The last instance for which `fails` says true is minimal: no single cut keeps it failing.
pub(super) fn shrink(
    mut model: Model,
    fails: &mut dyn FnMut(&Model) -> Result<bool>,
) -> Result<()> {
    loop {
        let (mut next, mut has_shrunk) = (0, false);
        let mut candidates = cuts(&model);
        while let Some(cut) = candidates.get(next) {
            match apply(&model, Some(cut)) {
                Ok(smaller) if fails(&smaller)? => {
                    (candidates, model, has_shrunk) = (cuts(&smaller), smaller, true);
                }
                _ => next += 1,
            }
        }
        if !has_shrunk {
            return fails(&apply(&model, None)?).map(drop);
        }
    }
}

/// Large cuts first.
fn cuts(model: &Model) -> Vec<Cut> {
    let count = model.constraints.len();
    let sizes = std::iter::successors(Some(count.div_ceil(2).max(1)), |&size| {
        (size > 1).then_some(size / 2)
    });
    let mut cuts = sizes
        .flat_map(|size| {
            (0..count)
                .step_by(size)
                .map(move |start| Cut::Constraints(start..count.min(start + size)))
        })
        .collect_vec();
    for (at, constraint) in model.constraints.iter().enumerate() {
        for (key, argument) in &constraint.args.0 {
            cuts.push(Cut::Key(at, *key));
            cuts.extend(
                (0..argument.len().unwrap_or(0))
                    .rev()
                    .map(|entry| Cut::Entry(at, *key, entry)),
            );
        }
    }
    for (x, domain) in model
        .domains
        .ints
        .iter()
        .enumerate()
        .filter(|(_, domain)| domain.len() > 1)
    {
        cuts.extend(parts(domain).map(|part| Cut::Values(x, part)));
    }
    for (s, set) in model.domains.sets.iter().enumerate() {
        cuts.extend(parts(&set.ub).map(|part| Cut::Members(s, part, false)));
        cuts.extend(parts(&set.open()).map(|part| Cut::Members(s, part, true)));
    }
    cuts
}

/// The two halves, then each value if they are few.
fn parts(values: &Values) -> impl Iterator<Item = Values> {
    let halves = values
        .bounds()
        .filter(|_| values.len() > 2)
        .map(|(low, high)| {
            let middle = low.midpoint(high).min(high - 1);
            [low..=middle, middle + 1..=high].map(|half| values.intersection(&half.into()))
        });
    halves.into_iter().flatten().chain(
        values
            .iter()
            .take(if values.len() <= 64 { 64 } else { 0 })
            .map(Values::single),
    )
}

/// Also drops the variables that are no longer used. An error means that the cut leaves no model.
fn apply(model: &Model, cut: Option<&Cut>) -> Result<Model> {
    let (mut domains, mut constraints): (Domains, Vec<Constraint>) =
        (model.domains.clone(), model.constraints.clone());
    match cut.cloned() {
        None => {}
        Some(Cut::Constraints(range)) => drop(constraints.drain(range)),
        Some(Cut::Key(at, key)) => constraints[at].args.0.retain(|entry| entry.0 != key),
        Some(Cut::Entry(at, key, entry)) => remove_entry(&mut constraints[at], key, entry),
        Some(Cut::Values(x, values)) => domains.ints[x] = domains.ints[x].difference(&values),
        Some(Cut::Members(s, values, true)) => {
            domains.sets[s].lb = domains.sets[s].lb.union(&values)
        }
        Some(Cut::Members(s, values, false)) => {
            let set = &mut domains.sets[s];
            (set.lb, set.ub) = (set.lb.difference(&values), set.ub.difference(&values));
        }
    }
    let mut used = rustc_hash::FxHashSet::default();
    for (_, argument) in constraints
        .iter_mut()
        .flat_map(|constraint| &mut constraint.args.0)
    {
        if let Argument::Set(SetArg::Variable(s)) = argument {
            used.insert((true, s.0));
        }
        used.extend(argument.ints_mut().into_iter().filter_map(|x| {
            if let IntArg::Variable(x) = x {
                Some((false, x.0))
            } else {
                None
            }
        }));
    }
    flattened(model, &domains, &constraints, |sort, cell| {
        used.contains(&(sort == Sort::Set, cell))
    })
}

fn remove_entry(constraint: &mut Constraint, key: Key, entry: usize) {
    let partners = constraint
        .kind
        .parallel_lists()
        .iter()
        .filter(|pair| pair.0 == key)
        .map(|pair| pair.1)
        .collect_vec();
    for (other, argument) in &mut constraint.args.0 {
        let is_cut = *other == key || partners.contains(other);
        match argument {
            Argument::List(list) if is_cut => drop(list.remove(entry)),
            Argument::Integers(list) if is_cut => drop(list.remove(entry)),
            Argument::Counts(list) if is_cut => drop(list.remove(entry)),
            Argument::Rows(rows) if is_cut => {
                *rows = [&rows[..entry], &rows[entry + 1..]].concat().into()
            }
            Argument::Rows(rows) if key == Key::X => {
                *rows = rows
                    .iter()
                    .map(|row| [&row[..entry], &row[entry + 1..]].concat())
                    .collect()
            }
            _ => {}
        }
    }
}
