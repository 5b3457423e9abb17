//! Named variables and arrays: those that a model declares, and those that FlatZinc prints.

use std::ops::Range;

use itertools::Itertools;

use super::{Argument, IntArg, IntVar, Model, Naming, Values, Variable};

/// Arrays are read and printed by recursion, one level for each dimension.
pub(crate) const MOST_DIMENSIONS: usize = 32;

/// Integer or set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Int,
    Set,
}

/// A named variable or array. Its cells are consecutive variables of its sort, row by row. Two share
/// a cell only after [`Model::merge_equal_flags`].
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub name: String,
    pub sort: Sort,
    /// Empty for a single variable.
    pub shape: Vec<usize>,
    pub cells: Range<usize>,
    /// `None` if it uses no enum.
    pub naming: Option<Box<Naming>>,
    /// Where it starts in the model's source.
    pub offset: Option<usize>,
}

impl Declaration {
    pub fn has(&self, (sort, index): Variable) -> bool {
        self.sort == sort && self.cells.contains(&index)
    }

    /// Such as `m[2,3]`, for the variable with this index.
    pub fn cell_name(&self, cell: usize) -> String {
        if self.shape.is_empty() {
            return self.name.clone();
        }
        format!(
            "{}[{}]",
            self.name,
            self.subscripts(cell).iter().format(",")
        )
    }

    /// Each counted from 1.
    pub fn subscripts(&self, cell: usize) -> Vec<usize> {
        let mut rest = cell - self.cells.start;
        let mut subscripts = vec![0; self.shape.len()];
        for (subscript, &size) in subscripts.iter_mut().zip(&self.shape).rev() {
            *subscript = rest % size + 1;
            rest /= size;
        }
        subscripts
    }

    pub fn cell_names(&self) -> impl Iterator<Item = String> {
        self.cells.clone().map(|cell| self.cell_name(cell))
    }
}

/// A variable or array that FlatZinc marks for output.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Output {
    pub name: String,
    pub boolean: bool,
    /// Empty for a single variable.
    pub index_sets: Vec<(i64, i64)>,
    /// Each an int or a set argument.
    pub cells: Vec<Argument>,
}

impl Output {
    /// The size of each dimension.
    pub fn sizes(&self) -> impl Iterator<Item = u128> {
        let index_sets = self.index_sets.iter();
        index_sets.map(|&(low, high)| Values::from(low..=high).len())
    }

    /// Whether the index sets have room for just its cells.
    pub fn is_well_formed(&self) -> bool {
        self.index_sets.len() <= MOST_DIMENSIONS
            && self.sizes().fold(1, u128::saturating_mul) == self.cells.len() as u128
    }
}

/// An array of integers as the modeller laid it out. Search takes its rows and columns to mean something.
pub(crate) struct Grid {
    pub shape: Vec<usize>,
    /// Row by row. `None` where FlatZinc has something other than an integer variable.
    pub cells: Vec<Option<IntVar>>,
}

impl Model {
    /// The declared arrays of integers or, as FlatZinc declares none, those that it prints.
    pub(crate) fn grids(&self) -> Vec<Grid> {
        let mut grids = Vec::new();
        for declaration in &self.declarations {
            if declaration.sort == Sort::Int && !declaration.shape.is_empty() {
                grids.push(Grid {
                    shape: declaration.shape.clone(),
                    cells: declaration.cells.clone().map(|x| Some(IntVar(x))).collect(),
                });
            }
        }
        for output in self.outputs.iter().flatten() {
            let variable = |cell: &Argument| match cell {
                Argument::Int(IntArg::Variable(x)) => Some(*x),
                _ => None,
            };
            if !output.index_sets.is_empty() && !output.cells.is_empty() {
                grids.push(Grid {
                    shape: output.sizes().map(|size| size as usize).collect(),
                    cells: output.cells.iter().map(variable).collect(),
                });
            }
        }
        grids
    }
}
