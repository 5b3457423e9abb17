//! The grammar of FlatZinc text. Nothing in it nests but annotations, which are skipped by counting brackets.

use super::builder::{Builder, Expr, VarType};
use super::lexer::{Lexer, Token, skip_blanks};
use super::predicates;
use crate::error::{Error, Result, Source};
use crate::limits::Limits;
use crate::model::{IntArg, Model, SetArg, Values};

/// Whether the text starts as FlatZinc does, and as JSON cannot.
pub(crate) fn is_text(text: &str) -> bool {
    let start = skip_blanks(text);
    let keyword = start
        .split(|c: char| !c.is_ascii_alphabetic())
        .next()
        .unwrap_or("");
    [
        "predicate",
        "var",
        "array",
        "int",
        "bool",
        "float",
        "set",
        "constraint",
        "solve",
    ]
    .contains(&keyword)
        || text.trim_start().starts_with('%')
}

pub(crate) fn read_text(source: &Source, limits: Limits) -> Result<Model> {
    let mut parser = Parser {
        lexer: Lexer::new(source)?,
        builder: Builder::new(limits),
    };
    loop {
        let offset = parser.lexer.start;
        parser.builder.offset = offset;
        match parser.lexer.token {
            Token::Word("solve") => {
                return parser.solve().map_err(|error| error.at(source, offset));
            }
            Token::Word("predicate") => parser.predicate(),
            Token::Word("constraint") => parser.constraint(),
            Token::End => Err(parser.lexer.expected("a `solve` item")),
            _ => parser.declaration(),
        }
        .and_then(|()| parser.lexer.expect(";"))
        .map_err(|error| error.at(source, offset))?;
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    builder: Builder,
}

/// Whether an item is printed and, for an array, with which index sets.
type Printing = Option<Option<Vec<(i64, i64)>>>;

impl Parser<'_> {
    fn predicate(&mut self) -> Result<()> {
        self.lexer.advance()?;
        self.lexer.word("the name of a predicate")?;
        self.skip_brackets()
    }

    fn constraint(&mut self) -> Result<()> {
        self.lexer.advance()?;
        let name = self.lexer.word("the name of a predicate")?;
        self.lexer.expect("(")?;
        let arguments = self.list(")", Parser::expression)?;
        self.annotations()?;
        predicates::post(&mut self.builder, name, &arguments)
    }

    fn solve(mut self) -> Result<Model> {
        self.lexer.advance()?;
        self.annotations()?;
        let method = self.lexer.word("`satisfy`, `minimize` or `maximize`")?;
        let objective = (self.lexer.token != Token::Symbol(";") && method != "satisfy")
            .then(|| self.basic())
            .transpose()?;
        self.lexer.expect(";")?;
        if self.lexer.token != Token::End {
            return Err(self.lexer.expected("nothing after the `solve` item"));
        }
        self.builder.finish(method, objective)
    }

    fn declaration(&mut self) -> Result<()> {
        let length = self
            .lexer
            .take("array")?
            .then(|| self.array_length())
            .transpose()?;
        let is_variable = self.lexer.take("var")?;
        let kind = self.var_type()?;
        self.lexer.expect(":")?;
        let name = self.lexer.word("a name")?;
        let printing = self.annotations()?;
        let given = self
            .lexer
            .take("=")?
            .then(|| self.expression())
            .transpose()?;
        if let Some((length, items)) = length
            .zip(given.as_ref().and_then(|given| given.items().ok()))
            .filter(|(length, items)| *length != items.len())
        {
            return Err(Error::input(format!(
                "`{name}` is declared with {length} items and given {}",
                items.len()
            )));
        }
        let value = match (length, given) {
            (_, given) if !is_variable => {
                given.ok_or_else(|| self.lexer.expected("`=` and a value"))?
            }
            (None, given) => self.builder.variable(name, &kind, given)?,
            (Some(length), given) => {
                let items = given.as_ref().map(Expr::items).transpose()?;
                self.builder.spend(length)?;
                let item = |at: usize| match items {
                    Some(items) => self.builder.variable(name, &kind, Some(items[at].clone())),
                    None => self
                        .builder
                        .variable(&format!("{name}.{}", at + 1), &kind, None),
                };
                Expr::Array((0..length).map(item).collect::<Result<Vec<_>>>()?.into())
            }
        };
        printing.map_or(Ok(()), |index_sets| {
            self.builder.output(name, &value, index_sets)
        })?;
        self.builder.bind(name, value)
    }

    fn array_length(&mut self) -> Result<usize> {
        self.lexer.expect("[")?;
        let (first, last) = self.interval()?;
        self.lexer.expect("]")?;
        self.lexer.expect("of")?;
        if first == 1 {
            Ok(last.max(0) as usize)
        } else {
            Err(Error::input("the indices of a FlatZinc array start at 1"))
        }
    }

    fn var_type(&mut self) -> Result<VarType> {
        let is_set = self.lexer.take("set")?;
        if is_set {
            self.lexer.expect("of")?;
        }
        let domain = match self.lexer.token {
            Token::Word("bool") if !is_set => return self.lexer.advance().map(|_| VarType::Bool),
            Token::Word("float") => return self.lexer.advance().map(|_| VarType::Float),
            Token::Word("int") => self.lexer.advance().map(|_| None)?,
            Token::Word(_) | Token::Text | Token::End => {
                return Err(self
                    .lexer
                    .expected("a declaration, a `constraint` or `solve`"));
            }
            _ => match self.basic()? {
                Expr::Float => return Ok(VarType::Float),
                domain => Some(domain.values()?),
            },
        };
        Ok(if is_set {
            VarType::Set(domain)
        } else {
            VarType::Int(domain)
        })
    }

    fn annotations(&mut self) -> Result<Printing> {
        let mut printing = None;
        while self.lexer.take("::")? {
            match self.lexer.advance()? {
                Token::Word("output_var") => printing = Some(None),
                Token::Word("output_array") => {
                    self.lexer.expect("(")?;
                    self.lexer.expect("[")?;
                    let index_set = |parser: &mut Self| {
                        if parser.lexer.take("{")? {
                            parser.lexer.expect("}").map(|()| (1, 0))
                        } else {
                            parser.interval()
                        }
                    };
                    printing = Some(Some(self.list("]", index_set)?));
                    self.lexer.expect(")")?;
                }
                Token::Word(_) if self.lexer.token == Token::Symbol("(") => self.skip_brackets()?,
                Token::Word(_) | Token::Text => {}
                _ => return Err(self.lexer.error("expected an annotation after `::`")),
            }
        }
        Ok(printing)
    }

    fn skip_brackets(&mut self) -> Result<()> {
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
    fn list<T>(&mut self, close: &str, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.lexer.take(close)? {
            items.push(item(self)?);
            if !self.lexer.take(",")? {
                return self.lexer.expect(close).map(|()| items);
            }
        }
        Ok(items)
    }

    fn interval(&mut self) -> Result<(i64, i64)> {
        let low = self.lexer.int()?;
        self.lexer.expect("..")?;
        Ok((low, self.lexer.int()?))
    }

    fn expression(&mut self) -> Result<Expr> {
        if self.lexer.take("[")? {
            Ok(Expr::Array(self.list("]", Parser::basic)?.into()))
        } else {
            self.basic()
        }
    }

    fn basic(&mut self) -> Result<Expr> {
        let set = |values: Values| Expr::Set(SetArg::Constant(values));
        match self.lexer.token {
            Token::Int(low) => {
                self.lexer.advance()?;
                Ok(if self.lexer.take("..")? {
                    set((low..=self.lexer.int()?).into())
                } else {
                    Expr::Int(low.into())
                })
            }
            Token::Float => {
                self.lexer.advance()?;
                if self.lexer.take("..")? {
                    self.lexer.advance()?;
                }
                Ok(Expr::Float)
            }
            Token::Symbol("{") => {
                self.lexer.advance()?;
                let member = |parser: &mut Self| {
                    if parser.lexer.token == Token::Float {
                        parser.lexer.advance().map(|_| None)
                    } else {
                        parser.lexer.int().map(Some)
                    }
                };
                Ok(self
                    .list("}", member)?
                    .into_iter()
                    .collect::<Option<Values>>()
                    .map_or(Expr::Float, set))
            }
            Token::Word(word @ ("true" | "false")) => self
                .lexer
                .advance()
                .map(|_| Expr::Bool(IntArg::Constant((word == "true").into()))),
            Token::Word(name) => self.named(name),
            _ => Err(self.lexer.expected("a value or a name")),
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
        let item = usize::try_from(index)
            .ok()
            .and_then(|index| value.items().ok()?.get(index.checked_sub(1)?))
            .cloned();
        self.lexer
            .expect("]")
            .and(item.ok_or_else(|| Error::input(format!("`{name}` has no item {index}"))))
    }
}
