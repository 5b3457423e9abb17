//! The linear view of a conflict, in which each constraint can be told from the others.

use std::sync::Arc;

use itertools::Itertools;

use crate::catalog::{Encoding, lower};
use crate::kernel::{Kernel, Origin, Test, Variable};
use crate::limits::Stop;
use crate::linear::{Detail, Program};
use crate::model::Model;
use crate::presolve;

#[derive(Clone)]
pub(super) struct ConflictRows<'a> {
    pub model: &'a Model,
    /// Positions in the model. An [`Origin::Constraint`] is a position in this.
    pub conflict: &'a [usize],
    /// It has what the constraints define, and requires none of them.
    kernel: Kernel,
    /// What they require, each after its position in the conflict.
    tests: Vec<(usize, Test)>,
}

impl<'a> ConflictRows<'a> {
    pub fn new(model: &'a Model, conflict: &'a [usize], stop: &Stop) -> Option<ConflictRows<'a>> {
        // A hard test may melt into a domain and lose its origin. A soft one stays whole.
        let softened = conflict
            .iter()
            .map(|&at| model.constraints[at].clone().weight(1));
        let part = model.restricted_to(softened);
        let mut kernel = lower(&part, &part.domains, Encoding::Tuned, |_| true, stop).ok()?;
        let mut tests = Vec::new();
        for (nth, (test, ..)) in kernel.soft.drain(..).enumerate() {
            match test {
                Test::All(parts) => tests.extend(parts.into_iter().map(|part| (nth, part))),
                test => tests.push((nth, test)),
            }
        }
        (!kernel.failed).then_some(ConflictRows {
            model,
            conflict,
            kernel,
            tests,
        })
    }

    /// With the domains that the whole conflict leaves its variables. Counts keep theirs, so that they
    /// are still bounded by their own constraints. `None` if that changes nothing, or leaves nothing.
    pub fn narrowed(&self, stop: &Stop) -> Option<ConflictRows<'a>> {
        let mut propagated = self.requiring(|_| true);
        if !presolve::propagate(&mut propagated, stop) || propagated.failed {
            return None;
        }
        let mut narrowed = self.clone();
        for x in self.kernel.declared_ints() {
            narrowed.kernel.domains.ints[x.0] = propagated.domain(x).clone();
        }
        for s in self.kernel.declared_sets() {
            narrowed.kernel.domains.sets[s.0] = propagated.set_bounds(s).clone();
        }
        Some(narrowed)
    }

    /// The rows that come from one constraint each.
    pub fn stated(&self) -> Program {
        Program::of(&self.requiring(|_| true), Detail::ByConstraint)
    }

    /// All that a search has of the constraints that are kept, by position in the conflict.
    pub fn derived(&self, is_kept: impl Fn(usize) -> bool) -> Program {
        let mut kernel = self.requiring(&is_kept);
        settle_subexpressions(&mut kernel);
        let kept = self.conflict.iter().enumerate();
        let kept =
            kept.filter_map(|(nth, &at)| is_kept(nth).then_some(&self.model.constraints[at]));
        kernel.caps = Arc::new(presolve::caps_of_paths(self.model, kept));
        let mut program = Program::of(&kernel, Detail::ForBranching);
        program.strengthen(Detail::ForBranching);
        program
    }

    fn requiring(&self, is_kept: impl Fn(usize) -> bool) -> Kernel {
        let mut kernel = self.kernel.clone();
        let kept = self.tests.iter().filter(|&&(nth, _)| is_kept(nth));
        let kept = kept.map(|(nth, test)| (test.clone(), Origin::Constraint(*nth)));
        // Bounds go last, when the view knows which integers are terms of sums.
        (kernel.hard).extend(kept.sorted_by_key(|(test, _)| matches!(test, Test::Within(..))));
        kernel
    }
}

/// Moves what is required of a part of an expression into its domain, where its own rows see it.
/// Those rows still name the constraint that has the expression.
fn settle_subexpressions(k: &mut Kernel) {
    for at in 0..k.hard.len() {
        match k.hard[at].0 {
            Test::Within(x, ref values) if k.is_declared(Variable::Int(x)) && !k.is_of_model(x) => {
                let left = k.domain(x).intersection(values);
                if !left.is_empty() {
                    k.domains.ints[x.0] = left;
                }
            }
            Test::Subset(s, t) | Test::Equal(s, t) if !k.is_declared(Variable::Set(s)) => {
                let left = k.set_bounds(s).ub.intersection(&k.set_bounds(t).ub);
                if k.set_bounds(s).lb.is_subset(&left) {
                    k.domains.sets[s.0].ub = left;
                }
            }
            _ => {}
        }
    }
}
