//! Solutions and domains for people.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::grid::Grid;
use crate::model::{Declaration, Domains, Label, Model, SetBounds, Solution, Sort, Values};

/// One long cell should not push all the other rows of a table apart.
const WIDEST_COLUMN: usize = 48;

/// `name = value` for each variable. An array of several dimensions is a grid, and so is any that an enum labels.
pub(crate) fn solution(model: &Model, solution: &Solution) -> String {
    let mut text = String::new();
    for declaration in &model.declarations {
        let name = &declaration.name;
        let grid = Grid::of(model, declaration, solution);
        let cells = &grid.cells;
        let mut dimensions = 0..declaration.shape.len();
        let has_labels = dimensions.any(|at| declaration.enum_of_dimension(at).is_some());
        text += &match declaration.shape[..] {
            [] => format!("{name} = {}\n", cells[0]),
            _ if has_labels && !cells.is_empty() => {
                format!("{name} =\n{}", labelled(&grid, declaration))
            }
            [.., rows, columns] if !cells.is_empty() => {
                format!("{name} =\n{}", grids(cells, rows, columns))
            }
            _ => format!("{name} = [{}]\n", cells.iter().format(", ")),
        };
    }
    text
}

/// A grid for the last two dimensions, repeated for the others with a blank line between.
fn grids(cells: &[Label], rows: usize, columns: usize) -> String {
    let cells = cells.iter().map(Label::to_string).collect_vec();
    let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
    let line = |row: &[String]| {
        let padded = row.iter().map(|cell| padding(cell, width) + cell);
        format!("  {}\n", padded.format(" "))
    };
    let grid = |cells: &[String]| cells.chunks(columns).map(line).join("");
    cells.chunks(rows * columns).map(grid).join("\n")
}

/// Numbers stand to the right of their columns, and names to the left.
fn labelled(grid: &Grid, declaration: &Declaration) -> String {
    let mut rows = Vec::new();
    if declaration.shape.len() > 1 {
        let corner = vec![String::new(); grid.label_columns()];
        let heading = grid.column_labels().iter().map(Label::to_string);
        rows.push(corner.into_iter().chain(heading).collect_vec());
    }
    for (labels, cells) in grid.rows() {
        rows.push(labels.iter().chain(cells).map(Label::to_string).collect());
    }
    let are_numbers = grid
        .cells
        .iter()
        .all(|cell| matches!(cell, Label::Number(_)));
    let left = if are_numbers {
        grid.label_columns()
    } else {
        usize::MAX
    };
    let lines = aligned(&rows, left, " ");
    lines.map(|line| format!("  {line}\n")).collect()
}

/// Each variable before and after propagation, side by side, with what was pruned.
pub(crate) fn pruning(model: &Model, after: &Domains) -> String {
    let before = &model.domains;
    let mut rows = vec![["variable", "before", "after", "pruned"].map(String::from)];
    for declaration in (model.declarations_of(Sort::Int)).chain(model.declarations_of(Sort::Set)) {
        let text = |values: &Values| model.set_text(values, declaration.enum_of_values());
        for cell in declaration.cells.clone() {
            let name = model.text_of_cell(declaration, cell);
            rows.push(match declaration.sort {
                Sort::Int => {
                    let (old, new) = (&before.ints[cell], &after.ints[cell]);
                    let pruned = changes(&Values::default(), &old.difference(new), text);
                    [name, text(old), text(new), pruned]
                }
                Sort::Set => {
                    let (old, new) = (&before.sets[cell], &after.sets[cell]);
                    let (gained, lost) = (new.lb.difference(&old.lb), old.ub.difference(&new.ub));
                    let pruned = changes(&gained, &lost, text);
                    [name, set_bounds(old, text), set_bounds(new, text), pruned]
                }
            });
        }
    }
    table(&rows, 4)
}

fn changes(gained: &Values, lost: &Values, text: impl Fn(&Values) -> String) -> String {
    let mut changes = Vec::new();
    if !gained.is_empty() {
        changes.push(format!("has {}", text(gained)));
    }
    if !lost.is_empty() {
        changes.push(format!("not {}", text(lost)));
    }
    changes.join(", ")
}

fn set_bounds(set: &SetBounds, text: impl Fn(&Values) -> String) -> String {
    match set.fixed() {
        Some(members) => text(members),
        None => format!("{} ⊆ · ⊆ {}", text(&set.lb), text(&set.ub)),
    }
}

/// Aligned columns: the first `left` to the left, the others to the right.
pub(crate) fn table<const N: usize>(rows: &[[String; N]], left: usize) -> String {
    aligned(rows, left, "  ").map(|line| line + "\n").collect()
}

/// The rows have one length.
fn aligned(rows: &[impl AsRef<[String]>], left: usize, gap: &str) -> impl Iterator<Item = String> {
    let mut widths = vec![0; rows.first().map_or(0, |row| row.as_ref().len())];
    for row in rows {
        for (width, cell) in widths.iter_mut().zip(row.as_ref()) {
            *width = cell.width().min(WIDEST_COLUMN).max(*width);
        }
    }
    rows.iter().map(move |row| {
        let mut line = String::new();
        for (column, cell) in row.as_ref().iter().enumerate() {
            let padding = padding(cell, widths[column]);
            if column < left {
                line.extend([cell.as_str(), &padding, gap]);
            } else {
                line.extend([&padding, cell.as_str(), gap]);
            }
        }
        line.trim_end().to_owned()
    })
}

/// Not `format!`, which pads by characters rather than by their width on a terminal.
fn padding(cell: &str, width: usize) -> String {
    " ".repeat(width.saturating_sub(cell.width()))
}
