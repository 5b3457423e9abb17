//! The values of one variable or array, with the labels of its rows and columns.

use crate::model::{Declaration, Label, Model, Solution, Sort};

/// The last dimension runs across, and all others down. An array of one dimension runs down.
pub(super) struct Grid<'a> {
    model: &'a Model,
    declaration: &'a Declaration,
    /// Row by row.
    pub cells: Vec<Label>,
    columns: Vec<Label>,
}

impl<'a> Grid<'a> {
    pub fn of(model: &'a Model, declaration: &'a Declaration, solution: &Solution) -> Grid<'a> {
        let names = declaration.enum_of_values();
        let value = |cell: usize| match declaration.sort {
            Sort::Int => model.label(solution.ints[cell], names),
            Sort::Set => Label::Name(model.set_text(&solution.sets[cell], names).into()),
        };
        let columns = match declaration.shape[..] {
            [_, .., width] => {
                let names = declaration.enum_of_dimension(declaration.shape.len() - 1);
                (1..=width as i64)
                    .map(|at| model.label(at, names))
                    .collect()
            }
            _ => vec![Label::Name("value".into())],
        };
        Grid {
            model,
            declaration,
            cells: declaration.cells.clone().map(value).collect(),
            columns,
        }
    }

    /// How many labels each row has.
    pub fn label_columns(&self) -> usize {
        (self.declaration.shape.len().saturating_sub(1)).max(1)
    }

    pub fn column_labels(&self) -> &[Label] {
        &self.columns
    }

    /// For an array: the labels and the cells of each row.
    pub fn rows(&self) -> impl Iterator<Item = (Vec<Label>, &[Label])> {
        let width = self.columns.len().max(1);
        let first_cells = self.declaration.cells.clone().step_by(width);
        first_cells
            .zip(self.cells.chunks(width))
            .map(|(first, cells)| {
                let mut labels = self.model.subscript_labels(self.declaration, first);
                labels.truncate(self.label_columns());
                (labels, cells)
            })
    }
}
