//! From text to [`Syntax`], by precedence climbing. Names are resolved on the way, so a slip is found
//! even in a loop that never runs.
//!
//! This file has the tokens and the kinds of text. `operators` has the grammar of expressions, and
//! `calls` that of names and calls.

mod calls;
mod operators;

use std::ops::Range;
use std::sync::Arc;

use super::lexer::{self, Lexeme, Token};
use super::syntax::{Clause, Operator, Precedence, Syntax};
use super::{Clauses, Definition, Expression, Names, Place, Template};
use crate::error::{Error, Result};
use crate::limits::too_large;

pub(crate) struct Parser<'a> {
    names: Names<'a>,
    text: &'a str,
    place: Place,
    /// Parameters and the variables of loops, the innermost last.
    locals: Vec<String>,
    lexemes: Vec<Lexeme<'a>>,
    /// By opening bracket: the position of the first `for` directly within it.
    loops: Vec<Option<usize>>,
    next: usize,
    depth: u64,
    /// Of the expression so far.
    size: u64,
    is_in_definition: bool,
}

impl<'a> Parser<'a> {
    pub fn new(names: Names<'a>, text: &'a str, place: Place, locals: &[String]) -> Parser<'a> {
        Parser {
            names,
            text,
            place,
            locals: locals.to_vec(),
            lexemes: Vec::new(),
            loops: Vec::new(),
            next: 0,
            depth: 0,
            size: 0,
            is_in_definition: false,
        }
    }

    pub fn whole_expression(mut self) -> Result<Expression> {
        let name_length = self.leading_name().map_or(0, str::len);
        if name_length > 0 {
            self.lexemes.push(Lexeme {
                token: Token::Name(self.text[..name_length].into()),
                span: 0..name_length,
            });
        }
        self.expression_in(name_length..self.text.len())
    }

    /// The text of a `for`.
    pub fn whole_loop(mut self) -> Result<Clauses> {
        self.read(0..self.text.len())?;
        let clauses = self.clauses()?;
        self.expect(&Token::End, "`,`, `if` or the end")?;
        Ok(Clauses {
            clauses,
            place: self.place,
        })
    }

    /// A name in which `{…}` is an expression, and `{{` and `}}` are braces.
    pub fn template(mut self) -> Result<Template> {
        let (mut parts, mut gaps) = (Vec::new(), Vec::new());
        let (mut part, mut at) = (String::new(), 0);
        while let Some(next) = self.text[at..].chars().next() {
            let rest = &self.text[at..];
            if next == '{' && !rest.starts_with("{{") {
                let length = length_in_braces(rest).ok_or_else(|| {
                    self.error_at(at, "this `{` is never closed; `{{` is a brace")
                })?;
                self.lexemes.clear();
                gaps.push(self.expression_in(at + 1..at + length - 1)?);
                parts.push(std::mem::take(&mut part));
                at += length;
            } else {
                part.push(next);
                let is_doubled = rest.starts_with("{{") || rest.starts_with("}}");
                at += next.len_utf8() + usize::from(is_doubled);
            }
        }
        parts.push(part);
        Ok(Template { parts, gaps })
    }

    /// `name(parameters)`, or a name alone, with its body.
    pub fn definition(mut self, body: &'a str, place: Place) -> Result<Definition> {
        self.read(0..self.text.len())?;
        let name = self.name("the name of a definition")?;
        let mut parameters: Vec<String> = Vec::new();
        if self.take(&Token::Open(b'(')) {
            while !self.take(&Token::Close(b')')) {
                let at = self.at();
                let parameter = self.name("the name of a parameter")?;
                if parameters.contains(&parameter) {
                    return Err(
                        self.error_at(at, format!("the parameter `{parameter}` is repeated"))
                    );
                }
                parameters.push(parameter);
                if *self.peek() != Token::Close(b')') {
                    self.expect(&Token::Comma, "`,` or `)`")?;
                }
            }
        }
        self.expect(&Token::End, "a head such as `name(a, b)`, and no more")?;
        let of_body = Parser {
            is_in_definition: true,
            ..Parser::new(self.names, body, place, &parameters)
        };
        Ok(Definition {
            body: of_body.whole_expression()?,
            name,
            parameters,
            text: body.to_owned(),
            meaning: None,
            example: None,
        })
    }

    /// A text that is a declared name is that name, whatever it holds. So is one with subscripts after it.
    fn leading_name(&self) -> Option<&'a str> {
        let text = self.text;
        let is_known =
            |name: &&str| self.locals.iter().any(|local| local == name) || self.names.knows(name);
        let head = match text.split_once('[') {
            Some((head, rest)) if rest.find(']') == rest.trim_end().len().checked_sub(1) => head,
            _ => text,
        };
        [text, head, head.trim_end()].into_iter().find(is_known)
    }

    fn expression_in(&mut self, span: Range<usize>) -> Result<Expression> {
        self.read(span)?;
        let syntax = self.expression()?;
        self.expect(&Token::End, "an operator or the end")?;
        Ok(Expression {
            syntax,
            place: self.place.clone(),
            size: self.size,
        })
    }

    fn read(&mut self, span: Range<usize>) -> Result<()> {
        lexer::read(self.text, span, &mut self.lexemes)
            .map_err(|(message, at)| self.error_at(at, message))?;
        self.next = 0;
        self.loops = vec![None; self.lexemes.len()];
        let mut open = Vec::new();
        for (position, lexeme) in self.lexemes.iter().enumerate() {
            match (&lexeme.token, open.last()) {
                (Token::Open(_), _) => open.push(position),
                (Token::Close(_), _) => drop(open.pop()),
                (Token::For, Some(&bracket)) => drop(self.loops[bracket].get_or_insert(position)),
                _ => {}
            }
        }
        Ok(())
    }

    /// `i in R, j in Q if c`. Their variables stay in scope.
    fn clauses(&mut self) -> Result<Vec<Clause>> {
        let mut clauses = Vec::new();
        loop {
            let what = "the variable of a loop, as in `i in 1..3`";
            let mut variables = vec![self.name(what)?];
            while self.take(&Token::Comma) {
                variables.push(self.name(what)?);
            }
            self.expect(&Token::Operator(Operator::In), "`in`")?;
            let source: Arc<Syntax> = self.above(Precedence::Comparison)?.into();
            for variable in variables {
                self.locals.push(variable.clone());
                clauses.push(Clause::Binding(variable, source.clone()));
            }
            if self.locals.len() as u64 > self.names.model.limits.nesting {
                return Err(self.too_deep("the loops have too many variables"));
            }
            while self.take(&Token::If) {
                clauses.push(Clause::Filter(self.expression()?));
            }
            if !self.take(&Token::Comma) && !self.take(&Token::For) {
                return Ok(clauses);
            }
        }
    }

    fn peek(&self) -> &Token<'a> {
        self.ahead(0)
    }

    fn ahead(&self, distance: usize) -> &Token<'a> {
        let lexeme = self.lexemes.get(self.next + distance);
        lexeme.map_or(&Token::End, |lexeme| &lexeme.token)
    }

    /// Where the next token starts.
    fn at(&self) -> usize {
        self.lexemes[self.next].span.start
    }

    /// The end is never passed.
    fn advance(&mut self) {
        self.next = (self.next + 1).min(self.lexemes.len() - 1);
    }

    fn take(&mut self, token: &Token) -> bool {
        let is_next = self.peek() == token;
        if is_next {
            self.advance();
        }
        is_next
    }

    fn expect(&mut self, token: &Token, what: &str) -> Result<()> {
        match self.take(token) {
            true => Ok(()),
            false => Err(self.expected(what)),
        }
    }

    fn name(&mut self, what: &str) -> Result<String> {
        let Token::Name(name) = self.peek() else {
            return Err(self.expected(what));
        };
        let name = name.to_string();
        self.advance();
        Ok(name)
    }

    fn expected(&self, what: &str) -> Error {
        let found = &self.text[self.lexemes[self.next].span.clone()];
        let message = match found {
            "" => format!("expected {what}, but the expression ends"),
            "where" => format!("expected {what}; the condition of a loop starts with `if`"),
            "xor" => format!("expected {what}; between truths, `xor` is written `!=`"),
            "if" | "then" | "else" => {
                format!(
                    "expected {what}; only a loop has `if`, and a condition is written `a -> b`"
                )
            }
            _ => format!("expected {what}, found `{found}`"),
        };
        self.error_at(self.at(), message)
    }

    fn too_deep(&self, what: &str) -> Error {
        let error = too_large(what, self.names.model.limits.nesting, "nesting");
        self.place.locate(error, self.at())
    }

    fn error_at(&self, at: usize, message: impl Into<String>) -> Error {
        let mut error = Error::input(message);
        if let Some(advice) = self.names.advice_on_odd_names(self.text, at) {
            error = error.advising(advice);
        }
        self.place.locate(error, at)
    }
}

/// Of the `{…}` that the text starts with.
fn length_in_braces(text: &str) -> Option<usize> {
    let mut depth = 0;
    let last = text.bytes().position(|byte| {
        depth += i64::from(byte == b'{') - i64::from(byte == b'}');
        depth == 0
    })?;
    Some(last + 1)
}
