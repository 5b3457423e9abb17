//! The items of FlatZinc text.

use itertools::Itertools;
use memchr::memchr_iter;

use super::builder::{ModelBuilder, VarType};
use super::expr::Expr;
use super::heads::Head;
use super::lexer::{Lexer, Token, skip_blanks};
use super::phrases::Phrases;
use super::scout::{self, Found};
use super::{call, pieces};
use crate::background;
use crate::error::{Error, Result, Source};
use crate::limits::Limits;
use crate::model::Model;

/// The words that an item can start with.
const FIRST_WORDS: [&str; 9] = [
    "predicate",
    "var",
    "array",
    "int",
    "bool",
    "float",
    "set",
    "constraint",
    "solve",
];

/// Whether the text starts as FlatZinc does, and as JSON cannot.
pub(crate) fn is_text(text: &str) -> bool {
    let starts_with_comment = text.trim_start().starts_with('%');
    let mut words = skip_blanks(text).split(|c: char| !c.is_ascii_alphabetic());
    starts_with_comment || words.next().is_some_and(|word| FIRST_WORDS.contains(&word))
}

pub(crate) fn read_text(source: &Source, limits: Limits) -> Result<Model> {
    read_cutting(
        source,
        limits,
        pieces::cuts,
        source.text.len() >= pieces::FEWEST_BYTES,
    )
}

/// `cuts` is given the text from the first constraint on, and may say where to [cut](pieces) it.
pub(super) fn read_cutting(
    source: &Source,
    limits: Limits,
    cuts: impl Fn(&str) -> Vec<usize>,
    has_scout: bool,
) -> Result<Model> {
    let mut parser = Parser {
        lexer: Lexer::at(source, 0)?,
        builder: ModelBuilder::new(limits),
    };
    if has_scout {
        background::pipe(
            |report| scout::read_ahead(source, report),
            |batches| {
                let variables = likely_variables(&source.text);
                parser.builder.reserve_variables(variables);
                batches
                    .flatten()
                    .try_for_each(|found| parser.items_through(source, found))
            },
        )?;
    }

    parser.items_until(source, |lexer| lexer.token == Token::Word("constraint"))?;
    let start = parser.lexer.start;
    let cuts = cuts(&source.text[start..]);
    if !cuts.is_empty() {
        let starts = [0].iter().chain(&cuts).map(|cut| start + cut).collect_vec();
        let pieces = pieces::read(source, &starts, &parser.builder);
        let sizes = pieces.iter().map(|piece| piece.constraints.len());
        parser.builder.reserve_constraints(sizes.sum());
        for piece in pieces {
            parser.items_until(source, |lexer| lexer.start >= piece.start)?;
            if parser.lexer.start == piece.start && parser.builder.has_room_for(piece.entries) {
                (parser.builder).post_accepted(piece.constraints, piece.entries)?;
                parser.lexer = Lexer::at(source, piece.end)?;
            }
        }
    }
    parser.items_until(source, |_| false)?;

    let offset = parser.lexer.start;
    parser.builder.offset = offset;
    parser.solve().map_err(|error| error.at(source, offset))
}

/// MiniZinc writes one item on each line, and the variables first. In any other layout this is just
/// a poor guess.
fn likely_variables(text: &str) -> usize {
    let starts = memchr_iter(b'\n', text.as_bytes()).map(|at| &text[at + 1..]);
    let declarations = starts.take_while(|line| !line.starts_with("constraint "));
    declarations.filter(|line| line.starts_with("var ")).count()
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    builder: ModelBuilder,
}

impl<'a> Parser<'a> {
    fn phrases(&mut self) -> Phrases<'a, '_> {
        Phrases {
            lexer: &mut self.lexer,
            builder: &self.builder,
        }
    }

    /// It stops before the `solve` item at the latest.
    fn items_until(&mut self, source: &Source, is_end: impl Fn(&Lexer) -> bool) -> Result<()> {
        while !is_end(&self.lexer) && self.lexer.token != Token::Word("solve") {
            let offset = self.lexer.start;
            self.builder.offset = offset;
            self.item().map_err(|error| error.at(source, offset))?;
        }
        Ok(())
    }

