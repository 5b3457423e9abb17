//! Reads the heads of a large file's declarations on a second thread, ahead of the parser.
//!
//! Like [`pieces`](super::pieces), this is only a shortcut. The scout stops at the first fault, and
//! the parser reads whatever it has not found.

use super::builder::ModelBuilder;
use super::heads::Head;
use super::lexer::{Lexer, Token};
use super::phrases::Phrases;
use crate::error::Source;
use crate::limits::Limits;

/// Handing over fewer at a time would have the threads wait for each other.
const BATCH: usize = 256;

pub(super) struct Found<'a> {
    /// In the source.
    pub start: usize,
    pub head: Head<'a>,
    pub after_head: Lexer<'a>,
}

/// Up to the first constraint, or until `report` returns false.
pub(super) fn read_ahead<'a>(source: &'a Source, report: &dyn Fn(Vec<Found<'a>>) -> bool) {
    let Ok(mut lexer) = Lexer::at(source, 0) else {
        return;
    };
    // It knows no name, so a head that has one is left to the parser.
    let builder = ModelBuilder::new(Limits::default());
    let mut declarations = std::iter::from_fn(|| next(&mut lexer, &builder)).fuse();
    loop {
        let mut batch = Vec::with_capacity(BATCH);
        batch.extend(declarations.by_ref().take(BATCH));
        if batch.is_empty() || !report(batch) {
            return;
        }
    }
}

fn next<'a>(lexer: &mut Lexer<'a>, builder: &ModelBuilder) -> Option<Found<'a>> {
    while lexer.token == Token::Word("predicate") {
        skip_item(lexer)?;
    }
    if lexer.token == Token::Word("constraint") {
        return None;
    }
    let start = lexer.start;
    let head = Phrases { lexer, builder }.head().ok()?;
    let after_head = lexer.clone();
    skip_item(lexer)?;
    Some(Found {
        start,
        head,
        after_head,
    })
}

fn skip_item(lexer: &mut Lexer) -> Option<()> {
    loop {
        match lexer.advance().ok()? {
            Token::Symbol(";") => return Some(()),
            Token::End => return None,
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::super::text::read_cutting;
    use super::*;

    const ITEMS: [&str; 14] = [
        "var bool: p :: output_var :: is_defined_var;",
        "var {1, 3}: x :: mzn_path(\"a;b\");",
        "array [1..2] of var 1..2: both :: output_array([1..2]) = [x, 2];",
        "array [1..2] of var set of 1..2: sets;",
        "set of int: s = 1..2;",
        "var 4..5 union s: named;",
        "predicate own(var int: a);",
        "/* var bool: hidden; */",
        "constraint bool_clause([p], []);",
        "var bool: unended",
        "int: unvalued;",
        "var bool: odd \"",
        "var bool: last; \"",
        "solve satisfy;",
    ];

    #[test]
    fn it_changes_no_model_and_no_error() {
        for (a, b, c) in itertools::iproduct!(ITEMS, ITEMS, ITEMS) {
            let source = Source::new("test.fzn", format!("{a}\n{b}\n{c}\nsolve satisfy;"));
            let [alone, scouted] = [false, true].map(|has_scout| {
                let model = read_cutting(&source, Limits::default(), |_| Vec::new(), has_scout);
                let parts =
                    model.map(|it| (it.declarations, it.domains, it.constraints, it.outputs));
                format!("{:?}", parts.map_err(|error| error.to_string()))
            });
            assert_eq!(alone, scouted, "{}", source.text);
        }
    }

    #[test]
    fn it_finds_every_declaration_before_the_constraints() {
        let declarations = "int: n = 1;\npredicate own();\nvar bool: p;\n".repeat(BATCH);
        let source = Source::new("test.fzn", declarations + "constraint own();\nvar bool: q;");
        let names = RefCell::new(Vec::new());
        read_ahead(&source, &|batch| {
            names
                .borrow_mut()
                .extend(batch.iter().map(|it| it.head.name));
            true
        });
        assert_eq!(names.into_inner(), ["n", "p"].repeat(BATCH));
    }
}
