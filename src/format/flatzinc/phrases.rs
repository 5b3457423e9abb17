//! The parts of an item of FlatZinc text: expressions, annotations and calls. Nothing in them nests
//! but annotations.

use super::annotations::{Annotation, DEEPEST_ANNOTATION};
use super::builder::{EMPTY_INDEX_SET, IndexSet, ModelBuilder};
use super::expr::Expr;
use super::lexer::{Lexer, Token};
use crate::error::{Error, Result};
use crate::model::Values;

/// Reads them. It only looks names up, so several can share a builder.
pub(super) struct Phrases<'a, 'b> {
    pub lexer: &'b mut Lexer<'a>,
    pub builder: &'b ModelBuilder,
}

/// All that we use of an item's annotations.
#[derive(Default)]
pub(super) struct Annotations {
    pub is_output: bool,
    pub index_sets: Option<Vec<IndexSet>>,
}

/// A number as written, alone or as the end of a range.
#[derive(Clone, Copy)]
enum Numeral {
    Int(i64),
    Float(f64),
    Infinity,
    MinusInfinity,
}

impl<'a> Phrases<'a, '_> {
    /// What follows the word `constraint`: the name of a predicate, and its arguments.
    pub fn call(&mut self) -> Result<(&'a str, Vec<Expr>)> {
        let name = self.lexer.word("the name of a predicate")?;
        self.lexer.expect("(")?;
        let arguments = self.list(")", Phrases::expression)?;
        self.annotations()?;
        Ok((name, arguments))
    }

    pub fn annotations(&mut self) -> Result<Annotations> {
        let mut annotations = Annotations::default();
        while self.lexer.take("::")? {
            match self.lexer.advance()? {
                Token::Word("output_var") => annotations.is_output = true,
                Token::Word("output_array") => {
                    annotations.is_output = true;
                    self.lexer.expect("(")?;
                    self.lexer.expect("[")?;
                    annotations.index_sets = Some(self.list("]", Phrases::index_set)?);
                    self.lexer.expect(")")?;
                }
                Token::Word(_) if self.lexer.token == Token::Symbol("(") => self.skip_brackets()?,
                Token::Word(_) | Token::Text => {}
                _ => return Err(self.lexer.error("expected an annotation after `::`")),
            }
        }
        Ok(annotations)
    }

    pub fn annotation(&mut self, depth: usize) -> Result<Annotation> {
        let inner = |parser: &mut Self| parser.annotation(depth + 1);
        match self.lexer.token {
            Token::Symbol("[") if depth >= DEEPEST_ANNOTATION => {
                Err(self.lexer.error("these lists nest too deeply"))
            }
            Token::Symbol("[") => {
                self.lexer.advance()?;
                Ok(Annotation::List(self.list("]", inner)?))
            }
            Token::Text => self.lexer.advance().map(|_| Annotation::Other),
            Token::Word(name) if !self.is_value(name) => {
                self.lexer.advance()?;
                let mut arguments = Vec::new();
                if depth >= DEEPEST_ANNOTATION && self.lexer.token == Token::Symbol("(") {
                    self.skip_brackets()?;
                } else if self.lexer.take("(")? {
                    arguments = self.list(")", inner)?;
                }
                Ok(Annotation::Call(name.into(), arguments))
            }
            _ => Ok(Annotation::Value(self.basic()?)),
        }
    }

    /// An annotation may have the name of a variable, but only the annotation takes arguments.
    fn is_value(&self, word: &str) -> bool {
        matches!(word, "true" | "false" | "infinity")
            || (self.builder.knows(word) && !self.lexer.is_followed_by('('))
    }

    pub fn skip_brackets(&mut self) -> Result<()> {
        self.lexer.expect("(")?;
        let mut depth = 1usize;
        while depth > 0 {
            match self.lexer.token {
                Token::Symbol("(") => depth += 1,
                Token::Symbol(")") => depth -= 1,
                Token::End | Token::Symbol(";") => return Err(self.lexer.expected("`)`")),
                _ => {}
            }
            self.lexer.advance()?;
        }
        Ok(())
    }

    /// Items with commas between, up to and past `close`.
    #[inline]
    fn list<T>(&mut self, close: &str, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.lexer.take(close)? {
            items.push(item(self)?);
            if !self.lexer.take(",")? {
                self.lexer.expect(close)?;
                break;
            }
        }
        Ok(items)
    }

    pub fn index_set(&mut self) -> Result<IndexSet> {
        if self.lexer.take("{")? {
            self.lexer.expect("}")?;
            return Ok(EMPTY_INDEX_SET);
        }
        let first = self.lexer.int()?;
        self.lexer.expect("..")?;
        Ok((first, self.lexer.int()?))
    }

    pub fn expression(&mut self) -> Result<Expr> {
        if self.lexer.take("[")? {
            Ok(Expr::Array(self.list("]", Phrases::basic)?.into()))
        } else {
            self.basic()
        }
    }

    /// Any expression but a list in square brackets.
    pub fn basic(&mut self) -> Result<Expr> {
        let first = self.atom()?;
        if self.lexer.token != Token::Word("union") {
            return Ok(first);
        }
        // FlatZinc's grammar has no `union`, but MiniZinc writes an endless set with gaps so.
        let mut parts = vec![first];
        while self.lexer.take("union")? {
            parts.push(self.atom()?);
        }
        union(&parts)
    }

    fn atom(&mut self) -> Result<Expr> {
        match self.lexer.token {
            Token::Int(_) | Token::Float(_) | Token::Word("infinity") | Token::Symbol("-") => {
                self.number_or_range()
            }
            Token::Symbol("{") => self.set_in_braces(),
            Token::Word(word @ ("true" | "false")) => {
                self.lexer.advance()?;
                Ok(Expr::constant_bool(word == "true"))
            }
            Token::Word(name) => self.named(name),
            _ => Err(self.lexer.expected("a value or a name")),
        }
    }

    fn number_or_range(&mut self) -> Result<Expr> {
        let first = self.numeral()?;
        if self.lexer.take("..")? {
            return Ok(range(first, self.numeral()?));
        }
        match first {
            Numeral::Int(value) => Ok(Expr::Int(value.into())),
            Numeral::Float(_) => Ok(Expr::Float),
            Numeral::Infinity | Numeral::MinusInfinity => {
                Err(Error::input("`infinity` can only be the end of a range"))
            }
        }
    }

    /// FlatZinc's grammar has no `infinity`, but MiniZinc writes it.
    fn numeral(&mut self) -> Result<Numeral> {
        if self.lexer.take("-")? {
            self.lexer.expect("infinity")?;
            return Ok(Numeral::MinusInfinity);
        }
        let numeral = match self.lexer.token {
            Token::Int(value) => Numeral::Int(value),
            Token::Float(value) => Numeral::Float(value),
            Token::Word("infinity") => Numeral::Infinity,
            _ => return Err(self.lexer.expected("an integer")),
        };
        self.lexer.advance()?;
        Ok(numeral)
    }

    fn set_in_braces(&mut self) -> Result<Expr> {
        self.lexer.expect("{")?;
        let mut members = Vec::new();
        for member in self.list("}", Phrases::member)? {
            if let Expr::Float = member {
                return Ok(Expr::Float);
            }
            members.push(member.constant()?);
        }
        Ok(Expr::constant_set(Values::from_iter(members)))
    }

    fn member(&mut self) -> Result<Expr> {
        match self.lexer.token {
            Token::Int(_) | Token::Float(_) | Token::Word("true" | "false") => self.atom(),
            _ => Err(self.lexer.expected("an integer")),
        }
    }

    /// A name, or the `name[index]` of older FlatZinc.
    fn named(&mut self, name: &str) -> Result<Expr> {
        let value = self
            .builder
            .look_up(name)
            .map_err(|error| self.lexer.error(error.to_string()))?;
        self.lexer.advance()?;
        if !self.lexer.take("[")? {
            return Ok(value);
        }
        let index = self.lexer.int()?;
        self.lexer.expect("]")?;
        let items = value.items()?;
        if !(1..=items.len() as i64).contains(&index) {
            return Err(Error::input(format!("`{name}` has no item {index}")));
        }
        Ok(items[index as usize - 1].clone())
    }
}

