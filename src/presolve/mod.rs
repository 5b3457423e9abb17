//! Passes over the kernel that make its clauses smaller or stronger.
//!
//! Each has a budget counted in steps rather than seconds, so that the output is the same on every run.

mod caps;
mod cliques;
mod conclusions;
mod counting;
mod image_sizes;
mod implied;
mod levers;
mod machines;
mod normalise;
mod symmetry;
mod tours;

use std::sync::Arc;

pub(crate) use caps::caps_of_paths;
pub(crate) use counting::add_up;
pub(crate) use implied::implied_totals;
pub(crate) use levers::{Lever, Levers};
pub(crate) use machines::machines;
pub(crate) use normalise::gather_cliques;
pub(crate) use symmetry::{DeclaredSymmetries, break_symmetries, declared_symmetries};
pub(crate) use tours::implied_circuits;

use crate::catalog::{Encoding, Globals, lower, lower_into, whole};
use crate::effects::Effect;
use crate::error::Result;
use crate::kernel::{Global, Int, Kernel, Origin, WIDE};
use crate::limits::Stop;
use crate::model::{Constraint, Domains, Model, Type, Values};
use crate::network::{Network, Obstacle};
use crate::propagate::{Consistency, Failure, Propagation};

/// About half a second of propagation.
const PROPAGATION_STEPS: u64 = 60_000_000;

/// The types whose decompositions never list a wide domain value by value.
const LISTING_NOTHING: [Type; 16] = [
    Type::Lex,
    Type::Compare,
    Type::Linear,
    Type::Member,
    Type::Element,
    Type::Table,
    Type::Card,
    Type::SetWeight,
    Type::Among,
    Type::Minimum,
    Type::Maximum,
    Type::Abs,
    Type::Product,
    Type::Quotient,
    Type::Remainder,
    Type::Power,
];

/// Which passes to run.
#[derive(Clone, Copy)]
pub(crate) struct Passes {
    pub encoding: Encoding,
    pub levers: Levers,
    /// A lower limit than the model's.
    pub most_clauses: Option<u64>,
}

impl Passes {
    /// How many clauses the model may have.
    pub fn allowance(self, model: &Model) -> u64 {
        let limit = model.limits.most_clauses();
        self.most_clauses.map_or(limit, |most| most.min(limit))
    }

    pub fn has(self, lever: Lever) -> bool {
        self.encoding == Encoding::Tuned && self.levers.has(lever)
    }
}

/// The kernel to encode, but for what [`with_rows_added_up`] adds, and the network of its symmetries
/// if they are wanted.
pub(crate) fn prepare(
    model: &Model,
    passes: Passes,
    break_symmetry: bool,
    stop: &Stop,
) -> Result<(Kernel, Option<Result<Network, Obstacle>>)> {
    let base = narrowed(model, passes, stop)?;
    // Symmetries are sought before the implied constraints, which need not share them.
    let network = (break_symmetry && passes.has(Lever::Symmetry)).then(|| Network::build(&base));
    Ok((with_implied(base, passes, stop), network))
}

/// `None` if the linear relaxation has nothing to add, as is usual. `ceiling` is the highest cost
/// that is wanted.
pub(crate) fn with_rows_added_up(
    k: &Kernel,
    passes: Passes,
    ceiling: Option<i128>,
    stop: &Stop,
) -> Option<Kernel> {
    let mut kernel = k.clone();
    let is_changed = kernel.is_changed_by(|k| {
        if let Some(counts) = add_up(k, passes, ceiling, stop) {
            conclusions::conclude(k, &counts, passes, ceiling, stop);
        }
    });
    is_changed.then_some(kernel)
}

/// Narrows the idle flags too, for whoever reads the domains rather than the clauses.
pub(crate) fn propagate_to_idle_flags(kernel: &mut Kernel, stop: &Stop) {
    if !kernel.idle.is_empty() {
        let idle = Arc::unwrap_or_clone(std::mem::take(&mut kernel.idle)).into_iter();
        kernel
            .hard
            .extend(idle.map(|(_, test, origin)| (test, origin)));
        propagate(kernel, stop);
    }
}

/// The model in the kernel's normal forms, with the domains that propagation leaves.
pub(crate) fn narrowed(model: &Model, passes: Passes, stop: &Stop) -> Result<Kernel> {
    let mut kernel = narrowed_part(model, passes, Globals::Decomposed, stop)?;
    if passes.has(Lever::Relaxation) && passes.has(Lever::DerivedRows) {
        kernel.caps = Arc::new(caps_of_paths(model, model.constraints.iter()));
    }
    Ok(kernel)
}

