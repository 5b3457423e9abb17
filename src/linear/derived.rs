//! A view, with all that can be derived from its rows before they are added up.

use super::growth::Seeds;
use super::program::Program;
use super::view::Detail;
use crate::effects::{Effect, Effects};
use crate::kernel::{Kernel, Origin};

/// Eliminating modulo a prime takes under a millisecond in presolve, and later a few passes over the rows.
const STEPS_FOR_REMAINDERS: usize = 15_000;
const PASSES_FOR_REMAINDERS: usize = 4;
/// However few the rows for a search. It is enough to see that 21 people cannot all pair up.
const LEAST_STEPS_FOR_A_SEARCH: usize = 200_000;

impl Program {
    /// With what it did. [`Detail::ByConstraint`] allows nothing to be derived.
    pub fn derived(k: &Kernel, detail: Detail) -> (Program, Effects) {
        let (mut program, mut effects) = Program::with_effects(k, detail);
        let steps = match detail {
            Detail::ByConstraint => return (program, effects),
            Detail::Counts => STEPS_FOR_REMAINDERS,
            Detail::Everything => PASSES_FOR_REMAINDERS * program.size(),
            Detail::ForBranching => {
                LEAST_STEPS_FOR_A_SEARCH.max(PASSES_FOR_REMAINDERS * program.size())
            }
        };
        if program.leaves_a_remainder(steps) {
            effects.insert(Effect::RemainderRefutes);
            program.add_contradiction(Origin::Implied);
        } else {
            effects.extend(program.strengthen(detail));
        }
        (program, effects)
    }

    /// Tightens and grows the rows of a view that has this detail, and says what it did.
    pub fn strengthen(&mut self, detail: Detail) -> Effects {
        let seeds = match detail {
            Detail::ForBranching => Seeds::RowsAndTruths,
            Detail::ByConstraint | Detail::Counts | Detail::Everything => Seeds::Rows,
        };
        let mut effects = Effects::default();
        if self.tighten_switches() {
            effects.insert(Effect::SwitchesTightened);
        }
        if self.grow_rows(seeds) {
            effects.insert(Effect::RowsGrown);
        }
        effects
    }
}