    /// Up to a declaration that the scout has found, and then that one.
    fn items_through(&mut self, source: &Source, found: Found<'a>) -> Result<()> {
        self.items_until(source, |lexer| lexer.start >= found.start)?;
        if self.lexer.start != found.start {
            return Ok(());
        }
        (self.builder.offset, self.lexer) = (found.start, found.after_head);
        let outcome = self
            .declaration(found.head)
            .and_then(|()| self.lexer.expect(";"));
        outcome.map_err(|error| error.at(source, found.start))
    }

    /// Any item but `solve`.
    fn item(&mut self) -> Result<()> {
        if self.lexer.token == Token::End {
            return Err(self.lexer.expected("a `solve` item"));
        }
        if self.lexer.take("predicate")? {
            self.lexer.word("the name of a predicate")?;
            self.phrases().skip_brackets()?;
        } else if self.lexer.take("constraint")? {
            let (name, arguments) = self.phrases().call()?;
            call::post(&mut self.builder, name, &arguments)?;
        } else {
            let head = self.phrases().head()?;
            self.declaration(head)?;
        }
        self.lexer.expect(";")
    }

    fn solve(mut self) -> Result<Model> {
        self.lexer.expect("solve")?;
        while self.lexer.take("::")? {
            if !matches!(self.lexer.token, Token::Word(_) | Token::Text) {
                return Err(self.lexer.error("expected an annotation after `::`"));
            }
            let annotation = self.phrases().annotation(0)?;
            self.builder.heed(&annotation);
        }
        let method = self.lexer.word("`satisfy`, `minimize` or `maximize`")?;
        let mut objective = None;
        if method != "satisfy" && self.lexer.token != Token::Symbol(";") {
            objective = Some(self.phrases().basic()?);
        }
        self.lexer.expect(";")?;
        if self.lexer.token != Token::End {
            return Err(self.lexer.expected("nothing after the `solve` item"));
        }
        self.builder.finish(method, objective)
    }

    /// From the end of its head up to its `;`.
    fn declaration(&mut self, head: Head) -> Result<()> {
        let Head {
            length,
            is_variable,
            kind,
            name,
            annotations,
        } = head;
        let value = if self.lexer.take("=")? {
            let given = self.phrases().expression()?;
            check_length(name, length, &given)?;
            let value = if is_variable {
                self.given_variables(&given, length, &kind)?
            } else {
                given
            };
            self.builder.bind(name, value)?
        } else if is_variable {
            self.new_variables(name, length, &kind)?
        } else {
            return Err(self.lexer.expected("`=` and a value"));
        };
        if annotations.is_output {
            self.builder.output(name, &value, annotations.index_sets)?;
        }
        Ok(())
    }

    /// A variable, or an array of `length`, that is declared with a value.
    fn given_variables(
        &mut self,
        given: &Expr,
        length: Option<usize>,
        kind: &VarType,
    ) -> Result<Expr> {
        let Some(length) = length else {
            return self.builder.hold_to_type(given, kind);
        };
        self.builder.count_entries(length)?;
        let mut items = Vec::new();
        for item in given.items()? {
            items.push(self.builder.hold_to_type(item, kind)?);
        }
        Ok(Expr::Array(items.into()))
    }

    /// A variable or, in older FlatZinc, an array of `length`, that is declared with no value.
    fn new_variables(&mut self, name: &str, length: Option<usize>, kind: &VarType) -> Result<Expr> {
        let Some(length) = length else {
            return self.builder.new_variable(name, kind);
        };
        self.builder.count_entries(length)?;
        let mut items = Vec::new();
        for index in 1..=length {
            let cell_name = format!("{name}.{index}");
            items.push(self.builder.new_variable(&cell_name, kind)?);
        }
        self.builder.bind(name, Expr::Array(items.into()))
    }
}

fn check_length(name: &str, declared: Option<usize>, given: &Expr) -> Result<()> {
    if let Some(declared) = declared
        && let Expr::Array(items) = given
        && items.len() != declared
    {
        return Err(Error::input(format!(
            "`{name}` is declared with {declared} items and given {}",
            items.len()
        )));
    }
    Ok(())
}
