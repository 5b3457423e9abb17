//! Models with narrower domains, as a search would meet them.

use fastrand::Rng;
use itertools::Itertools;

use crate::error::Result;
use crate::model::{Argument, Constraint, Domains, IntArg, Model, SetArg, SetBounds, Sort, Values};

/// The hard part of a model with a single variable for each cell, so that each can have its own domain.
/// `m[2,3]` becomes `m.2.3`. Only the variables that `keep` accepts stay, and no other may be in use.
pub(super) fn flattened(
    model: &Model,
    domains: &Domains,
    constraints: &[Constraint],
    keep: impl Fn(Sort, usize) -> bool,
) -> Result<Model> {
    let mut flat = Model::with_limits(model.limits);
    let free_name = |flat: &Model, name: &str| {
        let mut name = name.replace(['[', ','], ".").replace(']', "");
        while flat.declaration(&name).is_some() {
            name.push('_');
        }
        name
    };
    let (mut ints, mut sets) = (Vec::new(), Vec::new());
    for (x, name) in model.cell_names(Sort::Int).iter().enumerate() {
        ints.push(
            keep(Sort::Int, x)
                .then(|| flat.int(&free_name(&flat, name), domains.ints[x].clone()))
                .transpose()?,
        );
    }
    for (s, name) in model.cell_names(Sort::Set).iter().enumerate() {
        let SetBounds { lb, ub } = domains.sets[s].clone();
        sets.push(
            keep(Sort::Set, s)
                .then(|| flat.set(&free_name(&flat, name), lb, ub))
                .transpose()?,
        );
    }
    for constraint in constraints
        .iter()
        .filter(|constraint| constraint.args.weight().is_none())
    {
        let mut constraint = Constraint {
            offset: None,
            ..constraint.clone()
        };
        for (_, argument) in &mut constraint.args.0 {
            if let Argument::Set(SetArg::Variable(s)) = argument {
                *s = sets[s.0].unwrap_or(*s);
            }
            for x in argument.ints_mut() {
                if let IntArg::Variable(x) = x {
                    *x = ints[x.0].unwrap_or(*x);
                }
            }
        }
        flat.post(constraint)?;
    }
    Ok(flat)
}

/// Makes up to `count` random decisions. Most follow `guide`, so that a dive stays among solutions for a while.
pub(super) fn decide(domains: &mut Domains, guide: Option<&Domains>, count: usize, rng: &mut Rng) {
    let mut open = domains
        .ints
        .iter()
        .positions(|domain| domain.len() > 1)
        .map(|x| (x, None))
        .collect_vec();
    open.extend(domains.sets.iter().enumerate().flat_map(|(s, set)| {
        set.open()
            .iter()
            .map(|value| (s, Some(value)))
            .collect_vec()
    }));
    rng.shuffle(&mut open);
    for (at, member) in open.into_iter().take(count) {
        let guide = guide.filter(|_| rng.u8(..8) > 0);
        let Some(member) = member else {
            let value = Values::single(random_value(&guide.unwrap_or(domains).ints[at], rng));
            let refutes = count != usize::MAX && rng.u8(..3) == 0;
            domains.ints[at] = if refutes {
                domains.ints[at].difference(&value)
            } else {
                value
            };
            continue;
        };
        let known = guide
            .map(|guide| &guide.sets[at])
            .filter(|set| !set.open().contains(member));
        let (set, one) = (&mut domains.sets[at], Values::single(member));
        if known.map_or_else(|| rng.bool(), |known| known.lb.contains(member)) {
            set.lb = set.lb.union(&one)
        } else {
            set.ub = set.ub.difference(&one)
        }
    }
}

fn random_value(domain: &Values, rng: &mut Rng) -> i64 {
    let (low, high) = domain
        .intervals()
        .nth(rng.usize(..domain.intervals().len()))
        .unwrap_or_default();
    rng.i64(low..=high)
}
