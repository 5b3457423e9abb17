//! Where each free variable stands in the model's arrays.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::kernel::Int;
use crate::model::Grid;
use crate::network::Network;

/// One dimension of an array.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    /// How far apart its neighbours are among the cells.
    pub stride: usize,
    pub length: usize,
}

impl Axis {
    pub fn index_of(self, cell: usize) -> usize {
        // Dividing 32 bits is faster, and no model has more cells.
        (cell as u32 / self.stride as u32 % self.length as u32) as usize
    }

    /// The cell that differs from this one only in having `index` on the axis.
    pub fn moved_to(self, cell: usize, index: usize) -> usize {
        cell - self.index_of(cell) * self.stride + index * self.stride
    }
}

/// An array with free variables among its cells.
pub(super) struct FreeGrid {
    pub axes: Vec<Axis>,
    /// By cell, row by row. `None` where it is fixed, wide, or follows from others.
    pub variables: Vec<Option<u32>>,
    /// The other way round, by free variable.
    cells: Vec<Option<u32>>,
}

impl FreeGrid {
    pub fn cell_of(&self, variable: u32) -> Option<usize> {
        self.cells[variable as usize].map(|cell| cell as usize)
    }
}

/// An array with fewer free cells has nothing to exchange that a change of values does not.
const FEWEST_FREE_CELLS: usize = 4;
/// Each has its own kinds of move, and the search must learn which of them pay.
const MOST_GRIDS: usize = 4;
/// A list has no slices but its cells. The kinds of move grow with the square of the dimensions.
const DIMENSIONS: RangeInclusive<usize> = 2..=4;

/// The largest arrays of two or more dimensions.
pub(super) fn free_grids(network: &Network, grids: &[Grid]) -> Vec<FreeGrid> {
    let variable_of: FxHashMap<Int, u32> = network
        .listed_ints()
        .map(|(x, atoms)| (x, network.atoms[atoms.start as usize].variable))
        .collect();
    let mut found = Vec::new();
    for grid in grids {
        let variables = grid.cells.iter();
        let variables: Vec<Option<u32>> = variables
            .map(|cell| variable_of.get(&Int((*cell)?.0)).copied())
            .collect();
        let free_cells = variables.iter().flatten().count();
        let axes = axes(&grid.shape);
        if DIMENSIONS.contains(&axes.len()) && free_cells >= FEWEST_FREE_CELLS {
            found.push((free_cells, axes, variables));
        }
    }
    found.sort_by_key(|&(free_cells, ..)| std::cmp::Reverse(free_cells));
    let largest = found.into_iter().take(MOST_GRIDS);
    let with_cells = |(_, axes, variables): (_, _, Vec<Option<u32>>)| {
        let mut cells = vec![None; network.free.len()];
        for (cell, variable) in (0..).zip(&variables) {
            if let Some(variable) = *variable {
                cells[variable as usize] = Some(cell);
            }
        }
        FreeGrid {
            axes,
            variables,
            cells,
        }
    };
    largest.map(with_cells).collect()
}

/// Those of a length above 1.
fn axes(shape: &[usize]) -> Vec<Axis> {
    let mut axes = Vec::new();
    let mut stride = 1;
    for &length in shape.iter().rev() {
        if length > 1 {
            axes.push(Axis { stride, length });
        }
        stride *= length;
    }
    axes
}