/// As [`narrowed`], but with the globals beside the kernel and not in it.
pub(crate) fn narrowed_with_whole_globals(
    model: &Model,
    passes: Passes,
    stop: &Stop,
) -> Result<(Kernel, Vec<Global>)> {
    let mut kernel = narrowed_part(model, passes, Globals::LeftOut, stop)?;
    kernel.renew_budget(passes.allowance(model));
    let globals = (model.constraints.iter())
        .flat_map(|constraint| whole(&mut kernel, constraint, &model.domains))
        .collect();
    Ok((kernel, globals))
}

fn narrowed_part(model: &Model, passes: Passes, globals: Globals, stop: &Stop) -> Result<Kernel> {
    let lower_over = |domains| -> Result<Kernel> {
        let empty = Kernel::new(domains, passes.allowance(model));
        let mut kernel = lower_into(empty, model, passes.encoding, |_| true, globals, stop)?;
        if passes.has(Lever::Normalise) {
            normalise::normalise(&mut kernel);
        }
        Ok(kernel)
    };
    if !passes.has(Lever::Presolve) {
        return lower_over(&model.domains);
    }
    let tight;
    let mut kernel = if model.domains.ints.iter().any(|domain| domain.len() > WIDE) {
        tight = tightened(model, stop)?;
        lower_over(&tight)?
    } else {
        lower_over(&model.domains)?
    };
    if propagate(&mut kernel, stop) {
        kernel.effects.insert(Effect::NarrowedDomains);
    }
    Ok(kernel)
}

/// Adds constraints that follow from the others but that unit propagation would not see.
pub(crate) fn strengthened(
    kernel: Kernel,
    passes: Passes,
    ceiling: Option<i128>,
    stop: &Stop,
) -> Kernel {
    let mut kernel = with_implied(kernel, passes, stop);
    if passes.has(Lever::Relaxation) {
        add_up(&mut kernel, passes, ceiling, stop);
    }
    kernel
}

fn with_implied(mut kernel: Kernel, passes: Passes, stop: &Stop) -> Kernel {
    if kernel.failed {
        return kernel;
    }
    kernel.lift_budget();
    image_sizes::bound_image_sizes(&mut kernel, passes.encoding);
    if passes.has(Lever::Implied) {
        kernel.origin = Origin::Implied;
        let may_prune_more = implied::add(&mut kernel);
        if may_prune_more && passes.has(Lever::Presolve) {
            propagate(&mut kernel, stop);
        }
    }
    kernel
}

/// Wide domains are often only loosely declared. The constraints that never list a domain narrow
/// them first, so that the others can.
fn tightened(model: &Model, stop: &Stop) -> Result<Domains> {
    let is_wanted = |constraint: &Constraint| {
        let lists_nothing = match constraint.kind {
            Type::Require => constraint.args.truth().facts().is_arithmetic,
            kind => LISTING_NOTHING.contains(&kind),
        };
        lists_nothing && constraint.args.weight().is_none()
    };
    let mut kernel = lower(model, &model.domains, Encoding::Tuned, is_wanted, stop)?;
    propagate(&mut kernel, stop);
    let mut domains = kernel.domains.truncate_to(&model.domains);
    if kernel.failed {
        // Empty domains carry the failure over, and leave nothing wide to lower.
        domains.ints.fill(Values::default());
    }
    Ok(domains)
}

/// Narrows the kernel's domains, or fails it. Says whether it did either.
pub(crate) fn propagate(kernel: &mut Kernel, stop: &Stop) -> bool {
    let Ok(mut domains) = propagated_domains(kernel, stop) else {
        kernel.failed = true;
        return true;
    };
    // The tests that narrowed a weight still hold it. Its domain would only say so a second time.
    for (x, domain) in domains.ints.iter_mut().enumerate() {
        if kernel.is_weight(Int(x)) {
            *domain = kernel.domain(Int(x)).clone();
        }
    }
    let has_narrowed = domains != kernel.domains;
    kernel.domains = domains;
    has_narrowed
}

/// What is pruned is sound whether or not the fixpoint is reached.
fn propagated_domains(kernel: &Kernel, stop: &Stop) -> Result<Domains, Failure> {
    let mut propagation = Propagation::new(kernel, Consistency::Hybrid)?.with_flows();
    propagation.run(PROPAGATION_STEPS, stop)?;
    Ok(propagation.store.domains())
}
