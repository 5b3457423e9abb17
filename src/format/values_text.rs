//! Solutions and domains for people.

use std::fmt::Write;

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use crate::model::{Domains, Model, SetBounds, Solution, Sort};

/// `name = value` for each variable, with arrays of two or more dimensions as grids.
pub(crate) fn solution(model: &Model, solution: &Solution) -> String {
    let mut text = String::new();
    for declaration in &model.declarations {
        let cell = |cell: usize| {
            if declaration.sort == Sort::Int {
                solution.ints[cell].to_string()
            } else {
                solution.sets[cell].to_string()
            }
        };
        let (name, cells) = (
            &declaration.name,
            declaration.cells.clone().map(cell).collect_vec(),
        );
        let _ = match declaration.shape[..] {
            [] => writeln!(text, "{name} = {}", cells[0]),
            [.., rows, columns] if !cells.is_empty() => {
                let width = cells.iter().map(String::len).max().unwrap_or(0);
                let row = |row: &[String]| {
                    format!(
                        "  {}\n",
                        row.iter()
                            .format_with(" ", |cell, f| f(&format_args!("{cell:>width$}")))
                    )
                };
                let grids = cells
                    .chunks(rows * columns)
                    .map(|grid| grid.chunks(columns).map(row).join(""));
                write!(text, "{name} =\n{}", grids.format("\n"))
            }
            _ => writeln!(text, "{name} = [{}]", cells.join(", ")),
        };
    }
    text
}

/// Each variable before and after propagation, side by side, with what was pruned.
pub(crate) fn pruning(model: &Model, after: &Domains) -> String {
    let before = &model.domains;
    let mut rows = vec![["variable", "before", "after", "pruned"].map(String::from)];
    for (name, (old, new)) in model
        .cell_names(Sort::Int)
        .into_iter()
        .zip(before.ints.iter().zip(&after.ints))
    {
        let lost = if old == new {
            String::new()
        } else {
            format!("not {}", old.difference(new))
        };
        rows.push([name, old.to_string(), new.to_string(), lost]);
    }
    let bounds = |set: &SetBounds| {
        set.fixed().map_or_else(
            || format!("{} ⊆ · ⊆ {}", set.lb, set.ub),
            ToString::to_string,
        )
    };
    for (name, (old, new)) in model
        .cell_names(Sort::Set)
        .into_iter()
        .zip(before.sets.iter().zip(&after.sets))
    {
        let changes = [
            ("has", new.lb.difference(&old.lb)),
            ("not", old.ub.difference(&new.ub)),
        ];
        let changes = changes
            .iter()
            .filter(|(_, values)| !values.is_empty())
            .map(|(verb, values)| format!("{verb} {values}"))
            .join(", ");
        rows.push([name, bounds(old), bounds(new), changes]);
    }
    table(&rows, 4)
}

/// Aligned columns: the first `left` to the left, the others to the right.
pub(crate) fn table<const N: usize>(rows: &[[String; N]], left: usize) -> String {
    /// One long cell should not push all the other rows apart.
    const WIDEST: usize = 48;
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter()
            .map(|row| row[column].width())
            .max()
            .unwrap_or(0)
            .min(WIDEST)
    });
    let line = |row: &[String; N]| {
        let mut cells = row
            .iter()
            .zip(widths)
            .enumerate()
            .map(|(column, (cell, width))| {
                let padding = " ".repeat(width.saturating_sub(cell.width()));
                if column < left {
                    format!("{cell}{padding}")
                } else {
                    format!("{padding}{cell}")
                }
            });
        cells.join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
