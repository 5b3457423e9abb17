//! Sets aside the flags that nothing reads any more.
//!
//! Once a sum of flags is a count, each flag is left with only the test that gives it. That test can
//! always be met, so no reasoning needs it, and in a flattened model such tests are most of the kernel.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::literal::Literal;
use crate::effects::Effect;
use crate::kernel::{Definition, Int, Kernel, SetDefinition, Test, Variable};

pub(super) fn set_aside(k: &mut Kernel) {
    let mut mentions = mentions(k);
    // By integer: the position of a hard test that gives it.
    let mut giving = vec![None; mentions.len()];
    for (at, (test, _)) in k.hard.iter().enumerate() {
        if let Some(flag) = given_flag(k, test) {
            giving[flag.0] = Some(at);
        }
    }

    let mut idle_flags = vec![None; k.hard.len()];
    let mut candidates: Vec<Int> = k.declared_ints().collect();
    while let Some(flag) = candidates.pop() {
        let (1, Some(at)) = (mentions[flag.0], giving[flag.0]) else {
            continue;
        };
        idle_flags[at] = Some(flag);
        // The flags of its meaning may have had no other reader.
        k.hard[at].0.for_each_variable(|variable| {
            if let Variable::Int(x) = variable {
                mentions[x.0] -= 1;
                candidates.push(x);
            }
        });
    }

    let idle = Arc::make_mut(&mut k.idle);
    let mut idle_flags = idle_flags.into_iter();
    k.hard.retain_mut(|(test, origin)| {
        let Some(flag) = idle_flags.next().flatten() else {
            return true;
        };
        idle.push((flag, std::mem::replace(test, Test::Constant(true)), *origin));
        false
    });
    k.hard.shrink_to_fit();
    if !k.idle.is_empty() {
        k.effects.insert(Effect::IdleFlags);
    }
}

/// The flag of `flag ↔ meaning`.
fn given_flag(k: &Kernel, test: &Test) -> Option<Int> {
    let Test::Iff(sides) = test else {
        return None;
    };
    let (flag, _) = Literal::of(k, &sides[0])?.as_flag(k)?;
    Some(flag)
}

/// By integer. A list that many definitions share counts once.
pub(super) fn mentions(k: &Kernel) -> Vec<usize> {
    let mut mentions = vec![0; k.domains.ints.len()];
    let mut count = |variable| {
        if let Variable::Int(x) = variable {
            mentions[x.0] += 1;
        }
    };
    let mut seen_lists = FxHashSet::default();
    for (definition, _) in &k.definitions {
        if let Definition::Set(_, SetDefinition::Image(x, _) | SetDefinition::Preimage(x, _)) =
            definition
            && !seen_lists.insert(x.id)
        {
            continue;
        }
        definition.inputs().into_iter().for_each(&mut count);
    }
    for test in k.tests() {
        test.for_each_variable(&mut count);
    }
    for &(_, x) in &k.objective {
        count(Variable::Int(x));
    }
    mentions
}
