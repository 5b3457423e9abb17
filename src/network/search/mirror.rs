//! An exchange that can be applied to any number of variables: of two values, or of two slices of an array.
//!
//! Applied to all, it often leaves a solution a solution: two colours change names, or two nurses
//! change rosters. Applied only as far as violations ask, it gives the swaps of permutations and
//! packings, the Kempe chains of colourings and timetables, and the block swaps of rosters.

use super::culprits::Push;
use super::grids::{Axis, FreeGrid};
use crate::network::Network;

#[derive(Clone, Copy)]
pub(super) enum Mirror<'g> {
    Values([i64; 2]),
    Slices {
        grid: &'g FreeGrid,
        axis: Axis,
        indices: [usize; 2],
    },
}

/// The atoms to take. A variable that trades values with a partner has the second for that.
pub(super) type Reflection = (u32, Option<u32>);

impl Mirror<'_> {
    /// What it does to a variable. `None` if nothing, or if a domain does not allow it.
    #[inline]
    pub fn reflect(self, network: &Network, current: &[u32], variable: u32) -> Option<Reflection> {
        let value_of = |variable: u32| network.atoms[current[variable as usize] as usize].value;
        match self {
            Mirror::Values(values) => {
                let value = other_of(values, value_of(variable))?;
                Some((network.atom_for(variable, value)?, None))
            }
            Mirror::Slices {
                grid,
                axis,
                indices,
            } => {
                let cell = grid.cell_of(variable)?;
                let index = other_of(indices, axis.index_of(cell))?;
                let partner = grid.variables[axis.moved_to(cell, index)]?;
                let (own, theirs) = (value_of(variable), value_of(partner));
                if own == theirs {
                    return None;
                }
                let to_theirs = network.atom_for(variable, theirs)?;
                Some((to_theirs, Some(network.atom_for(partner, own)?)))
            }
        }
    }

    /// Whether reflecting the culprit's variable would move the culprit as it should.
    pub fn serves(self, network: &Network, current: &[u32], culprit: Push) -> bool {
        let Some(atom) = network.atom(culprit.node) else {
            return false;
        };
        self.reflect(network, current, atom.variable)
            .is_some_and(|(taken, _)| !culprit.up || taken == culprit.node)
    }
}

fn other_of<T: Copy + PartialEq>([a, b]: [T; 2], one: T) -> Option<T> {
    if one == a {
        Some(b)
    } else if one == b {
        Some(a)
    } else {
        None
    }
}
