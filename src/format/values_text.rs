//! Solutions and domains for people.

use itertools::{Itertools, izip};
use unicode_width::UnicodeWidthStr;

use crate::model::{Domains, Model, SetBounds, Solution, Sort, Values};

/// One long cell should not push all the other rows of a table apart.
const WIDEST_COLUMN: usize = 48;

/// `name = value` for each variable, with arrays of two or more dimensions as grids.
pub(crate) fn solution(model: &Model, solution: &Solution) -> String {
    let mut text = String::new();
    for declaration in &model.declarations {
        let name = &declaration.name;
        let value = |cell: usize| match declaration.sort {
            Sort::Int => solution.ints[cell].to_string(),
            Sort::Set => solution.sets[cell].to_string(),
        };
        let cells = declaration.cells.clone().map(value).collect_vec();
        text += &match declaration.shape[..] {
            [] => format!("{name} = {}\n", cells[0]),
            [.., rows, columns] if !cells.is_empty() => {
                format!("{name} =\n{}", grids(&cells, rows, columns))
            }
            _ => format!("{name} = [{}]\n", cells.join(", ")),
        };
    }
    text
}

/// A grid for the last two dimensions, repeated for the others with a blank line between.
fn grids(cells: &[String], rows: usize, columns: usize) -> String {
    let width = cells.iter().map(String::len).max().unwrap_or(0);
    let line = |row: &[String]| {
        let padded = row.iter().map(|cell| format!("{cell:>width$}"));
        format!("  {}\n", padded.format(" "))
    };
    let grid = |cells: &[String]| cells.chunks(columns).map(line).join("");
    cells.chunks(rows * columns).map(grid).join("\n")
}

/// Each variable before and after propagation, side by side, with what was pruned.
pub(crate) fn pruning(model: &Model, after: &Domains) -> String {
    let before = &model.domains;
    let mut rows = vec![["variable", "before", "after", "pruned"].map(String::from)];
    for (name, old, new) in izip!(model.cell_names(Sort::Int), &before.ints, &after.ints) {
        let pruned = changes(&Values::default(), &old.difference(new));
        rows.push([name, old.to_string(), new.to_string(), pruned]);
    }
    for (name, old, new) in izip!(model.cell_names(Sort::Set), &before.sets, &after.sets) {
        let pruned = changes(&new.lb.difference(&old.lb), &old.ub.difference(&new.ub));
        rows.push([name, set_bounds(old), set_bounds(new), pruned]);
    }
    table(&rows, 4)
}

fn changes(gained: &Values, lost: &Values) -> String {
    let mut changes = Vec::new();
    if !gained.is_empty() {
        changes.push(format!("has {gained}"));
    }
    if !lost.is_empty() {
        changes.push(format!("not {lost}"));
    }
    changes.join(", ")
}

fn set_bounds(set: &SetBounds) -> String {
    match set.fixed() {
        Some(members) => members.to_string(),
        None => format!("{} ⊆ · ⊆ {}", set.lb, set.ub),
    }
}

/// Aligned columns: the first `left` to the left, the others to the right.
pub(crate) fn table<const N: usize>(rows: &[[String; N]], left: usize) -> String {
    let mut widths = [0; N];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.width().min(WIDEST_COLUMN).max(*width);
        }
    }
    let mut text = String::new();
    for row in rows {
        let mut line = String::new();
        for (column, cell) in row.iter().enumerate() {
            // Not `format!`, which pads by characters rather than by their width on a terminal.
            let padding = " ".repeat(widths[column].saturating_sub(cell.width()));
            if column < left {
                line.extend([cell.as_str(), &padding, "  "]);
            } else {
                line.extend([&padding, cell.as_str(), "  "]);
            }
        }
        text.extend([line.trim_end(), "\n"]);
    }
    text
}
