//! Counting arguments that follow from the constraints, but that clause learning is slow to find.
//!
//! Each keeps every solution.

mod differing;
mod totals;
mod windows;

pub(crate) use totals::implied_totals;

use crate::effects::Effect;
use crate::kernel::Kernel;

/// Says whether propagation may now find more.
pub(super) fn add(k: &mut Kernel) -> bool {
    let has_cliques = apply(
        k,
        Effect::CliqueBoundsValues,
        differing::cliques_need_values,
    );
    apply(k, Effect::MachinesFound, super::machines::refute_overloads);
    let counts = apply(k, Effect::CountsAddUp, totals::counts_add_up);
    let loads = apply(k, Effect::LoadsAddUp, totals::loads_add_up);
    let windows = apply(k, Effect::RunningTotals, windows::add_running_totals);
    // Matching knows this one already, so it is for the clauses alone.
    apply(
        k,
        Effect::AllDifferentUsesValues,
        differing::all_different_uses_its_values,
    );
    has_cliques || counts || loads || windows
}

/// Runs a pass. If it changes the kernel, notes that as `effect` and returns true.
fn apply(k: &mut Kernel, effect: Effect, pass: impl FnOnce(&mut Kernel)) -> bool {
    let is_changed = k.is_changed_by(pass);
    if is_changed {
        k.effects.insert(effect);
    }
    is_changed
}
