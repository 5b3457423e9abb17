//! Solutions as grids for a spreadsheet.

use itertools::Itertools;

use super::grid::Grid;
use crate::model::{Label, Model, Solution};

/// A spreadsheet takes a cell that starts with one of these for a formula.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
/// Without it, Excel reads the file in a legacy code page.
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// A grid for each variable, with an empty line between. Its corner has the variable's name.
pub(crate) fn solution(model: &Model, solution: &Solution) -> String {
    let block = |declaration| {
        let grid = Grid::of(model, declaration, solution);
        let name = Label::Name(declaration.name.as_str().into());
        if declaration.shape.is_empty() {
            return line([&name, &grid.cells[0]]);
        }
        // Each dimension but the last has a column of labels.
        let blank = Label::Name("".into());
        let corner = (0..grid.label_columns()).map(|at| if at == 0 { &name } else { &blank });
        let mut text = line(corner.chain(grid.column_labels()));
        for (labels, cells) in grid.rows() {
            text += &line(labels.iter().chain(cells));
        }
        text
    };
    model.declarations.iter().map(block).join("\n")
}

/// What goes before all else, if any name needs it.
pub(crate) fn start(model: &Model) -> &'static str {
    let members = model.enums.iter().flat_map(|it| &it.members);
    let mut names = model.names().chain(members.map(|member| &**member));
    if names.all(str::is_ascii) {
        ""
    } else {
        BYTE_ORDER_MARK
    }
}

fn line<'a>(cells: impl IntoIterator<Item = &'a Label>) -> String {
    cells.into_iter().map(cell).join(",") + "\n"
}

fn cell(label: &Label) -> String {
    let Label::Name(name) = label else {
        return label.to_string();
    };
    // A leading apostrophe makes a spreadsheet keep it as text.
    let is_misread = name.starts_with(['\t', '\r', '\n'])
        || name.trim_start().starts_with(FORMULA_SIGNS)
        || (name.contains(|c: char| c.is_ascii_digit())
            && !name.contains(|c: char| c.is_alphabetic() || c == '{'));
    let text = format!("{}{name}", if is_misread { "'" } else { "" });
    // Some locales split cells at semicolons or tabs too.
    if text.contains(['"', ',', ';', '\t', '\r', '\n']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}
