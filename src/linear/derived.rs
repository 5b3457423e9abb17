//! A view, with all that can be derived from its rows before they are added up.

use super::growth::Seeds;
use super::program::Program;
use super::view::Detail;
use crate::effects::{Effect, Effects};
use crate::kernel::{Kernel, Origin};

/// Eliminating modulo a prime takes under a millisecond in presolve, and later a few passes over the rows.
const STEPS_FOR_REMAINDERS: usize = 15_000;
const PASSES_FOR_REMAINDERS: usize = 4;

impl Program {
    /// With what it did. [`Detail::ByConstraint`] allows nothing to be derived.
    pub fn derived(k: &Kernel, detail: Detail) -> (Program, Effects) {
        let (mut program, mut effects) = Program::with_effects(k, detail);
        let passes = PASSES_FOR_REMAINDERS * program.size();
        let (steps, seeds) = match detail {
            Detail::ByConstraint => return (program, effects),
            Detail::Counts => (STEPS_FOR_REMAINDERS, Seeds::Rows),
            Detail::Everything => (passes, Seeds::Rows),
            Detail::ForBranching => (passes, Seeds::RowsAndTruths),
        };
        if program.leaves_a_remainder(steps) {
            effects.insert(Effect::RemainderRefutes);
            program.add_contradiction(Origin::Implied);
            return (program, effects);
        }
        if program.tighten_switches() {
            effects.insert(Effect::SwitchesTightened);
        }
        if program.grow_rows(seeds) {
            effects.insert(Effect::RowsGrown);
        }
        (program, effects)
    }
}