fn range(low: Numeral, high: Numeral) -> Expr {
    use Numeral::{Float, Infinity, Int, MinusInfinity};
    match (low, high) {
        (Int(low), Int(high)) => Expr::constant_set((low..=high).into()),
        (Int(low), Infinity) => Expr::EndlessSet((low..=i64::MAX).into()),
        (MinusInfinity, Int(high)) => Expr::EndlessSet((i64::MIN..=high).into()),
        (MinusInfinity, Infinity) => Expr::EndlessSet((i64::MIN..=i64::MAX).into()),
        (Infinity, _) | (_, MinusInfinity) => Expr::constant_set(Values::default()),
        (Float(low), Float(high)) => Expr::float_range(low, high),
        (Float(low), Int(high)) => Expr::float_range(low, high as f64),
        (Int(low), Float(high)) => Expr::float_range(low as f64, high),
        (Float(_), Infinity) | (MinusInfinity, Float(_)) => Expr::Float,
    }
}

fn union(parts: &[Expr]) -> Result<Expr> {
    let mut intervals = Vec::new();
    for part in parts {
        if let Expr::Float = part {
            return Ok(Expr::Float);
        }
        intervals.extend(part.values()?.intervals());
    }
    let values = Values::from_intervals(intervals);
    if parts.iter().any(|part| matches!(part, Expr::EndlessSet(_))) {
        Ok(Expr::EndlessSet(values))
    } else {
        Ok(Expr::constant_set(values))
    }
}
