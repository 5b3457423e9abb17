//! Models with narrower domains, as a search would meet them.

use fastrand::Rng;

use crate::error::Result;
use crate::model::{Constraint, Domains, Model, Renaming, SetBounds, Sort, Values};

/// One decision in this many ignores the guide, so that dives also leave the solutions.
const DECISIONS_PER_STRAY: u8 = 8;
/// One decision in this many rules its value out, as the second branch of a search does.
const DECISIONS_PER_REFUTATION: u8 = 3;

/// The hard part of a model with a single variable for each cell, so that each can have its own domain.
/// `m[2,3]` becomes `m.2.3`. Only the variables that `keep` accepts stay, and no other may be in use.
pub(super) fn flattened(
    model: &Model,
    domains: &Domains,
    constraints: &[Constraint],
    keep: impl Fn(Sort, usize) -> bool,
) -> Result<Model> {
    let mut flat = Model::with_limits(model.limits);
    // By old index: the new variable, if it stays.
    let mut ints = vec![None; domains.ints.len()];
    let mut sets = vec![None; domains.sets.len()];
    for (x, cell) in model.cell_names(Sort::Int).iter().enumerate() {
        if keep(Sort::Int, x) {
            ints[x] = Some(flat.int(&free_name(&flat, cell), domains.ints[x].clone())?);
        }
    }
    for (s, cell) in model.cell_names(Sort::Set).iter().enumerate() {
        if keep(Sort::Set, s) {
            let SetBounds { lb, ub } = domains.sets[s].clone();
            sets[s] = Some(flat.set(&free_name(&flat, cell), lb, ub)?);
        }
    }

    let renaming = Renaming {
        int: &|x| ints[x.0].expect("no integer in use is dropped").into(),
        set: &|s| sets[s.0].expect("no set in use is dropped").into(),
    };
    for constraint in constraints {
        if constraint.args.weight().is_some() {
            continue;
        }
        let mut constraint = Constraint {
            offset: None,
            ..constraint.clone()
        };
        constraint.rename(&renaming);
        flat.post(constraint)?;
    }
    Ok(flat)
}

/// A name like that of the cell, which `model` does not have yet.
fn free_name(model: &Model, cell: &str) -> String {
    let mut name = cell.replace(['[', ','], ".").replace(']', "");
    while model.declaration(&name).is_some() {
        name.push('_');
    }
    name
}

/// How far to narrow.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    /// Up to this many, each on another integer or member.
    Decisions(usize),
    FullAssignment,
}

/// Something that the domains leave open.
enum Undecided {
    Int(usize),
    Member { set: usize, value: i64 },
}

/// Makes random decisions. Most follow `guide`, so that a dive stays among solutions for a while.
pub(super) fn decide(domains: &mut Domains, guide: Option<&Domains>, depth: Depth, rng: &mut Rng) {
    let mut open = undecided(domains);
    rng.shuffle(&mut open);
    if let Depth::Decisions(count) = depth {
        open.truncate(count);
    }
    for next in open {
        let strays = guide.is_some() && rng.u8(..DECISIONS_PER_STRAY) == 0;
        let guide = if strays { None } else { guide };
        match next {
            Undecided::Int(x) => {
                let candidates = &guide.unwrap_or(domains).ints[x];
                let value = Values::single(random_value(candidates, rng));
                let refutes =
                    depth != Depth::FullAssignment && rng.u8(..DECISIONS_PER_REFUTATION) == 0;
                domains.ints[x] = if refutes {
                    domains.ints[x].difference(&value)
                } else {
                    value
                };
            }
            Undecided::Member { set, value } => {
                let guide = guide.map(|guide| &guide.sets[set]);
                decide_member(&mut domains.sets[set], value, guide, rng);
            }
        }
    }
}

fn undecided(domains: &Domains) -> Vec<Undecided> {
    let mut open = Vec::new();
    for (x, domain) in domains.ints.iter().enumerate() {
        if domain.len() > 1 {
            open.push(Undecided::Int(x));
        }
    }
    for (set, bounds) in domains.sets.iter().enumerate() {
        open.extend(
            bounds
                .open()
                .iter()
                .map(|value| Undecided::Member { set, value }),
        );
    }
    open
}

fn decide_member(set: &mut SetBounds, value: i64, guide: Option<&SetBounds>, rng: &mut Rng) {
    let is_member = match guide {
        Some(guide) if guide.lb.contains(value) => true,
        Some(guide) if !guide.ub.contains(value) => false,
        Some(_) | None => rng.bool(),
    };
    let value = Values::single(value);
    if is_member {
        set.lb = set.lb.union(&value);
    } else {
        set.ub = set.ub.difference(&value);
    }
}

/// From a random interval, so that a lone value beside a wide interval has its turn.
fn random_value(domain: &Values, rng: &mut Rng) -> i64 {
    let (low, high) = rng
        .choice(domain.intervals())
        .expect("an open integer has a value");
    rng.i64(low..=high)
}
