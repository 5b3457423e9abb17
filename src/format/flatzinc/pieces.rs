//! Reads the constraints of a large file of FlatZinc text on two threads. Each takes the next piece.
//!
//! This is only a shortcut. A piece ends before any item that would change the builder, or that has a
//! fault. The parser reads what is left, so the model and every error are the same as without it.

use std::ops::Range;

use memchr::memmem;

use super::builder::ModelBuilder;
use super::call;
use super::lexer::Lexer;
use super::phrases::Phrases;
use crate::background;
use crate::error::Source;
use crate::model::Constraint;

/// Less text takes under two milliseconds, which a second thread would not shorten.
pub(super) const FEWEST_BYTES: usize = 1 << 19;
/// Some kinds of constraint take far longer than others, so two halves would not end together.
const PIECE_BYTES: usize = 1 << 17;

/// Consecutive `constraint` items, translated and checked.
pub(super) struct Piece {
    /// In the source. The parser must itself come to `start`, as that could lie within a comment.
    pub start: usize,
    pub end: usize,
    pub constraints: Vec<Constraint>,
    /// The array entries that they have copied.
    pub entries: usize,
}

/// Where constraints seem to start, about a piece apart. None unless the text is worth cutting.
pub(super) fn cuts(text: &str) -> Vec<usize> {
    if text.len() < FEWEST_BYTES {
        return Vec::new();
    }
    let line_after = |at: usize| {
        let near = &text.as_bytes()[at..text.len().min(at + PIECE_BYTES)];
        Some(at + memmem::find(near, b"\nconstraint ")? + 1)
    };
    (0..text.len())
        .step_by(PIECE_BYTES)
        .filter_map(line_after)
        .collect()
}

/// In order. `starts` rise.
pub(super) fn read(source: &Source, starts: &[usize], builder: &ModelBuilder) -> Vec<Piece> {
    background::share(starts.len(), 0, |entries, nth| {
        let limit = starts.get(nth + 1).copied().unwrap_or(source.text.len());
        let piece = read_piece(source, starts[nth]..limit, *entries, builder);
        *entries += piece.entries;
        piece
    })
}

/// The same thread has copied `earlier_entries` already.
fn read_piece(
    source: &Source,
    span: Range<usize>,
    earlier_entries: usize,
    builder: &ModelBuilder,
) -> Piece {
    let mut piece = Piece {
        start: span.start,
        end: span.start,
        constraints: Vec::new(),
        entries: 0,
    };
    // The builder learns the bounds of such sets from the constraints.
    if builder.unbounded_sets.is_empty()
        && let Ok(mut lexer) = Lexer::at(source, span.start)
    {
        while piece.end < span.end
            && piece
                .add_next(&mut lexer, earlier_entries, builder)
                .is_some()
        {}
    }
    piece
}

impl Piece {
    /// `None` if the next item is for the parser.
    fn add_next(
        &mut self,
        lexer: &mut Lexer,
        earlier_entries: usize,
        builder: &ModelBuilder,
    ) -> Option<()> {
        let offset = lexer.start;
        if !lexer.take("constraint").ok()? {
            return None;
        }
        let (name, arguments) = Phrases { lexer, builder }.call().ok()?;
        lexer.expect(";").ok()?;
        let entries = self.entries.checked_add(call::entries(&arguments))?;
        // The other thread may take as much room.
        if !builder.has_room_for(entries.checked_add(earlier_entries)?.checked_mul(2)?) {
            return None;
        }
        let mut constraint = call::without_helpers(name, &arguments)?;
        if !builder.accepts(&constraint) {
            return None;
        }
        constraint.offset = Some(offset);
        self.constraints.push(constraint);
        (self.end, self.entries) = (lexer.start, entries);
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::super::builder::VarType;
    use super::super::text::read_cutting;
    use super::*;
    use crate::limits::Limits;

    const DECLARATIONS: &str = "var bool: p;\nvar bool: q;\nvar 1..3: x;\nvar set of 1..3: s;\n\
        array [1..8] of var int: many = [x, x, x, x, x, x, x, x];\n";
    const ITEMS: [&str; 13] = [
        "constraint int_le_reif(x, 2, p) :: defines_var(p);",
        "constraint bool_clause([p], [q]);",
        "constraint array_int_maximum(x, many);",
        "constraint array_bool_xor([p, q]);",
        "/*\nconstraint int_eq(x, 1);\nconstraint int_eq(x, 2);\n*/",
        "% constraint int_eq(x, 3);",
        "var 1..2: late;",
        "constraint int_ne(late, x);",
        "var set of int: free;\nconstraint set_subset(free, s);",
        "constraint int_lin_le([1, 2], [x], 3);",
        "constraint int_eq(x, 1) \"",
        "constraint int_eq(x);",
        "solve satisfy;",
    ];

    /// The model or the error, as text.
    fn outcome(text: &str, limits: Limits, cut: Option<usize>) -> String {
        let source = Source::new("test.fzn", text.to_owned());
        let cuts =
            |rest: &str| Vec::from_iter(cut.and_then(|at| at.checked_sub(text.len() - rest.len())));
        match read_cutting(&source, limits, cuts, false) {
            Ok(model) => format!("{:?} {:?}", model.domains, model.constraints),
            Err(error) => error.to_string(),
        }
    }

    #[test]
    fn no_cut_changes_a_model_or_an_error() {
        let few_entries = Limits {
            cells: 5,
            ..Limits::default()
        };
        let repeated = "constraint array_int_maximum(x, many);\n";
        for (a, b, c) in itertools::iproduct!(ITEMS, ITEMS, &ITEMS[..4]) {
            let text = format!(
                "{DECLARATIONS}{a}\n{repeated}{b}\n{repeated}{repeated}{c}\n{repeated}solve satisfy;"
            );
            for limits in [Limits::default(), few_entries] {
                let uncut = outcome(&text, limits, None);
                for (cut, _) in text.match_indices("constraint") {
                    assert_eq!(outcome(&text, limits, Some(cut)), uncut, "{cut} in {text}");
                }
            }
        }
    }

    #[test]
    fn the_pieces_of_a_large_plain_file_have_all_its_constraints() {
        let line = "constraint bool_clause([p], []);\n";
        let lines = FEWEST_BYTES / line.len() + 1;
        let source = Source::new("test.fzn", line.repeat(lines));
        let mut builder = ModelBuilder::new(Limits::default());
        builder.new_variable("p", &VarType::Bool).unwrap();
        let starts = [vec![0], cuts(&source.text)].concat();
        let pieces = read(&source, &starts, &builder);
        assert!(pieces.len() >= FEWEST_BYTES / PIECE_BYTES);
        assert!(pieces.iter().tuple_windows().all(|(a, b)| a.end == b.start));
        let sizes = pieces.iter().map(|piece| piece.constraints.len());
        assert_eq!(sizes.sum::<usize>(), lines);
    }
}
