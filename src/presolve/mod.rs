//! Passes over the kernel that make its clauses smaller or stronger.
//!
//! Each has a budget counted in steps rather than seconds, so that the output is the same on every run.

mod cliques;
mod implied;
mod levers;
mod symmetry;
mod windows;

pub(crate) use implied::gather_cliques;
pub(crate) use levers::{Lever, Levers};
pub(crate) use symmetry::break_symmetries;

use crate::catalog::{Encoding, lower};
use crate::error::Result;
use crate::kernel::{Definition, IntDefinition, Kernel, Origin, SetDefinition, WIDE};
use crate::limits::Stop;
use crate::model::{Constraint, Domains, Model, Op, Type};
use crate::network::Network;
use crate::propagate::{Consistency, Propagation};

/// About half a second of propagation.
const PROPAGATION_STEPS: u64 = 60_000_000;

/// Which passes to run.
#[derive(Clone, Copy)]
pub(crate) struct Passes {
    pub encoding: Encoding,
    pub levers: Levers,
}

impl Passes {
    pub fn has(self, lever: Lever) -> bool {
        self.encoding == Encoding::Tuned && self.levers.has(lever)
    }
}

/// The kernel to encode.
pub(crate) fn prepare(
    model: &Model,
    passes: Passes,
    break_symmetry: bool,
    stop: &Stop,
) -> Result<Kernel> {
    let base = narrowed(model, passes, stop)?;
    let network = (break_symmetry && passes.has(Lever::Symmetry))
        .then(|| Network::new(&base))
        .flatten();
    let strong = strengthened(base, passes, stop);
    Ok(network
        .and_then(|network| break_symmetries(&strong, &network, stop))
        .unwrap_or(strong))
}

/// The model in the kernel language, with the domains that propagation leaves.
pub(crate) fn narrowed(model: &Model, passes: Passes, stop: &Stop) -> Result<Kernel> {
    let mut domains = model.domains.clone();
    if passes.has(Lever::Presolve) && domains.ints.iter().any(|domain| domain.len() > WIDE) {
        domains = tightened(model, stop)?;
    }
    let mut kernel = lower(model, &domains, passes.encoding, |_| true, stop)?;
    if passes.has(Lever::Presolve) {
        propagate(&mut kernel, stop);
    }
    Ok(kernel)
}

/// Adds constraints that follow from the others but that unit propagation would not see.
pub(crate) fn strengthened(mut kernel: Kernel, passes: Passes, stop: &Stop) -> Kernel {
    if kernel.failed {
        return kernel;
    }
    // What is added from here on is optional and bounded by the size of what is there.
    kernel.allowance = i128::MAX;
    bound_image_sizes(&mut kernel, passes.encoding);
    if passes.has(Lever::Implied) {
        kernel.origin = Origin::Implied;
        if implied::add(&mut kernel) && passes.has(Lever::Presolve) {
            propagate(&mut kernel, stop);
        }
    }
    kernel
}

/// Wide domains are often only loosely declared. The constraints that never list a domain narrow
/// them first, so that the others can.
fn tightened(model: &Model, stop: &Stop) -> Result<Domains> {
    use Type::*;
    let lists_nothing = |constraint: &Constraint| {
        let kinds = [
            Compare, Linear, Member, Element, Table, Card, SetWeight, Among, Minimum, Maximum, Abs,
            Product, Quotient, Remainder, Power,
        ];
        kinds.contains(&constraint.kind) && constraint.args.weight().is_none()
    };
    let mut kernel = lower(model, &model.domains, Encoding::Tuned, lists_nothing, stop)?;
    propagate(&mut kernel, stop);
    let mut domains = kernel.domains.truncate_to(&model.domains);
    if kernel.failed {
        domains.ints.fill(Default::default());
    }
    Ok(domains)
}

pub(crate) fn propagate(kernel: &mut Kernel, stop: &Stop) {
    let narrowed = Propagation::new(kernel, Consistency::Hybrid).and_then(|propagation| {
        let mut propagation = propagation.with_flows();
        propagation
            .run(PROPAGATION_STEPS, stop)
            .map(|_| propagation.store.domains())
    });
    let Ok(mut domains) = narrowed else {
        return kernel.failed = true;
    };
    for (definition, _) in &kernel.definitions {
        // A weight has no literals that could hold it to a narrower domain.
        if let Definition::Int(total, IntDefinition::Weight(..)) = definition {
            domains.ints[total.0] = kernel.domain(*total).clone();
        }
    }
    kernel.domains = domains;
}

/// `|T| ≤ |S|` for each image: the part of Range that counters can say. Tuned leaves it out where
/// it would need a counter of its own for a variable S, or one much larger than the image.
fn bound_image_sizes(kernel: &mut Kernel, encoding: Encoding) {
    for at in 0..kernel.definitions.len() {
        let (Definition::Set(image, SetDefinition::Image(x, s)), origin) =
            kernel.definitions[at].clone()
        else {
            continue;
        };
        let (chosen, values) = (kernel.set_bounds(s), kernel.set_bounds(image).ub.len());
        if values <= chosen.lb.len().min(x.len() as u128) || x.len() == 1 {
            continue;
        }
        let counter = values * chosen.ub.len().min(values.abs_diff(chosen.ub.len()));
        let pays = kernel.known_size(s).is_some() && kernel.known_size(image).is_some()
            || chosen.fixed().is_some() && counter <= 2 * kernel.value_literals(&x);
        if (encoding == Encoding::Paper || pays) && chosen.ub.len() <= 2 * x.len() as u128 {
            kernel.origin = origin;
            let (members, indices) = (kernel.size(image), kernel.size(s));
            kernel.require(kernel.compare(members, Op::Le, indices));
        }
    }
}
